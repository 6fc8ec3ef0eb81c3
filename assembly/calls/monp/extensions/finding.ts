// Finding a call, and the other of two calls, without waiting up to 13 s for an announcement.

import { MonpFlag, MonpSetting, MonpType } from "../../../monp-abi";
import { Control } from "../control";
import { announce, rivalsLead, storeAndJoin } from "../group/actions";
import { hashOf } from "../text";
import { Timer } from "../trigger";
import { countRepeat, startRepeats } from "./repeats";

/** Of all radios together, for one spell of traffic. */
const QUICK_PROBES: u32 = 24;
const TRAFFIC_ENDS_AFTER = 3000;
/** Speech of two talkers that is this close together is simultaneous. */
const OVERLAP: u32 = 60;
const TALKER_BITS = 5;

@unmanaged
class Talker {
  ssrc: u32;
  heardAt: u32;
}

export const TALKERS_SIZE = i32(offsetof<Talker>()) << TALKER_BITS;

/** Radios without call control never answer, so the probes soon slow down. */
function awaitProbe(group: Control): void {
  if (group.probesSeen < QUICK_PROBES) group.startWithin(Timer.Seek, 5, 30);
  else group.startWithin(Timer.Seek, 1000, 1000);
}

/** Traffic means that there is a call. Unlike the user's probe, this one never leads to a call of our own. */
export function seekCallOfTraffic(group: Control): void {
  if (!group.runs(Timer.Traffic)) group.probesSeen = 0;
  group.startFor(Timer.Traffic, TRAFFIC_ENDS_AFTER);
  if (!group.runs(Timer.Seek)) awaitProbe(group);
}

export function probeForTraffic(group: Control): void {
  group.probesSeen++;
  group.send(MonpType.Probe);
}

/** The answer to another radio's probe serves all. */
export function leaveProbeToOthers(group: Control): void {
  group.probesSeen++;
  if (group.runs(Timer.Seek)) awaitProbe(group);
}

/** The talker is the one member who is surely in range of a radio that hears the speech, and that radio is missing it. */
export function answerProbeAsTalker(group: Control): void {
  if (!group.owesReply) group.startWithin(MonpSetting.Tfg2, 10, 10);
  group.owesReply = true;
}

/**
 * A group's calls share their ports, so a talker who was not heard lately may be in another call: announce ours.
 * With two talkers at once that is likely, so also probe, which is all that a standard radio answers.
 */
export function compareCallsOnNewTalker(group: Control): void {
  const ssrc = group.value;
  const talker = changetype<Talker>(group.table + ((ssrc * 0x9e3779b1) >>> (32 - TALKER_BITS)) * offsetof<Talker>());
  if (talker.ssrc != ssrc || group.now - talker.heardAt > u32(TRAFFIC_ENDS_AFTER)) {
    group.suspectsRival = group.isPressed || group.now - group.lastMediaAt < OVERLAP;
    startRepeats(group);
  }
  talker.ssrc = ssrc;
  talker.heardAt = group.lastMediaAt = group.now;
}

/** The standard's winner ignores the loser, and two calls with the same start and ID never merge. */
export function settleWithRival(group: Control): void {
  const lead = rivalsLead(group);
  if (lead > 0 || (lead == 0 && hashOf(group.heard.originator) < hashOf(group.call.originator))) storeAndJoin(group);
  startRepeats(group);
}

export function repeatAnnouncement(group: Control): void {
  if (group.suspectsRival) group.send(MonpType.Probe);
  announce(group, group.isOriginator && group.has(MonpSetting.Confirm) ? MonpFlag.ConfirmMode : 0);
  countRepeat(group);
  if (!group.repeatsLeft) group.suspectsRival = false;
}

/** The members share the repeats, so that twenty send little more than one would. */
export function leaveRepeatToOthers(group: Control): void {
  if (!group.runs(Timer.Repeat)) return;
  countRepeat(group);
  if (!group.repeatsLeft) group.suspectsRival = false;
}
