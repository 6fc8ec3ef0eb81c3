// A radio that is switched off, or has left its call, sees nothing of the others.

import type { Span } from "./call.js";
import { type Party, type Recording, UNKNOWN } from "./recording.js";
import { indexAt, joined } from "./spans.js";

const OUT_OF_CALL = "start-stop";

/** The index of the first item after `time`. */
function indexAfter(items: { time: number }[], time: number): number {
  let index = indexAt(items, time);
  while (items[index]?.time === time) index++;
  return index;
}

const stateAt = ({ changes }: Party, time: number): string | undefined => changes[indexAfter(changes, time) - 1]?.state;

/** From when the last recorder stops listening until there is a sign that one listens again. */
export function blindSpans({ parties, sent }: Recording, end: number): Span[] {
  const recorders = parties.flatMap((party) => (party.traced ? [{ party, traced: party.traced }] : []));
  const isBlind = (time: number): boolean =>
    recorders.every(
      ({ party, traced }) => time < traced[0] || time >= traced[1] || stateAt(party, time) === OUT_OF_CALL,
    );
  const stops = recorders.flatMap(({ party, traced }) => [
    ...party.changes.filter(({ state }) => state === OUT_OF_CALL).map(({ time }) => time),
    traced[1],
  ]);
  const signs = [sent, ...recorders.map(({ party }) => party.changes)];
  const nextSign = (time: number): number =>
    Math.min(end, ...signs.map((list) => list[indexAfter(list, time)]?.time ?? end));
  return joined(
    stops.filter((time) => time < end && isBlind(time)).map((time): Span => [time, nextSign(time)]),
    0,
  );
}

/** Takes these spans out of an inferred lane. */
export function blank(party: Party, spans: Span[]): void {
  const edges = spans.flatMap(([from, to]) => [
    { time: from, state: UNKNOWN },
    { time: to, state: stateAt(party, to) ?? UNKNOWN },
  ]);
  const seen = party.changes.filter(({ time }) => !spans.some(([from, to]) => from <= time && time <= to));
  party.changes = [];
  for (const { time, state } of [...seen, ...edges].sort((a, b) => a.time - b.time)) party.enter(time, state);
}
