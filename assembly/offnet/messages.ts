// The messages that an off-network participant sends (8.2).

import { DenyCause, FieldId, MessageType, QueuePosition, Setting } from "../abi";
import { NOT_FOUND, Requester } from "../floor/queue";
import { priorityOf } from "../floor/rank";
import { Session } from "../session/session";
import { writeNumber, writeSsrc, writeText } from "../wire/writer";

function writeName(at: usize, id: FieldId, who: Requester): usize {
  return writeText(at, id, who.bytes, who.length);
}

/** Repeats the User ID of the message being answered. */
function writeAsker(radio: Session, at: usize, id: FieldId): usize {
  return writeText(at, id, radio.message.bytes(FieldId.UserId), radio.message.length(FieldId.UserId));
}

function writeQueueInfo(at: usize, position: u32, rank: u32): usize {
  return writeNumber(at, FieldId.QueueInfo, (position << 8) | priorityOf(rank));
}

function sendWithIndicator(radio: Session, type: MessageType, at: usize): void {
  radio.send(type, writeNumber(at, FieldId.FloorIndicator, radio.indicator));
}

export function sendRequest(radio: Session): void {
  const at = writeNumber(radio.outbox.fields, FieldId.Priority, radio.setting(Setting.Priority) << 8);
  sendWithIndicator(radio, MessageType.Request, writeName(at, FieldId.UserId, radio.me));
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
  sendWithIndicator(radio, MessageType.Granted, at);
}

export function sendTaken(radio: Session): void {
  let at = writeName(radio.outbox.fields, FieldId.GrantedParty, radio.me);
  at = writeNumber(at, FieldId.PermissionToRequest, u32(!radio.isBroadcast));
  at = writeName(at, FieldId.UserId, radio.me);
  sendWithIndicator(radio, MessageType.Taken, writeSsrc(at, radio.ssrc));
}

export function sendDeny(radio: Session, cause: DenyCause): void {
  const at = writeNumber(radio.outbox.fields, FieldId.RejectCause, cause);
  radio.send(MessageType.Deny, writeAsker(radio, at, FieldId.UserId));
}

export function sendRelease(radio: Session): void {
  sendWithIndicator(radio, MessageType.Release, writeName(radio.outbox.fields, FieldId.UserId, radio.me));
}

export function sendPositionRequest(radio: Session): void {
  radio.send(MessageType.QueuePositionRequest, writeName(radio.outbox.fields, FieldId.UserId, radio.me));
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
