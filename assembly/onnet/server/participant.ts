// The server's machine towards one floor participant (6.3.5): one function a state. A message without a case is ignored.
//
// The state is not stored but follows from who holds the floor. So it cannot disagree with the general machine, and
// each user behind a non-controlling function has a state of its own. What the general machine says is sent as it is.

import { FieldId, MessageType, RevokeCause } from "../../abi";
import { CallSetting, CallState, MemberFlag } from "../../server-abi";
import { sourceOf } from "../call/audience";
import { Call } from "../call/call";
import { Claim } from "../call/claim";
import { silence } from "../call/intruders";
import { Member } from "../call/member";
import { acknowledgedType, sendAck, sendFloorState, sendPosition } from "../call/messages";
import { Timer } from "../call/settings";
import { sameBytes } from "../../wire/bytes";
import { admitWhileIdle, admitWhileInitialising, admitWhileTaken, reconsiderQueue } from "./admission";
import { hearCancellation } from "./cancellation";
import { endDual, forgetRevokedOverrider, grantOverriderAgain, hearOverrider, revokeOverrider } from "./dual";
import { enterIdle, enterPendingRevoke, grantAgain, hearTalker, rename } from "./general";
import { admitToSeat, hearSeated, hearSeatedMedia, revokeOne } from "./multi-talker";

function withdraw(call: Call, user: Claim): void {
  call.queue.drop(user);
  sendFloorState(call, user);
}

/** 6.3.5.3 */
function notPermittedAndIdle(call: Call, user: Claim, type: MessageType): void {
  switch (type) {
    case MessageType.Request:
      return admitWhileIdle(call, user);
    case MessageType.Release:
      return withdraw(call, user);
  }
}

/** 6.3.5.4 */
function notPermittedAndTaken(call: Call, user: Claim, type: MessageType): void {
  switch (type) {
    case MessageType.Request:
      return admitWhileTaken(call, user);
    case MessageType.Release:
      return withdraw(call, user);
    case MessageType.QueuePositionRequest:
      return sendPosition(call, user);
  }
}

/** 6.3.5.5 */
function permitted(call: Call, overrides: bool, type: MessageType): void {
  switch (type) {
    case MessageType.Request:
      return overrides ? grantOverriderAgain(call) : grantAgain(call);
    case MessageType.Release:
      return overrides ? endDual(call) : enterIdle(call);
    case MessageType.Ack:
      if (!overrides && acknowledgedType(call) == MessageType.Granted) call.timers.stop(Timer.T20);
      return;
  }
}

/** 6.3.5.6 */
function pendingRevoke(call: Call, user: Claim, overrode: bool, type: MessageType): void {
  if (type != MessageType.Release) return;
  if (!overrode) return enterIdle(call);
  forgetRevokedOverrider(call);
  sendFloorState(call, user);
}

/** 6.3.5.10 */
function initiating(call: Call, user: Claim, type: MessageType): void {
  switch (type) {
    case MessageType.Request:
      return admitWhileInitialising(call, user);
    case MessageType.Release:
      return call.queue.drop(user);
    case MessageType.QueuePositionRequest:
      return sendPosition(call, user);
  }
}

/** A Floor Revoke Request that names nobody is for every talker. */
function isNamed(call: Call, talker: Claim): bool {
  const message = call.message;
  const id = message.has(FieldId.RevokeRequestUserId) ? FieldId.RevokeRequestUserId : FieldId.UserId;
  const length = message.length(id);
  return length == 0 || (length == talker.nameLength && sameBytes(message.bytes(id), talker.name, length));
}

function hearRevokeRequest(call: Call): void {
  const seats = call.seats;
  if (seats) {
    for (let index = 0; index < seats.length; index++) {
      if (isNamed(call, seats.at(index).user)) revokeOne(call, seats.at(index), RevokeCause.ByAnotherClient);
    }
    return;
  }
  if (call.isDual && isNamed(call, call.overrider)) revokeOverrider(call, RevokeCause.ByAnotherClient);
  if (call.state == CallState.Taken && isNamed(call, call.talker))
    enterPendingRevoke(call, RevokeCause.ByAnotherClient);
}

/** Handles `call.message`, which is from `call.asker`. */
export function hearMessage(call: Call): void {
  const user = call.asker;
  const member = user.member;
  const type = call.message.type;

  // What every state does alike.
  if (type == MessageType.Request) call.server.policy.judge(user, call.setting(CallSetting.CallKind));
  if (type == MessageType.Ack && acknowledgedType(call) == member.awaited) member.awaited = MessageType.None;
  if (type == MessageType.RevokeRequest && member.is(MemberFlag.Authorised)) return hearRevokeRequest(call);
  if (type == MessageType.QueuedRequests) return hearCancellation(call, user);
  if (type == MessageType.Release) {
    if (call.message.ackRequired) sendAck(call, user, type);
    member.hasReleased = true;
  }

  const seats = call.seats;
  if (seats && call.state != CallState.Initialising) {
    const seat = seats.heldBy(member);
    if (seat) return hearSeated(call, seats, seat, type);
    if (type == MessageType.Request) return admitToSeat(call, seats, user);
  }

  const overrides = call.overrider.isSameUser(user);
  if (overrides || call.talker.isSameUser(user)) {
    const isRevoked = overrides ? !call.isDual : call.state == CallState.PendingRevoke;
    return isRevoked ? pendingRevoke(call, user, overrides, type) : permitted(call, overrides, type);
  }
  if (call.state == CallState.Idle) notPermittedAndIdle(call, user, type);
  else if (call.state == CallState.Initialising) initiating(call, user, type);
  else notPermittedAndTaken(call, user, type);
}

/** Returns whether the packet is forwarded. */
export function hearMedia(call: Call, member: Member, ssrc: u32): bool {
  const seats = call.seats;
  if (seats && hearSeatedMedia(call, seats, member, ssrc)) return true;
  const source = sourceOf(call, member, ssrc);
  if (source && source.audioSsrc != ssrc && !member.is(MemberFlag.NonControlling)) rename(call, source, ssrc);
  if (source == call.talker) {
    reconsiderQueue(call); // a talker who sends nothing loses the floor by T1
    hearTalker(call);
  } else if (source) {
    hearOverrider(call);
  } else if (call.newestTalker.holder || call.has(CallSetting.RevokeIdleMedia) || member.hasReleased) {
    silence(call, member, RevokeCause.NoPermission); // 6.3.5.3.8, 6.3.5.4.6
  }
  return source != null;
}
