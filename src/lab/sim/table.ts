// The table that compares the standard's machine with the extensions.

import type { RadioCore } from "../../core/radio-core.js";
import { History } from "./history.js";
import { Random } from "./random.js";
import { checkScenario } from "./scenario.js";
import { simulate } from "./simulate.js";
import {
  type Draw,
  type Mode,
  type Trial,
  contention,
  emergency,
  idleFloor,
  merge,
  missedEnd,
  quietTalker,
} from "./situations.js";

export interface Figure {
  label: string;
  /** The key in a trial's figures, and how to sum it up over the trials. */
  of: string;
  as: "share" | "mean" | "max";
  unit?: "ms";
  /** What the extended and mixed modes must reach. */
  target?: { atMost: number } | { atLeast: number };
}

export interface Situation {
  name: string;
  title: string;
  figures: Figure[];
  draw: Draw;
}

const longest = (label: string, of: string, atMost?: number): Figure => ({
  label,
  of,
  as: "max",
  unit: "ms",
  ...(atMost === undefined ? {} : { target: { atMost } }),
});
const always = (label: string, of: string, atLeast: number = 1): Figure => ({
  label,
  of,
  as: "share",
  target: { atLeast },
});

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
];

function sumUp(values: number[], as: Figure["as"]): number {
  if (as === "max") return values.reduce((most, value) => Math.max(most, value), 0);
  return values.length && values.reduce((sum, value) => sum + value) / values.length;
}

/** The value of each of the situation's figures. A time is Infinity if what it waits for did not happen. */
export function measure(core: RadioCore, situation: Situation, mode: Mode, trials: number, seed: number): number[] {
  const results = Array.from({ length: trials }, (_, index): ReturnType<Trial["measure"]> => {
    const random = new Random(seed, index);
    const trial = situation.draw(random, mode);
    const history = new History();
    simulate(core, checkScenario({ version: 1, seed: random.uint32(), ...trial.scenario }, ""), [history]);
    return trial.measure(history);
  });
  return situation.figures.map(({ of, as }) =>
    sumUp(
      results.flatMap((result) => (result[of] === undefined ? [] : Number(result[of]))),
      as,
    ),
  );
}

export function meetsTarget({ target }: Figure, value: number): boolean {
  return !target || ("atMost" in target ? value <= target.atMost : value >= target.atLeast);
}
