// The transmit time limit, its warning, and the wait after it. `limit` is T2, or T12 for an overriding talker.

import { CallType } from "../../abi";
import { Timers } from "../../floor/timers";
import { CallOutput, CallSetting, MemberFlag } from "../../server-abi";
import { Call } from "../call/call";
import { Claim } from "../call/claim";
import { Member } from "../call/member";
import { Timer } from "../call/settings";

/** The time counts from the first RTP packet, not from the grant. */
export function startTalkTime(call: Call, limit: Timer, warning: Timer): void {
  if (call.timers.isRunning(limit)) return;
  call.start(limit);
  call.startFor(warning, timeUntilWarning(call, limit));
}

export function timeUntilWarning(call: Call, limit: Timer): u32 {
  const allowed = call.setting(limit);
  return allowed - min(call.setting(CallSetting.TimeWarning), allowed);
}

export function talkTimeLeft(call: Call, limit: Timer): u32 {
  return call.timers.isRunning(limit) ? max(call.timers.left(limit, call.now), 0) : call.setting(limit);
}

export function warn(call: Call, talker: Claim, limit: Timer): void {
  call.tell(CallOutput.TimeWarning, talker.holder, talkTimeLeft(call, limit));
}

/** A radio may stop by itself when the grant's Duration, in whole seconds, has passed. It has had all its time too. */
export function hasUsedItsTime(call: Call, timers: Timers, limit: Timer): bool {
  return timers.isRunning(limit) && timers.left(limit, call.now) < 1000;
}

/** T9. It would bar every user behind a function, so a function has none. */
export function startRetryTimer(call: Call, member: Member): void {
  member.talkedTooLong = !member.is(MemberFlag.NonControlling);
  member.stoppedAt = call.now;
}

/** An emergency or imminent peril does not wait for T9. */
export function asksTooSoon(call: Call, user: Claim): bool {
  const member = user.member;
  if (call.now - member.stoppedAt >= call.setting(CallSetting.T9)) member.talkedTooLong = false;
  return member.talkedTooLong && user.callType == CallType.Normal;
}
