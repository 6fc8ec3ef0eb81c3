import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { openCodec } from "../../src/media/codecs.js";
import { Playout } from "../../src/media/playout.js";
import { RtpSender } from "../../src/media/sender.js";
import { sine } from "../support/audio.js";
import { fuzzRuns } from "../support/seed.js";
import { listen, numberCodec, numbered, numbersIn, randomFrom, range, talk } from "./support/call.js";

/** Frames numbered from 1000 are loud enough to count as speech, and a 1 is part of a pause. */
const FIRST = 1000;
const codec = numberCodec();
const between = (min, max) => fc.integer({ min, max });
const withPauses = (count) => range(FIRST, count).map((number) => (number % 100 >= 75 ? 1 : number));
const speechIn = (numbers) => numbers.filter((number) => number >= FIRST);
const say = (numbers, framesPerPacket = 1) =>
  talk(new RtpSender(codec, { ssrc: 1, framesPerPacket }), numbered(numbers));
const firstIn = ({ packet }) => packet.payload[0] | (packet.payload[1] << 8);
const renumber = (sent, sequence, timestamp) => ({
  ...sent,
  packet: { ...sent.packet, sequence: sequence & 0xffff, timestamp: timestamp >>> 0 },
});

/** The speech that is played, and how long each packet of it that is played has waited since it came. */
function hear(packets, floor = [{ at: 0, play: [1] }]) {
  const all = numbersIn(listen(new Playout([codec]), [...floor, ...packets], packets.at(-1).at + 9000));
  const arrivals = new Map(packets.map((sent) => [firstIn(sent), sent.at]));
  const waits = all.flatMap((number, tick) =>
    number >= FIRST && arrivals.has(number) ? 20 * tick - arrivals.get(number) : [],
  );
  return { speech: speechIn(all), waits };
}

describe("timestamps that jump", () => {
  const jumping = (packets, jumps) =>
    packets.map((sent, index) => {
      const ticks = jumps.reduce((sum, [from, size]) => sum + (index >= from ? size : 0), 0);
      return renumber(sent, sent.packet.sequence, sent.packet.timestamp + ticks);
    });

  it("field fault, delay piles up: four jumps of 800 ms add none", () => {
    const jumps = [20, 40, 60, 80].map((from) => [from, 12_800]);
    const { speech, waits } = hear(jumping(say(range(FIRST, 100)), jumps));
    expect([speech, Math.max(...waits)]).toEqual([range(FIRST, 100), 60]);
  });

  it("often, by any amount and either way, lose no speech and never make it wait 300 ms", () => {
    const size = fc.oneof(between(-1000, 4000), between(-20_000, 20_000), fc.integer());
    const jumps = fc.array(fc.tuple(between(1, 200), size), { maxLength: 30 });
    const property = fc.property(jumps, between(1, 4), (jumps, framesPerPacket) => {
      const { speech, waits } = hear(jumping(say(range(FIRST, 240), framesPerPacket), jumps));
      expect(speech).toEqual(range(FIRST, 240));
      expect(Math.max(...waits)).toBeLessThan(300);
    });
    fc.assert(property, fuzzRuns(40));
  });

  it.each([0, 160, 640, 960])("by %i ticks with every frame of 320 do no more harm", (ticks) => {
    const { speech, waits } = hear(say(range(FIRST, 500)).map((sent, index) => renumber(sent, index, index * ticks)));
    expect(speech).toEqual(range(FIRST, 500));
    expect(Math.max(...waits)).toBeLessThan(300);
  });
});

describe("a talker's card that runs fast", () => {
  const fast = (numbers, percent) => say(numbers).map((sent) => ({ ...sent, at: sent.at / (1 + percent / 100) }));

  it("by up to 10 % costs only pauses", () => {
    const property = fc.property(between(1, 100), (tenths) => {
      const { speech, waits } = hear(fast(withPauses(2000), tenths / 10));
      expect(speech).toEqual(speechIn(withPauses(2000)));
      expect(Math.max(...waits)).toBeLessThan(500);
    });
    fc.assert(property, fuzzRuns(4));
  });

  it.each([
    [1, 250],
    [3, 1200],
    [10, 1400],
    [50, 2700],
  ])(
    "by %i percent, with never a pause, keeps the wait under %i ms, and loses no two frames in a row",
    (percent, most) => {
      const { speech, waits } = hear(fast(range(FIRST, 3000), percent));
      expect(Math.max(...waits)).toBeLessThan(most);
      expect(Math.max(...speech.slice(1).map((number, at) => number - speech[at]))).toBe(2);
      expect(speech.length).toBeGreaterThanOrEqual(3000 / (1 + percent / 100));
    },
  );

  it("is hurried without clicks", async () => {
    const opus = await openCodec("opus");
    const packets = talk(new RtpSender(opus, { ssrc: 1 }), sine(225, 10_000)); // Each frame turns the wave over.
    const steps = [{ at: 0, play: [1] }, ...packets.map((sent) => ({ ...sent, at: sent.at / 1.5 }))];
    const heard = listen(new Playout([opus]), steps, 7000);
    const steepest = (sound) =>
      sound.reduce((most, sample, at) => Math.max(most, sample - (sound[at - 1] ?? sample)), 0);
    expect(steepest(heard.subarray(5500 * 16))).toBeLessThan(1.5 * steepest(heard.subarray(16_000, 32_000)));
  });
});

