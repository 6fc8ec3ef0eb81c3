// Each radio's trace has its own clock. The messages that two traces share tell how far apart the clocks are.

import type { CallSaid } from "./call-log.js";
import { type Said, isNumbered } from "./recording.js";
import { MOST_MISFITS, type MayMeet, isDouble, meetingsOf, numbersAgree, sharesTurn } from "./same-call.js";
import { endsOf } from "./signals.js";
import { append, indexAt, shifted } from "./spans.js";
import type { TraceLog } from "./trace-log.js";

const VOTING_RECEIPTS = 100;
const PROPOSING_RECEIPTS = 5;
const MOST_PROPOSALS = 2000;
/** Below the 40 ms between repeats of a request, so that a repeat is not taken for the first. */
const AGREEMENT_MS = 15;
const LONGEST_USUAL_DELAY_MS = 500;

type Told = Said | CallSaid;

/** The same for a message as it was sent and as it was received, though a server has an SSRC for each radio. */
export function keyOf(told: Told): string {
  if ("call" in told) return JSON.stringify(told.call);
  const { type, ssrc, userId, queuedUserId, sequenceNumber } = told.flat;
  return JSON.stringify([type, isNumbered(told.flat) ? null : ssrc, userId, queuedUserId, sequenceNumber]);
}

/** Each list is in order of time. */
export function byKey<T extends Told>(messages: T[]): Map<string, T[]> {
  const lists = new Map<string, T[]>();
  for (const message of messages.toSorted((a, b) => a.time - b.time)) append(lists, keyOf(message), message);
  return lists;
}

/** Any radio of a group sends the same probes and announcements, so those tell nothing of clocks. */
const withSender = (said: CallSaid[]): CallSaid[] => said.filter(({ call }) => endsOf(call).sender);
const sentBy = ({ sent, calls }: TraceLog): Told[] => [...sent, ...withSender(calls.sent)];
const receivedBy = ({ received, calls }: TraceLog): Told[] => [...received, ...withSender(calls.received)];

/** The time from sending to receipt that fits the messages best, and of equals the nearest to 0. */
export function usualDelay(sends: Map<string, Told[]>, received: Told[]): number | undefined {
  const voters = received
    .map((told) => ({ time: told.time, copies: sends.get(keyOf(told)) ?? [] }))
    .filter(({ copies }) => copies.length > 0)
    .slice(0, VOTING_RECEIPTS);
  const fit = (delay: number): number =>
    voters.reduce((sum, { time, copies }) => {
      const next = indexAt(copies, time - delay);
      const miss = (at: number): number => Math.abs(time - delay - (copies[at]?.time ?? Infinity));
      return sum + Math.max(0, AGREEMENT_MS - Math.min(miss(next - 1), miss(next)));
    }, 0);
  // The messages that were sent least often leave the fewest delays to try.
  const proposals = voters
    .toSorted((a, b) => a.copies.length - b.copies.length)
    .slice(0, PROPOSING_RECEIPTS)
    .flatMap(({ time, copies }) => copies.map((copy) => time - copy.time));
  return [...new Set(proposals)]
    .sort((a, b) => Math.abs(a) - Math.abs(b))
    .slice(0, MOST_PROPOSALS)
    .map((delay) => ({ delay, fit: fit(delay) }))
    .sort((a, b) => b.fit - a.fit)[0]?.delay;
}

const isUsual = (delay: number): boolean => delay >= 0 && delay <= LONGEST_USUAL_DELAY_MS;

/** Radios on a network never hear each other, but they receive the server's numbered messages at about the same time. */
function correctionByReceipts(log: TraceLog, settled: TraceLog[]): number | undefined {
  const numbered = ({ received }: TraceLog): Said[] => received.filter(({ flat }) => isNumbered(flat));
  const lag = usualDelay(byKey(settled.flatMap(numbered)), numbered(log));
  // Every call counts through the same numbers, so they alone prove nothing.
  if (lag === undefined || !settled.some((other) => sharesTurn(log, other, -lag))) return undefined;
  return settled.every((other) => numbersAgree(log, other, -lag)) ? lag && -lag : undefined;
}

