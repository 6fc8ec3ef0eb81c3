// Pairs each message of call control that one trace sent with its receipt in the others.

import { byKey, keyOf } from "./clocks.js";
import type { Party, Recording, Signal } from "./recording.js";
import { endsOf } from "./signals.js";
import { indexAt } from "./spans.js";
import type { TraceLog } from "./trace-log.js";

/** How long a message may be on its way, and how far before its sending it may seem to arrive. */
const [LONGEST_DELAY_MS, CLOCK_ERROR_MS] = [500, 20];

/** `unconfirmed` is the fate of a message to a party whose trace does not have it. */
export function addSignals(
  recording: Recording,
  logs: TraceLog[],
  unconfirmed: (party: Party, time: number) => "lost" | "unknown",
): void {
  for (const { party: from, calls } of logs) {
    for (const { time, call, peerId } of calls.sent) {
      const inGroup = logs.filter((log) => log.party !== from && log.calls.groupId === call.groupId);
      const receivers = peerId === undefined ? inGroup.map(({ party }) => party) : [recording.user(peerId)];
      const { addressee } = endsOf(call);
      if (addressee && addressee !== from.userId) receivers.push(recording.user(addressee));
      recording.signals.push({ time, call, from, to: new Map(receivers.map((to) => [to, unconfirmed(to, time)])) });
    }
  }
  let unnamed: Party | undefined;
  for (const { party, calls } of logs) {
    const sends = byKey(recording.signals);
    for (const heard of calls.received) {
      const { time, call, peerId } = heard;
      const copies = sends.get(keyOf(heard)) ?? [];
      const near = copies.slice(indexAt(copies, time - LONGEST_DELAY_MS), indexAt(copies, time + CLOCK_ERROR_MS));
      const awaited = near.filter(({ from, to }) => from !== party && typeof to.get(party) !== "number");
      const sent: Signal | undefined = awaited.findLast((copy) => copy.time <= time) ?? awaited[0];
      sent?.to.set(party, time - sent.time);
      // Otherwise it is a duplicate, or the radio's own.
      if (near.length > 0) continue;
      const sender = endsOf(call).sender ?? peerId;
      const from = sender
        ? recording.user(sender)
        : (unnamed ??= Object.assign(recording.add(), { label: "other radios" }));
      recording.signals.push({ time, call, from, to: new Map([[party, 0]]) });
    }
  }
}
