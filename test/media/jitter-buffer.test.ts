import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { Playout } from "../../src/media/playout.js";
import { RtpSender } from "../../src/media/sender.js";
import { CONCEALED, listen, numberCodec, numbered, numbersIn, randomFrom, range, talk } from "./support/call.js";

/** Frames numbered from 1000 are loud enough to count as speech. */
const FIRST = 1000;
const codec = numberCodec();

const burst = (count, { from = 0, first = FIRST, ...options } = {}) =>
  talk(new RtpSender(codec, { ssrc: 1, ...options }), numbered(range(first, count)), from);

function hear(packets, untilMs?) {
  const playout = new Playout([codec]);
  const all = numbersIn(listen(playout, [{ at: 0, play: [1] }, ...packets], untilMs));
  const start = all.findIndex((number) => number > 0);
  const frames = all.slice(start, all.findLastIndex((number) => number > 0) + 1);
  return { all, frames, speech: frames.filter((number) => number > 0), startMs: 20 * start, dropped: playout.dropped };
}

const late = (packets, ms) => packets.map((sent, index) => ({ ...sent, at: sent.at + ms(index) }));

describe("on a bad network", () => {
  it("reordered packets play in order, the first two among them", () => {
    expect(hear(late(burst(20), (index) => (index % 2 ? 0 : 35))).frames).toEqual(range(FIRST, 20));
  });

  it("a duplicate plays once, however late it comes", () => {
    const packets = burst(20);
    const heard = hear([...packets, ...late(packets, () => 5), ...late(packets, () => 3000)]);
    expect(heard.frames).toEqual(range(FIRST, 20));
    expect(heard.dropped).toEqual({ duplicate: 21, late: 21 });
  });

  it("a lost packet is concealed for its own length", () => {
    const packets = burst(9, { framesPerPacket: 3 }).toSpliced(1, 1);
    expect(hear(packets).frames).toEqual([1000, 1001, 1002, CONCEALED, CONCEALED, CONCEALED, 1006, 1007, 1008]);
  });

  it("a packet whose successor has been played is dropped", () => {
    const heard = hear(late(burst(20), (index) => (index === 5 ? 200 : 0)));
    expect(heard.speech).toEqual(range(FIRST, 20).toSpliced(5, 1));
    expect(heard.dropped).toEqual({ late: 1 });
  });

  it("jitter of 150 ms lengthens the delay, until nothing is late", () => {
    const random = randomFrom(2);
    const { frames } = hear(late(burst(500), () => 150 * random()));
    expect(frames.slice(-350)).toEqual(range(FIRST + 150, 350));
  });

  it("the delay that a stall added is won back in the pauses", () => {
    const numbers = range(FIRST, 1000).map((number) => (number % 100 >= 80 ? 1 : number));
    const sent = talk(new RtpSender(codec, { ssrc: 1 }), numbered(numbers));
    const { all } = hear(sent.map((one) => ({ ...one, at: one.at < 3000 ? one.at : Math.max(one.at, 3400) })));
    expect(all.filter((number) => number >= FIRST)).toEqual(numbers.filter((number) => number >= FIRST));
    const delayOf = (index) => 20 * all.indexOf(FIRST + index) - sent[index].at;
    expect(delayOf(160)).toBeGreaterThanOrEqual(400);
    expect(delayOf(900)).toBeLessThanOrEqual(delayOf(0) + 20);
  });

  it.each([100, 400, 3000])("a stall of %i ms loses no speech", (ms) => {
    const packets = burst(250).map((sent) => ({ ...sent, at: sent.at < 500 ? sent.at : Math.max(sent.at, 500 + ms) }));
    expect(hear(packets, 10_000).speech).toEqual(range(FIRST, 250));
  });

  it("with 10 % loss and 40 ms of jitter, the output keeps its length and order", () => {
    const call = fc.record({
      seed: fc.nat(),
      from: fc.nat(19),
      framesPerPacket: fc.integer({ min: 1, max: 4 }),
      backlog: fc.boolean(),
      sequence: fc.integer({ min: 65_300, max: 65_535 }),
      timestamp: fc.integer({ min: 2 ** 32 - 100_000, max: 2 ** 32 - 1 }),
    });
    fc.assert(
      fc.property(call, ({ seed, backlog, ...options }) => {
        const random = randomFrom(seed);
        const sent = burst(480, options).map((one) => ({ ...one, at: backlog ? Math.max(120, one.at) : one.at }));
        const arrived = late(sent, () => 40 * random()).filter(() => random() >= 0.1);
        const kept = new Set(arrived.flatMap(({ packet }) => [...new Int16Array(packet.payload.slice().buffer)]));
        const expected = range(FIRST, 480).map((number) => (kept.has(number) ? number : CONCEALED));
        const ends = [expected.findIndex((number) => number > 0), expected.findLastIndex((number) => number > 0) + 1];
        expect(hear(arrived).frames).toEqual(expected.slice(...ends));
      }),
      { numRuns: 150 },
    );
  });

  it("whatever the delays, no frame plays twice or out of order", () => {
    fc.assert(
      fc.property(fc.array(fc.tuple(fc.nat(59), fc.nat(3000)), { minLength: 1, maxLength: 120 }), (arrivals) => {
        const packets = burst(60);
        const { speech } = hear(arrivals.map(([index, at]) => ({ ...packets[index], at })));
        expect(speech.length).toBeGreaterThan(0);
        expect(speech).toEqual([...new Set(speech)].sort());
      }),
    );
  });
});

