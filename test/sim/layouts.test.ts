// A shift in layouts that the table does not have. docs/embedding/extensions.md gives their figures.

import { expect, it } from "vitest";
import { SHIFT, SHIFT_CHANNELS } from "../../src/lab/sim/built-in.js";
import { checkScenario } from "../../src/lab/sim/scenario.js";
import { measureShift } from "../../src/lab/sim/shift.js";
import { isFullRun } from "../support/seed.js";
import { core, press, run } from "./support.js";

const seed = Number(process.env.SEED ?? 24380);
const crew = (...places: number[]) => places.map((place) => `crew-${place}`);
const withVisitors = [1, 2, 3, 4, 5, 6, 7, 8].map((place) => ({
  name: `crew-${place}`,
  standard: place === 3 || place === 8,
}));

// One hour is a small sample, so each bound is about twice the usual figure. The standard has 9 % or more in each.
it.runIf(isFullRun).each([
  ["a star", 0.006, 0.995, { range: { groups: [2, 3, 4, 5, 6, 7, 8].map((place) => crew(1, place)) } }],
  ["two rooms with one radio in both", 0.008, 0.995, { range: { groups: [crew(1, 2, 3, 4), crew(4, 5, 6, 7, 8)] } }],
  ["a line with a range of 1", 0.035, 0.98, { range: { line: 1 } }],
  ["a line with a range of 2", 0.05, 0.975, { range: { line: 2 } }],
  ["a line with two standard-only radios", 0.012, 0.985, { ...SHIFT_CHANNELS.line, radios: withVisitors }],
  ["fades with two standard-only radios", 0.012, 0.97, { ...SHIFT_CHANNELS.fades, radios: withVisitors }],
])("%s has at most %f of double talk, plays %f of the speech, and keeps its turns", (_, doubleTalk, played, keys) => {
  const { shift } = measureShift(core, checkScenario({ version: 1, seed, ...SHIFT, ...keys }, ""), 1);
  expect(shift.doubleTalk).toBeLessThanOrEqual(doubleTalk);
  expect(shift.played).toBeGreaterThanOrEqual(played);
  expect(shift.cutOffs).toBeLessThanOrEqual(2.5);
  expect(shift.turnsKept).toBeGreaterThanOrEqual(0.9);
});

// Radios that press within the delay must collide. The hand-overs in between must not.
it("a delay of 500 ms cuts off under 8 turns in 100, and plays 99 % of the speech", () => {
  const scenario = checkScenario({ version: 1, seed, ...SHIFT, channel: { delay: 500 } }, "");
  const { shift } = measureShift(core, scenario, 1);
  expect(shift.cutOffs).toBeLessThan(8);
  expect(shift.played).toBeGreaterThan(0.99);
});

it("late witnesses do not make a talker drop its queue", () => {
  const events = [press(0, "crew-1", 6000), press(1500, "crew-2"), press(2500, "crew-3")];
  const call = { duration: 7000, channel: { delay: 500 }, radios: [{ name: "crew", count: 4 }], events };
  for (let trial = 0; trial < 10; trial++) {
    const { history, talkers } = run({ ...call, seed: seed + trial });
    expect([talkers, history.first("crew-2", { event: "go-ahead" })]).toEqual([["crew-2"], 6500]);
  }
});
