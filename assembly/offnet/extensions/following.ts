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
  if (quietFor(radio) >= i32(radio.setting(Setting.T901))) turnTo(radio, sender);
  return trust(radio, sender);
}

export function tellPosition(radio: Session, position: u32): void {
  radio.position = u8(position);
  if (radio.state == State.Queued) radio.tell(Output.Queued, position);
}

/** Whether we count on the arbitrator to pass the floor on, or at least to use it. */
export function isWaiting(radio: Session): bool {
  return radio.state == State.Queued || (radio.state == State.HasNoPermission && radio.hasClaim);
}

function hearTalker(radio: Session, on: On, sender: u32): void {
  const isListed = isCandidate(radio, sender) && radio.position != QueuePosition.Undisclosed;
  const knowsUs = on == On.Media && (isListed || isArbitrator(radio, sender));
  if (!believes(radio, sender)) return;
  if (on == On.Taken) {
    hearTaken(radio, sender);
    radio.start(Setting.T203);
  }
  if (isWaiting(radio) && !knowsUs) request(radio);
}

function hearGrantForMe(radio: Session, sender: u32): bool {
  const state = radio.state;
  if (state == State.PendingRequest || ((radio.pttHeld || radio.hasClaim) && !radio.isBroadcast)) {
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
  // Any offer to us has moved on.
  radio.timers.stop(Setting.T233);
  const position = positionInGrant(radio);
  if (position != radio.position) tellPosition(radio, position);
}

function hearPosition(radio: Session): void {
  const position = radio.message.queuePosition;
  // The answers to our own probes are no news to the user.
  if (position != radio.position || radio.timers.isRunning(Setting.T204)) tellPosition(radio, position);
  radio.timers.stop(Setting.T204);
  if (position == QueuePosition.NotQueued) request(radio);
}

/** The arbitrator is gone, and its queue with it. */
function outlive(radio: Session): void {
  forgetArbitrator(radio);
  request(radio);
}

/** From T902 of quiet on, asks for our position, which any live talker answers. In the end, takes it for dead. */
function watchTalker(radio: Session): void {
  if (isBetweenTalkers(radio) || radio.timers.isRunning(Setting.T233)) return;
  const interval = (radio.setting(Setting.T201) + 1) >> 1;
  const probeAt = i32(radio.setting(Setting.T902));
  let quiet = quietFor(radio);
  let limit = probeAt + radio.setting(Setting.T901);
  if (radio.state == State.Queued) {
    limit = radio.setting(Setting.T903);
    // The head of the queue has time to take the floor before the others ask for it.
    if (radio.position > 1) quiet -= radio.setting(Setting.T201) * radio.setting(Setting.C201) + interval;
  }
  if (quiet >= limit) return outlive(radio);
  if (quiet >= probeAt) sendPositionRequest(radio);
  radio.startFor(Setting.T902, quiet < probeAt ? probeAt - quiet : interval);
}

function waiting(radio: Session, on: On, sender: u32): bool {
  if (on == On.T902) watchTalker(radio);
  if (!isArbitrator(radio, sender)) return false;
  if (on == On.Release) outlive(radio);
  // An answer to anyone shows that the talker lives.
  if (on == On.Deny || on == On.PositionInfo) radio.start(Setting.T203);
  if (on != On.PositionInfo || radio.state != State.Queued || !isForMe(radio)) return false;
  hearPosition(radio);
  return true;
}

/** Whether a Floor Deny or Queue Position Info answers our Floor Request. "Not queued" answers an earlier probe. */
export function answersRequest(radio: Session): bool {
  return isForMe(radio) && radio.message.queuePosition != QueuePosition.NotQueued;
}

/** In pending request, T902 runs while we know that the floor is taken, and T901 while answers may be out of date. */
function asking(radio: Session, on: On, sender: u32): bool {
  const timers = radio.timers;
  if (on == On.Deny || on == On.PositionInfo) {
    if (!isBetweenTalkers(radio) || isCandidate(radio, sender)) radio.start(Setting.T902);
    // A standard-only radio that hands over denies even an emergency.
    else if (radio.callType && on == On.Deny) return true;
    if (timers.isRunning(Setting.T901) || !answersRequest(radio)) return true;
    turnTo(radio, sender);
    tellPosition(radio, radio.message.queuePosition);
    radio.start(Setting.T203);
  } else if (on == On.Media || on == On.Taken) {
    radio.start(Setting.T902);
  } else if (on == On.Release || on == On.Granted) {
    timers.stop(Setting.T902);
  } else if (timers.isRunning(Setting.T902)) {
    // Go on asking. To wait for other requesters would only put our answer off.
    if (on == On.T201) radio.transmissions = 0;
    return on == On.Request;
  }
  return false;
}

export function following(radio: Session, on: On, sender: u32): bool {
  const isAsking = radio.state == State.PendingRequest;
  if (isAsking && asking(radio, on, sender)) return true;
  if (on == On.Media || on == On.Taken) {
    hearTalker(radio, on, sender);
  } else if (on == On.Granted) {
    if (radio.isMe(FieldId.UserId)) return hearGrantForMe(radio, sender);
    hearGrantToOther(radio, sender);
  } else if (on == On.CallType) {
    if (!radio.callType || !(isAsking || (isWaiting(radio) && !radio.timers.isRunning(Setting.T233)))) return false;
    request(radio);
    radio.start(Setting.T901);
  } else if (isWaiting(radio)) {
    return waiting(radio, on, sender);
  }
  return false;
}