describe("stalls", () => {
  const stalled = (packets, stalls) =>
    packets.map((sent) => ({
      ...sent,
      at: Math.max(sent.at, ...stalls.map(([from, ms]) => (sent.at >= from ? from + ms : 0))),
    }));

  it("at any time in a turn cost no speech, and their delay is won back in the pauses", () => {
    const stalls = fc.array(fc.tuple(between(100, 10_000), between(20, 450)), { minLength: 1, maxLength: 8 });
    const property = fc.property(stalls, (stalls) => {
      const { speech, waits } = hear(stalled(say(withPauses(1000)), stalls));
      expect(speech).toEqual(speechIn(withPauses(1000)));
      expect(Math.max(...waits)).toBeLessThan(550);
      expect(waits.at(-1)).toBeLessThan(300);
    });
    fc.assert(property, fuzzRuns(10));
  });

  it.each([700, 2000, 6000])("of %i ms leave no delay behind", (ms) => {
    const { waits } = hear(stalled(say(withPauses(2000)), [[3000, ms]]));
    expect(waits.at(-1)).toBeLessThan(100);
  });

  it("of 3 s are won back though the talker never pauses", () => {
    const { waits } = hear(stalled(say(range(FIRST, 1500)), [[3000, 3000]]));
    expect(waits.at(-1)).toBeLessThan(100);
  });

  it("are not confused with kept speech that a slow talker takes 2 s to send", () => {
    const packets = say(withPauses(1000)).map((sent, index) => ({ ...sent, at: Math.max(sent.at, 8000 + 4 * index) }));
    const { speech, waits } = hear(packets);
    expect(speech).toEqual(speechIn(withPauses(1000)));
    expect(waits.at(-1)).toBeGreaterThan(7900);
  });
});

describe("each turn is played whole", () => {
  /** A turn's first number, from the last turn's first and last. */
  const numbering = (step, most) =>
    fc.oneof(
      fc.constant((first) => first),
      fc.constant((_, last) => last),
      between(-3, 3).map((steps) => (_, last) => last + steps * step),
      between(-900 * step, 900 * step).map((distance) => (_, last) => last + distance),
      fc.nat(most).map((number) => () => number),
    );
  const turn = fc.record({
    frames: between(12, 60),
    pauseMs: fc.oneof(between(0, 300), between(0, 3000)),
    keptMs: fc.constantFrom(0, 0, 200, 1000),
    sequence: numbering(1, 0xffff),
    timestamp: numbering(320, 2 ** 31 - 1),
  });

  it("whether its numbers restart, go back, stand still or jump, and however soon it follows", () => {
    const property = fc.property(fc.array(turn, { minLength: 2, maxLength: 5 }), fc.nat(), (turns, seed) => {
      const random = randomFrom(seed);
      const [packets, floor, spoken] = [[], [], []];
      let [now, first, last] = [0, { sequence: 0, timestamp: 0 }, { sequence: 0, timestamp: 0 }];
      for (const { frames, pauseMs, keptMs, ...next } of turns) {
        const numbers = range(FIRST + spoken.length, frames);
        const sequence = next.sequence(first.sequence, last.sequence);
        const timestamp = next.timestamp(first.timestamp, last.timestamp);
        const sent = say(numbers).map((one, index) => ({
          ...renumber(one, sequence + index, timestamp + 320 * index),
          at: now + Math.max(20, 20 * index + 20 - keptMs) + index / 1000,
        }));
        // The network swaps some neighbours, and repeats some packets.
        for (let at = 1; at < frames - 2; at += 2) if (random() < 0.2) sent[at].at = sent[at + 1].at + 0.0001;
        packets.push(...sent.flatMap((one) => (random() < 0.1 ? [one, one] : one)));
        floor.push({ at: now, play: [1] }, { at: sent.at(-1).at + 1, play: [] });
        spoken.push(...numbers);
        [now, first, last] = [sent.at(-1).at + 2 + pauseMs, sent[0].packet, sent.at(-1).packet];
      }
      expect(hear(packets, floor).speech).toEqual(spoken);
    });
    fc.assert(property, fuzzRuns(150));
  });

  const twice = (second) =>
    [range(FIRST, 50), second].flatMap((numbers, turn) =>
      say(numbers).map((sent, index) => ({ ...renumber(sent, index, 320 * index), at: sent.at + 1060 * turn })),
    );

  it("when it repeats the last one byte for byte, as a recorded announcement does", () => {
    const floor = [0, 1010, 1060].map((at, index) => ({ at, play: index === 1 ? [] : [1] }));
    expect(hear(twice(range(FIRST, 50)), floor).speech).toEqual([...range(FIRST, 50), ...range(FIRST, 50)]);
  });

  it("when its numbers restart, its first packet is overtaken, and the last one's tail still plays", () => {
    const packets = twice(range(2000, 50)).map((sent, index) => ({ ...sent, at: index < 51 ? 900 : sent.at }));
    packets[51].at = packets[52].at + 1;
    const floor = [0, 1010, 1060].map((at, index) => ({ at, play: index === 1 ? [] : [1] }));
    expect(hear(packets, floor).speech).toEqual([...range(FIRST, 50), ...range(2000, 50)]);
  });

  it("when its numbers restart, and the release before it was lost", () => {
    expect(hear(twice(range(2000, 50))).speech).toEqual([...range(FIRST, 50), ...range(2000, 50)]);
  });

  it("when all its packets have the same numbers", () => {
    expect(hear(say(range(FIRST, 50)).map((sent) => renumber(sent, 7, 7))).speech).toEqual(range(FIRST, 50));
  });
});
