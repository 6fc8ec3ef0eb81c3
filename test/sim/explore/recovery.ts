// What must become of a state on a loss-free channel. The users stay as they are, until only a hidden talker's
// release can serve a radio that waits.

import { CallType, MessageType, QueuePosition, State } from "../../../assembly/abi.js";
import { type Bench, Violation } from "./bench.js";
import { RADIOS, ssrcOf } from "./casts.js";
import { Channel, DELAY, FRAME } from "./channel.js";
import type { Outside } from "./outside.js";
import { callTypeIn, rankOf } from "./packet.js";
import type { RadioState } from "./radio-states.js";

const [T201, T203, T901] = [40, 4000, 100];

/** A listener waits so long for an urgent talker whose release it missed. */
const LONGEST_MUTED_TALKER = 2 * T901 + FRAME + DELAY;
const LONGEST_DOUBLE_TALK = 100;
const LONGEST_MUTED_MAYDAY = 300;
/** The floor is settled when no radio has changed its state for this long. */
const CALM = 200;
/** More than a radio needs to give its talker up and take the floor: a head start, T903, and C201 requests. */
const PATIENCE = 1100;
/** Enough for two grants that nobody accepts, and then T203. */
const HORIZON = 12_000;

/** Looks at the channel after each millisecond in which something happened. Returns true if it has yet to see more. */
type Rule = () => boolean;

const rank = ({ radios, bench }: Channel, radio: number) =>
  rankOf(radios[radio]!.callType, bench.cast[radio]!.priority);
const hearsTalker = ({ talkers, bench }: Channel, radio: number) =>
  talkers.some((talker) => bench.hears(radio, talker));
const isBusy = (state: State) => state === State.PendingRequest || state === State.PendingGranted;
const hasFloor = (state: State) => state === State.HasPermission || state === State.PendingGranted;
const seniority = ({ now, goAheadAt = now }: Outside) => now - goAheadAt;
const wantsFloor = (state: State) => state === State.PendingRequest || state === State.Queued;

/** The rule that `fault` may last only for `limit` milliseconds at a radio. */
function atMost(channel: Channel, limit: number, fault: string, isAt: (radio: number) => boolean): Rule {
  const since = [Infinity, Infinity, Infinity];
  return () => {
    let isOpen = false;
    for (const radio of RADIOS) {
      if (channel.time - since[radio]! > limit) throw new Violation(fault);
      const lasts = isAt(radio);
      since[radio] = lasts ? Math.min(since[radio]!, channel.time) : Infinity;
      isOpen ||= lasts;
    }
    return isOpen;
  };
}

function doubleTalkEnds(channel: Channel) {
  const hasRival = (radio: number) => channel.talks(radio) && hearsTalker(channel, radio);
  return atMost(channel, LONGEST_DOUBLE_TALK, "two radios go on talking on a loss-free channel", hasRival);
}

function listenerPlaysTalker(channel: Channel) {
  return atMost(channel, LONGEST_MUTED_TALKER, "a listener plays no talker that it hears", (radio) => {
    if (channel.talks(radio) || !channel.isOurs(radio) || !hearsTalker(channel, radio)) return false;
    return !channel.talkers.some((talker) => ssrcOf(talker) === channel.radios[radio]!.playing);
  });
}

/** Of two talkers that a listener of ours hears, the one with the higher call type, if the listener can know. */
function higherTalker(channel: Channel, radio: number) {
  const { radios, talkers, bench } = channel;
  if (talkers.length !== 2 || channel.talks(radio) || !channel.isOurs(radio)) return;
  const [one, other] = talkers as [number, number];
  const lead = radios[one]!.callType - radios[other]!.callType;
  if (lead === 0 || !bench.hears(radio, one) || !bench.hears(radio, other)) return;
  const higher = lead > 0 ? one : other;
  // A standard-only talker cannot be asked for its call type.
  const isKnown = channel.isOurs(higher) || callTypeIn(radios[radio]!.shown[higher]!) === radios[higher]!.callType;
  return isKnown ? higher : undefined;
}

