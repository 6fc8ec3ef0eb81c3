// The steps that several transitions of the on-network participant share, and the messages that it sends.

import { CallType, FieldId, Indicator, MessageType, Output, RevokeCause, Setting, Source, State } from "../../abi";
import {
  announceTakenType,
  announceTalker,
  finishTalker,
  playMedia,
  playTalker,
  stopPlaying,
} from "../../session/listener";
import { Session, Told } from "../../session/session";
import { writeNoLocation, writeNumber } from "../../wire/writer";

/** Of the timers, only T103 runs on into the new state. */
export function enter(radio: Session, state: State): void {
  radio.enter(state, 1 << Setting.T103);
}

export function acknowledge(radio: Session): void {
  if (!radio.message.ackRequired) return;
  const at = writeNumber(radio.outbox.fields, FieldId.Source, Source.Participant);
  radio.send(MessageType.Ack, writeNumber(at, FieldId.MessageType, radio.message.type << 8));
}

function writeIndicator(radio: Session, at: usize): usize {
  let indicator = radio.indicator;
  if (radio.releasesDualFloor) indicator |= Indicator.DualFloor;
  if (radio.isMultiTalker) indicator |= Indicator.MultiTalker;
  return writeNumber(at, FieldId.FloorIndicator, indicator);
}

/** Location comes last, so that a host that knows where it is can write over it. */
export function sendRequest(radio: Session): void {
  const at = writeNumber(radio.outbox.fields, FieldId.Priority, radio.setting(Setting.Priority) << 8);
  radio.send(MessageType.Request, writeNoLocation(writeIndicator(radio, at)));
}

export function sendRelease(radio: Session): void {
  radio.send(MessageType.Release, writeIndicator(radio, radio.outbox.fields));
}

export function sendPositionRequest(radio: Session): void {
  radio.send(MessageType.QueuePositionRequest, radio.outbox.fields);
}

export function awaitAnswer(radio: Session): void {
  enter(radio, State.PendingRequest);
  radio.startRepeating(Setting.T101);
}

export function request(radio: Session): void {
  radio.releasesDualFloor = radio.isAmbient = false;
  sendRequest(radio);
  awaitAnswer(radio);
}

export function release(radio: Session): void {
  sendRelease(radio);
  enter(radio, State.PendingRelease);
  radio.startRepeating(Setting.T100);
}

/** Gives back a floor that we hold. Whoever talked beside us is then the only talker. */
export function releaseFloor(radio: Session, dualFloor: bool): void {
  radio.releasesDualFloor = dualFloor;
  radio.overriding = radio.dualFloor = false;
  radio.pttHeld = false; // this press is spent, so a delayed Floor Granted cannot key a stuck button again
  release(radio);
}

export function isPreemptive(radio: Session): bool {
  return (
    radio.callType != CallType.Normal || radio.setting(Setting.Priority) >= radio.setting(Setting.PreemptivePriority)
  );
}

export function hasDualBit(radio: Session): bool {
  return (radio.message.indicator & Indicator.DualFloor) != 0;
}

export function hasMultiTalkerBit(radio: Session): bool {
  return (radio.message.indicator & Indicator.MultiTalker) != 0;
}

/** Each Floor Granted and Floor Taken shows whether several may talk. */
function noteKindOfGroup(radio: Session): void {
  const isMultiTalker = hasMultiTalkerBit(radio);
  if (isMultiTalker != radio.isMultiTalker) endMedia(radio);
  radio.isMultiTalker = isMultiTalker;
}

/** No decision rests on who the talkers are, so the host reads them from the message itself. */
export function tellTalkerList(radio: Session): void {
  radio.outbox.add(Output.TalkerList, radio.audioSsrc, radio.message.start, radio.message.size);
}

/** Of a Floor Release Multi Talker. It has no User ID if we are anonymous. */
export function namesUs(radio: Session): bool {
  return radio.isMe(FieldId.UserId) || radio.message.ssrcField(0) == radio.audioSsrc;
}

/** The server forwards only what we may hear, so all of it is played. */
export function hearMedia(radio: Session, sender: u32): void {
  radio.start(Setting.T103);
  if (radio.told == Told.Nothing && !radio.isMultiTalker) playTalker(radio, sender);
  else if (radio.sharesFloor && radio.isPlaying) radio.turn.mediaPasses = true;
  else playMedia(radio, sender);
}

