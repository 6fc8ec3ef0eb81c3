// The messages that a server builds (8.2). One for a single user echoes that user's Track Info.

import { DenyCause, FieldId, Indicator, MessageType, QueuePosition, RevokeCause, Source, WireFlag } from "../../abi";
import { indicatorOf } from "../../floor/rank";
import { CallOutput, CallSetting, CallState } from "../../server-abi";
import { writeHeader, writeNumber, writeSsrc, writeText } from "../../wire/writer";
import { To, address, isAmong, listenersOf } from "./audience";
import { Call } from "./call";
import { Claim } from "./claim";
import { Member } from "./member";
import { writeCauseAndPhrase } from "./phrases";
import { writeAliasAndLocation, writeTalkerLists } from "./talker-fields";
import { copyTrack } from "./track";

/** Sends the message whose fields end at `end`. */
export function send(call: Call, member: Member | null, subtype: u32, end: usize): void {
  writeHeader(call.outbox.free, end, subtype, call.ssrc);
  call.outbox.add(CallOutput.Send, member, call.ssrc, end);
}

/** Returns the number of receivers. */
export function sendToMany(call: Call, to: To, except: Member | null, subtype: u32, end: usize): i32 {
  send(call, call.first, subtype, end);
  return address(call, subtype & 15, to, except);
}

export function reply(call: Call, user: Claim, subtype: u32, end: usize): void {
  if (user.track) end = copyTrack(end, user.track, 0, call.has(CallSetting.ShortTrackLength));
  send(call, user.member, subtype, end);
}

/** Only the controlling function asks for acknowledgements. */
function asking(call: Call, type: MessageType): u32 {
  return call.has(CallSetting.AckRequired) && !call.upstream ? type | WireFlag.AckRequired : type;
}

/** `about` is the user that the message is about. The overrider's carry the dual-floor bit. */
function writeIndicator(call: Call, at: usize, about: Claim | null): usize {
  let indicator = indicatorOf(max(call.setting(CallSetting.CallType), about ? about.callType : 0), call.isBroadcast);
  if (call.has(CallSetting.TemporaryGroup)) indicator |= Indicator.TemporaryGroup;
  if (about == call.overrider) indicator |= Indicator.DualFloor;
  if (call.seats) indicator |= Indicator.MultiTalker;
  return writeNumber(at, FieldId.FloorIndicator, indicator);
}

export function writeSequenceNumber(call: Call, at: usize): usize {
  call.sequenceNumber = (call.sequenceNumber + 1) & 0xffff;
  return writeNumber(at, FieldId.SequenceNumber, call.sequenceNumber);
}

function writeIdle(call: Call, about: Claim | null): usize {
  return writeIndicator(call, writeSequenceNumber(call, call.outbox.fields), about);
}

function writeTaken(call: Call, talker: Claim): usize {
  let at = call.outbox.fields;
  if (talker.nameLength) at = writeText(at, FieldId.GrantedParty, talker.name, talker.nameLength);
  at = writeNumber(at, FieldId.PermissionToRequest, u32(!call.isOneWay));
  at = writeIndicator(call, writeSsrc(writeSequenceNumber(call, at), talker.audioSsrc), talker);
  const seats = call.seats;
  return seats ? writeTalkerLists(at, seats) : writeAliasAndLocation(at, talker);
}

/** `about` is the overrider, if it is the one who has finished. */
export function announceIdle(call: Call, to: To, about: Claim | null): void {
  sendToMany(call, to, null, asking(call, MessageType.Idle), writeIdle(call, about));
}

export function announceTaken(call: Call, to: To, talker: Claim): void {
  sendToMany(call, to, talker.holder, asking(call, MessageType.Taken), writeTaken(call, talker));
}

/** It goes to that talker too, whose T100 would otherwise run out. */
export function announceFinished(call: Call, talker: Claim): void {
  let at = writeSsrc(call.outbox.fields, talker.audioSsrc);
  if (talker.nameLength) at = writeText(at, FieldId.UserId, talker.name, talker.nameLength);
  sendToMany(call, To.Everyone, null, MessageType.ReleaseMultiTalker, writeIndicator(call, at, null));
}

/** Floor Idle or Floor Taken, to match the floor as this user hears it. */
export function sendFloorState(call: Call, user: Claim): void {
  const taken = asking(call, MessageType.Taken);
  const talker = call.newestTalker;
  if (talker.holder && isAmong(call, user.member, listenersOf(call, talker))) {
    reply(call, user, taken, writeTaken(call, talker));
  }
  if (call.isDual && isAmong(call, user.member, listenersOf(call, call.overrider))) {
    reply(call, user, taken, writeTaken(call, call.overrider));
  }
  if (call.state == CallState.Idle) reply(call, user, asking(call, MessageType.Idle), writeIdle(call, null));
}

export function sendGranted(call: Call, user: Claim, millisecondsLeft: u32): void {
  let at = writeNumber(call.outbox.fields, FieldId.Duration, max(millisecondsLeft / 1000, 1));
  at = writeSsrc(writeNumber(at, FieldId.Priority, user.priority << 8), user.audioSsrc);
  reply(call, user, asking(call, MessageType.Granted), writeIndicator(call, at, user));
}

/** A refusal has a Floor Indicator only in a call that is not a normal one (6.3.4). Some clients discard it otherwise. */
function isPlainCall(call: Call): bool {
  return !(
    call.has(CallSetting.CallType) ||
    call.has(CallSetting.TemporaryGroup) ||
    call.isBroadcast ||
    call.seats != null
  );
}

export function deny(call: Call, user: Claim, cause: DenyCause): void {
  const start = call.outbox.fields;
  const end = isPlainCall(call)
    ? writeCauseAndPhrase(start, cause)
    : writeIndicator(call, writeNumber(start, FieldId.RejectCause, cause), null);
  reply(call, user, asking(call, MessageType.Deny), end);
  call.tell(CallOutput.Denied, user.holder, cause);
}

export function sendRevoke(call: Call, user: Claim, cause: RevokeCause): void {
  const at = writeNumber(call.outbox.fields, FieldId.RejectCause, cause);
  reply(
    call,
    user,
    MessageType.Revoke,
    isPlainCall(call) && user != call.overrider ? at : writeIndicator(call, at, user),
  );
}

export function sendPosition(call: Call, user: Claim): void {
  const index = call.queue.find(user);
  const info = index < 0 ? QueuePosition.NotQueued << 8 : ((index + 1) << 8) | call.queue.at(index).priority;
  const at = writeNumber(call.outbox.fields, FieldId.QueueInfo, info);
  reply(call, user, asking(call, MessageType.QueuePositionInfo), writeIndicator(call, at, null));
}

export function sendAck(call: Call, user: Claim, type: MessageType): void {
  const at = writeNumber(
    call.outbox.fields,
    FieldId.Source,
    call.upstream ? Source.NonControlling : Source.Controlling,
  );
  reply(call, user, MessageType.Ack, writeNumber(at, FieldId.MessageType, type << 8));
}

/** The type that the Floor Ack being handled is for. Some senders keep the ack bit in it (8.2.3.14). */
export function acknowledgedType(call: Call): MessageType {
  const message = call.message;
  return message.has(FieldId.MessageType) ? (message.number(FieldId.MessageType) >> 8) & 15 : MessageType.None;
}
