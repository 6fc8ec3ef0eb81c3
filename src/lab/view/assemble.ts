// Turns a recording into what the page is given.

import { Indicator, QueuePosition, RevokeCause } from "../../../assembly/abi.js";
import { describeFields, describeSsrc } from "../capture/describe.js";
import { counted } from "../capture/reader.js";
import { ACCESS_TARGET_MS, accessOf } from "./access.js";
import type { Call, Content, Finding, Lane, Message, Row, Span, StateSpan, Target, Traffic } from "./call.js";
import { type Turn, doubleTalk, losses, slowAccess } from "./findings.js";
import { inferStates } from "./infer.js";
import { type Party, type Recording, type Sent, UNKNOWN } from "./recording.js";
import { type Role, roleOf } from "./roles.js";
import { endsOf, signalContent } from "./signals.js";
import { joined } from "./spans.js";
import { clipsOf } from "./speech.js";

export interface Presentation {
  title: string;
  /** Such as "3 traces". */
  origin: string;
  slowAccessMs?: number;
}

function nameOf({ userId, isServer, ssrc, address, label }: Party): string {
  if (label) return label;
  if (isServer) return "server";
  return (
    userId?.replace(/^\w+:(.+?)(@.*)?$/s, "$1") || (ssrc === undefined ? (address ?? "unnamed talker") : `SSRC ${ssrc}`)
  );
}

function extent({ parties, sent, signals, malformed }: Recording): Span {
  const times = [...sent, ...signals, ...malformed].map(({ time }) => time);
  const all = times.concat(parties.flatMap(({ speech, traced = [] }) => [...speech.flat(), ...traced]));
  return all.length ? [all.reduce((a, b) => Math.min(a, b)), all.reduce((a, b) => Math.max(a, b))] : [0, 0];
}

function laneOf(party: Party, inferred: boolean, callEnd: number): Lane {
  const { userId, ssrc, address, changes, speech, marks } = party;
  const end = party.traced?.[1] ?? callEnd;
  const facts = { "User ID": userId, SSRC: ssrc === undefined ? undefined : describeSsrc(ssrc), Address: address };
  const states = changes.map(({ time, state }, index): StateSpan => [time, changes[index + 1]?.time ?? end, state]);
  return {
    name: nameOf(party),
    facts: Object.entries(facts).filter((row): row is Row => row[1] !== undefined),
    inferred,
    states: states.filter(([from, to, state]) => to > from && state !== UNKNOWN),
    speech,
    presses: party.presses.map(([from, to]) => [from, Math.min(to, end)]),
    marks,
  };
}

const ROLE_LABELS: Record<Role, string> = {
  challenge: "Challenge",
  enquiry: "Who talks?",
  "taken-again": "Still talking",
  wait: "Wait",
  "out-of-range": "Deny: out of range",
  "not-talking": "Not talking",
};

function contentOf(sent: Sent): Content {
  const { message, flat } = sent;
  const role = roleOf(sent);
  const { type, floorIndicator = 0, queuePosition = 0, rejectCause } = flat;
  const isEmergency = type === "Floor Request" && (floorIndicator & Indicator.Emergency) !== 0;
  const isPreemption = type === "Floor Revoke" && rejectCause === RevokeCause.PreEmpted;
  const isPlace = queuePosition > 0 && queuePosition < QueuePosition.NotQueued;
  let label = role ? ROLE_LABELS[role] : type.replace("Floor ", "").replace("Queue Position", "Queue");
  if (isEmergency) label = `Emergency ${label}`;
  if (isPreemption) label = "Revoke: pre-empted";
  if (type === "Floor Queue Position Info" && isPlace) label = `Queued #${queuePosition}`;
  const header: Row[] = message.ackRequired ? [["Acknowledgement", "required"]] : [];
  return { title: type, label, urgent: isEmergency || isPreemption, rows: [...header, ...describeFields(message)] };
}

/** Keeps each value once, and gives its index. */
class Table<T> {
  readonly values: T[] = [];
  private readonly indexes = new Map<string, number>();

  indexOf(value: T): number {
    const key = JSON.stringify(value);
    const index = this.indexes.get(key) ?? this.values.push(value) - 1;
    this.indexes.set(key, index);
    return index;
  }
}

