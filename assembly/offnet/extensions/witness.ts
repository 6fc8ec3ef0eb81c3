// The rules of a witness: a listener between two radios that cannot hear each other.

import { CallKind, CallType, MessageType, Setting } from "../../abi";
import { Peer } from "../../floor/peers";
import { Session } from "../../session/session";
import { Timer } from "../../session/settings";
import { storeSender } from "../queueing";
import { isFollowed, isOutrankedByTalker } from "./ear";
import { chatter, hearsTalker, peerOf } from "./knowledge";
import {
  isFromWitness,
  sendMayBeOutOfRange,
  sendDrownedOut,
  sendEnquiry,
  sendOutOfRange,
  sendWait,
  isMidTurn,
} from "./messages";

/** As much chatter as 50 answers make. */
const TOLERABLE_CHATTER: u32 = 5000;

/** A number below 2²⁴. The SSRC is random, so each radio rolls others. */
function rollDice(radio: Session): u32 {
  radio.facts.dice = (radio.facts.dice + radio.ssrc + 1) * 0x9e3779b1;
  return radio.facts.dice >> 8;
}

/** On a slow link witnesses cannot hear each other in time. The more of them answer, the fewer do the next time. */
function leavesItToCrowd(radio: Session): bool {
  return rollDice(radio) % (chatter(radio) + 1) > TOLERABLE_CHATTER;
}

/**
 * Long enough for the talker to answer first, and short enough to stop a requester: 15, 21 or 27 ms by default. One
 * witness in 64 draws the first and one in 8 the second, so that in a crowd of any size a few answer for all.
 */
function drawDelay(radio: Session): u32 {
  const roll = rollDice(radio) >> 18;
  const fortieths: u32 = roll == 0 ? 15 : roll <= 8 ? 21 : 27;
  return (radio.setting(Setting.T201) * fortieths) / 40;
}

/** Radios that waited for the same talker ask for the floor together, and may not hear each other either. */
function hearsEarlierRequester(radio: Session): bool {
  const facts = radio.facts;
  return (
    radio.isWithin(Setting.T903, facts.witnessedAt) &&
    radio.isWithin(Setting.T901, facts.firstRequestAt) &&
    !facts.askerProbes &&
    facts.firstRequester != facts.asker.ssrc &&
    peerOf(radio, facts.firstRequester).mostRank >= facts.asker.rank
  );
}

/** Notes a Floor Request or a probe, to answer it if nobody else does. A challenge needs no witness. */
export function awaitAnswerTo(radio: Session, sender: u32): void {
  const facts = radio.facts;
  const message = radio.message;
  const probes = message.type == MessageType.QueuePositionRequest;
  if (radio.setting(Setting.CallKind) != CallKind.Group || isMidTurn(radio) || isFollowed(radio, sender)) return;
  const isSame = sender == facts.asker.ssrc && probes == facts.askerProbes;
  const isAwaiting = radio.timers.isRunning(Timer.Witness);
  // A requester is about to talk, and a radio that probes is not.
  if (isAwaiting && !isSame && (probes || !facts.askerProbes)) return;

  facts.askerRepeats = isSame && radio.since(facts.askerHeardAt) < 2 * radio.setting(Setting.T201);
  facts.askerProbes = probes;
  storeSender(radio, facts.asker);
  const mayBeTaken = radio.hasArbitrator || hearsEarlierRequester(radio);
  facts.askerHeardAt = mayBeTaken ? radio.now : radio.longAgo;
  if (!mayBeTaken) radio.timers.stop(Timer.Witness);
  else if (!(isAwaiting && isSame)) radio.startFor(Timer.Witness, drawDelay(radio));
}

/** Another has answered. If the asker repeats itself it cannot hear the talker, and only a witness will do. */
export function leaveAnswerToOthers(radio: Session): void {
  const message = radio.message;
  const asker = radio.facts.asker;
  const id = message.addressee;
  if (message.ssrcField(0) != asker.ssrc && !asker.hasBytes(message.bytes(id), message.length(id))) return;
  const isGrant = message.type == MessageType.Granted;
  if (isGrant || !radio.facts.askerRepeats || isFromWitness(radio)) radio.timers.stop(Timer.Witness);
}

/** Asks who talks, unless another listener just has. */
export function enquire(radio: Session): void {
  if (radio.isWithin(Setting.T201, radio.facts.enquiredAt)) return;
  sendEnquiry(radio);
  radio.facts.enquiredAt = radio.now;
  radio.facts.isEnquirer = true;
}

/** An urgent radio has asked for the floor, and we do not follow one yet. */
function expectsUrgentTalker(radio: Session): bool {
  return radio.isWithin(Setting.T901, radio.facts.urgentRequestAt) && radio.toldCallType == CallType.Normal;
}

/** The talker is unheard since the request. If we missed its release, a radio of ours copes, and no other would. */
function mayHaveReleased(radio: Session): bool {
  return hearsTalker(radio) && radio.since(radio.facts.talkerHeardAt) > radio.since(radio.facts.askerHeardAt);
}

/** Nobody is held back for a lower talker, and no urgent radio at all. A probe does not show that its sender is one. */
export function answerForTalker(radio: Session): void {
  const facts = radio.facts;
  const asker = facts.asker;
  const isUrgent = peerOf(radio, asker.ssrc).callType != u8(CallType.Normal);
  if (isUrgent || expectsUrgentTalker(radio) || isFollowed(radio, asker.ssrc)) return;
  if (hearsTalker(radio)) {
    if (asker.rank > facts.talkerRank) return;
  } else if (!hearsEarlierRequester(radio)) {
    // The talker may be silent, or gone. If it answers us, we can answer the asker's next try.
    if (radio.hasArbitrator && !radio.hasCandidate) enquire(radio);
    return;
  }
  if (leavesItToCrowd(radio)) return;
  facts.witnessedAt = radio.now;
  if (facts.askerProbes) sendWait(radio, asker);
  else if (mayHaveReleased(radio)) sendMayBeOutOfRange(radio, asker);
  else sendOutOfRange(radio, asker);
}

/** We hear two talkers. A probe makes ours say who they are, in case we missed a mayday's messages. */
export function enquireSoon(radio: Session): void {
  if (radio.timers.isRunning(Timer.Enquiry) || radio.isWithin(Setting.T901, radio.facts.enquiredAt)) return;
  radio.facts.secondTalkerAt = radio.now;
  radio.startFor(Timer.Enquiry, drawDelay(radio));
}

/** A grant does not show that it answers a mayday. If we missed the request, we ask, for up to T902. */
export function enquireAboutGrantee(radio: Session): void {
  if (peerOf(radio, radio.talker).isKnown || !radio.isWithin(Setting.T902, radio.facts.grantHeardAt)) return;
  radio.startFor(Timer.Enquiry, 3 * drawDelay(radio));
}

/** Otherwise the one that we follow may have stopped, and we have missed its release. */
function hearsBothTalkers(radio: Session): bool {
  return radio.since(radio.facts.talkerHeardAt) < radio.since(radio.facts.secondTalkerAt);
}

/** A talker that we mute for a higher rank must not believe that it is heard. An urgent one is never stopped. */
export function tellDrownedOut(radio: Session, peer: Peer): void {
  if (!radio.facts.isEnquirer || peer.callType != u8(CallType.Normal)) return;
  if (!isOutrankedByTalker(radio, peer) || !hearsBothTalkers(radio)) return;
  radio.timers.stop(Timer.Witness);
  storeSender(radio, radio.facts.asker);
  sendDrownedOut(radio, radio.facts.asker);
}
