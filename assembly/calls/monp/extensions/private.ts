// A private call with our extensions: one function a state. A trigger without a case takes the standard's transition.
// docs/embedding/call-control.md lists the rules.

import { CallType } from "../../../abi";
import { MonpCause, MonpSetting, MonpState, MonpType } from "../../../monp-abi";
import { Control } from "../control";
import { answer, connect, end, hearRequest, mayTake, request, send, sendAgain } from "../private/actions";
import { endEmergency } from "../private/call-type";
import { handle as standard } from "../private/states";
import { hashOf } from "../text";
import { On } from "../trigger";
import { countRepeat, repeat, startRepeats } from "./repeats";

/** Two users who call each other at once both fail. The emergency wins, then the smaller call ID. */
function losesToCrossingCall(line: Control): bool {
  if (line.heardUrgency != line.urgency) return line.heardUrgency > line.urgency;
  return line.hearsOwnCallId ? hashOf(line.party) < hashOf(line.me) : line.heard.callId < line.call.callId;
}

/** Never 0. */
function markOfRequest(line: Control): u32 {
  return u32(line.heard.callId) + 1;
}

/** The user has asked for this very call, so it does not ring. */
function answerCrossingCall(line: Control): void {
  line.declinedMark = markOfRequest(line);
  if (!mayTake(line) || !losesToCrossingCall(line)) return;
  line.declinedMark = 0;
  line.heard.mode = 0;
  hearRequest(line);
}

/** The other radio has lost the call that ours still has. A late copy of a request that crossed ours shows no such thing. */
function hearsNewCall(line: Control): bool {
  return !line.hearsOwnCallId && markOfRequest(line) != line.declinedMark && mayTake(line);
}

/** The last thing that the radio sent was a REJECT, and the standard never repeats one. */
function hasRejected(line: Control): bool {
  return line.state == MonpState.Ignoring && line.call.type == MonpType.Reject;
}

/** An emergency that is asked for before the call is up follows as an upgrade. To call back is to answer. */
function callAgain(line: Control): void {
  if (line.state == MonpState.Leaving) return request(line);
  line.wanted = max(line.wanted, i32(line.value));
  if (line.state == MonpState.Ringing) answer(line);
}

/** The caller is in the call already, so its ACCEPT ACK was lost. */
function hearsEarlyUpgrade(line: Control): bool {
  return line.state == MonpState.Answering && line.hearsOwnCallId && line.heardUrgency > line.urgency;
}

/** An ACCEPT that seems to answer an upgrade may be a repeat of the call's first, so the request goes out again. */
function repeatAnsweredUpgrade(line: Control): void {
  if (line.runs(MonpSetting.Tfp1)) startRepeats(line);
}

function hearRequestAnywhere(line: Control): void {
  if (hearsEarlyUpgrade(line)) connect(line);
  const state = line.state;
  if (state == MonpState.Calling) return answerCrossingCall(line);
  // A call that is being released has ended for the user, so it must not bar the next.
  if (state == MonpState.Leaving && !line.hearsOwnCallId) return hearRequest(line);
  if (line.hearsOwnCallId && hasRejected(line)) return send(line, MonpType.Reject);
  if (line.hearsOwnCallId && state == MonpState.Ringing) return send(line, MonpType.Ringing);
  const hasCall = state == MonpState.InCall || state == MonpState.Ringing || state == MonpState.Answering;
  if (hasCall && hearsNewCall(line)) end(line, MonpCause.Displaced);
  standard(line, On.Setup);
}

/** The standard ends the call, without a word to the other user, when a change of type is not answered. */
function inCall(line: Control, on: On): void {
  switch (on) {
    case On.Tfp1:
      if (!sendAgain(line, MonpType.Setup, MonpSetting.Tfp1, MonpSetting.Cfp1)) endEmergency(line, line.party);
      return;
    case On.Tfp6:
      sendAgain(line, MonpType.Cancel, MonpSetting.Tfp6, MonpSetting.Cfp6);
      return;
    case On.Accept:
      repeatAnsweredUpgrade(line);
      break;
    case On.LinkUp:
      // A radio that still has the call acknowledges any ACCEPT of it.
      return send(line, MonpType.Accept);
    case On.RepeatDue:
      if (line.urgency != CallType.Emergency) return;
      send(line, MonpType.Setup);
      return countRepeat(line);
    case On.Cancel:
      // It crossed our upgrade, which the other radio is about to hear.
      if (line.runs(MonpSetting.Tfp1) && line.urgency == CallType.Emergency) return send(line, MonpType.CancelAck);
  }
  standard(line, on);
}

export function handle(line: Control, on: On): void {
  const state = line.state;
  if (on == On.Setup) return hearRequestAnywhere(line);
  if (state == MonpState.InCall) return inCall(line, on);
  if (on == On.RepeatDue) return repeat(line, MonpType.Reject);
  if (on == On.UserCalls && state != MonpState.Idle && state != MonpState.Ignoring) return callAgain(line);
  standard(line, on);
  // By the time that a user rejects, the requests have stopped.
  if (state == MonpState.Ringing && hasRejected(line)) startRepeats(line);
}
