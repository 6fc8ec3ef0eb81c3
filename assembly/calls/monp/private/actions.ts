// What the states of a private call do (11.2).

import { CallType } from "../../../abi";
import {
  MonpCallType,
  MonpCause,
  MonpOutput,
  MonpRecord,
  MonpSetting,
  MonpState,
  MonpType,
  MonpVerdict,
} from "../../../monp-abi";
import { Control } from "../control";
import { mostTransmissions } from "../extensions/patience";

/** Caller and callee name the roles, whoever sends. */
export function send(line: Control, type: MonpType): void {
  const call = line.call;
  call.caller = line.isOriginator ? line.me : line.party;
  call.callee = line.isOriginator ? line.party : line.me;
  call.sdp = line.ownSdp;
  line.send(type);
}

export function sendCounted(line: Control, type: MonpType, timer: MonpSetting): void {
  send(line, type);
  line.startCounting(timer);
}

/** Returns false, and sends nothing, once the counter is at its limit. */
export function sendAgain(line: Control, type: MonpType, timer: MonpSetting, counter: MonpSetting): bool {
  if (line.count >= mostTransmissions(line, counter)) return false;
  line.count++;
  send(line, type);
  line.start(timer);
  return true;
}

export function ignoreOldCall(line: Control): void {
  line.enter(MonpState.Ignoring);
  line.start(MonpSetting.Tfp7);
}

export function end(line: Control, cause: MonpCause): void {
  line.end(cause);
  ignoreOldCall(line);
}

export function sendReject(line: Control, reason: MonpCause): void {
  line.call.reason = line.has(MonpSetting.HidesCause) ? MonpCause.Failed : reason;
  send(line, MonpType.Reject);
}

export function isUsable(line: Control): bool {
  return (line.value & MonpVerdict.Usable) != 0;
}

export function mayTake(line: Control): bool {
  return isUsable(line) && !line.has(MonpSetting.Busy);
}

export function causeOfRefusal(line: Control): MonpCause {
  return line.value & MonpVerdict.Insecure ? MonpCause.SecurityFailure : MonpCause.MediaFailure;
}

export function setEmergency(line: Control, isEmergency: bool): void {
  line.call.callType = isEmergency ? MonpCallType.EmergencyPrivate : MonpCallType.Private;
}

export function request(line: Control): void {
  line.originate();
  line.call.mode = line.setting(MonpSetting.Manual);
  setEmergency(line, line.value == CallType.Emergency);
  line.enter(MonpState.Calling);
  sendCounted(line, MonpType.Setup, MonpSetting.Tfp1);
}

export function answer(line: Control): void {
  line.enter(MonpState.Answering);
  line.useSdp(line.firstSdp);
  sendCounted(line, MonpType.Accept, MonpSetting.Tfp4);
}

export function hearRequest(line: Control): void {
  if (!mayTake(line)) {
    line.isOriginator = false;
    line.call.callId = line.heard.callId;
    ignoreOldCall(line);
    return sendReject(line, isUsable(line) ? MonpCause.Busy : causeOfRefusal(line));
  }
  line.keepHeardCall();
  line.firstSdp = line.call.sdp;
  line.tellHeard(MonpOutput.Incoming, u32(line.heard.mode));
  if (!line.heard.mode) return answer(line);
  line.enter(MonpState.Ringing);
  line.start(MonpSetting.Tfp2);
  send(line, MonpType.Ringing);
}

export function upgrade(line: Control): void {
  line.isOriginator = true;
  line.call.mode = 0;
  setEmergency(line, true);
  line.stop(MonpSetting.Tfp6);
  sendCounted(line, MonpType.Setup, MonpSetting.Tfp1);
  line.tellType(line.me);
}

/** A message ends the wait, and may be forged: so the caller takes the floor only if its user is pressing. */
export function connect(line: Control): void {
  const takesFloor = line.isOriginator && line.isPressed;
  line.enterCall();
  line.start(MonpSetting.Tfp5);
  line.tellType(line.call.originator);
  if (line.urgency == CallType.Emergency) line.start(MonpSetting.Tfp8);
  else if (line.wanted == CallType.Emergency) upgrade(line);
  line.wanted = CallType.Normal;
  line.startFloor(takesFloor);
}

export function hangUp(line: Control, cause: MonpCause): void {
  line.end(cause);
  line.enter(MonpState.Leaving);
  sendCounted(line, MonpType.Release, MonpSetting.Tfp3);
}

export function hearAnswer(line: Control): void {
  if (!isUsable(line)) return hangUp(line, causeOfRefusal(line));
  line.keep(MonpRecord.Sdp, line.heard.sdp);
  line.firstSdp = line.call.sdp;
  send(line, MonpType.AcceptAck);
  line.useSdp(line.firstSdp);
  connect(line);
}

export function hearRelease(line: Control): void {
  send(line, MonpType.ReleaseAck);
  end(line, MonpCause.Released);
}
