// Each radio's trace has its own clock. The messages that two traces share tell how far apart the clocks are.

import type { FlatMessage } from "../trace/flat.js";
import type { Said } from "./recording.js";
import { append, shifted } from "./spans.js";
import type { TraceLog } from "./trace-log.js";

const SAMPLED_RECEIPTS = 200;
const SAMPLED_SENDS = 200;
/** Below the 40 ms between repeats of a request, so that a repeat is not taken for the first. */
const AGREEMENT_MS = 15;
const LONGEST_USUAL_DELAY_MS = 500;

/** The same for a message as it was sent and as it was received. */
export const messageKey = (flat: FlatMessage): string =>
  JSON.stringify([flat.type, flat.ssrc, flat.userId, flat.queuedUserId, flat.sequenceNumber]);

export function byKey<T extends Said>(messages: T[]): Map<string, T[]> {
  const lists = new Map<string, T[]>();
  for (const message of messages) append(lists, messageKey(message.flat), message);
  return lists;
}

/** The time from sending to receipt that fits the most messages, and of equals the nearest to 0. */
export function usualDelay(sent: Said[], received: Said[]): number | undefined {
  const sends = byKey(sent);
  const delays = received
    .filter(({ flat }) => sends.has(messageKey(flat)))
    .slice(0, SAMPLED_RECEIPTS)
    .flatMap(({ time, flat }) => {
      const times = new Set(sends.get(messageKey(flat))?.map((send) => send.time));
      return [...times].slice(0, SAMPLED_SENDS).map((sendTime) => time - sendTime);
    })
    .sort((a, b) => a - b);
  let best: { delay: number; votes: number } | undefined;
  let end = 0;
  delays.forEach((delay, start) => {
    while ((delays[end] ?? Infinity) <= delay + AGREEMENT_MS) end++;
    const lead = end - start - (best?.votes ?? 0);
    if (lead > 0 || (lead === 0 && Math.abs(delay) < Math.abs(best?.delay ?? 0))) best = { delay, votes: end - start };
  });
  return best?.delay;
}

/** What to add to the times of `log`. It is 0 if they make sense as they are, and undefined if nothing tells. */
function correction(log: TraceLog, settled: TraceLog[]): number | undefined {
  const inward = usualDelay(
    settled.flatMap((other) => other.sent),
    log.received,
  );
  const outward = usualDelay(
    log.sent,
    settled.flatMap((other) => other.received),
  );
  if (inward === undefined && outward === undefined) return undefined;
  if ([inward, outward].every((delay = 0) => delay >= 0 && delay <= LONGEST_USUAL_DELAY_MS)) return 0;
  // As NTP does: the way there takes as long as the way back.
  return inward !== undefined && outward !== undefined ? (outward - inward) / 2 : (outward ?? -(inward ?? 0));
}

function shift(log: TraceLog, by: number): void {
  const { party } = log;
  for (const list of [log.sent, log.received, log.malformed, party.changes]) for (const item of list) item.time += by;
  for (const mark of party.marks) mark[0] += by;
  for (const [ssrc, speech] of log.heard) log.heard.set(ssrc, shifted(speech, by));
  party.speech = shifted(party.speech, by);
  party.presses = shifted(party.presses, by);
  if (party.traced) party.traced = [party.traced[0] + by, party.traced[1] + by];
}

/** Puts all traces on the clock of the first, and returns notes on what it did. */
export function alignClocks(logs: TraceLog[]): string[] {
  const [settled, waiting] = [logs.slice(0, 1), new Set(logs.slice(1))];
  const notes: string[] = [];
  // A trace may share messages only with one that comes later in the list.
  for (let before = Infinity; waiting.size < before;) {
    before = waiting.size;
    for (const log of waiting) {
      const by = correction(log, settled);
      if (by === undefined) continue;
      shift(log, by);
      if (by !== 0) notes.push(`The clock of ${log.name} was moved by ${by.toFixed(1)} ms to fit the messages.`);
      settled.push(log);
      waiting.delete(log);
    }
  }
  return [
    ...notes,
    ...[...waiting].map(({ name }) => `${name} shares no message with ${logs[0]?.name}, so its clock may differ.`),
  ];
}
