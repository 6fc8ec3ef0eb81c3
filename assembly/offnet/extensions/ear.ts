// The rules for whom a radio follows and plays, when it is not talking itself.

import { CallType, Setting, SettingLimit } from "../../abi";
import { Peer } from "../../floor/peers";
import { rankOf } from "../../floor/rank";
import { announce, announceCallType, finishTalker } from "../../session/listener";
import { Session } from "../../session/session";
import { isArbitrator, isCandidate, setArbitrator } from "../actions";
import { hasOffer, peerOf } from "./knowledge";

/** The release or the hand-over may have been lost. An urgent talker keeps the ear through the gaps in its speech. */
function mayBeReplaced(radio: Session): bool {
  // A radio that offers us the floor has stopped talking, however often it repeats the grant.
  if (hasOffer(radio)) return true;
  const patience = radio.setting(Setting.T901);
  return radio.since(radio.facts.talkerHeardAt) >= (radio.toldCallType == CallType.Normal ? patience : 2 * patience);
}

export function isFollowed(radio: Session, sender: u32): bool {
  return isArbitrator(radio, sender) || isCandidate(radio, sender);
}

export function isOutrankedByTalker(radio: Session, peer: Peer): bool {
  return peerOf(radio, radio.talker).leastRank > peer.mostRank;
}

/** The standard trusts only the radio that it follows. We also believe a higher rank, and anyone in a silence. */
export function believes(radio: Session, sender: u32, peer: Peer): bool {
  const outranksTalker = peer.leastRank > radio.facts.talkerRank;
  return outranksTalker || !radio.hasArbitrator || isFollowed(radio, sender) || mayBeReplaced(radio);
}

/** Makes `sender` the arbitrator, so that the standard's transitions trust it. */
export function trustTalker(radio: Session, sender: u32): void {
  radio.facts.talkerHeardAt = radio.now;
  if (!isArbitrator(radio, sender)) setArbitrator(radio, sender);
}

/** The same for a radio that has only answered us, and of which the user has yet to be told. */
export function turnTo(radio: Session, sender: u32): void {
  if (!isFollowed(radio, sender)) {
    finishTalker(radio);
    radio.facts.talkerRank = rankOf(CallType.Normal, SettingLimit.Priority);
  }
  trustTalker(radio, sender);
}

/** The user learns who is in an emergency or imminent peril, from whichever of its messages arrived. */
export function tellTalker(radio: Session, ssrc: u32, peer: Peer): void {
  radio.facts.talkerRank = peer.mostRank;
  const caller = radio.facts.urgentCaller;
  const nameLength = caller.ssrc == ssrc ? caller.length : 0;
  announce(radio, ssrc, caller.bytes, nameLength);
  announceCallType(radio, peer.callType, caller.bytes, nameLength);
}

/** A message may show the talker's rank after its speech has begun, and further speech does not look it up again. */
export function keepTalkerRank(radio: Session): void {
  const talker = radio.playing;
  if (radio.isPlaying && isArbitrator(radio, talker)) tellTalker(radio, talker, peerOf(radio, talker));
}
