// A broadcast with our extensions. docs/embedding/call-control.md lists the rules.

import { MonpCause, MonpState, MonpType } from "../../../monp-abi";
import { finish, handle as standard, startStop } from "../broadcast";
import { Control } from "../control";
import { sameText } from "../text";
import { On } from "../trigger";
import { repeat, startRepeats } from "./repeats";

/** A late listener waits up to 3 s, but its group call's machine probes as soon as it hears the speech. */
function answersProbe(broadcast: Control, on: On): bool {
  return on == On.Probe && broadcast.state == MonpState.InCall && broadcast.isOriginator;
}

/** To decline one broadcast is not to decline all of the next 300 s, nor to give up making one. */
function isFreeFor(broadcast: Control, on: On): bool {
  if (broadcast.state != MonpState.Ignoring) return false;
  return on == On.UserCalls || (on == On.Broadcast && !broadcast.hearsOwnCallId);
}

/** A user makes one broadcast at a time, so the END of the stored one was lost. */
function hearsSuccessor(broadcast: Control, on: On): bool {
  if (on != On.Broadcast || broadcast.hearsOwnCallId || broadcast.isOriginator) return false;
  return broadcast.state != MonpState.Idle && sameText(broadcast.heard.originator, broadcast.call.originator);
}

export function handle(broadcast: Control, on: On): void {
  const state = broadcast.state;
  if (on == On.RepeatDue)
    return repeat(broadcast, state == MonpState.Idle ? MonpType.BroadcastEnd : MonpType.Broadcast);
  if (answersProbe(broadcast, on)) return startRepeats(broadcast);
  if (isFreeFor(broadcast, on)) {
    startStop(broadcast, on);
  } else {
    if (hearsSuccessor(broadcast, on)) finish(broadcast, MonpCause.Displaced);
    standard(broadcast, on);
  }
  // Both the start and the end of our own are repeated.
  if (broadcast.isOriginator && broadcast.state != state) startRepeats(broadcast);
}
