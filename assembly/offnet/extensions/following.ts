// The extensions of a radio that listens, asks or is queued. Each returns true if it replaces the standard.

import { FieldId, Output, QueuePosition, Setting, State } from "../../abi";
import { Session } from "../../session/session";
import { On } from "../../session/trigger";
import { forgetArbitrator, hearTaken, isArbitrator, isCandidate, isForMe, request, takeFloor, trust } from "../actions";
import { sendPositionRequest, sendRelease } from "../messages";
import { adoptQueue, positionInGrant } from "../queueing";

/** For how long the arbitrator has not been heard. T203 knows, so a heard packet costs nothing more. */
function quietFor(radio: Session): i32 {
  const timers = radio.timers;
  if (!timers.isRunning(Setting.T203)) return i32.MAX_VALUE;
  return radio.setting(Setting.T203) - timers.left(Setting.T203, radio.turn.now);
}

function isQuiet(radio: Session): bool {
  return quietFor(radio) >= i32(radio.setting(Setting.T901));
}

/** The floor is granted, and the grantee has yet to be heard. */
function isBetweenTalkers(radio: Session): bool {
  return radio.hasCandidate && !radio.isPlaying;
}

/** Lets `sender` be trusted. */
export function turnTo(radio: Session, sender: u32): void {
  if (!isArbitrator(radio, sender) && !isCandidate(radio, sender)) forgetArbitrator(radio);
}

/** The standard's trust, and anyone once the arbitrator has been quiet for T901. */
function believes(radio: Session, sender: u32): bool {
  if (isQuiet(radio)) turnTo(radio, sender);
  return trust(radio, sender);
}

export function tellPosition(radio: Session, position: u32): void {
  radio.position = u8(position);
  radio.tell(Output.Queued, position);
}

/** Asks once more, if we lost the floor to a radio that seems not to have it. */
export function retry(radio: Session): void {
  if (radio.mayRetry) request(radio);
  radio.mayRetry = false;
}

function hearTalker(radio: Session, on: On, sender: u32): void {
  const isListed = isCandidate(radio, sender) && radio.position != QueuePosition.Undisclosed;
  const knowsUs = on == On.Media && (isListed || isArbitrator(radio, sender));
  if (!believes(radio, sender)) return;
  if (on == On.Taken) {
    hearTaken(radio, sender);
    radio.start(Setting.T203);
  }
  if (radio.state == State.Queued && !knowsUs) request(radio);
}

function hearGrantForMe(radio: Session, sender: u32): bool {
  const state = radio.state;
  if (state == State.PendingRequest || ((radio.pttHeld || radio.mayRetry) && !radio.isBroadcast)) {
    adoptQueue(radio);
    takeFloor(radio);
  } else if (state == State.Queued) {
    turnTo(radio, sender);
    return false;
  } else {
    // We no longer want it, and those behind us should not wait for T233.
    sendRelease(radio);
  }
  return true;
}

function hearGrantToOther(radio: Session, sender: u32): void {
  // The granter may repeat itself after we have heard the grantee.
  if (isArbitrator(radio, radio.message.ssrcField(sender)) || !believes(radio, sender)) return;
  if (radio.state != State.Queued) return;
  // Any offer to us has moved on.
  radio.timers.stop(Setting.T233);
  const position = positionInGrant(radio);
  if (position != radio.position) tellPosition(radio, position);
}

/** Floor Deny or Queue Position Info, for anyone, shows that its sender is alive and arbitrates. */
function hearAnswer(radio: Session, on: On, sender: u32): bool {
  if (!isArbitrator(radio, sender)) return false;
  radio.start(Setting.T203);
  if (on == On.Deny || !isForMe(radio)) return false;

  const position = radio.message.queuePosition;
  const isNews = position != radio.position;
  radio.position = u8(position);
  if (position != QueuePosition.NotQueued) return !isNews && !radio.timers.isRunning(Setting.T204);
  tellPosition(radio, position);
  request(radio);
  return true;
}

/** While queued: from T902 of quiet on, asks whether the talker lives, and at T903 takes it for dead. */
function watchTalker(radio: Session): void {
  if (isBetweenTalkers(radio) || radio.timers.isRunning(Setting.T233)) return;
  const interval = (radio.setting(Setting.T201) + 1) >> 1;
  // The head of the queue has time to take the floor before the others ask for it.
  const headStart = radio.position > 1 ? radio.setting(Setting.T201) * radio.setting(Setting.C201) + interval : 0;
  const quiet = quietFor(radio) - i32(headStart);
  const early = i32(radio.setting(Setting.T902)) - quiet;
  if (quiet >= i32(radio.setting(Setting.T903))) return outlive(radio);
  if (early <= 0) sendPositionRequest(radio);
  radio.startFor(Setting.T902, early > 0 ? early : interval);
}

/** The arbitrator is gone, and its queue with it. */
function outlive(radio: Session): void {
  forgetArbitrator(radio);
  request(radio);
}

/** In pending request, T902 runs while we know that the floor is taken. */
function asking(radio: Session, on: On, sender: u32): bool {
  const timers = radio.timers;
  if (on == On.Deny || on == On.PositionInfo) {
    if (!isBetweenTalkers(radio) || isCandidate(radio, sender)) radio.start(Setting.T902);
    // A standard-only radio that hands over denies even an emergency.
    else if (radio.callType && on == On.Deny) return true;
    if (!isForMe(radio)) return true;
    turnTo(radio, sender);
    radio.position = u8(radio.message.queuePosition);
    radio.start(Setting.T203);
  } else if (on == On.Media || on == On.Taken) {
    radio.start(Setting.T902);
  } else if (on == On.Release || on == On.Granted) {
    if (isArbitrator(radio, sender)) timers.stop(Setting.T902);
  } else if (timers.isRunning(Setting.T902)) {
    // Go on asking. To wait for other requesters would only put our answer off.
    if (on == On.T201) radio.transmissions = 0;
    return on == On.Request;
  }
  return false;
}

export function following(radio: Session, on: On, sender: u32): bool {
  const isAsking = radio.state == State.PendingRequest;
  const isQueued = radio.state == State.Queued;
  if (isAsking && asking(radio, on, sender)) return true;
  if (on == On.Media || on == On.Taken) {
    hearTalker(radio, on, sender);
  } else if (on == On.Granted) {
    if (radio.isMe(FieldId.UserId)) return hearGrantForMe(radio, sender);
    hearGrantToOther(radio, sender);
  } else if (on == On.CallType) {
    if (radio.callType && (isAsking || (isQueued && !radio.timers.isRunning(Setting.T233)))) request(radio);
  } else if (isQueued) {
    if (on == On.Deny || on == On.PositionInfo) return hearAnswer(radio, on, sender);
    if (on == On.Release && isArbitrator(radio, sender)) outlive(radio);
    if (on == On.T902) watchTalker(radio);
  } else if (on == On.T902 && !isAsking) {
    if (isQuiet(radio) || isBetweenTalkers(radio)) retry(radio);
    radio.mayRetry = false;
  }
  return false;
}
