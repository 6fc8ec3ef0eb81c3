// The steps that several off-network transitions share.

import { DenyCause, FieldId, Output, Setting, State } from "../abi";
import {
  announce,
  announceTakenType,
  announceTalker,
  finishTalker,
  playTalker,
  stopPlaying,
} from "../session/listener";
import { Session } from "../session/session";
import { Timer } from "../session/settings";
import { sendGranted, sendRelease, sendRequest } from "./messages";
import { dequeueSender, storeSender } from "./queueing";

/** Enters a state in which another radio arbitrates. T203 runs on, and so does the answer that we owe as a witness. */
export function follow(radio: Session, state: State): void {
  radio.queue.length = 0;
  radio.enter(state, (1 << Setting.T203) | (1 << Timer.Witness));
}

export function setArbitrator(radio: Session, ssrc: u32): void {
  radio.arbitrator = ssrc;
  radio.hasArbitrator = true;
  radio.hasCandidate = false;
}

function setCandidate(radio: Session, ssrc: u32): void {
  radio.candidate = ssrc;
  radio.hasCandidate = true;
}

export function forgetArbitrator(radio: Session): void {
  radio.hasArbitrator = false;
  radio.hasCandidate = false;
  finishTalker(radio);
}

export function isArbitrator(radio: Session, ssrc: u32): bool {
  return radio.hasArbitrator && radio.arbitrator == ssrc;
}

export function isCandidate(radio: Session, ssrc: u32): bool {
  return radio.hasCandidate && radio.candidate == ssrc;
}

/** Whether to believe `sender`. The candidate, or anyone while there is no arbitrator, thereby becomes the arbitrator. */
export function trust(radio: Session, sender: u32): bool {
  if (isArbitrator(radio, sender)) return true;
  if (radio.hasArbitrator && !isCandidate(radio, sender)) return false;
  setArbitrator(radio, sender);
  return true;
}

export function isForMe(radio: Session): bool {
  return radio.isMe(radio.message.addressee);
}

/** Whether the message is for us, from a sender that we trust. */
export function trustedForMe(radio: Session): bool {
  return isForMe(radio) && trust(radio, radio.message.ssrc);
}

/** Plays the media if its sender is trusted (7.2.3.4.6). */
export function hearMedia(radio: Session, sender: u32): bool {
  if (!trust(radio, sender)) return false;
  playTalker(radio, sender);
  radio.start(Setting.T203);
  return true;
}

/** The sender of a Floor Taken is the arbitrator. */
export function hearTaken(radio: Session, sender: u32): void {
  setArbitrator(radio, sender);
  const name = radio.message.has(FieldId.UserId) ? FieldId.UserId : FieldId.GrantedParty;
  announceTalker(radio, sender, name);
  announceTakenType(radio, name);
}

/** Notes a Floor Granted if it is for another radio, from a sender that we trust (7.2.3.4.5). */
export function hearGrantToOther(radio: Session, sender: u32): bool {
  if (radio.isMe(FieldId.UserId) || !trust(radio, sender)) return false;
  stopPlaying(radio);
  setCandidate(radio, radio.message.ssrcField(sender));
  announceTalker(radio, radio.candidate, FieldId.UserId);
  radio.start(Setting.T203);
  return true;
}

export function fallSilent(radio: Session): void {
  forgetArbitrator(radio);
  radio.queue.length = 0;
  radio.enter(State.Silence, 0);
  radio.start(Setting.T230);
}

export function listen(radio: Session): void {
  follow(radio, State.HasNoPermission);
  radio.start(Setting.T203);
}

export function request(radio: Session): void {
  if (radio.isBroadcast && !radio.isOriginator) return radio.tell(Output.Denied, DenyCause.ReceiveOnly);
  sendRequest(radio);
  follow(radio, State.PendingRequest);
  radio.startRepeating(Setting.T201);
}

export function takeFloor(radio: Session): void {
  finishTalker(radio);
  setArbitrator(radio, radio.ssrc);
  radio.talkLimit = radio.configuredLimit;
  radio.enter(State.HasPermission, 0);
  // The standard starts it with the first media, and so never stops a radio that sends none.
  if (radio.isExtended) radio.start(Setting.T206);
}

function grant(radio: Session): void {
  const grantee = radio.grantee;
  setCandidate(radio, grantee.ssrc);
  sendGranted(radio);
  radio.enter(State.PendingGranted, 0);
  radio.startRepeating(Setting.T205);
  announce(radio, grantee.ssrc, grantee.bytes, grantee.length);
}

/** Grants the floor to the sender of the Floor Request. */
export function grantSender(radio: Session): void {
  dequeueSender(radio);
  storeSender(radio, radio.grantee);
  grant(radio);
}

/** Grants the floor to the head of the queue, or else leaves it idle. */
export function handOver(radio: Session): void {
  if (radio.queue.length == 0) {
    sendRelease(radio);
    return fallSilent(radio);
  }
  const head = radio.queue.at(0);
  radio.grantee.set(head.ssrc, head.rank, head.bytes, head.length);
  radio.queue.remove(0);
  grant(radio);
}
