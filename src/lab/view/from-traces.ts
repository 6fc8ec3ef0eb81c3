// Lays traces side by side, and pairs each message that one sent with its receipt in the others.

import { byKey, keyOf, usualDelay } from "./clocks.js";
import type { Span } from "./call.js";
import { type Party, Recording, type Sent, isNumbered } from "./recording.js";
import { append, indexAt, totalLength } from "./spans.js";
import { Talkers } from "./talkers.js";
import type { Spoken, TraceLog } from "./trace-log.js";
import { addSignals } from "./trace-signals.js";

/** How far a receipt may be from when it was expected. */
const SLACK_MS = 2000;
/** The same, if the time of sending is known only from another's receipt. */
const HEARSAY_SLACK_MS = 20;
/** How far before its sending a message may seem to arrive, since clocks drift apart. */
const CLOCK_ERROR_MS = 500;
/** A message sent this shortly before a trace ends may still have been on its way. */
const FLIGHT_MS = 100;
const MOST_NEIGHBOURS = 32;

const isTracedAt = ({ traced }: Party, time: number): boolean => !!traced && traced[0] <= time && time <= traced[1];
const unconfirmed = (party: Party, time: number): "lost" | "unknown" =>
  isTracedAt(party, time) && isTracedAt(party, time + FLIGHT_MS) ? "lost" : "unknown";

function addParties(recording: Recording, logs: TraceLog[]): void {
  for (const { party, ssrcs } of logs) {
    recording.add(party);
    for (const ssrc of ssrcs) if (!recording.bySsrc.has(ssrc)) recording.bySsrc.set(ssrc, party);
  }
  const alias = (ssrc: number, party: Party | undefined): void => {
    if (party && !recording.bySsrc.has(ssrc)) recording.bySsrc.set(ssrc, party);
  };
  // A server may use another SSRC towards each radio, and may have each radio use another.
  let server: Party | undefined;
  for (const log of logs) {
    for (const [ssrc, userId] of log.joined) {
      alias(ssrc, logs.find(({ party }) => userId !== undefined && party.userId === userId)?.party);
      recording.party(ssrc).userId ??= userId;
    }
    for (const { flat, onNetwork, member } of log.received) {
      alias(flat.ssrc, onNetwork ? server : member === undefined ? undefined : recording.party(member));
      const sender = recording.party(flat.ssrc);
      if (onNetwork && !sender.traced) server = Object.assign(sender, { isServer: true });
    }
    for (const { time, text } of log.malformed) recording.malformed.push({ time, text, party: log.party });
  }
}

/** A radio's own trace tells best when it spoke, unless it notes only the start of each burst. */
function addSpeech(recording: Recording, logs: TraceLog[]): void {
  const talkers = new Talkers(recording);
  const heard = new Map<Party, Span[][]>();
  for (const log of logs) {
    const account = new Map<Party, Span[]>();
    for (const [ssrc, speech] of log.heard) {
      for (const span of speech.flatMap((whole) => talkers.split(ssrc, whole)))
        append(
          account,
          talkers.ownerAt(ssrc, span[0]) ?? talkers.unlabelledAt(speech[0]?.[0] ?? 0) ?? recording.party(ssrc),
          span,
        );
    }
    for (const [member, speech] of log.heardMembers) account.set(recording.party(member), speech);
    // What seems to be its own speech is that of another talker with the same SSRC.
    for (const [party, speech] of account) if (party !== log.party) append(heard, party, speech);
  }
  for (const [party, accounts] of heard) {
    const isFuller = accounts.some((speech) => totalLength(speech) > 2 * totalLength(party.speech));
    if (isFuller) party.speech = [party.speech, ...accounts].flat();
  }
}

function receivers(recording: Recording, logs: Map<Party, TraceLog>, from: Party, { to, flat }: Spoken): Party[] {
  if (typeof to === "number") return [recording.party(to)];
  const others = recording.parties.filter((party) => party !== from && party.isServer === (to === "server"));
  if (to === "group") return others.filter((party) => logs.get(party)?.wasOffNetwork ?? true);
  const hosts = others.filter((server) => logs.get(server)?.joined.has(flat.ssrc));
  return hosts.length ? hosts : others;
}

