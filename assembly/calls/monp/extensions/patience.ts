import { MonpSetting } from "../../../monp-abi";
import { Control } from "../control";

const PATIENCE = 8;

/** A private exchange gives up after 120 ms, which one fade outlasts, and which fails in one case of 8 at 30 % loss. */
export function mostTransmissions(control: Control, counter: MonpSetting): u32 {
  return control.setting(counter) * (control.has(MonpSetting.Standard) ? 1 : PATIENCE);
}
