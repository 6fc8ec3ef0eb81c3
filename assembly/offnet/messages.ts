// The messages that an off-network participant sends (8.2).

import { DenyCause, FieldId, MessageType, QueuePosition, Setting } from "../abi";
import { NOT_FOUND, Requester } from "../floor/queue";
import { priorityOf } from "../floor/rank";
import { Session } from "../session/session";
import { writeNumber, writeSsrc, writeText } from "../wire/writer";

export function writeName(at: usize, id: FieldId, who: Requester): usize {
  return writeText(at, id, who.bytes, who.length);
}

/** Begins a message with our User ID. */
export function writeOwnName(radio: Session): usize {
  return writeName(radio.outbox.fields, FieldId.UserId, radio.me);
}

/** Repeats the User ID of the message being answered. */
function writeAsker(radio: Session, at: usize, id: FieldId): usize {
  return writeText(at, id, radio.message.bytes(FieldId.UserId), radio.message.length(FieldId.UserId));
}

export function writeQueueInfo(at: usize, position: u32, rank: u32): usize {
  return writeNumber(at, FieldId.QueueInfo, (position << 8) | priorityOf(rank));
}

function writeIndicator(radio: Session, at: usize): usize {
  return writeNumber(at, FieldId.FloorIndicator, radio.indicator);
}

export function writeRequest(radio: Session): usize {
  const at = writeNumber(radio.outbox.fields, FieldId.Priority, radio.setting(Setting.Priority) << 8);
  return writeIndicator(radio, writeName(at, FieldId.UserId, radio.me));
}

export function sendRequest(radio: Session): void {
  radio.send(MessageType.Request, writeRequest(radio));
}

/** Names the grantee, and hands over the queue. */
export function sendGranted(radio: Session): void {
  const grantee = radio.grantee;
  const queue = radio.queue;
  let at = writeNumber(radio.outbox.fields, FieldId.Duration, min((radio.configuredLimit + 999) / 1000, 0xffff));
  at = writeSsrc(at, grantee.ssrc);
  at = writeName(at, FieldId.UserId, grantee);
  at = writeNumber(at, FieldId.Priority, priorityOf(grantee.rank) << 8);
  if (queue.length) at = writeNumber(at, FieldId.QueueSize, queue.length);
  for (let index = 0; index < queue.length; index++) {
    const queued = queue.at(index);
    at = writeSsrc(at, queued.ssrc);
    at = writeName(at, FieldId.QueuedUserId, queued);
    at = writeQueueInfo(at, index + 1, queued.rank);
  }
  radio.send(MessageType.Granted, writeIndicator(radio, at));
}

export function writeTaken(radio: Session): usize {
  let at = writeName(radio.outbox.fields, FieldId.GrantedParty, radio.me);
  at = writeNumber(at, FieldId.PermissionToRequest, u32(!radio.isBroadcast));
  at = writeName(at, FieldId.UserId, radio.me);
  return writeIndicator(radio, writeSsrc(at, radio.ssrc));
}

export function sendTaken(radio: Session): void {
  radio.send(MessageType.Taken, writeTaken(radio));
}

export function sendDeny(radio: Session, cause: DenyCause): void {
  const at = writeNumber(radio.outbox.fields, FieldId.RejectCause, cause);
  radio.send(MessageType.Deny, writeAsker(radio, at, FieldId.UserId));
}

export function sendRelease(radio: Session): void {
  radio.send(MessageType.Release, writeIndicator(radio, writeOwnName(radio)));
}

export function sendPositionRequest(radio: Session): void {
  radio.send(MessageType.QueuePositionRequest, writeOwnName(radio));
}

/** Tells the sender that it is at `index` in the queue. Radios disagree on which ID names it, so both do. */
export function sendPositionInfo(radio: Session, index: i32): void {
  let at = writeAsker(radio, radio.outbox.fields, FieldId.UserId);
  at = writeSsrc(at, radio.message.ssrc);
  at = writeAsker(radio, at, FieldId.QueuedUserId);
  at =
    index == NOT_FOUND
      ? writeQueueInfo(at, QueuePosition.NotQueued, 0)
      : writeQueueInfo(at, index + 1, radio.queue.at(index).rank);
  radio.send(MessageType.QueuePositionInfo, at);
}
