// The dual floor (6.3.6): a second talker, who overrides the first without stopping it.

import { RevokeCause } from "../../abi";
import { CallOutput, CallSetting, CallState } from "../../server-abi";
import { To, forwardMedia, listenersOf } from "../call/audience";
import { Call } from "../call/call";
import { Claim } from "../call/claim";
import { announceIdle, announceTaken, sendGranted, sendRevoke } from "../call/messages";
import { Timer } from "../call/settings";
import { hasUsedItsTime, startRetryTimer, startTalkTime, talkTimeLeft, warn } from "./talk-time";

const DUAL_TIMERS = (1 << Timer.T11) | (1 << Timer.T12) | (1 << Timer.DualWarning);

/** 6.3.6.2.2 */
export function startDual(call: Call, user: Claim): void {
  forgetRevokedOverrider(call);
  call.timers.stop(Timer.TakenAgain);
  call.seat(call.overrider, user);
  user.member.revokeCause = 0;
  user.member.hasReleased = false;
  grantOverriderAgain(call);
  announceIdle(call, To.HearsOverriding, null);
  announceTaken(call, listenersOf(call, call.overrider), call.overrider);
  call.start(Timer.T11);
}

export function grantOverriderAgain(call: Call): void {
  sendGranted(call, call.overrider, talkTimeLeft(call, Timer.T12));
}

export function hearOverrider(call: Call): void {
  startTalkTime(call, Timer.T12, Timer.DualWarning);
  call.start(Timer.T11);
  forwardMedia(call, call.overrider.member, listenersOf(call, call.overrider));
}

/**
 * Tells the overrider's listeners, and those in `also`, that only the first talker is left. Those who heard both get
 * a Floor Taken too, since some clients forget every talker at a Floor Idle.
 */
function restore(call: Call, also: To): void {
  call.stop(DUAL_TIMERS);
  call.tell(CallOutput.TalkerFinished, call.overrider.holder, call.overrider.audioSsrc);
  announceIdle(call, listenersOf(call, call.overrider) | also, call.overrider);
  announceTaken(call, To.HearsBoth | To.HearsOverriding | also, call.talker);
}

/** The overrider has released or left, or T11 has expired. */
export function endDual(call: Call): void {
  if (hasUsedItsTime(call, call.timers, Timer.T12)) startRetryTimer(call, call.overrider.member);
  restore(call, To.Overrider);
  call.overrider.holder = null;
}

/** There is no grace: the overrider stays in 'U: pending Floor Revoke', but is no longer heard. */
export function revokeOverrider(call: Call, cause: RevokeCause): void {
  sendRevoke(call, call.overrider, cause);
  call.tell(CallOutput.Revoked, call.overrider.holder, cause);
  restore(call, 0);
  if (cause == RevokeCause.TalkedTooLong) startRetryTimer(call, call.overrider.member);
  call.dualRevokeCause = cause;
  call.dualRevokes = 1;
  call.startFor(Timer.DualT8, call.setting(CallSetting.T8));
}

export function forgetRevokedOverrider(call: Call): void {
  call.timers.stop(Timer.DualT8);
  call.overrider.holder = null;
  call.dualRevokeCause = 0;
}

function handOver(call: Call, from: Timer, to: Timer): void {
  if (call.timers.isRunning(from)) call.startFor(to, call.timers.left(from, call.now));
}

/** The first talker has finished, and the overrider keeps the floor alone (6.3.4.3.2). */
export function terminateDual(call: Call): void {
  const talker = call.talker;
  const user = call.asker;
  call.tell(CallOutput.TalkerFinished, talker.holder, talker.audioSsrc);
  announceIdle(call, listenersOf(call, talker) | To.Talker | To.Overrider, null);
  user.copy(call.overrider); // a copy, whose Floor Taken has no dual-floor bit
  announceTaken(call, To.HearsBoth | To.HearsOverridden | To.Talker, user);
  talker.copy(user);
  call.overrider.holder = null;
  handOver(call, Timer.T11, Timer.T1);
  handOver(call, Timer.T12, Timer.T2);
  handOver(call, Timer.DualWarning, Timer.Warning);
  call.stop(DUAL_TIMERS);
  call.enter(CallState.Taken);
}

/** 'D: Floor Taken' (6.3.6.3) */
export function expireDual(call: Call, timer: Timer): void {
  switch (timer) {
    case Timer.T11:
      return endDual(call);
    case Timer.DualWarning:
      return warn(call, call.overrider, Timer.T12);
    case Timer.T12:
      return revokeOverrider(call, RevokeCause.TalkedTooLong);
    case Timer.DualT8:
      if (call.dualRevokes++ < call.setting(CallSetting.C8)) {
        sendRevoke(call, call.overrider, call.dualRevokeCause);
        return call.startFor(Timer.DualT8, call.setting(CallSetting.T8));
      }
      call.tell(CallOutput.Unresponsive, call.overrider.holder, 0);
      return forgetRevokedOverrider(call);
  }
}
