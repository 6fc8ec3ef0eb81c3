import { describe, expect, it } from "vitest";
import { meetsTarget } from "../../src/lab/sim/figures.js";
import { SITUATIONS, judgedModes, measure } from "../../src/lab/sim/table.js";
import { loadRadioCore } from "../../src/modules.js";
import { isFullRun, sized } from "../support/seed.js";

const core = await loadRadioCore();
/** Enough that one failed trial does not decide a target of 99.9 % or 99 %. A shift of an hour counts as 100. */
const TRIALS: Record<string, number> = {
  contention: sized(500, 2000),
  "heavy-contention": sized(200, 400),
  mayday: sized(2000, 5000),
  "standard-mayday": 1000,
};
const SEED = Number(process.env.SEED ?? 24380);

describe.each(SITUATIONS)("$title", (situation) => {
  it.runIf(isFullRun || !("shift" in situation)).each(judgedModes(situation))("%s radios meet the targets", (mode) => {
    const values = measure(core, situation, mode, TRIALS[situation.name] ?? sized(100, 200), SEED);
    const figures = situation.figures.map((figure, index) => ({ ...figure, value: values[index]! }));
    expect(figures.filter((figure) => !meetsTarget(figure, figure.value))).toEqual([]);
  });
});

const standard = (name: string, trials: number) =>
  measure(
    core,
    SITUATIONS.find((situation) => situation.name === name)!,
    "standard",
    trials,
    SEED,
  );

// The baselines were measured on NIST's ns-3 model, with the same timers, delay and loss.
describe("the standard's machine fails as the baselines say", () => {
  it("5 radios: double talk in 8 % of trials, for 4.9 s", () => {
    const [share, mean] = standard("contention", 1000);
    expect(Math.abs(share! - 0.08)).toBeLessThan(0.03);
    expect(Math.abs(mean! - 4900)).toBeLessThan(100);
  });

  it("20 radios: in 60 % of trials, with about 5 talkers", () => {
    const [share, talkers] = standard("heavy-contention", 200);
    expect(Math.abs(share! - 0.6)).toBeLessThan(0.1);
    expect(Math.abs(talkers! - 5)).toBeLessThanOrEqual(1);
  });

  it("two groups: both go on", () => expect(standard("merge", 50)).toEqual([Infinity, 0]));
  it("a dead talker: 4.1 s", () => expect(standard("dead-talker", 50)[0]).toBeCloseTo(4100, -2));
  it("a missed end: T203", () => expect(standard("missed-end", 50)[0]).toBeCloseTo(4000, -2));
  it("an emergency during a hand-over: denied", () => expect(standard("emergency", 50)[0]).toBe(0));
  it("an idle floor: 120 ms", () => expect(standard("idle-floor", 50)).toEqual([120]));
});

// The baselines are those against which the targets were set. Three hours are a small sample, hence the margin.
describe("the standard's machine, when radios are out of range or fade", () => {
  it.runIf(isFullRun).each([
    ["line-shift", 0.142],
    ["fading-shift", 0.1],
    ["sidelink-shift", 0.07],
  ])("%s: has double talk near %f of the time, and cuts nobody off", (name, baseline) => {
    const [doubleTalk, cutOffs] = standard(name, 300);
    expect(Math.abs(doubleTalk! - baseline)).toBeLessThan(0.035);
    expect(cutOffs).toBe(0);
  });

  it("mutes a mayday", () => expect(standard("mayday", 200)[0]).toBeLessThan(0.05));
});
