// The standard needs clocks that agree, and cannot order two changes in one second. Times on the wire may also be forged.

import { MonpSetting } from "../../../monp-abi";
import { Control } from "../control";

const LAST_TIME: i64 = 0xffffffffff;

/**
 * A wrong clock or a forged time would end a call or an emergency as it arrives. So its limit counts from now, unless
 * the clocks are trusted and the time leaves some of it.
 */
export function countsFromArrival(control: Control, left: i64): bool {
  return !control.has(MonpSetting.Standard) && (!control.has(MonpSetting.TrustsClock) || left <= 0);
}

/** A change is adopted only if it is later than the last. After the last time that fits, the clock counts again. */
export function nextChangeTime(control: Control): i64 {
  const now = i64(control.utc);
  return control.has(MonpSetting.Standard) ? now : max(now, (control.call.changeTime + 1) & LAST_TIME);
}
