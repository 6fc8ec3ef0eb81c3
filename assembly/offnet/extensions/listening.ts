// The rules for the talkers and grants that a radio hears, whether it is idle, listens, asks or waits.

import { FieldId, QueuePosition, Setting, State } from "../../abi";
import { playMedia } from "../../session/listener";
import { Session } from "../../session/session";
import { Timer } from "../../session/settings";
import { On } from "../../session/trigger";
import { hearTaken, isArbitrator, isCandidate, listen, takeFloor } from "../actions";
import { sendRelease } from "../messages";
import { handle as standard } from "../participant";
import { adoptQueue, positionInGrant } from "../queueing";
import { believes, isFollowed, tellTalker, trustTalker, turnTo } from "./ear";
import { hearsTalker, isWaiting, peerOf } from "./knowledge";
import { isMidTurn } from "./messages";
import { tellPosition } from "./waiting";
import { enquireAboutGrantee, enquireSoon, tellDrownedOut } from "./witness";

/** A waiting radio asks a talker that does not have it in its queue. Any other now has a talker to listen to. */
function followTalker(radio: Session, knowsUs: bool): void {
  if (isWaiting(radio) && !knowsUs) radio.startAtOnce(Timer.NewTalker);
  else if (radio.state == State.Silence || radio.state == State.StartStop) listen(radio);
  radio.start(Setting.T203);
}

function isGranteeWithOurPlace(radio: Session, sender: u32): bool {
  return isCandidate(radio, sender) && radio.facts.position != QueuePosition.Undisclosed;
}

export function hearSpeech(radio: Session, sender: u32): void {
  const peer = peerOf(radio, sender);
  // The talker whom we follow is still in the same turn, however long.
  if (peer.isOutOfDate(radio.now) && !isFollowed(radio, sender)) peer.forgetCallType();
  radio.facts.floorTakenAt = radio.now;
  if (!believes(radio, sender, peer)) return enquireSoon(radio);
  const knowsUs = isArbitrator(radio, sender) || isGranteeWithOurPlace(radio, sender);
  // To play another talker needs no stop in between.
  if (radio.playing != sender) radio.isPlaying = false;
  trustTalker(radio, sender);
  tellTalker(radio, sender, peer);
  playMedia(radio, sender);
  if (radio.state == State.PendingRequest) radio.transmissions = 1; // 7.2.3.6.2
  followTalker(radio, knowsUs);
}

export function hearFloorTaken(radio: Session, sender: u32): void {
  const peer = peerOf(radio, sender);
  radio.facts.floorTakenAt = radio.now;
  if (radio.state == State.PendingRequest) radio.startRepeating(Setting.T201);
  if (!believes(radio, sender, peer)) return tellDrownedOut(radio, peer);
  // A talker that takes the floor anew has an empty queue.
  const knowsUs = isArbitrator(radio, sender) && isMidTurn(radio);
  trustTalker(radio, sender);
  hearTaken(radio, sender);
  tellTalker(radio, sender, peer);
  followTalker(radio, knowsUs);
}

function hearGrantToOther(radio: Session, sender: u32): void {
  const facts = radio.facts;
  const grantee = radio.message.ssrcField(sender);
  // The granter may repeat itself after we have heard the grantee.
  const isOld = isArbitrator(radio, grantee) && grantee != sender;
  if (isOld || !believes(radio, sender, peerOf(radio, sender))) return;
  facts.grantsHeard = isCandidate(radio, grantee) ? facts.grantsHeard + 1 : 1;
  trustTalker(radio, sender);
  // Any offer to us has moved on.
  radio.timers.stop(Setting.T233);
  const position = positionInGrant(radio);
  if (position != facts.position) tellPosition(radio, position);
  standard(radio, On.Granted, sender);
  tellTalker(radio, grantee, peerOf(radio, grantee));
  facts.grantHeardAt = radio.now;
  enquireAboutGrantee(radio);
}

/** A user who holds the button is already waiting to talk. Those behind one who is not should not wait for T233. */
function hearGrantForMe(radio: Session, sender: u32): void {
  const isAsking = radio.state == State.PendingRequest;
  const wantsFloor = isAsking || ((radio.pttHeld || radio.facts.hasClaim) && !radio.isBroadcast);
  if (!wantsFloor && radio.state != State.Queued) return sendRelease(radio);
  // The granter cannot hear the talker that we hear.
  if (!isAsking && hearsTalker(radio) && !isFollowed(radio, sender)) return;
  if (wantsFloor) {
    adoptQueue(radio);
    return takeFloor(radio);
  }
  turnTo(radio, sender);
  standard(radio, On.Granted, sender);
}

export function hearGrant(radio: Session, sender: u32): void {
  if (radio.isMe(FieldId.UserId)) hearGrantForMe(radio, sender);
  else hearGrantToOther(radio, sender);
}
