// A shift in layouts that the table does not have. docs/extensions.md gives their figures.

import { expect, it } from "vitest";
import { SHIFT, SHIFT_CHANNELS } from "../../src/lab/sim/built-in.js";
import { checkScenario } from "../../src/lab/sim/scenario.js";
import { measureShift } from "../../src/lab/sim/shift.js";
import { core } from "./support.js";

const seed = Number(process.env.SEED ?? 24380);
const crew = (...places: number[]) => places.map((place) => `crew-${place}`);
const withVisitors = [1, 2, 3, 4, 5, 6, 7, 8].map((place) => ({
  name: `crew-${place}`,
  standard: place === 3 || place === 8,
}));

// One hour is a small sample, so each bound is about twice the usual figure. The standard has 9 % or more in each.
it.each([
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
