// Multi-talker control (6.3.4.4.7a): several talk at once. Each seat goes through 'G: Floor Taken' and 'G: pending Floor
// Revoke' by itself, and the call is idle when none is taken.

import { DenyCause, MessageType, RevokeCause } from "../../abi";
import { NO_TIMER } from "../../floor/timers";
import { CallOutput, CallSetting, CallState, MemberFlag, PolicyOutcome } from "../../server-abi";
import { To, forwardMedia } from "../call/audience";
import { Call } from "../call/call";
import { Claim } from "../call/claim";
import { Member } from "../call/member";
import { acknowledgedType, announceFinished, announceTaken, sendGranted, sendRevoke } from "../call/messages";
import { Seat, Seats } from "../call/seats";
import { Timer } from "../call/settings";
import { enqueue, isBarred, isTurnedAwayAlone, outranks, refuse } from "./admission";
import { IDLE_TIMERS, dismiss, enterIdle, rename, repeatTakenUntilAcknowledged } from "./general";
import { hasUsedItsTime, startRetryTimer, timeUntilWarning } from "./talk-time";

/** The call's timer is only ever brought forward, and may then find nothing due. That spares RTP a search. */
function startFor(call: Call, seat: Seat, timer: Timer, milliseconds: u32): void {
  seat.timers.start(timer, call.now + milliseconds);
  wakeWithin(call, milliseconds);
}

function wakeWithin(call: Call, milliseconds: i32): void {
  const timers = call.timers;
  if (timers.isRunning(Timer.Seats) && timers.left(Timer.Seats, call.now) <= milliseconds) return;
  call.startFor(Timer.Seats, milliseconds);
}

function start(call: Call, seat: Seat, timer: Timer): void {
  startFor(call, seat, timer, call.setting(timer));
}

function talkTimeLeft(call: Call, seat: Seat): u32 {
  return seat.timers.isRunning(Timer.T2) ? max(seat.timers.left(Timer.T2, call.now), 0) : call.setting(CallSetting.T2);
}

function grantAgain(call: Call, seat: Seat): void {
  sendGranted(call, seat.user, talkTimeLeft(call, seat));
}

function enterBusyState(call: Call, seats: Seats): void {
  call.enter(seats.revokedCount ? CallState.PendingRevoke : CallState.Taken);
}

function grant(call: Call, seats: Seats, user: Claim, wasQueued: bool): void {
  while (seats.hasSsrc(user.audioSsrc)) user.audioSsrc++; // listeners keep the streams apart by it
  call.stop(IDLE_TIMERS);
  enterBusyState(call, seats);
  const seat = seats.insert(seats.length);
  seat.revokeCause = seat.timers.running = 0;
  seat.grants = 1;
  call.seat(seat.user, user);
  const member = seat.user.member;
  call.queue.dropMember(member);
  member.revokeCause = 0;
  member.hasReleased = false;
  grantAgain(call, seat);
  announceTaken(call, To.Everyone, seat.user);
  repeatTakenUntilAcknowledged(call);
  start(call, seat, Timer.T1);
  if (wasQueued || call.has(CallSetting.AckRequired)) start(call, seat, Timer.T20);
}

export function revokeOne(call: Call, seat: Seat, cause: RevokeCause): void {
  if (seat.isRevoked) return;
  seat.revokeCause = cause;
  seat.timers.running = 0;
  call.enter(CallState.PendingRevoke);
  sendRevoke(call, seat.user, cause);
  call.tell(CallOutput.Revoked, seat.user.holder, cause);
  start(call, seat, Timer.T3);
  start(call, seat, Timer.T8);
}

export function finish(call: Call, seats: Seats, seat: Seat): void {
  const talkedTooLong = seat.revokeCause == RevokeCause.TalkedTooLong || hasUsedItsTime(call, seat.timers, Timer.T2);
  if (talkedTooLong) startRetryTimer(call, seat.user.member);
  announceFinished(call, seat.user);
  call.unseat(seat.user);
  seats.vacate(seat);
  if (seats.length) enterBusyState(call, seats);
  arrange(call, seats);
}

function hasSeatFor(seats: Seats, user: Claim): bool {
  return !seats.isFull && (seats.length == 0 || user.isPreemptive || !user.member.is(MemberFlag.NoMultiTalker));
}

/** A seat that is free goes to the first pre-emptive request, for which it was cleared; or else to the first that may. */
function grantFromQueue(call: Call, seats: Seats): bool {
  const queue = call.queue;
  let next: Claim | null = null;
  for (let index = 0; index < queue.length; index++) {
    const user = queue.at(index);
    if (hasSeatFor(seats, user) && (!next || (user.isPreemptive && !next.isPreemptive))) next = user;
  }
  if (next) grant(call, seats, next, true);
  return next != null;
}

