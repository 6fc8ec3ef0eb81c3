import { CallMeter, type CallReport } from "./call-meter.js";
import type { SimCore } from "./core.js";
import { Meter, type Report } from "./meter.js";
import type { Scenario } from "./scenario.js";
import { type Shift, measureShift } from "./shift.js";
import { type Observer, runTrials } from "./simulate.js";

export type FullReport = Report & { shift?: Shift; calls?: CallReport };

/** How many calls reportOn simulates for each trial. */
export const runsInATrial = ({ users }: Scenario): number => (users ? 2 : 1);

/** `pace` watches every run, and is for showing progress. */
export function reportOn(core: SimCore, scenario: Scenario, trials: number, pace: Observer = {}): FullReport {
  const calls = scenario.radios.some((radio) => radio.calls) ? new CallMeter() : undefined;
  const others = calls ? [calls] : [];
  const meter = new Meter();
  if (!scenario.users) runTrials(core, scenario, trials, [meter, pace, ...others]);
  const report = scenario.users ? measureShift(core, scenario, trials, pace, others) : meter.report;
  return { ...report, ...(calls && { calls: calls.report }) };
}