function listMessages(recording: Recording, indexOf: (party: Party) => number): Traffic {
  const [contents, routes] = [new Table<Content>(), new Table<Target[]>()];
  const all = partsOf(recording)
    .flatMap((part) => [...part.sent, ...part.signals].map((sent) => ({ part, sent })))
    .sort((a, b) => a.sent.time - b.sent.time);
  const messages = all.map(({ part, sent }): Message => {
    const isCalled = ({ userId }: Party): boolean =>
      "call" in sent && !!userId && userId === endsOf(sent.call).addressee;
    const addressees = new Set("call" in sent ? [...sent.to.keys()].filter(isCalled) : part.addressees(sent));
    const content = "call" in sent ? signalContent(sent.call) : contentOf(sent);
    const route = routes.indexOf([...sent.to].map(([party, fate]) => [indexOf(party), fate, addressees.has(party)]));
    const message = [sent.time, indexOf(sent.from), contents.indexOf(content), route] as const;
    return sent.packet === undefined ? [...message] : [...message, sent.packet];
  });
  return { contents: contents.values, routes: routes.values, messages };
}

const partsOf = (recording: Recording): Recording[] => (recording.parts.length > 0 ? recording.parts : [recording]);

const inLaneOrder = (recording: Recording): Party[] =>
  partsOf(recording).flatMap(({ parties }) => parties.toSorted((a, b) => Number(b.isServer) - Number(a.isServer)));

/** A private call has a floor of its own. */
function inSameCall(parties: Party[], one: Turn, other: Turn): boolean {
  const [first, second] = [parties[one.lane], parties[other.lane]];
  const [firstPeer, secondPeer] = [first?.peerAt(one.span[0]), second?.peerAt(other.span[0])];
  return firstPeer || secondPeer ? firstPeer === second && secondPeer === first : first?.call === second?.call;
}

export function assemble(recording: Recording, { title, origin, slowAccessMs = ACCESS_TARGET_MS }: Presentation): Call {
  for (const party of recording.parties) party.speech = joined(party.speech);
  const span = extent(recording);
  const laneByParty = new Map<Party, Lane>();
  for (const part of partsOf(recording)) {
    const [start, end] = extent(part);
    const inferred = inferStates(part, start, end);
    for (const party of part.parties) laneByParty.set(party, laneOf(party, inferred.has(party), end));
  }
  const parties = inLaneOrder(recording);
  const indexOf = (party: Party): number => parties.indexOf(party);
  const lanes = parties.map((party) => {
    const lane = laneByParty.get(party) as Lane;
    const hasNamesake = parties.some((other) => other.source !== party.source && nameOf(other) === lane.name);
    return hasNamesake ? { ...lane, name: `${lane.name} (${party.source})` } : lane;
  });
  const traffic = listMessages(recording, indexOf);
  const findings = [
    ...doubleTalk(lanes, (one, other) => inSameCall(parties, one, other)),
    ...slowAccess(lanes, slowAccessMs),
    ...losses(lanes, traffic),
    ...recording.malformed.map(({ time, text, party }): Finding => ({
      kind: "malformed",
      span: [time, time],
      lanes: party ? [indexOf(party)] : [],
      text,
    })),
  ];
  // A radio has a lane in each call that it was traced in.
  const identity = (party: Party): unknown => (party.source && party.userId ? `${party.userId} ${party.ssrc}` : party);
  const radios = new Set(parties.filter((party) => !party.isServer && !party.label).map(identity)).size;
  return {
    title,
    summary: [origin, counted(radios, "radio"), counted(traffic.messages.length, "message")].join(" · "),
    notes: recording.notes,
    span,
    knowsLosses: parties.filter((party) => party.traced).length > 1,
    lanes,
    ...traffic,
    findings: findings.sort((a, b) => a.span[0] - b.span[0]),
    access: accessOf(lanes),
    clips: [],
  };
}

/** The same call, with the speech of its recording to play. */
export async function withSpeech(call: Call, recording: Recording, onProgress?: (done: number) => void): Promise<Call> {
  const { clips, notes } = await clipsOf(
    call.lanes,
    inLaneOrder(recording).map(({ packets }) => packets),
    { onProgress },
  );
  return { ...call, clips, notes: [...call.notes, ...notes] };
}
