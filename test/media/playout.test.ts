import { describe, expect, it } from "vitest";
import { openCodec, playableCodecs } from "../../src/media/codecs.js";
import { joinSounds, level } from "../../src/media/pcm.js";
import { Playout } from "../../src/media/playout.js";
import { RtpSender } from "../../src/media/sender.js";
import { speak } from "../../src/media/voices.js";
import { between, edgeLevels, findSpeech, loudAtBothEnds, msOf, silence } from "../support/audio.js";
import { describeWith } from "../support/needs.js";
import { amrWb, listen, numberCodec, numbered, numbersIn, randomFrom, range, talk } from "./support/call.js";

describe("who is heard", () => {
  const codec = numberCodec();
  const says = (ssrc, numbers, from = 0) => talk(new RtpSender(codec, { ssrc }), numbered(numbers), from);
  const hear = (...steps) => numbersIn(listen(new Playout([codec]), steps.flat(), 5000));
  const speechIn = (heard) => heard.filter((number) => number > 0);
  const allAt = (at, packets) => packets.map((sent) => ({ ...sent, at }));
  const [one, two] = [range(1000, 20), range(2000, 20)];

  it("nobody who lacks the floor", () => {
    expect(speechIn(hear({ at: 0, play: [1] }, says(1, one), says(2, two)))).toEqual(one);
  });

  it("a talker whose speech overtook its grant, from the first frame", () => {
    expect(speechIn(hear(says(1, one), { at: 90, play: [1] }))).toEqual(one);
  });

  it("not what a talker sent long before its grant", () => {
    expect(speechIn(hear(says(1, one), { at: 1000, play: [1] }))).toEqual([]);
  });

  it("the tail of a burst, after the release and when the release overtook it", () => {
    expect(speechIn(hear({ at: 0, play: [1] }, allAt(0, says(1, one)), { at: 1, play: [] }))).toEqual(one);
    expect(speechIn(hear({ at: 0, play: [1] }, says(1, one), { at: 330, play: [] }))).toEqual(one);
  });

  it("only 100 ms more of a talker that goes on without the floor", () => {
    expect(speechIn(hear({ at: 0, play: [1] }, says(1, one), { at: 100, play: [] }))).toEqual(one.slice(0, 10));
  });

  it("nothing more of a talker that is cut", () => {
    const heard = hear({ at: 0, play: [1] }, says(1, one), { at: 190, cut: 1 });
    expect(heard.slice(9, 11)).toEqual([1005, 0]);
    expect(speechIn(heard)).toEqual(one.slice(0, 6));
  });

  it("after a hand-over, one talker and then the other", () => {
    const handOver = [{ at: 200, play: [2] }, says(2, two, 200)].flat();
    expect(speechIn(hear({ at: 0, play: [1] }, allAt(0, says(1, one)), handOver))).toEqual([...one, ...two]);
  });

  it("a new talker within 300 ms, however long the last one's tail", () => {
    const tail = allAt(0, says(1, Array(100).fill(1000)));
    const heard = hear({ at: 0, play: [1] }, tail, { at: 100, play: [2] }, says(2, two, 100));
    expect(20 * heard.indexOf(3000) - 100).toBe(280);
  });

  it("two talkers with a dual floor, mixed without overflow", () => {
    const heard = hear({ at: 0, play: [1, 2] }, says(1, [1000, 30_000, 7]), says(2, [2000, 30_000, 8]));
    expect(speechIn(heard)).toEqual([3000, 32_767, 15]);
  });

  it.each([40, 300, 2000])("a talker's second burst %i ms after its first, as promptly", (pause) => {
    const sender = new RtpSender(codec, { ssrc: 1 });
    const slow = talk(sender, numbered(one)).map((sent) => ({ ...sent, at: sent.at + 500 }));
    const from = 1000 + pause;
    const second = [{ at: from, play: [1] }, talk(sender, numbered(two), from)].flat();
    const heard = hear({ at: 0, play: [1] }, slow, { at: 900, play: [] }, second);
    expect(speechIn(heard)).toEqual([...one, ...two]);
    expect(20 * heard.indexOf(2000) - from).toBe(80);
  });

  it("at most ten of a crowd that takes the floor in turn", () => {
    const playout = new Playout([codec]);
    for (const ssrc of range(1, 200)) {
      playout.play([ssrc], ssrc);
      for (const { packet } of says(ssrc, one)) playout.receive(packet, ssrc);
      playout.pull(ssrc + 1000);
    }
    expect(codec.openDecoders).toBe(10);
    playout.close();
    expect(codec.openDecoders).toBe(0);
  });
});

const words = loudAtBothEnds(await speak("Ladder two is on the roof.", "slt"));
const withPause = joinSounds([words, silence(1500), words]);

function realSpeech(choice, options) {
  const call = async (speech, arrival, senderOptions = {}) => {
    const codec = await openCodec(choice, options);
    const sent = talk(new RtpSender(codec, { ssrc: 1, ...senderOptions }), speech);
    const packets = sent.map((one) => ({ ...one, at: arrival(one.at) })).filter(({ at }) => at >= 0);
    const floor = [
      { at: 120, play: [1] },
      { at: Math.max(...packets.map(({ at }) => at)), play: [] },
    ];
    const heard = listen(new Playout(await playableCodecs(await openCodec("auto"))), [...floor, ...packets]);
    return { heard, sent, ...findSpeech(heard, speech) };
  };

  it.each([
    ["paced", (at) => at + 101],
    ["with the backlog at once", (at) => Math.max(121, at)],
  ])("sent from 120 ms after the press, %s, is heard whole within 200 ms", async (_, arrival) => {
    const { heard, found, atMs } = await call(words, arrival);
    expect(found).toBe(true);
    expect(atMs).toBeLessThanOrEqual(200);
    const { first, last } = edgeLevels(heard, words, atMs);
    expect(Math.min(first, last)).toBeGreaterThan(0.7);
  });

  it("keeps its shape with 10 % loss and 40 ms of jitter", async () => {
    const random = randomFrom(3);
    expect((await call(withPause, (at) => (random() < 0.1 ? -1 : at + 100 + 40 * random()))).found).toBe(true);
  });

  it.each([1, 3])("keeps the length of a pause, with %i frames a packet", async (framesPerPacket) => {
    const { heard, sent, atMs, score } = await call(withPause, (at) => at + 100, { framesPerPacket });
    expect(score).toBeGreaterThan(0.97);
    expect(level(between(heard, atMs + msOf(words) + 300, atMs + msOf(words) + 1400))).toBeLessThan(100);
    expect(sent.length * framesPerPacket < 0.9 * (msOf(withPause) / 20)).toBe(options.dtx);
  });
}

describe.each([false, true])("Opus speech, DTX %s,", (dtx) => realSpeech("opus", { dtx }));
describeWith([amrWb], "AMR-WB speech", () => realSpeech("amr-wb", { dtx: false }));
describeWith([amrWb], "octet-aligned AMR-WB speech with DTX", () =>
  realSpeech("amr-wb", { dtx: true, octetAlign: true }),
);

it("counts packets that it cannot play, by cause", async () => {
  const codec = await openCodec("opus");
  const [{ packet }] = talk(new RtpSender(codec, { ssrc: 1 }), silence(20));
  const playout = new Playout([codec]);
  playout.play([1], 0);
  playout.receive({ ...packet, payloadType: 0 }, 0);
  playout.receive({ ...packet, payload: new Uint8Array(0) }, 0);
  expect(playout.dropped).toEqual({ "unknown-payload-type": 1, "payload-cut-short": 1 });
  expect(playout.hasSpeech).toBe(false);
});
