// What a radio learns from all that it hears, in any state, and what it concludes. Nothing here acts.

import { CallType, FieldId, Setting, State } from "../../abi";
import { Peer } from "../../floor/peers";
import { callTypeOf } from "../../floor/rank";
import { Session } from "../../session/session";
import { On } from "../../session/trigger";
import { isArbitrator } from "../actions";
import { storeSender } from "../queueing";
import { isFromWitness, isMidTurn } from "./messages";

const CHATTER_PER_ANSWER: u32 = 100;
const MOST_CHATTER: u32 = 300000;

/** The talker whom we follow has shown lately that it talks. T902 spans the gaps of discontinuous transmission. */
export function hearsTalker(radio: Session): bool {
  return radio.hasArbitrator && !radio.hasCandidate && radio.isWithin(Setting.T902, radio.facts.talkerHeardAt);
}

/** The answer is a witness's. A talker may keep a position to itself too, but then we hear it talk. */
export function isHearsay(radio: Session, sender: u32): bool {
  return isFromWitness(radio) && !(isArbitrator(radio, sender) && hearsTalker(radio));
}

/** The floor is granted, and the grantee has yet to be heard. */
export function isBetweenTalkers(radio: Session): bool {
  return radio.hasCandidate && !radio.isPlaying;
}

/** Someone talks, so only the answer to our request is missing. */
export function knowsFloorTaken(radio: Session): bool {
  return radio.isWithin(Setting.T902, radio.facts.floorTakenAt);
}

export function hearsRival(radio: Session): bool {
  return radio.isWithin(Setting.T901, radio.facts.rivalHeardAt);
}

export function isRival(radio: Session, sender: u32): bool {
  return sender == radio.facts.rival && hearsRival(radio);
}

/** We count on the talker to pass the floor on, or at least to use it. */
export function isWaiting(radio: Session): bool {
  return radio.state == State.Queued || (radio.state == State.HasNoPermission && radio.facts.hasClaim);
}

/** A grant waits for our user to accept it. */
export function hasOffer(radio: Session): bool {
  return radio.timers.isRunning(Setting.T233);
}

/** The media was overtaken by the news that its sender gave the floor up. */
export function isLateMedia(radio: Session, sender: u32): bool {
  if (sender != radio.facts.formerTalker) return false;
  const lateness = radio.setting(Setting.T901);
  // A talker waits half as long, since this may be double talk after all.
  return radio.since(radio.facts.gaveUpAt) < (radio.state == State.HasPermission ? lateness / 2 : lateness);
}

/** In milliseconds: it grows with each answer of a witness, and runs out with time. */
export function chatter(radio: Session): u32 {
  const left = radio.facts.chatterEndsAt - radio.now;
  return left > MOST_CHATTER ? 0 : left;
}

export function peerOf(radio: Session, ssrc: u32): Peer {
  return radio.facts.peers.find(ssrc);
}

function notePeer(radio: Session, ssrc: u32): Peer {
  return radio.facts.peers.note(ssrc, radio.now, radio.arbitrator);
}

function learnPriority(radio: Session, peer: Peer): void {
  if (radio.message.has(FieldId.Priority)) peer.mostPriority = peer.leastPriority = u8(radio.message.priority);
}

/** Floor Request, Floor Taken and an originator's Floor Granted show the rank of a radio that wants to be heard. */
function learnRank(radio: Session, sender: u32): void {
  const peer = notePeer(radio, sender);
  const callType = callTypeOf(radio.message.indicator);
  peer.callType = u8(callType);
  peer.isKnown = true;
  learnPriority(radio, peer);
  if (callType != CallType.Normal) storeSender(radio, radio.facts.urgentCaller);
  if (sender == radio.facts.formerTalker) radio.facts.gaveUpAt = radio.longAgo;
}

function learnEndOfTurn(radio: Session, sender: u32): void {
  radio.facts.formerTalker = sender;
  radio.facts.gaveUpAt = radio.now;
  notePeer(radio, sender).forgetCallType();
}

function learnRequest(radio: Session, sender: u32): void {
  const facts = radio.facts;
  learnRank(radio, sender);
  if (callTypeOf(radio.message.indicator) != CallType.Normal) facts.urgentRequestAt = radio.now;
  if (sender != facts.firstRequester && radio.isWithin(Setting.T901, facts.firstRequestAt)) return;
  facts.firstRequester = sender;
  facts.firstRequestAt = radio.now;
}

function learnGrant(radio: Session, sender: u32): void {
  const grantee = radio.message.ssrcField(sender);
  radio.facts.floorTakenAt = radio.longAgo;
  if (grantee == sender) return learnRank(radio, sender);
  learnEndOfTurn(radio, sender);
  learnPriority(radio, notePeer(radio, grantee));
}

function learnRelease(radio: Session, sender: u32): void {
  const facts = radio.facts;
  learnEndOfTurn(radio, sender);
  facts.floorTakenAt = radio.longAgo;
  if (sender == facts.firstRequester) facts.firstRequestAt = radio.longAgo;
  if (!isArbitrator(radio, sender)) return;
  facts.talkerHeardAt = radio.longAgo;
  facts.talkerReleasedAt = radio.now;
}

function learnWitness(radio: Session): void {
  radio.facts.witnessedAt = radio.now;
  radio.facts.chatterEndsAt = radio.now + min(chatter(radio) + CHATTER_PER_ANSWER, MOST_CHATTER);
}

/** An answer to anyone shows that the talker lives. */
function learnAnswer(radio: Session, sender: u32): void {
  if (isFromWitness(radio)) learnWitness(radio);
  else if (isArbitrator(radio, sender)) radio.facts.talkerHeardAt = radio.now;
}

function learnEnquiry(radio: Session): void {
  if (!isMidTurn(radio)) return;
  radio.facts.enquiredAt = radio.now;
  radio.facts.isEnquirer = false;
}

export function learn(radio: Session, on: On, sender: u32): void {
  switch (on) {
    case On.Request:
      return learnRequest(radio, sender);
    case On.Taken:
      return learnRank(radio, sender);
    case On.Granted:
      return learnGrant(radio, sender);
    case On.Release:
      return learnRelease(radio, sender);
    case On.Deny:
    case On.PositionInfo:
      return learnAnswer(radio, sender);
    case On.PositionRequest:
      return learnEnquiry(radio);
  }
}
