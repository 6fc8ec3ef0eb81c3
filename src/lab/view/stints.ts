// What the messages and the speech show each radio to have been doing. A recording from one side misses messages, so a
// stint whose end is not seen stops at its last sign.

import { Indicator, QueuePosition } from "../../../assembly/abi.js";
import { sequenceDistance } from "../../media/rtp.js";
import type { Span } from "./call.js";
import type { Party, Recording, Sent } from "./recording.js";
import { isFromWitness, roleOf } from "./roles.js";
import { FRAME_MS } from "./spans.js";

/** T203 and T1: how long others believe in a radio that has gone quiet. */
const PATIENCE_MS = 4000;
/** What follows a sign this closely leaves no room for a missed change. It is several times T201. */
const PROMPT_MS = 250;
/** Speech is a new sign this often, so that it outweighs a message that came late. */
const PIECE_MS = 100;
/** Off the network, a longer time without speech may hide a lost release and a lost start. */
const LONGEST_SILENCE_MS = 1000;
const URGENT = Indicator.Emergency | Indicator.ImminentPeril;
const SHARED_FLOOR = Indicator.DualFloor | Indicator.MultiTalker;

export interface Stint {
  party: Party;
  state: "pending-request" | "queued" | "pending-granted" | "has-permission";
  from: number;
  /** Its last sign, until its end is seen. */
  to: number;
  hasSpeech?: boolean;
  /** Its silences since the server's last numbered message. */
  pauses?: Span[];
  isUrgent?: boolean;
  /** It was granted on a dual floor. */
  overrides?: boolean;
}

/** A later message has come first. A server that starts again goes further back. */
function isOvertaken(number: number | undefined, last: number | undefined): boolean {
  return number !== undefined && last !== undefined && [1, 2].includes(sequenceDistance(number, last));
}

class Reading {
  readonly stints: Stint[] = [];
  private readonly open = new Map<Party, Stint>();
  /** The radios that a server has sent something so far, with the last sequence number. */
  private readonly served = new Map<Party, number | undefined>();
  private readonly hasSpeech: boolean;

  constructor(private readonly recording: Recording) {
    this.hasSpeech = recording.parties.some(({ speech }) => speech.length > 0);
  }

  message(sent: Sent): void {
    if (sent.from.isServer) this.fromServer(sent);
    else if ([...sent.to.keys()].some((party) => party.isServer)) this.toServer(sent);
    else this.betweenRadios(sent);
  }

  /** Speech towards a server gives no permission. Speech from it, or off the network, shows who has the floor. */
  speech(party: Party, from: number, to: number): void {
    if (this.served.has(party) && !this.is(party, "has-permission")) return;
    const last = this.open.get(party);
    if (last?.state === "has-permission" && from - last.to > PROMPT_MS) {
      // Another's turn in the silence shows that this one ended unseen.
      const isOther = (other: Stint): boolean => other.party !== party && other.party.call === party.call;
      const rival = this.stints.findLast((other) => other.state === "has-permission" && isOther(other));
      const hasEnded = from - last.to > LONGEST_SILENCE_MS || (rival?.to ?? -Infinity) > last.to + PROMPT_MS;
      if (this.served.size === 0 && hasEnded) this.end(party, from, false);
      else (last.pauses ??= []).push([last.to, from]);
    }
    const stint = this.talk(party, from);
    Object.assign(stint, { to: Math.max(stint.to, to), hasSpeech: true });
  }

  /** Nothing has ended these, and without speech nothing else would show them. */
  finish(time: number): void {
    for (const stint of this.open.values()) {
      if (this.served.size > 0) this.settlePauses(stint, false);
      const isUnheard =
        stint.state === "has-permission" && !this.hasSpeech && this.talkers(stint.party).at(-1) === stint;
      const isRecent = stint.state === "has-permission" && time - stint.to <= PROMPT_MS;
      if (stint.state === "queued" || isUnheard || isRecent) stint.to = time;
    }
    this.open.clear();
  }

