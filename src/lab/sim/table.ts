// The table that compares the standard's machine with the extensions.

import type { RadioCore } from "../../core/radio-core.js";
import { SHIFT, SHIFT_CHANNELS } from "./built-in.js";
import { type Figure, always, longest, sumUp } from "./figures.js";
import { History } from "./history.js";
import { Random } from "./random.js";
import { checkScenario } from "./scenario.js";
import { measureShift } from "./shift.js";
import { type Observer, simulate } from "./simulate.js";
import {
  type Draw,
  type Mode,
  type Trial,
  contention,
  emergency,
  idleFloor,
  mayday,
  merge,
  missedEnd,
  quietTalker,
} from "./situations.js";

/** Short calls that `draw` makes up, or a working shift with the scenario keys in `shift`. */
export type Situation = { name: string; title: string; figures: Figure[] } & ({ draw: Draw } | { shift: object });

type Result = ReturnType<Trial["measure"]>;

/** A shift lasts an hour, so one run of it stands for this many trials. */
export const TRIALS_IN_A_SHIFT = 100;

/** The places of a mixed shift's standard-only radios: one in the midst of a line, and one at its end. */
const VISITORS = [2, 7];

const SHIFT_FIGURES: Figure[] = [
  { label: "double talk, of talk time", of: "doubleTalk", as: "share", target: { atMost: 0.005 } },
  { label: "turns cut off", of: "cutOffs", as: "mean", unit: "in 100", target: { atMost: 1 } },
  always("speech played, of what arrives", "played", 0.995),
  always("turns, of those on a clean channel", "turnsKept", 0.9),
];

const maydayFigures = (atLeast: number): Figure[] => [
  always("B plays C within 300 ms", "inTime", atLeast),
  longest("until B plays C, longest", "wait"),
];

export const SITUATIONS: Situation[] = [
  {
    name: "contention",
    title: "5 radios press within 20 ms, 30 % loss",
    draw: contention(5, 0.3),
    figures: [
      { label: "trials with double talk", of: "clashed", as: "share" },
      { label: "double talk in those, mean", of: "doubleTalk", as: "mean", unit: "ms", target: { atMost: 50 } },
      longest("double talk in those, longest", "doubleTalk", 300),
      always("one talker from 1 s on", "settled", 0.999),
    ],
  },
  {
    name: "heavy-contention",
    title: "20 radios press within 20 ms, 50 % loss",
    draw: contention(20, 0.5),
    figures: [
      { label: "trials with double talk", of: "clashed", as: "share" },
      { label: "most talkers at once", of: "talkers", as: "max" },
      always("one talker from 1 s on", "settled", 0.99),
    ],
  },
  {
    name: "merge",
    title: "Two groups with a talker each come into range",
    draw: merge,
    figures: [longest("until one talker, longest", "settling", 100), always("the higher rank goes on alone", "byRank")],
  },
  {
    name: "dead-talker",
    title: "The talker dies with radios queued",
    draw: quietTalker("crash", 0),
    figures: [longest("until the next talks, longest", "wait", 1000)],
  },
  {
    name: "silent-talker",
    title: "The talker is silent for 5 s with radios queued, 30 % loss",
    draw: quietTalker("pause", 0.3),
    figures: [always("it keeps the floor", "kept")],
  },
  {
    name: "missed-end",
    title: "A listener misses a release or a hand-over",
    draw: missedEnd,
    figures: [longest("until it plays the new talker, longest", "wait", 300)],
  },
  {
    name: "emergency",
    title: "An emergency press during a hand-over",
    draw: emergency,
    figures: [always("it gets the floor", "won"), longest("access time, longest", "wait")],
  },
  {
    name: "idle-floor",
    title: "Taking an idle floor",
    draw: idleFloor,
    figures: [longest("access time, longest", "wait", 120)],
  },
  {
    name: "mayday",
    title: "A talks, and C, out of its range, has an emergency; B hears both, 20 % loss",
    draw: mayday(false),
    figures: maydayFigures(0.999),
  },
  {
    name: "standard-mayday",
    title: "The same with C standard-only",
    draw: mayday(true),
    // All four of C's floor messages are lost in 0.16 % of trials, and its speech does not show its rank.
    figures: maydayFigures(0.99),
  },
  {
    name: "line-shift",
    title: "A shift in a line, where each hears those up to 4 places away",
    shift: SHIFT_CHANNELS.line,
    figures: SHIFT_FIGURES,
  },
  {
    name: "fading-shift",
    title: "A shift in which each link fades for 1.5 s in 11.5 s",
    shift: SHIFT_CHANNELS.fades,
    figures: SHIFT_FIGURES,
  },
  {
    name: "sidelink-shift",
    title: "A shift with fades of 0.8 s in 10.8 s, 10 % loss, DTX and a period of 40 ms",
    shift: SHIFT_CHANNELS.sidelink,
    figures: SHIFT_FIGURES,
  },
];

function runCall(core: RadioCore, draw: Draw, mode: Mode, random: Random, pace: Observer): Result {
  const trial = draw(random, mode);
  const history = new History();
  simulate(core, checkScenario({ version: 1, seed: random.uint32(), ...trial.scenario }, ""), [history, pace]);
  return trial.measure(history);
}

function runShifts(core: RadioCore, keys: object, mode: Mode, runs: number, seed: number, pace: Observer): Result {
  const scenario = checkScenario({ version: 1, seed, ...SHIFT, ...keys }, "");
  const radios = scenario.radios.map((radio, place) => ({
    ...radio,
    standard: mode === "standard" || (mode === "mixed" && VISITORS.includes(place)),
  }));
  return { ...measureShift(core, { ...scenario, radios }, runs, pace).shift };
}

/** The value of each of the situation's figures. A time is Infinity if what it waits for did not happen. */
export function measure(
  core: RadioCore,
  situation: Situation,
  mode: Mode,
  trials: number,
  seed: number,
  pace: Observer = {},
): number[] {
  const results =
    "shift" in situation
      ? [runShifts(core, situation.shift, mode, Math.ceil(trials / TRIALS_IN_A_SHIFT), seed, pace)]
      : Array.from({ length: trials }, (_, index) =>
          runCall(core, situation.draw, mode, new Random(seed, index), pace),
        );
  return situation.figures.map(({ of, as }) =>
    sumUp(
      results.flatMap((result) => (result[of] === undefined ? [] : Number(result[of]))),
      as,
    ),
  );
}

/** The modes that must meet the targets. In a mixed shift, much is up to the standard-only radios. */
export function judgedModes(situation: Situation): Mode[] {
  return "shift" in situation ? ["extended"] : ["extended", "mixed"];
}
