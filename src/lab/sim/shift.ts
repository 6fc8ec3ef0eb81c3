// The measure of a working shift: how well simulated users are served, and how that compares with a clean channel.

import type { SimCore } from "./core.js";
import { Meter, type Report } from "./meter.js";
import { type Scenario, changesAir } from "./scenario.js";
import { type Observer, runTrials } from "./simulate.js";
import { TalkMeter } from "./talk-meter.js";

/** Pooled over all trials. A share of nothing is 0. */
export interface Shift {
  turns: number;
  /** In milliseconds, while any radio had permission. */
  talkTime: number;
  /** The share of `talkTime` in which some radio was in range of two talkers, itself included. */
  doubleTalk: number;
  /** Overrides in 100 turns. */
  cutOffs: number;
  /** The share of the speech that arrived. */
  played: number;
  /** The turns of the same users on a clean channel, and `turns` as a share of those. */
  cleanTurns: number;
  turnsKept: number;
}

const ratio = (part: number, whole: number): number => whole && part / whole;

/** The same radios and users, all in range, with nothing lost and no DTX. */
function onCleanChannel({ version, seed, clock, duration, radios, users, events }: Scenario): Scenario {
  return { version, seed, clock, duration, radios, users, channel: {}, events: events.filter((e) => !changesAir(e)) };
}

/** The rows of the table share their clean runs, which would otherwise take half of its time. */
const knownTurns = new WeakMap<SimCore, Map<string, number>>();

function turnsOf(core: SimCore, scenario: Scenario, trials: number, pace: Observer): number {
  const known = knownTurns.get(core) ?? new Map<string, number>();
  const key = JSON.stringify([scenario, trials]);
  const meter = new TalkMeter();
  if (!known.has(key)) runTrials(core, scenario, trials, [meter, pace]);
  const turns = known.get(key) ?? meter.turns;
  knownTurns.set(core, known.set(key, turns));
  return turns;
}

/** Runs the trials, and then the same on a clean channel. `pace` watches all runs, and `others` only the trials. */
export function measureShift(
  core: SimCore,
  scenario: Scenario,
  trials: number,
  pace: Observer = {},
  others: readonly Observer[] = [],
): Report & { shift: Shift } {
  const meter = new Meter();
  const talk = new TalkMeter();
  runTrials(core, scenario, trials, [meter, talk, pace, ...others]);
  const { report } = meter;
  const { turns, talkTime, doubleTalkTime } = talk;
  const cleanTurns = turnsOf(core, onCleanChannel(scenario), trials, pace);
  const shift = {
    turns,
    talkTime,
    doubleTalk: ratio(doubleTalkTime, talkTime),
    cutOffs: ratio(100 * report.overridden, turns),
    played: ratio(report.speech.played, report.speech.arrived),
    cleanTurns,
    turnsKept: ratio(turns, cleanTurns),
  };
  return { ...report, shift };
}
