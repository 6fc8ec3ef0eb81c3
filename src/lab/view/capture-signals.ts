// Finds who sent each captured message of call control, and to whom.

import type { CallMessage } from "../../core/calls/monp/codec.js";
import { type Endpoint, endpointName } from "../capture/datagram.js";
import { hostOf, isGroup } from "./addresses.js";
import type { Party, Recording, Signal } from "./recording.js";
import { endsOf } from "./signals.js";
import { append } from "./spans.js";

/** How close the copies of a message for several peers are. */
const COPY_MS = 10;

export interface CapturedSignal {
  time: number;
  call: CallMessage;
  packet: number;
  from: Endpoint;
  to: Endpoint;
}

/** Call control has a port of its own, so a radio is known by its user or by its host. Several may share a host. */
export function addCapturedSignals(recording: Recording, captured: CapturedSignal[]): void {
  const users = new Map<string, Set<string>>();
  const learn = (endpoint: Endpoint, userId: string | undefined): void => {
    if (userId && !isGroup(endpoint))
      users.set(endpointName(endpoint), (users.get(endpointName(endpoint)) ?? new Set()).add(userId));
  };
  for (const { from, to, call } of captured) {
    learn(from, endsOf(call).sender);
    if (call.callerId) learn(to, endsOf(call).addressee);
  }
  const byHost = new Map<string, Party[]>();
  for (const party of recording.parties) append(byHost, hostOf(party), party);

  function partyAt(endpoint: Endpoint, stated?: string): Party {
    const address = endpointName(endpoint);
    const [only, ...others] = users.get(address) ?? [];
    const userId = stated ?? (others.length === 0 ? only : undefined);
    const neighbours = byHost.get(endpoint.address) ?? [];
    const sole = neighbours.length === 1 && others.length === 0 && !isLoopback(endpoint) ? neighbours[0] : undefined;
    const party =
      recording.parties.find((known) => (userId ? known.userId === userId : known.address === address)) ??
      (sole && !(userId && sole.userId) ? sole : recording.add());
    party.userId ??= userId;
    party.address ??= address;
    return party;
  }

  const members = new Map<string | undefined, Set<Party>>();
  const senders = captured.map(({ from, call }) => {
    const sender = partyAt(from, endsOf(call).sender);
    members.set(call.groupId, (members.get(call.groupId) ?? new Set()).add(sender));
    return sender;
  });
  let last: Signal | undefined;
  captured.forEach(({ time, call, packet, to }, index) => {
    const from = senders[index] as Party;
    const isCopy =
      last?.from === from && time - last.time <= COPY_MS && JSON.stringify(last.call) === JSON.stringify(call);
    if (!last || !isCopy) recording.signals.push((last = { time, call, packet, from, to: new Map() }));
    const receivers = isGroup(to) ? (members.get(call.groupId) ?? []) : [partyAt(to)];
    for (const party of receivers) if (party !== from) last.to.set(party, "unknown");
  });
}

const isLoopback = ({ address }: Endpoint): boolean => address === "127.0.0.1" || address === "::1";