/** From LONGEST_MUTED_MAYDAY on, and without a break. */
function higherCallTypeIsPlayed(channel: Channel): Rule {
  const since = [Infinity, Infinity, Infinity];
  return () => {
    let isOpen = false;
    for (const radio of RADIOS) {
      const higher = higherTalker(channel, radio);
      since[radio] = higher === undefined ? Infinity : Math.min(since[radio]!, channel.time);
      if (higher === undefined) continue;
      const lasted = channel.time - since[radio];
      isOpen ||= lasted < LONGEST_MUTED_MAYDAY + CALM;
      // The next look may be a frame away.
      if (lasted <= LONGEST_MUTED_MAYDAY - FRAME) continue;
      const { playing, talker, talkerName, talkerCallType, shown } = channel.radios[radio]!;
      if (playing !== ssrcOf(higher)) throw new Violation("a listener does not play the higher call type");
      // A radio keeps the name of one urgent radio, and cannot ask a standard-only talker for its own again.
      const mayLackName = !channel.isOurs(higher) && shown.filter(callTypeIn).length > 1;
      const knowsWho = talker === playing && (talkerName === higher || (mayLackName && talkerName === undefined));
      if (!knowsWho || talkerCallType !== channel.radios[higher]!.callType) {
        throw new Violation("a listener is not told who is urgent, and why");
      }
    }
    return isOpen;
  };
}

/** Whatever was lost or late before, and whatever a witness says. */
function urgentRadioWaitsOnlyForItsRank(channel: Channel) {
  return atMost(channel, PATIENCE, "an urgent radio waits for a lower talker", (radio) => {
    const { state, held, callType } = channel.radios[radio]!;
    if (callType === CallType.Normal || !held || !wantsFloor(state) || !channel.isOurs(radio)) return false;
    return (
      channel.talkers.length > 0 && channel.talkers.every((talker) => rank(channel, talker) < rank(channel, radio))
    );
  });
}

/** Whether `talker` cannot be expected to go on, because of `other`. Each has talked for as long as its own clock says. */
function mayGiveWayTo(channel: Channel, talker: number, other: number) {
  const { radios, bench } = channel;
  const [own, its] = [radios[talker]!, radios[other]!];
  const lead = rank(channel, talker) - rank(channel, other);
  const wantsToTalk = its.held || channel.talks(other) || wantsFloor(its.state);
  // A witness that missed the release of a higher talker still speaks for it.
  if (!bench.hears(talker, other)) return lead < 0 && (wantsToTalk || radios.some(({ shown }) => shown[other]));
  // The Floor Deny of a standard-only radio that hands over looks like that of a talker.
  if (!channel.isOurs(other) && its.state === State.PendingGranted) return its.callType >= own.callType;
  if (!wantsToTalk || lead !== 0) return wantsToTalk && lead < 0;
  const isDeadHeat = seniority(own) - seniority(its) <= T201 + DELAY;
  if (channel.talks(other)) return !channel.isOurs(other) || isDeadHeat;
  // A standard-only requester that follows a third radio disregards the talker's answer, and takes the floor.
  if (!channel.isOurs(other) && its.talker !== 0 && its.talker !== ssrcOf(talker)) return true;
  // A request of one that was just heard to talk counts as a challenge that shows no seniority.
  const seemsToTalk = own.now - (own.rivalHeardAt ?? -Infinity) < T901;
  const mayBeGrantedByHidden = RADIOS.some(
    (radio) => radio !== talker && !bench.hears(talker, radio) && hasFloor(radios[radio]!.state),
  );
  return seemsToTalk || (mayBeGrantedByHidden && isDeadHeat);
}

function firstTalkerGoesOn(channel: Channel): Rule {
  const firsts = channel.talkers.filter(
    (talker) =>
      channel.isOurs(talker) && !RADIOS.some((other) => other !== talker && mayGiveWayTo(channel, talker, other)),
  );
  return () => {
    if (firsts.some((talker) => channel.overridden.has(talker))) throw new Violation("the first talker is cut off");
    return false;
  };
}

