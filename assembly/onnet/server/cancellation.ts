// Queued Floor Requests: an authorised user clears others' requests from the queue.

import { CancelResult, FieldId, MessageType, QueuePurpose } from "../../abi";
import { CallOutput, CallSetting, MemberFlag } from "../../server-abi";
import { writeField, writeItem, writeNumber, writeText } from "../../wire/writer";
import { Call } from "../call/call";
import { Claim, Claims, Notice } from "../call/claim";
import { Member } from "../call/member";
import { reply, sendAck, sendPosition } from "../call/messages";
import { hasMalformed } from "../call/request";
import { Timer } from "../call/settings";

/** `canceller` is null for call control. */
export function notifyCancelled(call: Call, user: Claim, canceller: Member | null): void {
  let at = writeNumber(call.outbox.fields, FieldId.QueuedRequestsPurpose, QueuePurpose.Notification);
  if (canceller && !canceller.is(MemberFlag.Anonymous | MemberFlag.NonControlling)) {
    at = writeText(at, FieldId.UserId, canceller.userId, canceller.userIdLength);
  }
  reply(call, user, MessageType.QueuedRequests, at);
}

function writeResult(call: Call, result: CancelResult): usize {
  const at = writeNumber(call.outbox.fields, FieldId.QueuedRequestsPurpose, QueuePurpose.Result);
  return writeNumber(at, FieldId.ResponseState, result);
}

/** As many as the list holds. With none there is no list. */
function writeStillQueued(field: usize, queue: Claims): usize {
  let end = field;
  writeField(field, FieldId.QueuedUsers, 0, 0, 0);
  for (let index = 0; index < queue.length; index++) {
    const user = queue.at(index);
    if (user.notice == Notice.Cancelled || user.nameLength == 0) continue;
    const after = writeItem(field, 0, user.name, user.nameLength);
    if (after > 0) end = after;
  }
  return end;
}

/** Returns false if this user has no request. */
function markUser(queue: Claims, name: usize, length: usize): bool {
  let isQueued = false;
  for (let index = 0; index < queue.length; index++) {
    if (!queue.at(index).hasName(name, length)) continue;
    queue.at(index).notice = Notice.Cancelled;
    isQueued = true;
  }
  return isQueued;
}

function markListed(queue: Claims, list: usize): CancelResult {
  const count: i32 = load<u8>(list, 2);
  let found = 0;
  for (let index = 0, entry = list + 3; index < count; index++, entry += 1 + load<u8>(entry)) {
    if (markUser(queue, entry + 1, load<u8>(entry))) found++;
  }
  if (found == 0) return CancelResult.NoneQueued;
  return found == count ? CancelResult.Removed : CancelResult.SomeNotQueued;
}

function markCancelled(call: Call): CancelResult {
  const queue = call.queue;
  const message = call.message;
  // No list stands for everyone, and a malformed one must not.
  if (call.has(CallSetting.AudioCutIn) || hasMalformed(message, FieldId.QueuedUsers)) return CancelResult.Other;
  if (queue.length == 0) return CancelResult.QueueEmpty;
  if (message.has(FieldId.QueuedUsers)) return markListed(queue, message.field(FieldId.QueuedUsers));
  for (let index = 0; index < queue.length; index++) queue.at(index).notice = Notice.Cancelled;
  return CancelResult.Removed;
}

function markMovedUp(queue: Claims): void {
  let hasMoved = false;
  for (let index = 0; index < queue.length; index++) {
    const user = queue.at(index);
    if (user.notice == Notice.Cancelled) hasMoved = true;
    else if (hasMoved && user.mayQueue) user.notice = Notice.MovedUp;
  }
}

/** Works from the front, so that each position is final when it is told. */
export function notifyNext(call: Call): void {
  const queue = call.queue;
  let index = 0;
  while (index < queue.length && queue.at(index).notice == Notice.None) index++;
  if (index == queue.length) return;
  const user = queue.at(index);
  if (user.notice == Notice.Cancelled) {
    notifyCancelled(call, user, call.canceller);
    call.tell(CallOutput.Cancelled, user.holder, 0);
    queue.remove(index);
  } else {
    sendPosition(call, user);
  }
  user.notice = Notice.None;
  call.goOnAtOnce(Timer.Notify);
}

/** Whether the Queued Floor Requests being handled is a cancellation to act on. One that is not allowed is answered. */
export function admitCancellation(call: Call, user: Claim): bool {
  const message = call.message;
  const purpose = FieldId.QueuedRequestsPurpose;
  if (!message.has(purpose) || message.number(purpose) != QueuePurpose.Cancel) return false;
  const isAuthorised = user.member.is(MemberFlag.Authorised);
  const goesUp = isAuthorised && call.upstream != null;
  if (message.ackRequired && !goesUp) sendAck(call, user, MessageType.QueuedRequests);
  if (!isAuthorised) reply(call, user, MessageType.QueuedRequests, writeResult(call, CancelResult.NotAuthorised));
  return isAuthorised;
}

export function hearCancellation(call: Call, user: Claim): void {
  if (!admitCancellation(call, user)) return;
  const at = writeResult(call, markCancelled(call));
  reply(call, user, MessageType.QueuedRequests, writeStillQueued(at, call.queue));
  markMovedUp(call.queue);
  call.canceller = user.holder;
  notifyNext(call);
}
