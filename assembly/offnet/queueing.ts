// The queue of the radio that arbitrates. It travels to the next talker inside Floor Granted.

import { DenyCause, FieldId, Indicator, Limit, QueuePosition } from "../abi";
import { NOT_FOUND, Requester } from "../floor/queue";
import { requestedRank } from "../floor/rank";
import { Session } from "../session/session";
import { load32 } from "../wire/bytes";
import { fieldAfter, isReadable, fieldSize, lengthOctet, meaningOf } from "../wire/field";
import { sendDeny, sendPositionInfo } from "./messages";

/** What is left of a Floor Granted for its queue, when the grantee has the longest user ID. */
const QUEUE_BYTES: usize = Limit.SentDatagram - Limit.Header - 24 - 260;

/** SSRC, Queued User ID and Queue Info. */
@inline function entrySize(idLength: usize): usize {
  return 8 + fieldSize(idLength) + 4;
}

function hasRoom(radio: Session, idLength: usize): bool {
  const queue = radio.queue;
  let size = entrySize(idLength);
  for (let index = 0; index < queue.length; index++) size += entrySize(queue.at(index).length);
  return !queue.isFull && size <= QUEUE_BYTES;
}

/** The sender's index in the queue, or NOT_FOUND. The user ID decides, since a radio may change its SSRC. */
export function findSender(radio: Session): i32 {
  const message = radio.message;
  const bytes = message.bytes(FieldId.UserId);
  const length = message.length(FieldId.UserId);
  for (let index = 0; index < radio.queue.length; index++) {
    const queued = radio.queue.at(index);
    if (length ? queued.hasBytes(bytes, length) : queued.ssrc == message.ssrc) return index;
  }
  return NOT_FOUND;
}

export function dequeueSender(radio: Session): void {
  const index = findSender(radio);
  if (index != NOT_FOUND) radio.queue.remove(index);
}

export function storeSender(radio: Session, requester: Requester): void {
  const message = radio.message;
  requester.set(message.ssrc, requestedRank(message), message.bytes(FieldId.UserId), message.length(FieldId.UserId));
}

/** Answers a Floor Request that does not pre-empt (7.2.3.5.4). `index` is its sender's, or NOT_FOUND. */
export function queueOrDeny(radio: Session, index: i32): void {
  const message = radio.message;
  const queue = radio.queue;
  if (queue.capacity == 0 || !(message.indicator & Indicator.Queueing)) return sendDeny(radio, DenyCause.FloorTaken);
  if (index == NOT_FOUND) {
    if (!hasRoom(radio, message.length(FieldId.UserId))) return sendDeny(radio, DenyCause.QueueFull);
    index = queue.placeFor(requestedRank(message));
    storeSender(radio, queue.insert(index));
  }
  queue.at(index).ssrc = message.ssrc;
  sendPositionInfo(radio, index);
}

/**
 * How many of a Floor Granted's fields are searched for its queue: three for each entry that we can hold, and ample
 * others. Hundreds would fit, and must not hold a small processor up.
 */
@inline function fieldsToSearch(radio: Session): i32 {
  return 3 * radio.queue.capacity + 24;
}

/** Takes over as much of a Floor Granted's queue as fits, in its order. Its entries carry no call type. */
export function adoptQueue(radio: Session): void {
  const message = radio.message;
  const queue = radio.queue;
  queue.length = 0;
  if (!message.has(FieldId.QueuedUserId)) return;

  let size: usize = 0;
  let ssrc: u32 = 0;
  let name: usize = 0;
  let info: usize = 0;
  let left = fieldsToSearch(radio);
  for (let field = message.fields; field < message.end && !queue.isFull && left--; field = fieldAfter(field)) {
    const id = meaningOf(load<u8>(field));
    if (id == FieldId.Ssrc && isReadable(id, field)) ssrc = load32(field + 2);
    if (id == FieldId.QueuedUserId) name = field;
    if (id == FieldId.QueueInfo && isReadable(id, field)) info = field;
    if (!name || !info) continue;
    size += entrySize(lengthOctet(name));
    if (size > QUEUE_BYTES) return;
    queue.insert(queue.length).set(ssrc, load<u8>(info, 3), name + 2, lengthOctet(name));
    ssrc = 0;
    name = info = 0;
  }
}

/** Our position in a Floor Granted's queue, or QueuePosition.Undisclosed. */
export function positionInGrant(radio: Session): u32 {
  const message = radio.message;
  let position: u32 = 0;
  let left = fieldsToSearch(radio);
  for (let field = message.fields; field < message.end && left--; field = fieldAfter(field)) {
    if (meaningOf(load<u8>(field)) != FieldId.QueuedUserId) continue;
    position++;
    if (radio.me.hasBytes(field + 2, lengthOctet(field))) return position;
  }
  return QueuePosition.Undisclosed;
}
