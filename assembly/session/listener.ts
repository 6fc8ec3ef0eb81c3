// Whom the user is told about, and whose media is played. Each change is reported once.

import { CallType, FieldId, Output } from "../abi";
import { callTypeOf } from "../floor/rank";
import { Session, Told } from "./session";

export function stopPlaying(radio: Session): void {
  if (radio.isPlaying) radio.tell(Output.StopPlaying, 0);
  radio.isPlaying = false;
}

export function finishTalker(radio: Session): void {
  stopPlaying(radio);
  if (radio.told != Told.Nothing) radio.tell(Output.TalkerFinished, radio.talker);
  radio.told = Told.Nothing;
  radio.toldCallType = CallType.Normal;
}

export function announce(radio: Session, ssrc: u32, name: usize, length: usize): void {
  const told = length ? Told.Name : Told.Ssrc;
  if (radio.talker != ssrc) finishTalker(radio);
  if (radio.told >= told) return;
  radio.talker = ssrc;
  radio.told = told;
  radio.outbox.add(Output.Talker, ssrc, name, length);
}

/** The message names the talker in its field `id`. */
export function announceTalker(radio: Session, ssrc: u32, id: FieldId): void {
  announce(radio, ssrc, radio.message.bytes(id), radio.message.length(id));
}

export function announceCallType(radio: Session, callType: CallType, name: usize, length: usize): void {
  if (callType != radio.toldCallType) radio.outbox.add(Output.TalkerCallType, callType, name, length);
  radio.toldCallType = callType;
}

/** The Floor Taken names the talker in its field `id`, and its Floor Indicator shows the call type. */
export function announceTakenType(radio: Session, id: FieldId): void {
  const message = radio.message;
  announceCallType(radio, callTypeOf(message.indicator), message.bytes(id), message.length(id));
}

/** Plays media from `ssrc`, and leaves the talker as announced. */
export function playMedia(radio: Session, ssrc: u32): void {
  radio.turn.mediaPasses = true;
  if (radio.isPlaying && radio.playing == ssrc) return;
  radio.playing = ssrc;
  radio.isPlaying = true;
  radio.tell(Output.Play, ssrc);
}

/** Plays media from `ssrc`, who is therefore the talker. */
export function playTalker(radio: Session, ssrc: u32): void {
  if (radio.told == Told.Nothing || radio.talker != ssrc) announce(radio, ssrc, 0, 0);
  playMedia(radio, ssrc);
}
