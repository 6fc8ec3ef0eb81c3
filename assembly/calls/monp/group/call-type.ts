// The type of a group call (10.2.3), while the radio is in it: T1 emergency, T2 basic, T3 imminent peril.

import { CallType } from "../../../abi";
import { MonpCallType, MonpRecord, MonpSetting, MonpType } from "../../../monp-abi";
import { Control } from "../control";
import { countsAnew } from "../extensions/anew";
import { countsFromArrival, nextChangeTime } from "../extensions/clock";
import { Text, sameText } from "../text";
import { On } from "../trigger";

const TYPE_TIMERS =
  (1 << MonpSetting.Tfg11) | (1 << MonpSetting.Tfg12) | (1 << MonpSetting.Tfg13) | (1 << MonpSetting.Tfg14);

/** Starts a timer for what is left of a limit that began at a UTC time. A time to come does not lengthen it. */
export function startLimit(group: Control, timer: MonpSetting, since: i64): void {
  const limit = i64(group.setting(timer));
  const left = limit - (i64(group.utc) - since) * 1000;
  group.startFor(timer, u32(left > limit || countsFromArrival(group, left) ? limit : max(left, 0)));
}

export function takeUpType(group: Control): void {
  const urgency = group.urgency;
  group.timers.running &= ~TYPE_TIMERS;
  if (urgency != CallType.Normal) {
    startLimit(group, urgency == CallType.Emergency ? MonpSetting.Tfg13 : MonpSetting.Tfg14, group.call.changeTime);
  }
  group.tellType(group.call.changer);
}

export function noteChange(group: Control, urgency: CallType, changer: Text): void {
  const raised = urgency == CallType.Emergency ? MonpCallType.Emergency : MonpCallType.ImminentPeril;
  group.isRaisedByMe = urgency != CallType.Normal;
  group.call.callType = group.isRaisedByMe ? raised : MonpCallType.Basic;
  group.call.changeTime = nextChangeTime(group);
  group.changedAt = group.now;
  group.keep(MonpRecord.Changer, changer);
}

function change(group: Control, urgency: CallType, changer: Text): void {
  noteChange(group, urgency, changer);
  takeUpType(group);
}

export function copyChange(group: Control): void {
  group.isRaisedByMe = false;
  group.call.callType = group.heard.type == MonpType.Announcement ? group.heard.callType : MonpCallType.Basic;
  group.call.changeTime = group.heard.changeTime;
  group.changedAt = group.now;
  group.keep(MonpRecord.Changer, group.heard.changer);
}

export function adopt(group: Control): void {
  copyChange(group);
  takeUpType(group);
}

export function isUpgrade(group: Control, asked: CallType): bool {
  return asked > group.urgency || countsAnew(group, asked);
}

export function upgrade(group: Control, urgency: CallType): void {
  change(group, urgency, group.me);
  group.send(MonpType.Announcement);
}

function downgrade(group: Control, end: MonpType, timer: MonpSetting): void {
  change(group, CallType.Normal, group.me);
  group.send(end);
  group.startCounting(timer);
}

function repeatEnd(group: Control, end: MonpType, timer: MonpSetting, counter: MonpSetting): void {
  if (group.count++ >= group.setting(counter)) return;
  group.send(end);
  group.start(timer);
}

/** An announcement of this call that differs from what is stored. */
export function hearChange(group: Control): void {
  const isLater = group.heard.changeTime > group.call.changeTime;
  if (sameText(group.heard.changer, group.call.changer)) {
    if (isLater) adopt(group);
  } else if (group.heardUrgency > group.urgency) {
    adopt(group);
  } else if (group.heardUrgency == group.urgency && isLater) {
    copyChange(group);
  }
}

/** T1 */
function emergency(group: Control, on: On): void {
  switch (on) {
    case On.UserDowngrades:
      return downgrade(group, MonpType.EmergencyEnd, MonpSetting.Tfg11);
    case On.EmergencyEnd:
      return adopt(group);
    case On.Tfg13:
      return change(group, CallType.Normal, group.call.originator);
  }
}

/** T2 */
function basic(group: Control, on: On): void {
  switch (on) {
    case On.Tfg11:
      return repeatEnd(group, MonpType.EmergencyEnd, MonpSetting.Tfg11, MonpSetting.Cfg11);
    case On.Tfg12:
      return repeatEnd(group, MonpType.PerilEnd, MonpSetting.Tfg12, MonpSetting.Cfg12);
  }
}

/** T3 */
function imminentPeril(group: Control, on: On): void {
  switch (on) {
    case On.UserDowngrades:
      return downgrade(group, MonpType.PerilEnd, MonpSetting.Tfg12);
    case On.PerilEnd:
      return adopt(group);
    case On.Tfg14:
      return change(group, CallType.Normal, group.call.originator);
  }
}

export function handleType(group: Control, on: On): void {
  const urgency = group.urgency;
  if (on == On.UserCalls && isUpgrade(group, group.value)) upgrade(group, group.value);
  else if (urgency == CallType.Emergency) emergency(group, on);
  else if (urgency == CallType.Normal) basic(group, on);
  else imminentPeril(group, on);
}
