// A broadcast with our extensions. docs/embedding/call-control.md lists the rules.

import { MonpCause, MonpSetting, MonpState, MonpType } from "../../../monp-abi";
import { finish, handle as standard, startStop } from "../broadcast";
import { Control } from "../control";
import { sameText } from "../text";
import { On } from "../trigger";
import { repeat, startRepeats } from "./repeats";

const MISSED_REPEATS: u32 = 4;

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

function isListening(broadcast: Control): bool {
  return broadcast.state == MonpState.InCall && !broadcast.isOriginator;
}

/** A broadcast whose END was lost would last for 300 s. A listener has no other use for TFB2. */
function awaitSignOfLife(broadcast: Control, on: On): void {
  if (on == On.Media || on == On.UserAccepts || (on == On.Broadcast && broadcast.hearsOwnCallId))
    broadcast.startFor(MonpSetting.Tfb2, MISSED_REPEATS * broadcast.setting(MonpSetting.Tfb2));
}

export function handle(broadcast: Control, on: On): void {
  const state = broadcast.state;
  if (on == On.RepeatDue)
    return repeat(broadcast, state == MonpState.Idle ? MonpType.BroadcastEnd : MonpType.Broadcast);
  if (answersProbe(broadcast, on)) return startRepeats(broadcast);
  if (on == On.Tfb2 && isListening(broadcast)) return finish(broadcast, MonpCause.Expired);
  if (isFreeFor(broadcast, on)) {
    startStop(broadcast, on);
  } else {
    if (hearsSuccessor(broadcast, on)) finish(broadcast, MonpCause.Displaced);
    standard(broadcast, on);
  }
  if (isListening(broadcast)) awaitSignOfLife(broadcast, on);
  // Both the start and the end of our own are repeated.
  if (broadcast.isOriginator && broadcast.state != state) startRepeats(broadcast);
}