describe("speech kept from the press on", () => {
  it.each([120, 700, 9000])("plays whole when %i ms of it come at once", (ms) => {
    const heard = hear(
      burst(600).map((sent) => ({ ...sent, at: Math.max(ms, sent.at) })),
      25_000,
    );
    expect(heard.frames).toEqual(range(FIRST, 600));
    expect(heard.startMs - ms).toBeLessThanOrEqual(70);
  });

  it.each([1, 1.25, 2])("plays whole when it is sent at %f times its pace", (pace) => {
    const packets = burst(600).map((sent, index) => ({ ...sent, at: Math.max(sent.at, 900 + (20 * index) / pace) }));
    expect(hear(packets, 15_000).frames).toEqual(range(FIRST, 600));
  });

  it("beyond 10 s is refused, so that memory is bounded", () => {
    const heard = hear(
      burst(700).map((sent) => ({ ...sent, at: 0 })),
      15_000,
    );
    expect(heard.frames).toEqual(range(FIRST, 500));
    expect(heard.dropped).toEqual({ overflow: 201 });
  });
});

describe("clock drift", () => {
  const COUNT = 9000;
  /** Three minutes, with a pause of 200 ms in every 2 s if `pauses`. */
  function drifting(partsPerMillion, pauses) {
    const numbers = range(FIRST, COUNT).map((number) => (pauses && number % 100 >= 90 ? 1 : number));
    const random = randomFrom(1);
    const packets = talk(new RtpSender(codec, { ssrc: 1 }), numbered(numbers)).map((sent) => ({
      ...sent,
      at: sent.at * (1 + partsPerMillion / 1e6) + 10 * random(),
    }));
    const { all } = hear(packets);
    const delays = all.flatMap((number, tick) => (number >= FIRST ? [20 * tick - packets[number - FIRST].at] : []));
    return { all, spoken: numbers.filter((number) => number >= FIRST), delays };
  }

  it.each([-2000, 2000])("of %i ppm is taken up in the pauses", (ppm) => {
    const { all, spoken, delays } = drifting(ppm, true);
    expect(all.filter((number) => number >= FIRST)).toEqual(spoken);
    expect(all.filter((number, at) => number === CONCEALED && all[at - 1] >= FIRST)).toEqual([]);
    expect(Math.max(...delays)).toBeLessThan(120);
  });

  it.each([-2000, 2000])("of %i ppm is bounded even if the talker never pauses", (ppm) => {
    const { delays } = drifting(ppm, false);
    expect(Math.max(...delays)).toBeLessThan(200);
    expect(delays.length).toBeGreaterThanOrEqual(COUNT * (1 - 0.002));
  });
});

describe("a sender that jumps", () => {
  const jumps = [
    ["its timestamp an hour ahead", 0, 57_600_000],
    ["its timestamp 5 s ahead", 0, 80_000],
    ["its timestamp back", 0, -3200],
    ["its timestamp by half the range", 0, 2 ** 31],
    ["its sequence number ahead", 20_000, 0],
    ["its sequence number back", -500, 0],
    ["both ahead", 20_000, 5_000_000],
    ["both back", -20_000, -64_000],
    ["both anywhere", -12_345, 987_654_321],
  ];
  const jumping = (sequences, ticks) =>
    burst(100).map((sent, index) => {
      const { sequence, timestamp } = sent.packet;
      const moved = { ...sent.packet, sequence: (sequence + sequences) & 0xffff, timestamp: (timestamp + ticks) >>> 0 };
      return index < 50 ? sent : { ...sent, packet: moved };
    });

  it.each(jumps)("%s is played without a break", (_, sequences, ticks) => {
    expect(hear(jumping(sequences, ticks), 6000).frames).toEqual(range(FIRST, 100));
  });

  it("for one stray packet goes on as before", () => {
    const packets = burst(100);
    const stray = {
      ...packets[50],
      packet: { ...packets[50].packet, timestamp: packets[50].packet.timestamp ^ (1 << 30) },
    };
    expect(hear(packets.with(50, stray)).frames).toEqual(range(FIRST, 100));
  });

  it("to begin again with the same numbers is played, once they are too old to be late", () => {
    const numbers = { sequence: 0, timestamp: 0 };
    const again = late(burst(50, { ...numbers, first: 2000 }), () => 15_000);
    expect(hear([...burst(50, numbers), ...again]).speech).toEqual([...range(FIRST, 50), ...range(2000, 50)]);
  });
});
