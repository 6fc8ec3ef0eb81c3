// The non-controlling function, towards its clients (6.5.4, 6.5.5). A client is in 'P: has permission' while it is the
// call's talker or overrider, and otherwise in 'P: has no permission'.

import { DenyCause, MessageType, RevokeCause } from "../../abi";
import { CallOutput, MemberFlag } from "../../server-abi";
import { To, forwardMedia, listenersOf, sourceOf } from "../call/audience";
import { Call } from "../call/call";
import { Claim } from "../call/claim";
import { silence } from "../call/intruders";
import { Member } from "../call/member";
import { acknowledgedType, deny, sendAck, sendRevoke } from "../call/messages";
import { isBarred } from "../server/admission";
import { admitCancellation } from "../server/cancellation";
import { passUp, releaseFor } from "./relay";

/** The place that this user holds on the floor, if any. */
export function seatOf(call: Call, user: Claim): Claim | null {
  if (call.overrider.isSameUser(user)) return call.overrider;
  return call.talker.isSameUser(user) ? call.talker : null;
}

function pass(call: Call, user: Claim): bool {
  if (passUp(call, user)) return true;
  call.tell(CallOutput.ReferencesFull, user.holder, 0);
  return false;
}

/** 6.5.4.2. The passive queue only watches, so a request that it has no room for still goes up. */
export function passRequest(call: Call, user: Claim): void {
  const queue = call.queue;
  if (isBarred(call, user)) return;
  if (!pass(call, user)) return deny(call, user, DenyCause.NoResources);
  const index = queue.find(user);
  if (index >= 0) queue.at(index).copy(user);
  else if (!queue.isFull && !seatOf(call, user)) queue.insert(queue.length).copy(user);
}

/** 6.5.4.3 */
function passRelease(call: Call, user: Claim): void {
  const seat = seatOf(call, user);
  pass(call, user);
  call.queue.drop(user);
  if (seat) call.unseat(seat);
}

/** Counts one client towards the combined Floor Ack (6.5.4.5). */
export function countAck(call: Call, member: Member): void {
  if (member.awaited != call.combinedAck || call.acksMissing <= 0) return;
  member.awaited = MessageType.None;
  if (--call.acksMissing == 0) sendCombinedAck(call);
}

export function sendCombinedAck(call: Call): void {
  call.acksMissing = 0;
  call.asker.reset(changetype<Member>(call.upstream), 0);
  sendAck(call, call.asker, call.combinedAck);
}

/** 6.5.4.5. Another function may have several users who each owe an Ack, so its expectation stands. */
function passAck(call: Call, user: Claim): void {
  const member = user.member;
  const type = acknowledgedType(call);
  if (type == MessageType.None) return;
  if (member.acksToPass & (1 << type)) {
    if (!user.track) member.acksToPass &= ~(1 << type);
    pass(call, user);
  }
  if (type == call.combinedAck && !user.track) countAck(call, member);
}

/** Handles `call.message`, which is from `call.asker`. */
export function hearClient(call: Call): void {
  const user = call.asker;
  switch (call.message.type) {
    case MessageType.Request:
      return passRequest(call, user);
    case MessageType.Release:
      return passRelease(call, user);
    case MessageType.QueuePositionRequest: // 6.5.4.4
      pass(call, user);
      return;
    case MessageType.RevokeRequest:
      if (user.member.is(MemberFlag.Authorised)) pass(call, user);
      return;
    case MessageType.QueuedRequests:
      if (admitCancellation(call, user)) pass(call, user);
      return;
    case MessageType.Ack:
      return passAck(call, user);
  }
}

/** Returns whether the packet is forwarded. What comes from above has passed the server, even if its Taken was lost. */
export function relayMedia(call: Call, member: Member, ssrc: u32): bool {
  const source = sourceOf(call, member, ssrc);
  if (member != call.upstream) {
    if (!source) {
      silence(call, member, RevokeCause.NoPermission);
      return false;
    }
    call.tell(CallOutput.Forward, call.upstream, 0);
  }
  forwardMedia(call, member, source ? listenersOf(call, source) : To.Everyone);
  return true;
}

/** Takes the floor from one of our clients. Returns false if none of them holds this seat. */
export function revokeSeat(call: Call, seat: Claim, cause: RevokeCause): bool {
  if (!seat.holder || seat.holder == call.upstream) return false;
  sendRevoke(call, seat, cause);
  call.tell(CallOutput.Revoked, seat.holder, cause);
  releaseFor(call, seat);
  call.unseat(seat);
  return true;
}

function vacate(call: Call, seat: Claim, member: Member): void {
  if (seat.holder != member) return;
  releaseFor(call, seat);
  call.unseat(seat);
}

/** If more of its users wait, each is released when its grant finds nobody. */
export function clientLeaves(call: Call, member: Member): void {
  const index = call.queue.findMember(member);
  if (index >= 0) releaseFor(call, call.queue.at(index));
  vacate(call, call.overrider, member);
  vacate(call, call.talker, member);
  countAck(call, member);
}
