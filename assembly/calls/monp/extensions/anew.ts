import { CallType } from "../../../abi";
import { MonpSetting } from "../../../monp-abi";
import { Control } from "../control";

/** The call's emergency may be about to end, and some users may have left it. So one that is asked for counts anew. */
export function countsAnew(group: Control, asked: CallType): bool {
  return !group.has(MonpSetting.Standard) && asked != CallType.Normal && asked == group.urgency;
}
