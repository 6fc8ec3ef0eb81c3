// The rules of a radio that waits for the floor: it is queued, or has a claim.

import { CallType, Output, QueuePosition, Setting, State } from "../../abi";
import { Session } from "../../session/session";
import { Timer } from "../../session/settings";
import { On } from "../../session/trigger";
import { forgetArbitrator, isArbitrator, isForMe, request } from "../actions";
import { sendPositionRequest, sendRequest } from "../messages";
import { handle as standard } from "../participant";
import { isFollowed, turnTo } from "./ear";
import { hasOffer, hearsTalker, isBetweenTalkers, isHearsay } from "./knowledge";

export function tellPosition(radio: Session, position: u32): void {
  radio.facts.position = position;
  if (radio.state == State.Queued) radio.tell(Output.Queued, position);
}

/** The answers to our own probes are no news, unless the user has asked. */
function tellPositionIfNews(radio: Session, position: u32): void {
  if (position != radio.facts.position || radio.timers.isRunning(Setting.T204)) tellPosition(radio, position);
  radio.timers.stop(Setting.T204);
}

/** We wait for as long as a witness answers our probes. */
export function waitOnHearsay(radio: Session): void {
  radio.facts.isVouchedFor = true;
  radio.facts.vouchedAt = radio.now;
}

/** The talker is gone, and its queue with it. */
function outlive(radio: Session): void {
  forgetArbitrator(radio);
  request(radio);
}

export function askWhenTalkerReleases(radio: Session, sender: u32): void {
  if (isArbitrator(radio, sender)) outlive(radio);
  else standard(radio, On.Release, sender);
}

/** T203 says only that we have lost the talker. A witness still hears it. */
export function keepWaitingOnHearsay(radio: Session): void {
  if (radio.facts.isVouchedFor && radio.state == State.Queued) forgetArbitrator(radio);
  else standard(radio, On.T203, 0);
}

function probeInterval(radio: Session): i32 {
  return (radio.setting(Setting.T201) + 1) / 2;
}

/** From T902 of quiet on, asks for our position. Any live talker answers that, and so does a witness. */
function probeUntil(radio: Session, quiet: i32, limit: i32): void {
  const untilProbe = i32(radio.setting(Setting.T902)) - quiet;
  if (quiet >= limit) return outlive(radio);
  if (untilProbe <= 0) sendPositionRequest(radio);
  radio.startFor(Timer.Watch, untilProbe > 0 ? untilProbe : probeInterval(radio));
}

/** The head of the queue has time to take the floor before the others ask for it. */
function headStart(radio: Session): i32 {
  return radio.facts.position > 1
    ? radio.setting(Setting.T201) * radio.setting(Setting.C201) + probeInterval(radio)
    : 0;
}

/**
 * The grantee's user has T233 to accept, and the granter meanwhile sends all C205 grants. If it stopped sooner, it
 * heard a grantee that we cannot hear. Then a witness should know that we wait.
 */
function watchHandOver(radio: Session, quiet: i32): void {
  const heardEveryGrant = radio.facts.grantsHeard >= radio.setting(Setting.C205);
  if (!heardEveryGrant && quiet < i32(radio.setting(Setting.T903))) probeUntil(radio, quiet, i32.MAX_VALUE);
}

/** The answer that made us wait may have been to an earlier request, of a lower call type. */
function waitsForLowerTalker(radio: Session): bool {
  return radio.callType > radio.toldCallType;
}

/** A silent talker answers probes, and a dead one does not. */
export function watchTalker(radio: Session): void {
  const facts = radio.facts;
  const quiet = i32(radio.since(facts.talkerHeardAt));
  const margin = radio.setting(Setting.T901);
  const probeAt = radio.setting(Setting.T902);
  if (hasOffer(radio)) return;
  if (waitsForLowerTalker(radio) && isBetweenTalkers(radio)) return request(radio);
  if (waitsForLowerTalker(radio) && hearsTalker(radio)) sendRequest(radio);
  if (facts.isVouchedFor) return probeUntil(radio, radio.since(facts.vouchedAt), probeAt + 2 * margin);
  if (isBetweenTalkers(radio)) return watchHandOver(radio, quiet);
  if (radio.state == State.Queued) return probeUntil(radio, quiet - headStart(radio), radio.setting(Setting.T903));
  probeUntil(radio, quiet, probeAt + margin);
}

/** Once we wait on hearsay, a witness's answer to anyone will do, so that a crowd probes no more than one radio. */
function hearWitness(radio: Session): void {
  // A probe shows no call type, so a witness that missed our request may answer even an emergency.
  if (radio.callType != CallType.Normal) return;
  if (hearsTalker(radio) || !(radio.facts.isVouchedFor || isForMe(radio))) return;
  waitOnHearsay(radio);
  tellPositionIfNews(radio, radio.facts.position);
}

function hearPosition(radio: Session, sender: u32): void {
  const position = radio.message.queuePosition;
  turnTo(radio, sender);
  radio.facts.isVouchedFor = false;
  if (radio.state != State.Queued) return;
  tellPositionIfNews(radio, position);
  if (position == QueuePosition.NotQueued) request(radio);
}

export function hearAnswerWhileWaiting(radio: Session, on: On, sender: u32): void {
  if (isHearsay(radio, sender)) return hearWitness(radio);
  const isBelieved = isFollowed(radio, sender) || radio.facts.isVouchedFor;
  if (on == On.PositionInfo && isBelieved && isForMe(radio)) hearPosition(radio, sender);
  else if (!radio.facts.isVouchedFor) standard(radio, on, sender);
  if (isArbitrator(radio, sender)) radio.start(Setting.T203);
}
