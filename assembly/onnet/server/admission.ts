// What becomes of a Floor Request from someone who does not have the floor.

import { CallType, DenyCause } from "../../abi";
import { CallOutput, CallSetting, CallState, MemberFlag, PolicyOutcome } from "../../server-abi";
import { Call } from "../call/call";
import { Claim } from "../call/claim";
import { Member } from "../call/member";
import { deny, sendPosition } from "../call/messages";
import { enterTaken, preempt } from "./general";
import { asksTooSoon } from "./talk-time";

/** A denied user no longer waits, so any earlier request goes too. */
export function refuse(call: Call, user: Claim, cause: DenyCause): void {
  call.queue.drop(user);
  deny(call, user, cause);
}

/** In a call that goes one way, all but one member are. */
function isAudience(call: Call, member: Member): bool {
  if (call.has(CallSetting.AmbientListening)) return !member.is(MemberFlag.ListenedTo);
  return call.isBroadcast && !member.is(MemberFlag.Initiator);
}

/** Refuses a request that could not be granted even on an idle floor, and returns true. */
export function isBarred(call: Call, user: Claim): bool {
  const member = user.member;
  if (member.is(MemberFlag.ReceiveOnly) || isAudience(call, member)) {
    refuse(call, user, DenyCause.ReceiveOnly);
  } else if (asksTooSoon(call, user)) {
    refuse(call, user, DenyCause.RetryTimerRunning);
  } else if (!user.fitsSeat) {
    call.tell(CallOutput.ReferencesFull, member, 0);
    refuse(call, user, DenyCause.NoResources);
  } else {
    return false;
  }
  return true;
}

/** Step 8 of 6.3.5.4.4. A request that is there already keeps its place, unless its rank has changed. */
export function enqueue(call: Call, user: Claim): void {
  const queue = call.queue;
  if (!isQueuedAlike(call, user)) {
    queue.drop(user);
    if (queue.isFull) return deny(call, user, DenyCause.QueueFull);
    // The one for whom the talker is being revoked stays in front.
    const least = i32(queue.length > 0 && queue.at(0).isPreemptive && queue.at(0).level >= user.level);
    const index = max(queue.placeFor(user.rank), least);
    queue.insert(index).copy(user);
    call.tell(CallOutput.Queued, user.holder, index + 1);
  }
  if (user.mayQueue) sendPosition(call, user);
}

function isQueuedAlike(call: Call, user: Claim): bool {
  const index = call.queue.find(user);
  return index >= 0 && call.queue.at(index).rank == user.rank;
}

/** The standard knows one pre-emptive level. Where the policy has several, a higher one pre-empts a lower. */
export function outranks(user: Claim, other: Claim): bool {
  return user.level > other.level || (user.level == other.level && !other.isPreemptive);
}

function outranksTalkers(call: Call, user: Claim): bool {
  return user.isPreemptive && outranks(user, call.talker) && (!call.isDual || outranks(user, call.overrider));
}

/**
 * The standard lets a request pre-empt only as it arrives. One that came with a join, or waited for an overrider who has
 * since finished, would then sit behind an ordinary talker, and keep every other emergency waiting too.
 */
export function reconsiderQueue(call: Call): void {
  const queue = call.queue;
  if (queue.length == 0 || call.state != CallState.Taken || !outranksTalkers(call, queue.at(0))) return;
  call.asker.copy(queue.at(0));
  preempt(call, call.asker);
}

/** Step 5 of 6.3.5.4.4. */
function mayPreempt(call: Call, user: Claim): bool {
  if (!outranksTalkers(call, user)) return false;
  for (let index = 0; index < call.queue.length; index++) {
    const waiting = call.queue.at(index);
    if (!waiting.isSameUser(user) && !outranks(user, waiting)) return false;
  }
  return true;
}

/** Refuses a request that nobody would hear, and returns true. */
export function isTurnedAwayAlone(call: Call, user: Claim): bool {
  const member = user.member;
  if (call.first != call.last || member.is(MemberFlag.NonControlling) || isAudience(call, member)) return false;
  deny(call, user, DenyCause.OnlyOneParticipant);
  return true;
}

/** 6.3.5.3.4, 6.3.4.3.3 */
export function admitWhileIdle(call: Call, user: Claim): void {
  if (!isTurnedAwayAlone(call, user) && !isBarred(call, user)) enterTaken(call, user, false);
}

/** 6.3.5.4.4. A client that negotiated either queueing or a priority gets the third paragraph. */
export function admitWhileTaken(call: Call, user: Claim): void {
  const cutsIn = call.has(CallSetting.AudioCutIn);
  const negotiated = user.member.is(MemberFlag.Queueing | MemberFlag.Priority);
  if (!cutsIn && call.isOneWay) return refuse(call, user, DenyCause.ReceiveOnly); // second paragraph
  if (!cutsIn && !negotiated && user.callType == CallType.Normal) return refuse(call, user, DenyCause.FloorTaken); // first
  if (isBarred(call, user)) return; // step 2
  if (!cutsIn && isQueuedAlike(call, user)) return enqueue(call, user); // steps 3 and 4
  if (cutsIn || mayPreempt(call, user)) return preempt(call, user); // step 5
  if (!user.mayQueue || user.outcome == PolicyOutcome.Reject) return refuse(call, user, DenyCause.FloorTaken); // 6, 7
  enqueue(call, user); // step 8
}

/** 'U: not permitted and initiating' (6.3.5.10) */
export function admitWhileInitialising(call: Call, user: Claim): void {
  if (isBarred(call, user)) return;
  if (user.mayQueue || isQueuedAlike(call, user)) enqueue(call, user);
  else refuse(call, user, DenyCause.FloorTaken);
}
