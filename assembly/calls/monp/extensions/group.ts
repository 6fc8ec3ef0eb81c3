// A group call with our extensions: one function a state, and in it one named rule a trigger.
// A trigger without a case takes the standard's transition. docs/embedding/call-control.md lists the rules.

import { CallType } from "../../../abi";
import { MonpState, MonpType } from "../../../monp-abi";
import { Control } from "../control";
import { accept, hearsRival, hearsTheSame, noteWanted, offer, startProbing } from "../group/actions";
import { handle as standard } from "../group/states";
import { On } from "../trigger";
import {
  answerProbeAsTalker,
  compareCallsOnNewTalker,
  leaveProbeToOthers,
  leaveRepeatToOthers,
  probeForTraffic,
  repeatAnnouncement,
  seekCallOfTraffic,
  settleWithRival,
} from "./finding";
import { repeat, startRepeats } from "./repeats";
import {
  hearOtherType,
  hearsLateEnd,
  hearsNews,
  hearsOldEmergency,
  markOf,
  noteEndOutsideCall,
  offerNews,
  rememberEnd,
  upgradeAndRepeat,
} from "./urgency";

function startStop(group: Control, on: On): void {
  switch (on) {
    case On.LinkUp:
      return startRepeats(group);
    case On.RepeatDue:
      return repeat(group, MonpType.Probe);
    case On.Media:
    case On.Floor:
      return seekCallOfTraffic(group);
    case On.SeekDue:
      return probeForTraffic(group);
    case On.Probe:
      return leaveProbeToOthers(group);
    default:
      return standard(group, on);
  }
}

/** A new call, and an upgrade on joining, are announced more than once. */
function repeatOwnNews(group: Control): void {
  if (group.state == MonpState.InCall && (group.isOriginator || group.isRaisedByMe)) startRepeats(group);
}

function inCall(group: Control, on: On): void {
  switch (on) {
    case On.Announcement:
      if (hearsRival(group)) return settleWithRival(group);
      if (!hearsTheSame(group)) return hearOtherType(group);
      leaveRepeatToOthers(group);
      break;
    case On.EmergencyEnd:
    case On.PerilEnd:
      if (hearsLateEnd(group)) return;
      break;
    case On.Probe:
      if (group.isPressed) return answerProbeAsTalker(group);
      break;
    case On.UserCalls:
      return upgradeAndRepeat(group);
    case On.Media:
      return compareCallsOnNewTalker(group);
    case On.LinkUp:
      group.suspectsRival = true;
      return startRepeats(group);
    case On.RepeatDue:
      return repeatAnnouncement(group);
  }
  group.hasExpired = on == On.Tfg6;
  standard(group, on);
}

/** Ringing and ignoring: a call is stored, but the radio is not in it. */
function outside(group: Control, on: On): void {
  switch (on) {
    case On.Announcement:
      if (hearsOldEmergency(group)) return;
      if (hearsNews(group)) return offerNews(group);
      break;
    case On.EmergencyEnd:
    case On.PerilEnd:
      return noteEndOutsideCall(group);
    case On.UserCalls:
      // To call is to answer; but a call that has reached its limit is not one to return to.
      if (group.state == MonpState.Ringing) {
        noteWanted(group);
        return accept(group);
      }
      if (group.hasExpired) return startProbing(group);
  }
  standard(group, on);
}

/** To give up a call of one's own is not to decline an emergency. */
function probeGivenUp(group: Control, on: On): void {
  if (on == On.Announcement && group.heardUrgency != CallType.Normal) offer(group);
  else standard(group, on);
}

export function handle(group: Control, on: On): void {
  const state = group.state;
  const urgency = group.urgency;
  const mark = urgency == CallType.Normal ? 0 : markOf(group.call);
  if (state == MonpState.Idle) startStop(group, on);
  else if (state == MonpState.Calling) standard(group, on);
  else if (state == MonpState.InCall) inCall(group, on);
  else if (state == MonpState.Leaving) probeGivenUp(group, on);
  else outside(group, on);
  // Outside the call any announcement is stored, even of a radio that has only missed the upgrade.
  const mayEnd = state == MonpState.InCall || on == On.EmergencyEnd || on == On.PerilEnd;
  if (mayEnd && group.urgency < urgency) rememberEnd(group, mark);
  if (state != MonpState.InCall) repeatOwnNews(group);
}
