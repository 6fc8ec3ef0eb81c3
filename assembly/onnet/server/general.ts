// The general machine of the floor control server (6.3.4): one for each call.

import { DenyCause, RevokeCause } from "../../abi";
import { CallOutput, CallSetting, CallState, PolicyOutcome } from "../../server-abi";
import { To, forwardMedia, listenersOf } from "../call/audience";
import { Call } from "../call/call";
import { Claim } from "../call/claim";
import { announceIdle, announceTaken, deny, sendGranted, sendPosition, sendRevoke } from "../call/messages";
import { LONGEST_TALK, Timer } from "../call/settings";
import { forgetRevokedOverrider, revokeOverrider, startDual, terminateDual } from "./dual";
import { hasUsedItsTime, startRetryTimer, startTalkTime, talkTimeLeft, warn } from "./talk-time";

export const IDLE_TIMERS = (1 << Timer.T4) | (1 << Timer.T7);
const GRANT_TIMERS = (1 << Timer.T1) | (1 << Timer.T2) | (1 << Timer.Warning) | (1 << Timer.T20);
const TALKER_TIMERS = GRANT_TIMERS | (1 << Timer.T3) | (1 << Timer.T8) | (1 << Timer.TakenAgain);

/** 6.3.4.3.2 */
export function enterIdle(call: Call): void {
  const queue = call.queue;
  const talkedTooLong =
    call.state == CallState.PendingRevoke
      ? call.revokeCause == RevokeCause.TalkedTooLong
      : hasUsedItsTime(call, call.timers, Timer.T2);
  call.stop(TALKER_TIMERS);
  if (talkedTooLong && call.talker.holder) startRetryTimer(call, call.talker.member);
  if (call.isDual) return terminateDual(call);
  call.unseat(call.talker);
  forgetRevokedOverrider(call);
  if (queue.length) {
    enterTaken(call, queue.at(0), true);
    return queue.remove(0);
  }
  call.enter(call.isHeld ? CallState.Initialising : CallState.Idle);
  announceIdle(call, To.Everyone, null);
  call.idles = 1;
  if (!call.isHeld) call.start(Timer.T7);
  call.start(Timer.T4);
}

/** 6.3.4.4.2 */
export function enterTaken(call: Call, user: Claim, wasQueued: bool): void {
  call.stop(IDLE_TIMERS);
  call.enter(CallState.Taken);
  call.seat(call.talker, user);
  user.member.revokeCause = 0;
  user.member.hasReleased = false;
  grantAgain(call);
  announceTaken(call, To.Everyone, call.talker);
  call.start(Timer.T1);
  call.grants = 1;
  // Neither a queued user nor one who is listened to has a timer that would ask again.
  if (wasQueued || call.has(CallSetting.AckRequired) || call.has(CallSetting.AmbientListening)) call.start(Timer.T20);
  repeatTakenUntilAcknowledged(call);
}

export function repeatTakenUntilAcknowledged(call: Call): void {
  call.takens = 1;
  if (call.has(CallSetting.AckRequired)) call.startFor(Timer.TakenAgain, call.setting(CallSetting.T20));
}

/** 6.3.4.5.2 */
export function enterPendingRevoke(call: Call, cause: RevokeCause): void {
  call.stop(GRANT_TIMERS);
  call.enter(CallState.PendingRevoke);
  call.revokeCause = cause;
  sendRevoke(call, call.talker, cause);
  call.tell(CallOutput.Revoked, call.talker.holder, cause);
  call.startFor(Timer.T3, call.has(CallSetting.AudioCutIn) ? 0 : call.setting(CallSetting.T3));
  call.start(Timer.T8);
}

/** 6.3.4.4.8 */
export function grantAgain(call: Call): void {
  sendGranted(call, call.talker, call.has(CallSetting.AmbientListening) ? LONGEST_TALK : talkTimeLeft(call, Timer.T2));
}

/** 6.3.4.4.5, 6.3.4.5.3 */
export function hearTalker(call: Call): void {
  if (call.state == CallState.Taken && !call.has(CallSetting.AmbientListening))
    startTalkTime(call, Timer.T2, Timer.Warning);
  call.start(Timer.T1);
  call.timers.stop(Timer.T20);
  forwardMedia(call, call.talker.member, listenersOf(call, call.talker));
}

/** The talker turns out to use another SSRC. Some listeners play only the one that a Floor Taken has named. */
export function rename(call: Call, seat: Claim, ssrc: u32): void {
  call.tell(CallOutput.TalkerFinished, seat.holder, seat.audioSsrc);
  seat.audioSsrc = ssrc;
  call.tell(CallOutput.Talker, seat.holder, ssrc);
  announceTaken(call, listenersOf(call, seat), seat);
}

export function dismiss(call: Call, index: i32, cause: DenyCause): void {
  deny(call, call.queue.at(index), cause);
  call.queue.remove(index);
}

/** 6.3.4.4.7 */
export function preempt(call: Call, user: Claim): void {
  const queue = call.queue;
  queue.drop(user);
  if (call.isDual) revokeOverrider(call, RevokeCause.PreEmpted); // only one user overrides at a time
  if (call.state == CallState.Taken) {
    const mayContinue = user.outcome == PolicyOutcome.Override && !call.has(CallSetting.AudioCutIn);
    call.tell(CallOutput.Overridden, call.talker.holder, u32(mayContinue));
    if (mayContinue) return startDual(call, user); // step 3
    enterPendingRevoke(call, RevokeCause.PreEmpted); // steps 2a to 2d
  }
  // Whoever loses a place to this request is told, and does not wait in vain.
  if (queue.length && !queue.at(0).mayQueue) dismiss(call, 0, DenyCause.FloorTaken);
  if (queue.isFull) dismiss(call, queue.length - 1, DenyCause.QueueFull);
  queue.insert(0).copy(user); // step 2e
  call.tell(CallOutput.Queued, user.holder, 1);
  if (user.mayQueue) sendPosition(call, user); // step 2f
}

/** Each timer runs in one state only, apart from T1 and T4. */
export function expireGeneral(call: Call, timer: Timer): void {
  switch (timer) {
    // 'G: Floor Idle' (6.3.4.3)
    case Timer.T7:
      if (call.idles++ >= call.setting(CallSetting.C7)) return;
      announceIdle(call, To.Everyone | (call.has(CallSetting.AckRequired) ? To.IfUnacknowledged : 0), null);
      return call.start(Timer.T7);
    case Timer.T4:
      call.tell(CallOutput.Inactive, null, 0);
      return call.start(Timer.T4);

    // 'G: Floor Taken' (6.3.4.4)
    case Timer.T1:
      return enterIdle(call);
    case Timer.Warning:
      return warn(call, call.talker, Timer.T2);
    case Timer.T2:
      return enterPendingRevoke(call, RevokeCause.TalkedTooLong);
    case Timer.T20:
      if (call.grants++ >= call.setting(CallSetting.C20)) return;
      grantAgain(call);
      return call.start(Timer.T20);
    case Timer.TakenAgain:
      if (call.takens++ >= call.setting(CallSetting.C20)) return;
      announceTaken(call, To.Everyone | To.IfUnacknowledged, call.newestTalker);
      return call.startFor(Timer.TakenAgain, call.setting(CallSetting.T20));

    // 'G: pending Floor Revoke' (6.3.4.5), with the talker's 'U: pending Floor Revoke' (6.3.5.6)
    case Timer.T3:
      return enterIdle(call);
    case Timer.T8:
      sendRevoke(call, call.talker, call.revokeCause);
      return call.start(Timer.T8);
  }
}
