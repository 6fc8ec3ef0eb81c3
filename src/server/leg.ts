// What the server knows of the way to one peer, and how it learns the peer's addresses.

import type { Peer } from "../core/server-inputs.js";
import { type Address, type Endpoint, sameAddress } from "../net/address.js";
import type { SpeechFormat } from "../sdp/speech.js";
import type { Guard } from "./guard.js";

export type Traffic = "speech" | "floor";
export const TRAFFIC = ["speech", "floor"] as const;

/** The path to one peer of one call. */
export interface Leg {
  readonly call: string;
  readonly peer: Peer;
  readonly guard: Guard;
  /** What it puts in each kind of packet, if known. */
  readonly ssrcs: Partial<Record<Traffic, number>>;
  /** It chooses its SSRCs itself, and is known by its address. */
  readonly anySsrc?: boolean;
  /** The audio SSRCs that it was last granted the floor with. The latest is last. */
  talkers: number[];

  /** The address that call control gave, as it was written. */
  readonly named?: string;
  /** Where each kind goes. */
  readonly to: Partial<Record<Traffic, Address>>;
  /** The kinds of packet whose address is yet to be learned. */
  readonly unlearned: Set<Traffic>;
  /** Floor control's address is from a keep-alive that may as well have come from the speech port. */
  guessed?: boolean;
  reportedAt?: number;
  /** Why it is followed to a new address: the operator allows it, or its packets are authenticated. */
  readonly roams?: "allowed" | "authenticated";
  /** Speech and floor control use one port. */
  readonly multiplexes: boolean;
  /** Which of our addresses it sends to. */
  source?: string;
  /** Its floor control uses the second port that a server with one opens for SDP answers. */
  usesSparePort?: boolean;

  /** It is another function, which sends the speech of others. */
  readonly relays: boolean;
  /** What it sends and expects, if that is known. */
  readonly format?: SpeechFormat;
  /** Its offer asks for no speech (RFC 3264 section 6.1). */
  readonly isDeaf?: boolean;
}

/** What is in the clear of a packet. */
export interface Packet {
  /** RTP or RTCP. */
  traffic: Traffic;
  ssrc: number;
  from: Address;
  /** An empty RTCP report, which a radio sends from each of its ports. */
  isReport: boolean;
  /** What our port is for, unless it takes both kinds. */
  port: Traffic | undefined;
}

/** Whose a packet is, and which of that peer's ports it left. */
export interface Origin {
  leg: Leg;
  side: Traffic;
  /** The leg roams, and this is not where it was. */
  hasMoved?: boolean;
  /** The leg is known by its address, and this is not the SSRC that it had. */
  hasNewSsrc?: boolean;
}

export function addressesOf(endpoint?: Endpoint): Leg["to"] {
  if (!endpoint) return {};
  const { host, port, floorPort } = endpoint;
  return { speech: { host, port }, floor: { host, port: floorPort } };
}

/** A NAT may move one port and leave the other. A report at our one port does not say which. */
function forgetAddress({ to, unlearned }: Leg, side: Traffic, { from, isReport, port }: Packet): void {
  const hasTwoPortsThere = to.speech?.host === from.host && to.speech.port !== to.floor?.port;
  const keepsOther = hasTwoPortsThere && !(isReport && port === undefined);
  for (const traffic of keepsOther ? [side] : TRAFFIC) unlearned.add(traffic);
}

/** A peer with two ports reports from both at once. */
const PAIR_MS = 5000;

/** A report from a new port, long after the last, comes from a port that has moved and not from a second one. */
function isLoneReport({ to, reportedAt = -Infinity }: Leg, { from, isReport }: Packet, now: number): boolean {
  return isReport && now - reportedAt > PAIR_MS && !Object.values(to).some((address) => sameAddress(address, from));
}

/** The first valid packet from each port settles its address. Until then, the other kind goes to the same host. */
export function learnAddress({ leg, side, hasMoved }: Origin, packet: Packet, now: number): void {
  const { to, unlearned } = leg;
  const { from, isReport, port } = packet;
  if (leg.roams === "allowed" && port === undefined) {
    // On our one port, a peer's second port could not be told from a move. So it must multiplex too.
    to.speech = to.floor = from;
    return unlearned.clear();
  }
  if (hasMoved) {
    forgetAddress(leg, side, packet);
    leg.guessed = false;
  }
  if (leg.guessed) {
    // Of two ports in doubt, the other kind gets the latest that this packet did not come from.
    const other = side === "floor" ? "speech" : "floor";
    const spare = [to[side], to[other]].find((address) => address && !sameAddress(address, from));
    if (unlearned.has("speech")) to[other] = (isLoneReport(leg, packet, now) ? undefined : spare) ?? from;
    to[side] = from;
  } else {
    for (const other of unlearned) {
      to[other] = {
        host: from.host,
        port: other === side || leg.multiplexes ? from.port : (to[other]?.port ?? from.port),
      };
    }
  }
  if (side === "floor") leg.guessed = isReport && port === undefined;
  if (isReport) leg.reportedAt = now;
  unlearned.delete(side);
}
