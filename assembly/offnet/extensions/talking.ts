// The rules of a radio that has the floor, or hands it over.

import { CallType, DenyCause, Output, Setting, State } from "../../abi";
import { NOT_FOUND, Requester } from "../../floor/queue";
import { isUrgent, requestedRank } from "../../floor/rank";
import { Session } from "../../session/session";
import { On } from "../../session/trigger";
import { grantSender, handOver, listen, request } from "../actions";
import { sendPositionInfo } from "../messages";
import { handle as standard } from "../participant";
import { findSender, queueOrDeny } from "../queueing";
import { turnTo } from "./ear";
import { isRival } from "./knowledge";
import { isFromWitness, sendTakenAgain, isMidTurn } from "./messages";
import { Verdict, challengeRival, grantRival, judgeEqual } from "./rivalry";

export function beginTurn(radio: Session, before: State): void {
  const facts = radio.facts;
  facts.turnStartedAt = radio.now;
  facts.rivalHeardAt = radio.longAgo;
  facts.refused = radio.ssrc;
  facts.crossedRefusals = 0;
  facts.hasClaim = facts.isVouchedFor = false;
  // A queued user may have let go long ago, and must not block the floor.
  if (before == State.PendingRequest && !radio.pttHeld) radio.start(Setting.T233);
}

export function noteUserIsThere(radio: Session): void {
  radio.facts.mediaSentAt = radio.now;
  radio.timers.stop(Setting.T233);
}

function queuedRadio(radio: Session, ssrc: u32): Requester | null {
  for (let index = 0; index < radio.queue.length; index++) {
    const queued = radio.queue.at(index);
    if (queued.ssrc == ssrc) return queued;
  }
  return null;
}

function noteInReach(radio: Session, sender: u32): void {
  const queued = queuedRadio(radio, sender);
  if (!queued) return;
  queued.heardAt = radio.now;
  queued.isAway = 0;
}

/** A witness answered a probe that never reached us, so a grant would not reach the asker either. */
export function noteOutOfReach(radio: Session): void {
  const queued = queuedRadio(radio, radio.message.ssrcField(radio.ssrc));
  if (queued && isFromWitness(radio) && !radio.isWithin(Setting.T902, queued.heardAt)) queued.isAway = 1;
}

/** A radio that cannot hear us goes on probing, and witnesses go on answering. On a slow link they were only late. */
function isOutOfReach(radio: Session, queued: Requester): bool {
  return queued.isAway != 0 && radio.isWithin(Setting.T903, radio.facts.witnessedAt);
}

/** Those out of our reach keep their places for the next talker. If all are, they will ask again by themselves. */
export function handOverWithinReach(radio: Session): void {
  const queue = radio.queue;
  let index = 0;
  while (index < queue.length && isOutOfReach(radio, queue.at(index))) index++;
  if (index < queue.length) queue.putFirst(index);
  else queue.length = 0;
  handOver(radio);
}

export function giveBackUnusedFloor(radio: Session): void {
  radio.tell(Output.Denied, DenyCause.GrantExpired);
  handOverWithinReach(radio);
}

/** A stuck button must not accept a later grant. */
export function endPressAtTimeLimit(radio: Session): void {
  radio.pttHeld = false;
  radio.tell(Output.TimeOver, 0);
  handOverWithinReach(radio);
}

function endPressForHigherRank(radio: Session): void {
  radio.pttHeld = false;
  radio.tell(Output.Overridden, 0);
  grantSender(radio);
}

/** A queued radio whose rank has risen is queued anew. */
function queueByRank(radio: Session, sender: u32, rank: u32): void {
  let index = findSender(radio);
  if (index != NOT_FOUND && rank > u32(radio.queue.at(index).rank)) {
    radio.queue.remove(index);
    index = NOT_FOUND;
  }
  queueOrDeny(radio, index);
  noteInReach(radio, sender);
}

export function answerRequest(radio: Session, sender: u32): void {
  const rank = requestedRank(radio.message);
  const isChallenge = isMidTurn(radio) || isRival(radio, sender);
  if (rank > radio.rank) return isChallenge ? grantRival(radio) : endPressForHigherRank(radio);
  if (!isChallenge && !isRival(radio, radio.facts.refused)) radio.facts.refused = sender;
  const verdict = isChallenge && rank == radio.rank ? judgeEqual(radio, sender) : Verdict.WeGoOn;
  if (verdict == Verdict.RivalGoesOn) grantRival(radio);
  else if (verdict == Verdict.RivalJudges) challengeRival(radio, sender);
  else queueByRank(radio, sender, rank);
}

/** An enquirer wants to know who talks, and any other its place in the queue. */
export function answerProbe(radio: Session, sender: u32): void {
  if (isMidTurn(radio)) sendTakenAgain(radio);
  else sendPositionInfo(radio, findSender(radio));
  noteInReach(radio, sender);
}

/**
 * The standard denies even an emergency. One that does not outrank the grantee must ask that radio, and a
 * challenger would take a Floor Deny for a reason to yield.
 */
export function answerRequestInHandOver(radio: Session, sender: u32): void {
  const rank = requestedRank(radio.message);
  if (rank > u32(radio.grantee.rank)) grantSender(radio);
  else if (!isUrgent(rank) && !isMidTurn(radio)) standard(radio, On.Request, sender);
}

export function pressInHandOver(radio: Session): void {
  if (radio.rank > u32(radio.grantee.rank) || radio.callType != CallType.Normal) request(radio);
  else standard(radio, On.PttDown, 0);
}

/** Whoever talks has the floor, and we have none left to give. */
export function endHandOver(radio: Session, talker: u32): void {
  turnTo(radio, talker);
  listen(radio);
}