export function hearTaken(radio: Session): void {
  const message = radio.message;
  const ssrc = message.ssrcField(0);
  acknowledge(radio);
  noteKindOfGroup(radio);
  radio.start(Setting.T103);
  if (radio.isMultiTalker) return tellTalkerList(radio);
  if (radio.dualFloor && !hasDualBit(radio)) endDualFloor(radio, ssrc != radio.secondTalker);
  if (!hasDualBit(radio) || radio.told == Told.Nothing || (ssrc && ssrc == radio.talker)) {
    // Without an SSRC, a repeated Floor Taken cannot be told from a new talker's.
    if (ssrc == 0) finishTalker(radio);
    announceTalker(radio, ssrc, FieldId.GrantedParty);
  } else {
    radio.dualFloor = true;
    radio.secondTalker = ssrc;
    radio.toldCallType = CallType.Normal;
    radio.outbox.add(Output.Talker, ssrc, message.bytes(FieldId.GrantedParty), message.length(FieldId.GrantedParty));
  }
  announceTakenType(radio, FieldId.GrantedParty);
}

/** One of two talkers has finished: the one who came second, or else the first. */
function endDualFloor(radio: Session, second: bool): void {
  radio.dualFloor = false;
  radio.tell(Output.TalkerFinished, second ? radio.secondTalker : radio.talker);
  if (!second) radio.talker = radio.secondTalker;
  stopPlaying(radio);
}

/** Nobody else talks any more. */
export function endMedia(radio: Session): void {
  if (radio.dualFloor && radio.state != State.HasPermission) endDualFloor(radio, true);
  radio.timers.stop(Setting.T103);
  finishTalker(radio);
  if (radio.isMultiTalker) radio.tell(Output.TalkerList, radio.audioSsrc);
}

export function hearIdle(radio: Session): void {
  acknowledge(radio);
  if (radio.dualFloor) endDualFloor(radio, hasDualBit(radio));
  else endMedia(radio);
}

/** Keeps what a Floor Granted says, for when the floor is taken. */
export function hearGranted(radio: Session): void {
  const message = radio.message;
  const seconds = message.number(FieldId.Duration);
  acknowledge(radio);
  noteKindOfGroup(radio);
  radio.talkLimit = seconds ? seconds * 1000 : radio.configuredLimit;
  radio.overriding = hasDualBit(radio);
  radio.awaitsTerms = false;
  radio.audioSsrc = message.ssrcField(radio.audioSsrc);
  if (message.has(FieldId.Ssrc)) radio.tell(Output.AudioSsrc, radio.audioSsrc);
}

export function takeFloor(radio: Session): void {
  if (!radio.overriding && !radio.isMultiTalker) endMedia(radio);
  radio.dualFloor = radio.overriding;
  enter(radio, State.HasPermission);
  if (radio.isExtended) startTalkTime(radio);
}

/** mc_granted tells no Duration, SSRC or dual floor, so the first Floor Granted after it is not a mere repeat. */
export function hearTerms(radio: Session): void {
  hearGranted(radio);
  takeFloor(radio);
  radio.tell(Output.TimeLimit, radio.talkLimit);
}

/** The server keeps the time (T2). We follow its Duration with T206 and T207, to warn the user. */
export function startTalkTime(radio: Session): void {
  if (radio.isAmbient) return;
  radio.startFor(Setting.T206, radio.talkLimit - warningTime(radio));
  radio.startFor(Setting.T207, radio.talkLimit);
}

export function hearPositionInfo(radio: Session): void {
  acknowledge(radio);
  radio.timers.stop(Setting.T104);
  radio.tell(Output.Queued, radio.message.queuePosition);
}

export function hearRevoke(radio: Session): void {
  const cause = radio.message.number(FieldId.RejectCause);
  if (cause == RevokeCause.TalkedTooLong) radio.tell(Output.TimeOver, 0);
  else if (cause == RevokeCause.PreEmpted) radio.tell(Output.Overridden, 0);
  else radio.tellCause(Output.Revoked);
  releaseFloor(radio, hasDualBit(radio));
}

/** How long before the limit the user is warned: T207, but never more than half of the time. */
export function warningTime(radio: Session): u32 {
  return min(radio.setting(Setting.T207), radio.talkLimit >> 1);
}
