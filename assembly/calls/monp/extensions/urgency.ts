// An emergency reaches everyone and stays until it is ended; once ended, it stays so. The same goes for imminent peril.

import { CallType } from "../../../abi";
import { MonpType } from "../../../monp-abi";
import { Control } from "../control";
import { hearsRival, offer } from "../group/actions";
import { adopt, copyChange, hearChange, isUpgrade, upgrade } from "../group/call-type";
import { hashOf, sameText } from "../text";
import { Message } from "../wire";
import { nextChangeTime } from "./clock";
import { startRepeats } from "./repeats";

/** In seconds. An END that is older than this comes from a slow clock, not from an earlier emergency. */
const LATEST_END: i64 = 10;
/** In milliseconds. Another user's END that follows an upgrade this closely has crossed it, whatever its time. */
const CROSSING: u32 = 1000;
/** In seconds. No emergency lasts longer, so a change that is further ahead has a false time. */
const LONGEST_LIMIT: i64 = 86400;

/** Stands for one change of type: who made it, and when. */
export function markOf(message: Message): u32 {
  return hashOf(message.changer) + u32(message.changeTime);
}

/** `mark` is that of the emergency, which the stored change has just ended. */
export function rememberEnd(group: Control, mark: u32): void {
  group.endedMark = mark;
  group.endMark = markOf(group.call);
}

/** A radio that missed the END still announces the emergency, and the standard adopts it again. */
function hearsEndedEmergency(group: Control): bool {
  return markOf(group.heard) == group.endedMark;
}

/** An END is repeated for seconds, and must not cancel an emergency that was raised meanwhile. */
export function hearsLateEnd(group: Control): bool {
  if (markOf(group.heard) == group.endMark) return true;
  const age = group.call.changeTime - group.heard.changeTime;
  if (sameText(group.heard.changer, group.call.changer)) return age > 0 && age <= LATEST_END;
  return (age >= 0 && age <= LATEST_END) || group.now - group.changedAt < CROSSING;
}

/** Two users who raise an emergency in the same second both go on announcing theirs, and each is offered only once. */
export function hearsOldEmergency(group: Control): bool {
  if (hearsRival(group) || group.heardUrgency == CallType.Normal) return false;
  return hearsEndedEmergency(group) || markOf(group.heard) == group.declinedMark;
}

/** A user who left a call, or has yet to answer it, has not declined another call or a new emergency. */
export function hearsNews(group: Control): bool {
  if (hearsRival(group) || group.heardUrgency > group.urgency) return true;
  if (group.heardUrgency == CallType.Normal || group.heardUrgency < group.urgency) return false;
  return markOf(group.heard) != markOf(group.call);
}

export function offerNews(group: Control): void {
  if (group.urgency == group.heardUrgency && !hearsRival(group)) group.declinedMark = markOf(group.call);
  offer(group);
}

/** Or the user would bring the emergency back on joining. */
export function noteEndOutsideCall(group: Control): void {
  const ended = group.heard.type == MonpType.EmergencyEnd ? CallType.Emergency : CallType.ImminentPeril;
  if (group.urgency == ended && !hearsLateEnd(group)) copyChange(group);
}

/** The standard announces an upgrade once. */
export function upgradeAndRepeat(group: Control): void {
  if (!isUpgrade(group, group.value)) return;
  upgrade(group, group.value);
  startRepeats(group);
}

/** Only this user can have made a later change in their name, so it is a wrong clock's lapse, or forged. */
function outbid(group: Control): void {
  group.call.changeTime = group.heard.changeTime;
  group.call.changeTime = nextChangeTime(group);
  startRepeats(group);
}

function hearLowerType(group: Control): void {
  const lead = group.heard.changeTime - group.call.changeTime;
  if (group.isRaisedByMe && lead >= 0 && sameText(group.heard.changer, group.me)) outbid(group);
  // Its sender has missed the upgrade.
  else if (lead <= 0) startRepeats(group);
  else if (lead <= LONGEST_LIMIT) hearChange(group);
}

/** The standard drops an upgrade whose time is not after the same user's last change, however that came to be. */
export function hearOtherType(group: Control): void {
  if (group.heardUrgency < group.urgency) return hearLowerType(group);
  if (group.heardUrgency == group.urgency) return hearChange(group);
  if (hearsEndedEmergency(group)) return;
  adopt(group);
  startRepeats(group);
}
