import { describe, expect, it } from "vitest";
import { Agenda } from "../../src/lab/sim/agenda.js";
import { Channel } from "../../src/lab/sim/channel.js";
import { Random } from "../../src/lab/sim/random.js";
import type { Conditions } from "../../src/lab/sim/scenario.js";
import { Tally } from "../../src/lab/sim/tally.js";
import { press, run } from "./support.js";

const PACKETS = 20_000;

/** Radio 0 sends a numbered packet every 20 ms. Gives what radios 1 and 2 hear, in order. */
function listen(conditions: Conditions) {
  const agenda = new Agenda(0);
  const channel = new Channel(3, agenda, new Random(1));
  const heard: { packet: number; delay: number }[][] = [[], [], []];
  channel.change(conditions);
  for (let packet = 0; packet < PACKETS; packet++) {
    agenda.runUntil(20 * packet);
    channel.broadcast(0, (to) => heard[to]!.push({ packet, delay: agenda.now - 20 * packet }));
  }
  agenda.runUntil(20 * PACKETS + 1000);
  expect(heard[0]).toEqual([]);
  return [heard[1]!, heard[2]!] as const;
}

describe("the channel", () => {
  it("loses packets independently at each receiver", () => {
    const [one, two] = listen({ loss: 0.3 }).map((heard) => new Set(heard.map(({ packet }) => packet)));
    expect(one!.size / PACKETS).toBeCloseTo(0.7, 1);
    expect([...one!].filter((packet) => two!.has(packet)).length / PACKETS).toBeCloseTo(0.49, 1);
  });

  it("loses the same share in bursts of the given length", () => {
    const [heard] = listen({ loss: 0.3, burst: 5 });
    const gaps = heard.map(({ packet }, index) => packet - (heard[index - 1]?.packet ?? -1) - 1).filter(Boolean);
    expect(heard.length / PACKETS).toBeCloseTo(0.7, 1);
    expect((PACKETS - heard.length) / gaps.length).toBeCloseTo(5, 0);
  });

  it("loses everything at a loss of 1", () => expect(listen({ loss: 1, burst: 3 })[0]).toEqual([]));

  it("delays within the jitter, which reorders", () => {
    const [heard] = listen({ delay: 10, jitter: 50 });
    const delays = heard.map(({ delay }) => delay);
    expect([Math.min(...delays), Math.max(...delays), heard.length]).toEqual([10, 60, PACKETS]);
    expect(heard.some(({ packet }, index) => packet !== index)).toBe(true);
  });

  it("duplicates", () => expect(listen({ duplicates: 0.2 })[0].length / PACKETS).toBeCloseTo(1.2, 1));
});

describe("the report", () => {
  const radios = [{ name: "a" }, { name: "b" }, { name: "c" }];

  it("times access from the press, also through the queue", () => {
    const { report } = run({ duration: 2000, radios, events: [press(0, "a", 1000), press(500, "b")] });
    expect(report).toMatchObject({ presses: 2, accessTime: { count: 2, median: 120, max: 505 } });
  });

  it("counts speech once for each radio in range, whatever the duplicates", () => {
    const events = [{ at: 0, do: "cut", radios: "a", to: "c" }, press(0, "a", 1110)];
    const { report } = run({ duration: 2000, channel: { duplicates: 0.5 }, radios, events });
    expect(report.speech).toEqual({ sent: 50, could: 50, arrived: 50, played: 50 });
  });

  it("counts double talk only while the talkers are in range", () => {
    const events = [{ at: 0, do: "partition", radios: "a" }, press(0, ["a", "b"]), { at: 1500, do: "heal" }];
    const { report } = run({ duration: 2000, radios: radios.map((radio) => ({ ...radio, standard: true })), events });
    expect(report).toMatchObject({ mostTalkers: 2, doubleTalk: { count: 1, max: 500 } });
  });

  it("gives exact quantiles", () => {
    const tally = new Tally();
    for (let value = 200; value > 0; value--) tally.add(value);
    expect(tally.spread).toEqual({ count: 200, mean: 100.5, median: 100, p99: 198, max: 200 });
  });
});