/** One Floor Request that reaches a listener of the talker must do, if the requester is normal and ranks no higher. */
function witnessHoldsRequester(channel: Channel): Rule {
  const { radios, bench } = channel;
  const isWitnessed = (talker: number) =>
    RADIOS.some((radio) => channel.isOurs(radio) && radios[radio]!.playing === ssrcOf(talker));
  const heldFor = new Map<number, number>();
  let witnessed: number[] = [];
  return () => {
    for (const { type, from } of channel.arrived) {
      if (type !== MessageType.Request || channel.talks(from) || radios[from]!.callType !== CallType.Normal) continue;
      const talker = witnessed.find((it) => !bench.hears(from, it) && rank(channel, it) >= rank(channel, from));
      if (talker !== undefined) heldFor.set(from, talker);
    }
    witnessed = channel.talkers.filter(isWitnessed);
    for (const [radio, talker] of heldFor) {
      if (!witnessed.includes(talker)) heldFor.delete(radio);
      else if (channel.talks(radio)) throw new Violation("a hidden requester talks over the talker");
    }
    return false;
  };
}

/**
 * A radio is held if it is queued and hears no talker. Each talker tries its patience, and then stops.
 * One that no witness answered, or that is standard-only, has to wait for T203.
 */
function heldRadioIsServed(channel: Channel): Rule {
  const { radios } = channel;
  const isOwed = (radio: number) => !channel.talks(radio) && !radios[radio]!.isOffered;
  const isHeld = (radio: number) =>
    radios[radio]!.state === State.Queued && isOwed(radio) && !hearsTalker(channel, radio);
  const answered = new Set<number | undefined>();
  let owed: number[] = [];
  let busyAt = 0;
  return () => {
    for (const { position, user } of channel.arrived) if (position === QueuePosition.Undisclosed) answered.add(user);
    for (const radio of owed) {
      const limit = channel.isOurs(radio) && answered.has(radio) ? PATIENCE : T203 + PATIENCE;
      if (channel.time - busyAt > limit) throw new Violation("a held radio is not served when the talker stops");
    }
    if (!owed.length && !(channel.talkers.length && RADIOS.some(isHeld))) return false;
    owed = owed.filter(isOwed);
    if (channel.talkers.length || radios.some(({ state }) => state === State.PendingGranted)) busyAt = channel.time;
    if (channel.talkers.length && channel.time - channel.changedAt >= PATIENCE) {
      if (!owed.length) owed = RADIOS.filter(isHeld);
      for (const talker of channel.talkers) channel.release(talker);
    }
    return true;
  };
}

const RULES = [
  doubleTalkEnds,
  listenerPlaysTalker,
  higherCallTypeIsPlayed,
  urgentRadioWaitsOnlyForItsRank,
  firstTalkerGoesOn,
  witnessHoldsRequester,
  heldRadioIsServed,
];

export function checkRecovery(bench: Bench, start: RadioState[]) {
  const channel = new Channel(bench, start);
  const rules = RULES.map((rule) => rule(channel));
  for (; channel.time < HORIZON; channel.advance(HORIZON)) {
    channel.run();
    let isOpen = false;
    for (const rule of rules) isOpen = rule() || isOpen;
    if (isOpen || !channel.talkers.length || channel.time - channel.changedAt < CALM) continue;
    if (!channel.radios.some(({ state }) => isBusy(state))) return;
  }
  for (const rule of rules) rule();
  const ours = channel.radios.filter((_, radio) => channel.isOurs(radio));
  if (ours.some(({ yielded }) => yielded)) throw new Violation("a radio has yielded for good, and nobody talks");
  if (ours.some(({ state }) => wantsFloor(state))) throw new Violation("a radio waits for ever on a loss-free channel");
}
