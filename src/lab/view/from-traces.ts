// Lays traces side by side, and pairs each message that one sent with its receipt in the others.

import { byKey, messageKey, usualDelay } from "./clocks.js";
import { type Party, Recording, type Sent } from "./recording.js";
import { append, indexAt, totalLength } from "./spans.js";
import type { Spoken, TraceLog } from "./trace-log.js";

/** How far a receipt may be from when it was expected. */
const SLACK_MS = 2000;
/** The same, if the time of sending is known only from another's receipt. */
const HEARSAY_SLACK_MS = 20;
/** How far before its sending a message may seem to arrive, since clocks are aligned only so well. */
const CLOCK_ERROR_MS = 15;
const MOST_CANDIDATES = 100;

function addParties(recording: Recording, logs: TraceLog[]): void {
  for (const { party, ssrcs } of logs) {
    recording.add(party);
    for (const ssrc of ssrcs) if (!recording.bySsrc.has(ssrc)) recording.bySsrc.set(ssrc, party);
  }
  for (const log of logs) {
    for (const [ssrc, userId] of log.joined) recording.party(ssrc).userId ??= userId;
    for (const { flat, onNetwork } of log.received) {
      const sender = recording.party(flat.ssrc);
      if (onNetwork && !sender.traced) sender.isServer = true;
    }
    for (const { time, text } of log.malformed) recording.malformed.push({ time, text, party: log.party });
  }
}

/** A radio's own trace tells best when it spoke, unless it notes only the start of each burst. */
function addSpeech(recording: Recording, logs: TraceLog[]): void {
  const heard = new Map<Party, Party["speech"][]>();
  for (const log of logs) for (const [ssrc, speech] of log.heard) append(heard, recording.party(ssrc), speech);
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
        const [from = Infinity, to = 0] = party.traced ?? [];
        sent.to.set(party, from <= sent.time && sent.time < to ? "lost" : "unknown");
      }
    }
  }
}

function nearest(candidates: Sent[], time: number): Sent | undefined {
  return candidates.toSorted((a, b) => Math.abs(a.time - time) - Math.abs(b.time - time))[0];
}

function addReceipts(recording: Recording, { party, received, ssrcs }: TraceLog): void {
  const delay = usualDelay(recording.sent, received) ?? 0;
  const sends = byKey(recording.sent);
  for (const said of received) {
    const from = recording.party(said.flat.ssrc);
    const list = sends.get(messageKey(said.flat)) ?? [];
    const [slack, early] = from.traced ? [SLACK_MS, CLOCK_ERROR_MS] : [HEARSAY_SLACK_MS, HEARSAY_SLACK_MS];
    const end = indexAt(list, said.time + early);
    const around = list.slice(Math.max(indexAt(list, said.time - delay - slack), end - MOST_CANDIDATES), end);
    const awaited = around.filter(
      ({ from, to }) => (from.traced ? to.has(party) : true) && typeof to.get(party) !== "number",
    );
    const sent = nearest(awaited, said.time - delay);
    // Otherwise it is the network's duplicate, our own echo, or from a radio that kept no trace.
    if (sent) sent.to.set(party, said.time);
    else if (!(from.traced && around.length) && !ssrcs.has(said.flat.ssrc)) {
      recording.sent.push({ ...said, from, to: new Map([[party, said.time]]) });
    }
  }
}

/** The traces must be on one clock. */
export function recordTraces(logs: TraceLog[]): Recording {
  const recording = new Recording();
  const inOrder = (): unknown => recording.sent.sort((a, b) => a.time - b.time);
  addParties(recording, logs);
  addSpeech(recording, logs);
  addSends(recording, logs);
  for (const log of logs) {
    inOrder();
    addReceipts(recording, log);
  }
  inOrder();
  return recording;
}
