// The rules that end double talk, for a radio that has the floor.

import { CallType, FieldId, Output, QueuePosition, Setting, State } from "../../abi";
import { Session } from "../../session/session";
import { Timer } from "../../session/settings";
import { follow, forgetArbitrator, grantSender } from "../actions";
import { sendRelease } from "../messages";
import { adoptQueue } from "../queueing";
import { turnTo } from "./ear";
import { hearsRival, isRival, peerOf } from "./knowledge";
import { answersRequest, isFromWitness, sendChallenge, seniority, isMidTurn } from "./messages";
import { tellPosition, waitOnHearsay } from "./waiting";

/** A rival that has not answered so many challenges cannot hear us. */
const QUICK_CHALLENGES: u32 = 32;

/** Asks a rival for the floor. By the standard's own rules it grants a higher rank, and denies or queues any other. */
export function challenge(radio: Session): void {
  if (!hearsRival(radio)) return;
  const interval = radio.setting(Setting.T201);
  sendChallenge(radio);
  radio.startFor(Timer.Challenge, ++radio.facts.challenges < QUICK_CHALLENGES ? (interval + 3) / 4 : 2 * interval);
}

export function challengeRival(radio: Session, sender: u32): void {
  const facts = radio.facts;
  const isNew = !hearsRival(radio);
  facts.rival = sender;
  facts.rivalHeardAt = radio.now;
  if (!isNew) return;
  facts.challenges = 0;
  radio.startAtOnce(Timer.Challenge);
}

/** The claim makes us ask again if the rival yields too. A user who has not come to use the floor has none. */
function giveWay(radio: Session): void {
  radio.tell(Output.Overridden, 0);
  radio.facts.hasClaim = !radio.timers.isRunning(Setting.T233);
}

export function grantRival(radio: Session): void {
  giveWay(radio);
  grantSender(radio);
}

export enum Verdict {
  WeGoOn,
  RivalGoesOn,
  RivalJudges,
}

/**
 * Between equals, whoever was talking first goes on. Two judges could each find for themselves, so the smaller SSRC
 * judges alone. The larger wins a dead heat, as it does between requesters, and when the challenge shows no seniority.
 */
export function judgeEqual(radio: Session, sender: u32): Verdict {
  const weJudge = radio.ssrc < sender;
  if (!isMidTurn(radio)) return weJudge ? Verdict.RivalGoesOn : Verdict.WeGoOn;
  const lead = i32(seniority(radio) - radio.message.number(FieldId.SequenceNumber));
  const deadHeat = i32(radio.setting(Setting.T201));
  if (weJudge) return lead > deadHeat ? Verdict.WeGoOn : Verdict.RivalGoesOn;
  return lead < -deadHeat ? Verdict.RivalGoesOn : Verdict.RivalJudges;
}

function yieldFloor(radio: Session, position: u32): void {
  giveWay(radio);
  follow(radio, position ? State.Queued : State.HasNoPermission);
  radio.start(Setting.T203);
  tellPosition(radio, position);
}

/** A witness whose probe we answered plays a higher rank instead of us. Our own listeners must learn that we stop. */
function isDrownedOut(radio: Session): bool {
  return (
    isFromWitness(radio) &&
    radio.message.has(FieldId.FloorIndicator) &&
    radio.isWithin(Setting.T903, radio.facts.enquiredAt) &&
    radio.callType == CallType.Normal
  );
}

/**
 * On a slow link two radios can each take the floor, and then each refuse the other's last requests. So that they do
 * not both yield, the smaller SSRC lets as many refusals pass as it sent requests. It is also the one that judges
 * challenges, and on such a link finds for itself, since the rival's seniority is old when it arrives.
 */
function mayHaveCrossed(radio: Session, sender: u32): bool {
  const facts = radio.facts;
  return sender == facts.refused && sender > radio.ssrc && facts.crossedRefusals++ < radio.setting(Setting.C201);
}

/**
 * A standard-only radio that hands over denies even an emergency, and one of ours that has stopped may answer as a
 * witness. After such a refusal the rival must first be heard to talk on.
 */
function mayHaveStopped(radio: Session, sender: u32): bool {
  const isDoubtful = peerOf(radio, sender).mostRank < radio.rank || isFromWitness(radio);
  if (!isDoubtful || radio.facts.crossedRefusals++) return false;
  radio.facts.rivalHeardAt = radio.longAgo;
  return true;
}

/** A rival that refuses our challenge ranks at least as high. */
export function yieldIfRefused(radio: Session, sender: u32): void {
  if (!answersRequest(radio)) return;
  if (isRival(radio, sender)) {
    if (mayHaveStopped(radio, sender) || mayHaveCrossed(radio, sender)) return;
    turnTo(radio, sender);
    yieldFloor(radio, radio.message.queuePosition);
  } else if (isDrownedOut(radio)) {
    sendRelease(radio);
    forgetArbitrator(radio);
    yieldFloor(radio, QueuePosition.Undisclosed);
    waitOnHearsay(radio);
  }
}

/** The rival has stopped, and what it denies while it hands over says nothing of rank. We inherit its queue. */
export function outlastRival(radio: Session, sender: u32): void {
  if (!isRival(radio, sender)) return;
  radio.facts.rivalHeardAt = radio.longAgo;
  if (radio.queue.length == 0 && radio.isMe(FieldId.UserId)) adoptQueue(radio);
}