/** Every message starts out as lost to each radio that was keeping a trace then. */
function addSends(recording: Recording, logs: TraceLog[]): void {
  const logsByParty = new Map(logs.map((log) => [log.party, log]));
  for (const log of logs) {
    let copies = new Map<string, Sent>();
    for (const [index, spoken] of log.sent.entries()) {
      // A server's trace has a line for each receiver.
      if (spoken.time !== log.sent[index - 1]?.time || typeof spoken.to !== "number") copies = new Map();
      const key = JSON.stringify(spoken.flat);
      const sent = copies.get(key) ?? { ...spoken, from: log.party, to: new Map() };
      if (!copies.has(key)) recording.sent.push(sent);
      copies.set(key, sent);
      for (const party of receivers(recording, logsByParty, log.party, spoken)) {
        sent.to.set(party, unconfirmed(party, sent.time));
      }
    }
  }
}

/** The message sent nearest to `expected`, and if possible not after it arrived. */
function likeliest(candidates: Sent[], expected: number, arrival: number): Sent | undefined {
  const doubt = ({ time }: Sent): number => Math.abs(time - expected) + (time > arrival ? SLACK_MS : 0);
  return candidates.toSorted((a, b) => doubt(a) - doubt(b))[0];
}

function addReceipts(recording: Recording, { party, received, ssrcs }: TraceLog): void {
  const sends = byKey(recording.sent);
  const delay = usualDelay(sends, received) ?? 0;
  for (const said of received) {
    const from = recording.party(said.flat.ssrc);
    const expected = said.time - delay;
    // Outside the sender's trace, this may be a copy that the trace does not have.
    const isTraced = isTracedAt(from, expected) && isTracedAt(from, said.time);
    const copies = sends.get(keyOf(said)) ?? [];
    const next = indexAt(copies, expected);
    const near = copies
      .slice(Math.max(0, next - MOST_NEIGHBOURS), next + MOST_NEIGHBOURS)
      .filter(({ time, isHearsay }) =>
        isTraced
          ? time >= expected - SLACK_MS && time <= said.time + CLOCK_ERROR_MS
          : Math.abs(time - (isHearsay ? said.time : expected)) <=
            (isNumbered(said.flat) ? SLACK_MS : HEARSAY_SLACK_MS),
      );
    const awaited = near.filter(
      ({ to, isHearsay }) => (isHearsay || to.has(party)) && typeof to.get(party) !== "number",
    );
    const sent = likeliest(awaited, expected, said.time);
    const isDuplicate = near.length > 0 && isTraced;
    if (sent) {
      sent.to.set(party, said.time - sent.time);
    } else if (!isDuplicate && !ssrcs.has(said.flat.ssrc)) {
      recording.sent.push({ ...said, from, to: new Map([[party, 0]]), isHearsay: true });
    }
  }
}

function startAtFirstReceipt(sent: Sent): void {
  const lead = Math.min(...[...sent.to.values()].filter((fate) => typeof fate === "number"));
  sent.time += lead;
  for (const [party, fate] of sent.to) if (typeof fate === "number") sent.to.set(party, fate - lead);
}

/** The traces must be on one clock. */
export function recordTraces(logs: TraceLog[]): Recording {
  const recording = new Recording();
  addParties(recording, logs);
  addSends(recording, logs);
  for (const log of logs) addReceipts(recording, log);
  for (const sent of recording.sent) if (sent.isHearsay) startAtFirstReceipt(sent);
  // What was heard comes before the answer of the same millisecond.
  recording.sent.sort((a, b) => a.time - b.time || Number(!a.isHearsay) - Number(!b.isHearsay));
  recording.learnNames();
  addSpeech(recording, logs);
  addSignals(recording, logs, unconfirmed);
  return recording;
}

/** Each call is read by itself, so that nothing in one is taken for a part of another. */
export function recordCalls(calls: TraceLog[][]): Recording {
  const whole = new Recording();
  for (const logs of calls) {
    const part = recordTraces(logs);
    for (const party of part.parties) whole.add(Object.assign(party, { call: part, source: logs[0]?.name }));
    whole.parts.push(part);
    whole.sent = whole.sent.concat(part.sent);
    for (const signal of part.signals) whole.signals.push(signal);
    for (const datagram of part.malformed) whole.malformed.push(datagram);
  }
  whole.sent.sort((a, b) => a.time - b.time);
  return whole;
}