/** Each talker who is being revoked makes room for one pre-emptive request. The next must revoke another, or wait. */
function makeRoom(call: Call, seats: Seats): bool {
  const queue = call.queue;
  const weakest = seats.weakest();
  let comingFree = seats.revokedCount;
  for (let index = 0; index < queue.length; index++) {
    const user = queue.at(index);
    if (!user.isPreemptive || comingFree-- > 0) continue;
    if (weakest && outranks(user, weakest.user)) {
      call.tell(CallOutput.Overridden, weakest.user.holder, 0);
      revokeOne(call, weakest, RevokeCause.PreEmpted);
      return true;
    }
    if (!user.mayQueue) {
      dismiss(call, index, DenyCause.FloorTaken);
      return true;
    }
  }
  return false;
}

/** Call after any change to the seats or the queue. */
export function arrange(call: Call, seats: Seats): void {
  if (call.state == CallState.Initialising && call.isHeld) return;
  if (grantFromQueue(call, seats) || makeRoom(call, seats)) call.goOnAtOnce(Timer.Arrange);
  else if (seats.length == 0 && call.state != CallState.Idle) enterIdle(call);
}

/** A request, or an implicit one, that is not barred. Returns false if it can neither be granted nor wait. */
export function seatOrQueue(call: Call, seats: Seats, user: Claim): bool {
  const queue = call.queue;
  if (hasSeatFor(seats, user)) {
    grant(call, seats, user, false);
    return true;
  }
  if (!user.isPreemptive && (!user.mayQueue || user.outcome == PolicyOutcome.Reject)) return false;
  const displacesLast = user.isPreemptive && queue.isFull && queue.find(user) < 0;
  if (displacesLast && outranks(user, queue.at(queue.length - 1))) dismiss(call, queue.length - 1, DenyCause.QueueFull);
  enqueue(call, user);
  arrange(call, seats);
  return true;
}

/** A Floor Request from someone without a seat. */
export function admitToSeat(call: Call, seats: Seats, user: Claim): void {
  if ((seats.length == 0 && isTurnedAwayAlone(call, user)) || isBarred(call, user)) return;
  if (!seatOrQueue(call, seats, user)) refuse(call, user, DenyCause.FloorTaken);
}

/** 6.3.5.5 and 6.3.5.6, for the talker in this seat. */
export function hearSeated(call: Call, seats: Seats, seat: Seat, type: MessageType): void {
  switch (type) {
    case MessageType.Request:
      if (!seat.isRevoked) grantAgain(call, seat);
      return;
    case MessageType.Release:
      return finish(call, seats, seat);
    case MessageType.Ack:
      if (acknowledgedType(call) == MessageType.Granted) seat.timers.stop(Timer.T20);
      return;
  }
}

/** Returns whether the packet is a talker's, and forwarded. A client may keep its own SSRC if no other talker has it. */
export function hearSeatedMedia(call: Call, seats: Seats, member: Member, ssrc: u32): bool {
  const seat = seats.heldBy(member);
  if (!seat) return false;
  if (ssrc != seat.user.audioSsrc) {
    if (ssrc != member.ownSsrc) return false;
    if (seats.hasSsrc(ssrc)) {
      revokeOne(call, seat, RevokeCause.NoResources);
      return false;
    }
    rename(call, seat.user, ssrc);
  }
  if (!seat.isRevoked && !seat.timers.isRunning(Timer.T2)) {
    start(call, seat, Timer.T2);
    startFor(call, seat, Timer.Warning, timeUntilWarning(call, Timer.T2));
  }
  start(call, seat, Timer.T1);
  seat.timers.stop(Timer.T20);
  forwardMedia(call, member, To.Everyone);
  return true;
}

function expireSeat(call: Call, seats: Seats, seat: Seat, timer: Timer): void {
  switch (timer) {
    case Timer.T1:
    case Timer.T3:
      return finish(call, seats, seat);
    case Timer.Warning:
      return call.tell(CallOutput.TimeWarning, seat.user.holder, talkTimeLeft(call, seat));
    case Timer.T2:
      return revokeOne(call, seat, RevokeCause.TalkedTooLong);
    case Timer.T20:
      if (seat.grants++ >= call.setting(CallSetting.C20)) return;
      grantAgain(call, seat);
      return start(call, seat, Timer.T20);
    case Timer.T8:
      sendRevoke(call, seat.user, seat.revokeCause);
      return start(call, seat, Timer.T8);
  }
}

/** Serves one timer a turn, so that the outbox stays bounded. */
export function expireSeats(call: Call, seats: Seats): void {
  for (let index = 0; index < seats.length; index++) {
    const timer = seats.at(index).timers.expire(call.now);
    if (timer == NO_TIMER) continue;
    expireSeat(call, seats, seats.at(index), timer);
    break;
  }
  for (let index = 0; index < seats.length; index++) wakeWithin(call, seats.at(index).timers.wait(call.now));
}
