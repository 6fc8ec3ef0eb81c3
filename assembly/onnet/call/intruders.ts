// 'U: not permitted but sends media' (6.3.5.7). Each member has a T8 of its own, and the call's timer follows the first.
//
// One stray packet leads here, and a client without the floor discards the Floor Revoke (6.2.4.3). So, unlike the
// standard's, this state withholds no message, and a Floor Request ends it as a Floor Release does.

import { MessageType, RevokeCause } from "../../abi";
import { CallOutput, CallSetting, MemberFlag } from "../../server-abi";
import { Call } from "./call";
import { Member, after } from "./member";
import { sendFloorState, sendRevoke } from "./messages";
import { Timer } from "./settings";

/** In milliseconds. Speech travels apart from floor control, and may come this long after its Floor Release. */
const STRAGGLER: u32 = 500;

function watch(call: Call, member: Member): void {
  const timers = call.timers;
  const isFirst = i32(member.revokeDeadline - call.now) < timers.left(Timer.MediaT8, call.now);
  if (isFirst || !timers.isRunning(Timer.MediaT8)) timers.start(Timer.MediaT8, member.revokeDeadline);
}

function revokeAgain(call: Call, member: Member): void {
  call.asker.reset(member, 0);
  sendRevoke(call, call.asker, member.revokeCause);
  member.revokes++;
  member.revokeDeadline = call.now + call.setting(CallSetting.T8);
}

/** Tells a member without the floor to stop, until it releases. */
export function silence(call: Call, member: Member, cause: RevokeCause): void {
  member.sendsOn = member.sendsMedia && call.now - member.firstRevokedAt >= STRAGGLER;
  // A function whose other user talks would take the Floor Revoke to be for that one.
  if (member.sendsMedia || call.holdsFloor(member)) return;
  // A Floor Revoke for the tail of its last turn could cost a member its new place in the queue.
  if (call.now - member.releasedAt < STRAGGLER && call.queue.findMember(member) >= 0) return;
  member.revokeCause = cause;
  member.revokes = 0;
  member.firstRevokedAt = call.now;
  revokeAgain(call, member);
  watch(call, member);
  call.tell(CallOutput.Revoked, member, cause);
}

/** A member that releases (6.3.5.7.4), or asks for the floor, knows that it does not have it. */
export function noteMessage(call: Call, member: Member): void {
  const type = call.message.type;
  if (type == MessageType.Release) member.releasedAt = call.now;
  // A function's request may be for another user than the one who sends.
  const asks = type == MessageType.Request && !member.is(MemberFlag.NonControlling);
  if (asks || type == MessageType.Release) member.revokeCause = 0;
}

function expire(call: Call, member: Member): void {
  if (member.revokes < call.setting(CallSetting.C8)) return revokeAgain(call, member);
  member.revokeCause = 0;
  if (member.sendsOn) call.tell(CallOutput.Unresponsive, member, 0);
  call.asker.reset(member, 0);
  sendFloorState(call, call.asker);
}

/** Serves one member a turn, so that the outbox stays bounded. */
export function expireMediaT8(call: Call): void {
  let served = false;
  for (let member = call.first; member; member = after(member)) {
    if (!served && member.sendsMedia && i32(member.revokeDeadline - call.now) <= 0) {
      served = true;
      expire(call, member);
    }
    if (member.sendsMedia) watch(call, member);
  }
}
