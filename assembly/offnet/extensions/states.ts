// The off-network participant with our extensions: one function a state, and in it one named rule a trigger.
// A trigger without a case takes the standard's transition. docs/embedding/extensions.md lists the rules.

import { CallType, Output, Setting, State } from "../../abi";
import { Session } from "../../session/session";
import { Timer } from "../../session/settings";
import { On, isHeard } from "../../session/trigger";
import { request } from "../actions";
import { sendPositionInfo } from "../messages";
import { handle as standard } from "../participant";
import { findSender } from "../queueing";
import { askAgainInEmergency, askOrTakeFloor, beginRequest, deferOnlyOnIdleFloor, hearAnswer } from "./asking";
import { keepTalkerRank } from "./ear";
import { hasOffer, isBetweenTalkers, isLateMedia, isWaiting, learn } from "./knowledge";
import { hearFloorTaken, hearGrant, hearSpeech } from "./listening";
import { isMidTurn, sendTakenAgain } from "./messages";
import { challenge, challengeRival, outlastRival, yieldIfRefused } from "./rivalry";
import {
  answerProbe,
  answerRequest,
  answerRequestInHandOver,
  beginTurn,
  endHandOver,
  endPressAtTimeLimit,
  giveBackUnusedFloor,
  handOverWithinReach,
  noteOutOfReach,
  noteUserIsThere,
  pressInHandOver,
} from "./talking";
import { askWhenTalkerReleases, hearAnswerWhileWaiting, keepWaitingOnHearsay, watchTalker } from "./waiting";
import { answerForTalker, awaitAnswerTo, enquire, enquireAboutGrantee, leaveAnswerToOthers } from "./witness";

/** Silence and has no permission, and what every state does that has no floor to give. */
function listening(radio: Session, on: On, sender: u32): void {
  switch (on) {
    case On.Media:
      return hearSpeech(radio, sender);
    case On.Taken:
      return hearFloorTaken(radio, sender);
    case On.Granted:
      return hearGrant(radio, sender);
    case On.WitnessDue:
      return answerForTalker(radio);
    case On.EnquiryDue:
      if (!isBetweenTalkers(radio)) enquire(radio);
      return enquireAboutGrantee(radio);
    default:
      return standard(radio, on, sender);
  }
}

/** Pending request. */
function asking(radio: Session, on: On, sender: u32): void {
  switch (on) {
    case On.T201:
      return askOrTakeFloor(radio);
    case On.Request:
      return deferOnlyOnIdleFloor(radio, sender);
    case On.Deny:
    case On.PositionInfo:
      return hearAnswer(radio, on, sender);
    case On.CallType:
      return askAgainInEmergency(radio);
    default:
      return listening(radio, on, sender);
  }
}

/** Queued, or has no permission with a claim. */
function waiting(radio: Session, on: On, sender: u32): void {
  switch (on) {
    case On.WatchDue:
      return watchTalker(radio);
    case On.NewTalkerDue:
      return request(radio);
    case On.T203:
      return keepWaitingOnHearsay(radio);
    case On.Release:
      return askWhenTalkerReleases(radio, sender);
    case On.Deny:
    case On.PositionInfo:
      return hearAnswerWhileWaiting(radio, on, sender);
    case On.CallType:
      if (!hasOffer(radio)) askAgainInEmergency(radio);
      return;
    default:
      return listening(radio, on, sender);
  }
}

/** Has permission. */
function talking(radio: Session, on: On, sender: u32): void {
  switch (on) {
    case On.MediaSent:
    case On.PttDown:
    case On.AcceptGrant:
      noteUserIsThere(radio);
      return standard(radio, on, sender);
    case On.Media:
    case On.Taken:
      return challengeRival(radio, sender);
    case On.ChallengeDue:
      return challenge(radio);
    case On.CallType:
      return sendTakenAgain(radio); // so that listeners who scan, or hear a second talker, turn to an emergency
    case On.Request:
      return answerRequest(radio, sender);
    case On.PositionRequest:
      return answerProbe(radio, sender);
    case On.Deny:
    case On.PositionInfo:
      if (on == On.PositionInfo) noteOutOfReach(radio);
      return yieldIfRefused(radio, sender);
    case On.Granted:
    case On.Release:
      outlastRival(radio, sender);
      return standard(radio, on, sender);
    case On.PttUp:
      return handOverWithinReach(radio);
    case On.T207:
      return endPressAtTimeLimit(radio);
    case On.T233:
      return giveBackUnusedFloor(radio);
    default:
      return standard(radio, on, sender);
  }
}

/** Pending granted. */
function handingOver(radio: Session, on: On, sender: u32): void {
  switch (on) {
    case On.Request:
      return answerRequestInHandOver(radio, sender);
    case On.PttDown:
      return pressInHandOver(radio);
    case On.PositionRequest:
      return sendPositionInfo(radio, findSender(radio));
    case On.Media:
    case On.Taken:
      endHandOver(radio, sender);
      return listening(radio, on, sender);
    default:
      return standard(radio, on, sender);
  }
}

/** A radio without a floor to give also follows what others ask, and whether they are answered. */
function witnessing(radio: Session, on: On, sender: u32): void {
  switch (on) {
    case On.Request:
    case On.PositionRequest:
      return awaitAnswerTo(radio, sender);
    case On.Granted:
    case On.Deny:
    case On.PositionInfo:
      return leaveAnswerToOthers(radio);
  }
}

/** Media with our SSRC, too long after our last to be its echo, is another radio's. */
function hearOwnSsrc(radio: Session, on: On): void {
  if (on == On.Media && radio.since(radio.facts.mediaSentAt) > radio.setting(Setting.T903)) {
    radio.facts.mediaSentAt = radio.now;
    radio.tell(Output.SsrcCollision, 0);
  }
  standard(radio, on, radio.ssrc);
}

/** What follows from the state that a transition has led to, be it the standard's or ours. */
function settle(radio: Session, on: On, before: State): void {
  const facts = radio.facts;
  if (on != On.Media) keepTalkerRank(radio);
  if (radio.state == State.Silence && facts.hasClaim) request(radio);
  if (radio.state == State.HasPermission) {
    if (before != State.HasPermission) beginTurn(radio, before);
  } else if (radio.state == State.PendingRequest) {
    if (before != State.PendingRequest) beginRequest(radio, before == State.Queued);
    // An emergency outlasts a Floor Deny.
    if (radio.callType != CallType.Normal && (on == On.PttDown || on == On.CallType)) facts.hasClaim = true;
  } else if (isWaiting(radio) && !radio.timers.isRunning(Timer.Watch)) {
    radio.startFor(Timer.Watch, radio.setting(Setting.T902));
  }
}

export function handle(radio: Session, on: On, sender: u32): void {
  const state = radio.state;
  if (isHeard(on) && sender == radio.ssrc) return hearOwnSsrc(radio, on);
  if (on == On.Media && isLateMedia(radio, sender)) return;
  if (on == On.Release && isMidTurn(radio)) return; // a witness sends it for standard-only radios
  if (on == On.PttUp || on == On.CancelRequest) radio.facts.hasClaim = false;
  learn(radio, on, sender);

  if (state == State.HasPermission) {
    talking(radio, on, sender);
  } else if (state == State.PendingGranted) {
    handingOver(radio, on, sender);
  } else {
    witnessing(radio, on, sender);
    if (state == State.PendingRequest) asking(radio, on, sender);
    else if (isWaiting(radio)) waiting(radio, on, sender);
    else listening(radio, on, sender);
  }
  settle(radio, on, state);
}
