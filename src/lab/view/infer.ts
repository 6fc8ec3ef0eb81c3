// Gives states to the parties that kept no trace.

import { Indicator } from "../../../assembly/abi.js";
import { blank, blindSpans } from "./blind.js";
import type { Span } from "./call.js";
import { type Party, type Recording, UNKNOWN } from "./recording.js";
import { append, joined } from "./spans.js";
import { type Stint, stintsOf } from "./stints.js";

/** A release and the server's next word are a round trip apart at a radio. The floor is taken until that word. */
const ROUND_TRIP_MS = 300;

interface Step {
  time: number;
  take(): void;
}

/** Steps of one moment are taken in the order given. */
function play(steps: Step[], after: (time: number) => void): void {
  steps.sort((a, b) => a.time - b.time);
  steps.forEach(({ time, take }, index) => {
    take();
    if (steps[index + 1]?.time !== time) after(time);
  });
}

/** Steps that keep each item in `current` for the time of its span. */
function during<T>(items: T[], spanOf: (item: T) => Span, current: Set<T>): Step[] {
  return items.flatMap((item) => [
    { time: spanOf(item)[0], take: () => current.add(item) },
    { time: spanOf(item)[1], take: () => current.delete(item) },
  ]);
}

const spanOf = ({ from, to }: Stint): Span => [from, to];

function inferServer(server: Party, { sent }: Recording, stints: Stint[]): void {
  const own = sent.filter(({ from }) => from === server);
  const talkers = new Set(own.map(({ talker }) => talker));
  const calls = new Set(own.flatMap(({ to }) => [...to.keys()].map(({ call }) => call)));
  const turns = stints.filter(
    ({ state, party }) => state === "has-permission" && (talkers.has(party) || calls.has(party.call)),
  );
  const current = new Set<Stint>();
  let isIdle = false;
  const idles = own
    .filter(({ flat }) => flat.type === "Floor Idle" && !((flat.floorIndicator ?? 0) & Indicator.DualFloor))
    .map(({ time }) => ({ time, take: () => (isIdle = true) }));
  play([...during(turns, spanOf, current), ...idles], (time) => {
    isIdle &&= current.size === 0;
    const last = server.changes.at(-1);
    if (last?.state === UNKNOWN && time - last.time <= ROUND_TRIP_MS) server.changes.pop();
    server.enter(time, current.size > 0 ? "floor-taken" : isIdle ? "floor-idle" : UNKNOWN);
  });
}

/** `resting` is its state between its stints, while someone talks in its call and while nobody does. */
function inferRadio(radio: Party, own: Stint[], taken: Span[], resting: [string, string], start: number): void {
  const [current, talk] = [new Set<Stint>(), new Set<Span>()];
  const steps = [{ time: start, take() {} }, ...during(own, spanOf, current), ...during(taken, (span) => span, talk)];
  play(steps, (time) => radio.enter(time, [...current].at(-1)?.state ?? resting[talk.size > 0 ? 0 : 1]));
}

/** Fills in `changes` where there are none, and returns those parties. */
export function inferStates(recording: Recording, start: number, end: number): Set<Party> {
  const inferred = new Set(recording.parties.filter((party) => party.changes.length === 0));
  if (inferred.size === 0) return inferred;
  const blind = blindSpans(recording, end);
  const stints = stintsOf(recording, end, blind);
  const [byParty, held] = [new Map<Party, Stint[]>(), new Map<unknown, Stint[]>()];
  for (const stint of stints) {
    append(byParty, stint.party, stint);
    if (stint.state === "has-permission" || stint.state === "pending-granted")
      append(held, stint.party.peerAt(stint.from) ?? stint.party.call, stint);
  }
  const heardBy = (party: Party): Span[] =>
    joined([party.call, party].flatMap((key) => held.get(key) ?? []).map(spanOf), 0);
  const served = new Set(recording.sent.flatMap(({ from, to }) => (from.isServer ? [...to.keys()] : [])));
  const direct = new Set(recording.sent.flatMap(({ from, to }) => (from.isServer ? [] : [from, ...to.keys()])));
  for (const party of inferred) {
    const own = byParty.get(party) ?? [];
    if (party.isServer) inferServer(party, recording, stints);
    else if (served.has(party)) inferRadio(party, own, [], ["has-no-permission", "has-no-permission"], start);
    // Of a radio that is only heard, or told of, nothing is known between its turns.
    else if (!direct.has(party)) inferRadio(party, own, [], [UNKNOWN, UNKNOWN], start);
    else inferRadio(party, own, heardBy(party), ["has-no-permission", "silence"], start);
    if (blind.length > 0) blank(party, blind);
  }
  return inferred;
}
