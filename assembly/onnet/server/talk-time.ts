// The transmit time limit and its warning. `limit` is T2, or T12 for an overriding talker.

import { CallOutput, CallSetting } from "../../server-abi";
import { Call } from "../call/call";
import { Claim } from "../call/claim";
import { Timer } from "../call/settings";

/** The time counts from the first RTP packet, not from the grant. */
export function startTalkTime(call: Call, limit: Timer, warning: Timer): void {
  if (call.timers.isRunning(limit)) return;
  const allowed = call.setting(limit);
  call.start(limit);
  call.startFor(warning, allowed - min(call.setting(CallSetting.TimeWarning), allowed));
}

export function talkTimeLeft(call: Call, limit: Timer): u32 {
  return call.timers.isRunning(limit) ? max(call.timers.left(limit, call.now), 0) : call.setting(limit);
}

export function warn(call: Call, talker: Claim, limit: Timer): void {
  call.tell(CallOutput.TimeWarning, talker.holder, talkTimeLeft(call, limit));
}