  private fromServer({ time, to, flat, talker }: Sent): void {
    const receivers = [...to.keys()].filter((party) => !party.isServer);
    const { type, sequenceNumber, floorIndicator = 0 } = flat;
    if (receivers.some((party) => isOvertaken(sequenceNumber, this.served.get(party)))) return;
    const isShared = (floorIndicator & SHARED_FLOOR) !== 0;
    const missedNothing = receivers.some((party) => {
      const last = this.served.get(party);
      if (sequenceNumber === undefined || last === undefined) return !this.hasSpeech;
      return sequenceDistance(last, sequenceNumber) === 1;
    });
    for (const party of receivers) this.served.set(party, sequenceNumber ?? this.served.get(party));
    if (sequenceNumber !== undefined || type === "Floor Granted")
      for (const turn of this.talkers(...receivers)) this.settlePauses(turn, missedNothing);
    const others = this.talkers(...receivers).filter(({ party }) => party !== talker);
    const endTurns = (turns: Stint[]): void => turns.forEach(({ party }) => this.end(party, time, missedNothing));

    // On a shared floor, the missed message may have ended a turn that has been silent since.
    if (isShared && sequenceNumber !== undefined && !missedNothing && this.hasSpeech)
      endTurns(others.filter(({ to }) => time - to > PROMPT_MS));
    if (type === "Floor Granted" || type === "Floor Taken") {
      const isRepeat = type === "Floor Granted" && !!talker && this.is(talker, "has-permission");
      // The first floor may pass on below a talker who overrides it.
      if (!isShared && !isRepeat) endTurns(others.filter(({ overrides, to }) => !overrides || time - to > PROMPT_MS));
      if (talker) this.talk(talker, time, missedNothing || this.served.has(talker) ? PATIENCE_MS : PROMPT_MS);
      if (talker && type === "Floor Granted" && floorIndicator & Indicator.DualFloor)
        (this.open.get(talker) as Stint).overrides = true;
      // Only a request that may pre-empt outlasts the news that another has the floor (TS 24.380 clause 6.2.4.4).
      const losers = receivers.filter((party) => this.is(party, "pending-request") && !this.open.get(party)?.isUrgent);
      for (const party of losers) this.end(party, time);
    } else if (type === "Floor Idle") {
      // On a dual floor it tells that the overriding talker has finished.
      endTurns(floorIndicator & Indicator.DualFloor ? others.slice(1) : others);
      for (const party of receivers) if (this.is(party, "queued")) this.end(party, time);
    } else if (type === "Floor Release Multi Talker") {
      if (talker) this.end(talker, time);
    } else {
      this.answer(receivers, time, flat);
    }
  }

  private toServer({ time, from, flat }: Sent): void {
    if (flat.type === "Floor Release") this.end(from, time);
    if (flat.type !== "Floor Request") return;
    // A radio whose answer was lost asks again, and keeps what the server has given it.
    const isAnswered = this.is(from, "queued") || this.is(from, "has-permission");
    if (isAnswered && !this.open.get(from)?.hasSpeech) return;
    this.show(from, "pending-request", time, PATIENCE_MS).isUrgent = ((flat.floorIndicator ?? 0) & URGENT) !== 0;
  }

  private betweenRadios(sent: Sent): void {
    const { time, from, flat } = sent;
    const role = roleOf(sent);
    const addressees = this.recording.addressees(sent);
    if ((isFromWitness(role) || role === "not-talking") && this.is(from, "has-permission")) this.end(from, time, false);
    switch (flat.type) {
      case "Floor Request":
        if (role === "challenge") this.talk(from, time);
        else this.show(from, "pending-request", time);
        break;
      case "Floor Granted":
        if (!addressees.includes(from)) this.show(from, "pending-granted", time);
        // The grant may be lost, or not be accepted. Where speech is recorded, that tells.
        for (const party of addressees) if (party === from || !this.hasSpeech) this.talk(party, time);
        break;
      case "Floor Taken":
        // The first speech of a new turn may have overtaken it.
        if (!role && this.is(from, "has-permission")) this.settlePauses(this.open.get(from) as Stint, false);
        this.talk(from, time, role === "taken-again" ? PATIENCE_MS : PROMPT_MS);
        break;
      case "Floor Release":
        if (role === "not-talking") break;
        if (this.is(from, "has-permission")) this.endQueue(from, time);
        this.end(from, time, this.isPatient(from, time));
        break;
      default: {
        // A talker goes on whatever a witness says, unless its Floor Release shows otherwise.
        const asking = addressees.filter((party) => !(isFromWitness(role) && this.is(party, "has-permission")));
        this.answer(asking, time, flat);
      }
    }
  }

