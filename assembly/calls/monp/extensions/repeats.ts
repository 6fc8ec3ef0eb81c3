// The standard sends much only once. A few quick repeats get it past 30 % loss to 20 radios in 999 cases of 1,000.

import { MonpType } from "../../../monp-abi";
import { Control } from "../control";
import { Timer } from "../trigger";

const REPEATS = 8;
const LEAST_GAP = 40;
const GAP_SPREAD = 80;

/** A repeat that is due is not put off, so a stream of causes neither starves the repeats nor speeds them up. */
export function startRepeats(control: Control): void {
  control.repeatsLeft = REPEATS;
  if (!control.runs(Timer.Repeat)) control.startWithin(Timer.Repeat, LEAST_GAP, GAP_SPREAD);
}

/** One repeat is done, by this radio or by another. */
export function countRepeat(control: Control): void {
  control.stop(Timer.Repeat);
  if (--control.repeatsLeft) control.startWithin(Timer.Repeat, LEAST_GAP, GAP_SPREAD);
}

export function repeat(control: Control, type: MonpType): void {
  control.send(type);
  countRepeat(control);
}
