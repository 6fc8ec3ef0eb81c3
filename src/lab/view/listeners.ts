// A radio that only listens is a bare address in floor control. Call control, on another port, tells who it is.

import { InputError } from "../../core/errors.js";
import { parseDescription } from "../../sdp/description.js";
import { endpointName } from "../capture/datagram.js";
import { hostOf } from "./addresses.js";
import type { CapturedSignal } from "./capture-signals.js";
import type { Party, Recording } from "./recording.js";
import type { Captured } from "./senders.js";
import { endsOf } from "./signals.js";

function floorAddressIn(sdp: string): string | undefined {
  try {
    const line = parseDescription(sdp).find(({ kind }) => kind === "floor");
    return line?.address ? endpointName({ address: line.address, port: line.port }) : undefined;
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** The users of private calls, by the floor address in their offer or answer. */
function privateEnds(recording: Recording, signals: CapturedSignal[]): Map<string, Party> {
  const ends = new Map<string, Party>();
  for (const { call } of signals) {
    const { sender } = endsOf(call);
    const address = sender && call.callerId && call.sdp && floorAddressIn(call.sdp);
    if (sender && address) ends.set(address, recording.user(sender));
  }
  return ends;
}

/**
 * Where a sender's floor messages go to as many bare addresses on a host as its group has other members there, those
 * are the members. They were all sent the same, so it does not matter which is which.
 */
function pairWithMembers({ sent, signals }: Recording, bare: Set<Party>, owners: Map<Party, Party>): void {
  const groups = new Map<Party, Set<Party>>();
  for (const { from, to, call } of signals) {
    if (call.groupId === undefined) continue;
    const members = groups.get(from) ?? new Set();
    for (const member of to.keys()) members.add(member);
    groups.set(from, members);
  }
  for (const { from, to } of sent) {
    const unknown = [...to.keys()].filter((party) => bare.has(party) && !owners.has(party));
    for (const host of new Set(unknown.map(hostOf))) {
      const reached = new Set([...to.keys()].map((party) => owners.get(party) ?? party));
      const listeners = unknown.filter((party) => hostOf(party) === host);
      const members = [...(groups.get(from) ?? [])].filter((party) => !reached.has(party) && hostOf(party) === host);
      if (members.length === listeners.length)
        listeners.forEach((party, at) => owners.set(party, members[at] as Party));
    }
  }
}

/** Gives each radio one lane, and notes when it talks in a private call. */
export function nameListeners(recording: Recording, captured: Captured[], signals: CapturedSignal[]): void {
  const ends = privateEnds(recording, signals);
  const signalling = new Set(recording.signals.flatMap(({ from, to }) => [from, ...to.keys()]));
  const bare = new Set(
    recording.parties.filter((party) => party.ssrc === undefined && !party.userId && !signalling.has(party)),
  );
  const owners = new Map<Party, Party>();
  for (const party of bare) {
    const owner = ends.get(party.address ?? "");
    if (owner) owners.set(party, owner);
  }
  pairWithMembers(recording, bare, owners);
  for (const [party, owner] of owners) {
    recording.parties.splice(recording.parties.indexOf(party), 1);
    Object.assign(owner, { speech: owner.speech.concat(party.speech), packets: owner.packets.concat(party.packets) });
  }
  const byPacket = new Map(captured.map((said) => [said.packet, said]));
  for (const sent of recording.sent) {
    sent.to = new Map([...sent.to].map(([party, fate]) => [owners.get(party) ?? party, fate]));
    const said = byPacket.get(sent.packet ?? -1);
    const peer = said && sent.to.size === 1 ? ends.get(endpointName(said.to)) : undefined;
    if (peer !== sent.from.peers.at(-1)?.peer) sent.from.peers.push({ time: sent.time, peer });
  }
}