/** What to add to the times of `log`. It is 0 if they make sense as they are, and undefined if nothing tells. */
function correction(log: TraceLog, settled: TraceLog[]): number | undefined {
  const inward = usualDelay(byKey(settled.flatMap(sentBy)), receivedBy(log));
  const outward = usualDelay(byKey(sentBy(log)), settled.flatMap(receivedBy));
  const delays = [inward, outward].filter((delay) => delay !== undefined);
  if (delays.length === 0) return correctionByReceipts(log, settled);
  if (delays.every(isUsual)) return 0;
  if (inward === undefined || outward === undefined) return outward ?? -(inward ?? 0);
  // As NTP does: the way there takes as long as the way back.
  if (isUsual(Math.abs(inward + outward) / 2)) return (outward - inward) / 2;
  // The two ways disagree, so one has taken a message for an earlier one that reads the same.
  // A server's are numbered, so it is not those.
  if (log.party.isServer !== settled.some(({ party }) => party.isServer)) return log.party.isServer ? outward : -inward;
  return delays.some(isUsual) ? 0 : undefined;
}

function shift(log: TraceLog, by: number): void {
  const { party } = log;
  for (const list of [log.sent, log.received, log.calls.sent, log.calls.received, log.malformed, party.changes])
    for (const item of list) item.time += by;
  for (const mark of party.marks) mark[0] += by;
  for (const heard of [log.heard, log.heardMembers])
    for (const [ssrc, speech] of heard) heard.set(ssrc, shifted(speech, by));
  party.speech = shifted(party.speech, by);
  party.presses = shifted(party.presses, by);
  if (party.traced) party.traced = [party.traced[0] + by, party.traced[1] + by];
}

/** What the receiver has from the sender, while both kept traces, was sent at about that time. */
function agrees(sender: TraceLog, receiver: TraceLog, senderShift: number): boolean {
  const [from, to] = sender.party.traced ?? [0, 0];
  const sends = byKey(sender.sent);
  const receipts = receiver.received
    .filter(({ time, flat }) => sender.ssrcs.has(flat.ssrc) && time - senderShift >= from && time - senderShift <= to)
    .filter((said) => sends.has(keyOf(said)))
    .slice(0, VOTING_RECEIPTS);
  const unsent = receipts.filter((said) => {
    const [copies, time] = [sends.get(keyOf(said)) ?? [], said.time - senderShift];
    return indexAt(copies, time - 2 * LONGEST_USUAL_DELAY_MS) === indexAt(copies, time + LONGEST_USUAL_DELAY_MS);
  });
  return unsent.length <= MOST_MISFITS * receipts.length;
}

/** What to add to the times of `log`, if it is of the same call as the `settled`. */
function placeAmong(log: TraceLog, settled: TraceLog[], mayMeet: MayMeet): number | undefined {
  const others = settled.filter((other) => mayMeet(log, other));
  const by = correction(log, others);
  if (by === undefined || settled.some((other) => isDouble(log, other, by))) return undefined;
  return others.every((other) => agrees(log, other, by) && agrees(other, log, -by)) ? by : undefined;
}

/** Sorts the traces into calls, and puts those of each call on the clock of its first. The notes tell what was done. */
export function alignClocks(logs: TraceLog[]): { calls: TraceLog[][]; notes: string[] } {
  const [waiting, mayMeet] = [new Set(logs), meetingsOf(logs)];
  const calls: TraceLog[][] = [];
  const notes: string[] = [];
  for (const first of waiting) {
    waiting.delete(first);
    if (calls.length > 0)
      notes.push(
        `${first.name} cannot be placed: nothing shows that it is of the same call as ${logs[0]?.name}. It is drawn as another call, on its own clock.`,
      );
    const settled = [first];
    // A trace may share messages only with one that comes later in the list.
    for (let before = Infinity; waiting.size < before;) {
      before = waiting.size;
      for (const log of waiting) {
        const by = placeAmong(log, settled, mayMeet);
        if (by === undefined) continue;
        shift(log, by);
        if (by !== 0) notes.push(`The clock of ${log.name} was moved by ${by.toFixed(1)} ms to fit the messages.`);
        settled.push(log);
        waiting.delete(log);
      }
    }
    calls.push(logs.filter((log) => settled.includes(log)));
  }
  return { calls, notes };
}