  private answer(askers: Party[], time: number, { type, queuePosition }: Sent["flat"]): void {
    const isPosition = type === "Floor Queue Position Info";
    for (const party of askers) {
      if (isPosition && queuePosition !== QueuePosition.NotQueued) this.show(party, "queued", time, Infinity);
      else if (isPosition || type === "Floor Deny")
        this.end(party, time, this.isAwaited(party) || this.is(party, "queued"));
    }
  }

  /** Where messages were missed, a silence may have been the end of one turn and the start of the next. */
  private settlePauses(turn: Stint, missedNothing: boolean): void {
    for (const [from, to] of turn.pauses?.splice(0) ?? []) {
      if (missedNothing || this.served.has(turn.party)) return;
      this.stints.push({ ...turn, to: from });
      turn.from = to;
    }
  }

  private is(party: Party, state: Stint["state"]): boolean {
    return this.open.get(party)?.state === state;
  }

  /** A radio waits long for a server, but asks other radios again at once. */
  private isAwaited(party: Party): boolean {
    return this.is(party, "pending-request") && this.served.has(party);
  }

  private isPatient(party: Party, time: number, patience: number = PATIENCE_MS): boolean {
    const stint = this.open.get(party);
    if (stint?.state !== "has-permission") return stint?.state === "queued";
    return !this.hasSpeech || time - stint.to <= patience;
  }

  /** The open turns in the calls of these parties, the oldest first. */
  private talkers(...members: Party[]): Stint[] {
    const calls = new Set(members.map(({ call }) => call));
    return [...this.open.values()].filter(({ party, state }) => state === "has-permission" && calls.has(party.call));
  }

  /** Unless it `isSure` that nothing was missed, only a prompt end is believed. */
  private end(party: Party, time: number, isSure: boolean = true): void {
    const stint = this.open.get(party);
    if (stint && (isSure || time - stint.to <= PROMPT_MS)) stint.to = time;
    this.open.delete(party);
  }

  private endQueue({ call }: Party, time: number): void {
    for (const { party, state } of this.open.values())
      if (state === "queued" && party.call === call) this.end(party, time);
  }

  /** A sign of `state`. It continues a stint whose last sign is at most `gap` ago. */
  private show(party: Party, state: Stint["state"], time: number, gap: number = PROMPT_MS): Stint {
    const last = this.open.get(party);
    if (last?.state === state && time - last.to <= gap) return Object.assign(last, { to: Math.max(last.to, time) });
    // A request or its answer that crosses the start of a turn changes nothing.
    if (last?.hasSpeech && last.to > time && state !== "pending-granted" && !this.served.has(party)) return last;
    const isHandOver = state === "pending-granted" && this.isPatient(party, time, LONGEST_SILENCE_MS);
    const isAnswer = state !== "pending-request" && this.isAwaited(party);
    this.end(party, time, isHandOver || isAnswer || last?.state === "queued");
    const stint = { party, state, from: time, to: state === "has-permission" ? time + FRAME_MS : time };
    this.open.set(party, stint);
    this.stints.push(stint);
    return stint;
  }

  private talk(talker: Party, time: number, gap: number = PATIENCE_MS): Stint {
    for (const { party, state } of this.open.values())
      if (state === "pending-granted" && party.call === talker.call) this.end(party, time, false);
    return this.show(talker, "has-permission", time, this.hasSpeech || gap < PATIENCE_MS ? gap : Infinity);
  }
}

function pieces([from, to]: Span): Span[] {
  const count = Math.max(1, Math.floor((to - from) / PIECE_MS));
  return Array.from({ length: count }, (_, at) => [
    from + at * PIECE_MS,
    at === count - 1 ? to : from + (at + 1) * PIECE_MS,
  ]);
}

/** One party's stints do not overlap, and none outlasts the start of a `blind` span. */
export function stintsOf(recording: Recording, end: number, blind: Span[]): Stint[] {
  const reading = new Reading(recording);
  const steps = [
    ...recording.sent.map((sent) => ({ time: sent.time, take: () => reading.message(sent) })),
    ...recording.parties.flatMap((party) =>
      party.speech.flatMap(pieces).map(([time, to]) => ({ time, take: () => reading.speech(party, time, to) })),
    ),
    ...blind.map(([time]) => ({ time, take: () => reading.finish(time) })),
  ];
  for (const { take } of steps.sort((a, b) => a.time - b.time)) take();
  reading.finish(end);
  return reading.stints;
}
