// What the states of a group call do (10.2.2).

import { CallType } from "../../../abi";
import { MonpCause, MonpFlag, MonpOutput, MonpSetting, MonpState, MonpType } from "../../../monp-abi";
import { Control } from "../control";
import { sameText } from "../text";
import { copyChange, hearChange, isUpgrade, noteChange, startLimit, takeUpType, upgrade } from "./call-type";

/** A twelfth of a second. */
const LONGEST_REPLY_DELAY = 84;

export function store(group: Control): void {
  group.keepHeardCall();
  group.call.startTime = group.heard.startTime;
  copyChange(group);
}

export function noteWanted(group: Control): void {
  group.wanted = max(group.wanted, i32(group.value));
}

export function probe(group: Control): void {
  group.send(MonpType.Probe);
  group.start(MonpSetting.Tfg3);
}

export function startProbing(group: Control): void {
  noteWanted(group);
  group.enter(MonpState.Calling);
  group.start(MonpSetting.Tfg1);
  probe(group);
}

/** By our own interval, never by a heard one, with which a forger could make the group send without pause. */
function awaitRefresh(group: Control): void {
  const twoThirds = (group.setting(MonpSetting.Tfg2) * 2 + 2) / 3;
  group.owesReply = false;
  group.startWithin(MonpSetting.Tfg2, twoThirds, twoThirds);
}

export function announce(group: Control, flags: u32): void {
  group.sendWith(MonpType.Announcement, group.owesReply ? flags | MonpFlag.ProbeResponse : flags);
  awaitRefresh(group);
}

export function oweReply(group: Control): void {
  if (group.owesReply) return;
  group.owesReply = true;
  group.startWithin(MonpSetting.Tfg2, 0, LONGEST_REPLY_DELAY);
}

/** Also a merge, which restarts floor control. */
export function join(group: Control, asOriginator: bool = false): void {
  group.stopFloor();
  group.enterCall();
  group.useSdp(group.call.sdp);
  startLimit(group, MonpSetting.Tfg6, group.call.startTime);
  awaitRefresh(group);
  if (!asOriginator && isUpgrade(group, group.wanted)) upgrade(group, group.wanted);
  else takeUpType(group);
  group.wanted = CallType.Normal;
  group.startFloor(asOriginator);
}

export function storeAndJoin(group: Control): void {
  store(group);
  join(group);
}

export function originate(group: Control): void {
  group.originate();
  group.call.startTime = group.utc;
  group.call.changeTime = 0;
  noteChange(group, group.wanted, group.me);
  group.sendWith(MonpType.Announcement, group.has(MonpSetting.Confirm) ? MonpFlag.ConfirmMode : 0);
  join(group, true);
}

export function accept(group: Control): void {
  join(group);
  if (group.mustConfirm) group.send(MonpType.GroupAccept);
}

/** An announcement reaches a user who has not asked for a call. */
export function offer(group: Control): void {
  const mustAnswer = group.has(MonpSetting.MustAnswer);
  store(group);
  group.mustConfirm = (group.heard.flags & MonpFlag.ConfirmMode) != 0;
  group.tellHeard(MonpOutput.Incoming, u32(mustAnswer));
  if (!mustAnswer) return accept(group);
  group.enter(MonpState.Ringing);
  group.start(MonpSetting.Tfg4);
}

export function ignore(group: Control): void {
  group.enter(MonpState.Ignoring);
  group.start(MonpSetting.Tfg5);
}

export function leave(group: Control, cause: MonpCause): void {
  group.end(cause);
  ignore(group);
}

export function hearsRival(group: Control): bool {
  return !group.hearsOwnCallId || !sameText(group.heard.originator, group.call.originator);
}

/** Positive if the heard call wins, negative if ours does. */
export function rivalsLead(group: Control): i64 {
  const heard = group.heard;
  const call = group.call;
  if (group.heardUrgency != group.urgency) return group.heardUrgency - group.urgency;
  return heard.startTime != call.startTime ? call.startTime - heard.startTime : call.callId - heard.callId;
}

/** Of an announcement that is no rival. */
export function hearsTheSame(group: Control): bool {
  const heard = group.heard;
  const call = group.call;
  if (heard.callType != call.callType || heard.startTime != call.startTime) return false;
  return heard.changeTime == call.changeTime && sameText(heard.changer, call.changer);
}

export function hearAnnouncement(group: Control): void {
  if (hearsRival(group)) {
    if (rivalsLead(group) > 0) storeAndJoin(group);
  } else if (!hearsTheSame(group)) {
    hearChange(group);
  } else if (!group.owesReply || group.heard.flags & MonpFlag.ProbeResponse) {
    awaitRefresh(group);
  }
}
