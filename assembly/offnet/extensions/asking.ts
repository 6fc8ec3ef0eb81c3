// The rules of a radio that has asked for the floor, and has no answer yet.

import { CallType, DenyCause, FieldId, Output, QueuePosition, Setting, State } from "../../abi";
import { Session } from "../../session/session";
import { On } from "../../session/trigger";
import { follow, isCandidate, isForMe, listen, request, takeFloor } from "../actions";
import { sendRequest, sendTaken } from "../messages";
import { handle as standard } from "../participant";
import { isOutrankedByTalker, turnTo } from "./ear";
import { hearsTalker, isBetweenTalkers, isHearsay, knowsFloorTaken, peerOf } from "./knowledge";
import { answersRequest, isFromWitness } from "./messages";
import { tellPosition, waitOnHearsay } from "./waiting";

export function beginRequest(radio: Session, isAskingAgain: bool): void {
  const facts = radio.facts;
  facts.requestStartedAt = radio.now;
  facts.floorTakenAt = radio.longAgo;
  facts.isAskingAgain = isAskingAgain;
  facts.isVouchedFor = false;
}

/**
 * The earlier request had the lower rank, and for T901 an answer may be to that one. If the emergency is over instead,
 * those who heard it must not announce one when our turn comes.
 */
export function askAgainInEmergency(radio: Session): void {
  if (radio.callType == CallType.Normal) return sendRequest(radio);
  request(radio);
  beginRequest(radio, false);
  radio.facts.raisedAt = radio.now;
}

function knowsEqualOrHigher(radio: Session): bool {
  const facts = radio.facts;
  const isContested = radio.isWithin(Setting.T901, facts.urgentRequestAt);
  return (
    (hearsTalker(radio) && facts.talkerRank >= radio.rank) ||
    (isContested && peerOf(radio, facts.urgentCaller.ssrc).mostRank >= radio.rank)
  );
}

/** A lower talker that has not answered in twice T901 cannot hear us, and must not keep a mayday off the air. */
function hasWaitedEnough(radio: Session): bool {
  if (radio.callType == CallType.Normal || knowsEqualOrHigher(radio)) return false;
  return radio.since(radio.facts.requestStartedAt) >= 2 * radio.setting(Setting.T901);
}

/** The floor was granted lately. On a slow link the grantee talks long before we hear it. An emergency cannot wait. */
function expectsGrantee(radio: Session): bool {
  if (radio.callType != CallType.Normal) return false;
  return isBetweenTalkers(radio) && radio.isWithin(Setting.T903, radio.facts.talkerHeardAt);
}

/** While someone talks, the floor is not idle however often we ask. */
export function askOrTakeFloor(radio: Session): void {
  if (hasWaitedEnough(radio)) {
    sendTaken(radio);
    return takeFloor(radio);
  }
  if (knowsFloorTaken(radio) || expectsGrantee(radio)) radio.transmissions = 0;
  standard(radio, On.T201, 0);
}

/** While someone talks, to wait for other requesters would only put our answer off. */
export function deferOnlyOnIdleFloor(radio: Session, sender: u32): void {
  if (!knowsFloorTaken(radio)) standard(radio, On.Request, sender);
}

/** We have just heard a release, which any witness but the one that sent it may have missed. */
function mayHaveMissedRelease(radio: Session, witness: u32): bool {
  const facts = radio.facts;
  return !facts.isAskingAgain && radio.isWithin(Setting.T902, facts.talkerReleasedAt) && witness != facts.formerTalker;
}

/** No witness holds an emergency back, nor stands in for a talker that we hear. */
function knowsBetterThan(radio: Session, witness: u32): bool {
  return radio.callType != CallType.Normal || knowsFloorTaken(radio) || mayHaveMissedRelease(radio, witness);
}

function queueOnHearsay(radio: Session): void {
  follow(radio, State.Queued);
  tellPosition(radio, QueuePosition.Undisclosed);
  waitOnHearsay(radio);
}

function hearWitness(radio: Session, witness: u32): void {
  if (knowsBetterThan(radio, witness)) return;
  // A witness answers one radio at a time, and we may be next.
  if (radio.message.ssrcField(witness) != radio.ssrc && !isForMe(radio)) return radio.startRepeating(Setting.T201);
  if (radio.queue.capacity) return queueOnHearsay(radio);
  radio.tellCause(Output.Denied);
  listen(radio);
  waitOnHearsay(radio);
}

/** Only a radio that hands over refuses a request that could be queued. One who has already waited goes on waiting. */
function losesPlaceToHandOver(radio: Session, sender: u32): bool {
  const isTalking = radio.isPlaying && radio.playing == sender;
  return radio.facts.isAskingAgain && !isTalking && radio.message.number(FieldId.RejectCause) == DenyCause.FloorTaken;
}

/** The answer may be from a talker that we have not heard yet, so anyone's is believed. */
export function hearAnswer(radio: Session, on: On, sender: u32): void {
  const facts = radio.facts;
  if (isHearsay(radio, sender)) return hearWitness(radio, sender);
  const isFromGranter = isBetweenTalkers(radio) && !isCandidate(radio, sender);
  if (!isFromGranter) facts.floorTakenAt = radio.now;
  // A standard-only radio that hands over denies even an emergency.
  if (isFromGranter && on == On.Deny && radio.callType != CallType.Normal) return;
  if (radio.isWithin(Setting.T901, facts.raisedAt) || !answersRequest(radio)) return;
  // Between two talkers we wait for the higher one's answer, so as not to turn away from it.
  if (radio.isPlaying && isOutrankedByTalker(radio, peerOf(radio, sender))) return;
  if (radio.callType == CallType.Normal && losesPlaceToHandOver(radio, sender)) return queueOnHearsay(radio);
  // What sounds like a witness is no sign that its sender still talks.
  if (!isFromWitness(radio)) turnTo(radio, sender);
  facts.position = radio.message.queuePosition;
  radio.start(Setting.T203);
  standard(radio, on, sender);
}
