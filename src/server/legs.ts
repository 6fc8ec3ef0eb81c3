// Tells whom a datagram is from. All calls share the ports, so it takes the source address and the SSRC together.

import { InputError } from "../core/errors.js";
import type { Peer } from "../core/server-inputs.js";
import { type Address, type Endpoint, formatAddress, sameAddress } from "../net/address.js";

export type Traffic = "speech" | "floor";
const TRAFFIC = ["speech", "floor"] as const;

/** The path to one peer of one call. */
export interface Leg {
  readonly call: string;
  readonly peer: Peer;
  /** What it puts in each kind of packet, if known. */
  readonly ssrcs: Partial<Record<Traffic, number>>;
  /** Where each kind goes. */
  readonly to: Partial<Record<Traffic, Address>>;
  /** The kinds of packet whose address is yet to be learned. */
  readonly unlearned: Set<Traffic>;
  /** It is followed to whatever address its packets come from. */
  readonly roams?: boolean;
  /** Speech and floor control use one port. */
  readonly multiplexes: boolean;
  /** It is another function, which sends the speech of others. */
  readonly relays: boolean;
  /** The last of those others to have the floor. */
  talkers: number[];
  /** Floor control's address is from a keep-alive that may as well have come from the speech port. */
  guessed?: boolean;
  /** Which of our addresses it sends to. */
  source?: string;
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
}

export function addressesOf(endpoint?: Endpoint): Leg["to"] {
  if (!endpoint) return {};
  const { host, port, floorPort } = endpoint;
  return { speech: { host, port }, floor: { host, port: floorPort } };
}

const keyOf = (ssrc: number | undefined, from?: Address): string => `${ssrc} ${from?.port} ${from?.host}`;
const hostKeyOf = (ssrc: number | undefined, at?: Address): string => `${ssrc} ${at?.host}`;
const origin = (leg: Leg | undefined, side: Traffic): Origin | undefined => leg && { leg, side };

/** A NAT may move one port and leave the other. */
function forgetAddress({ to, unlearned }: Leg, side: Traffic, from: Address): void {
  const keepsOther = to.speech?.host === from.host && to.speech.port !== to.floor?.port;
  for (const traffic of keepsOther ? [side] : TRAFFIC) unlearned.add(traffic);
}

export class Legs {
  /** By SSRC and address. An address that is yet to be learned, or an SSRC that is not known, is left out of the key. */
  private readonly known = { speech: new Map<string, Leg>(), floor: new Map<string, Leg>() };
  /** By floor control's SSRC, which reports carry: with the speech port, or with the host while a port is in doubt. */
  private readonly reporting = new Map<string, Leg>();
  /** By SSRC alone. */
  private readonly roaming = { speech: new Map<number | undefined, Leg>(), floor: new Map<number | undefined, Leg>() };
  private readonly talking = new Map<string, Leg>();
  private readonly relaysAt = new Map<string, Set<Leg>>();

  /** Refuses a leg whose packets could not be told from another's. It may take the place of `old`. */
  check(leg: Leg, old?: Leg): void {
    for (const traffic of TRAFFIC) {
      const key = this.keyFor(leg, traffic);
      const mayBeAnywhere = leg.roams || leg.unlearned.has(traffic);
      const roamer = mayBeAnywhere ? this.roaming[traffic].get(leg.ssrcs[traffic]) : undefined;
      const other = [key && this.known[traffic].get(key), roamer].find((found) => found && found !== old);
      if (!other) continue;
      const from = mayBeAnywhere ? "an address yet to be learned" : formatAddress(leg.to[traffic] as Address);
      throw new InputError(`call "${other.call}" has a peer with the same SSRC at ${from}; give each its own "ssrc"`);
    }
  }

  add(leg: Leg): void {
    for (const traffic of TRAFFIC) {
      const key = this.keyFor(leg, traffic);
      if (key) this.known[traffic].set(key, leg);
      if (leg.roams) this.roaming[traffic].set(leg.ssrcs[traffic], leg);
    }
    for (const key of this.reportKeys(leg)) this.reporting.set(key, leg);
    if (!leg.relays || leg.unlearned.has("speech") || !leg.to.speech) return;
    const place = keyOf(undefined, leg.to.speech);
    this.relaysAt.set(place, (this.relaysAt.get(place) ?? new Set()).add(leg));
    for (const ssrc of leg.talkers) this.talking.set(keyOf(ssrc, leg.to.speech), leg);
  }

  remove(leg: Leg): void {
    for (const traffic of TRAFFIC) {
      this.known[traffic].delete(this.keyFor(leg, traffic) ?? "");
      if (leg.roams) this.roaming[traffic].delete(leg.ssrcs[traffic]);
    }
    for (const key of this.reportKeys(leg)) if (this.reporting.get(key) === leg) this.reporting.delete(key);
    const place = keyOf(undefined, leg.to.speech);
    this.relaysAt.get(place)?.delete(leg);
    if (this.relaysAt.get(place)?.size === 0) this.relaysAt.delete(place);
    for (const key of leg.talkers.map((ssrc) => keyOf(ssrc, leg.to.speech))) {
      if (this.talking.get(key) === leg) this.talking.delete(key);
    }
  }

  /** One function may serve many of our calls from one port, so its speech is known by who has the floor. */
  noteTalker(leg: Leg, ssrc: number): void {
    if (!leg.relays) return;
    this.remove(leg);
    leg.talkers = [...leg.talkers.filter((other) => other !== ssrc).slice(-2), ssrc];
    this.add(leg);
  }

  identify(packet: Packet): Origin | undefined {
    return this.identifyByAddress(packet) ?? this.identifyRoamer(packet);
  }

  /** The first valid packet from each port settles its address. Until then, the other kind goes to the same host. */
  learn({ leg, side, hasMoved }: Origin, { from, isReport, port }: Packet): void {
    this.remove(leg);
    const { to, unlearned } = leg;
    if (leg.roams && port === undefined) {
      // On our one port, a peer's second port could not be told from a move. So it must multiplex too.
      to.speech = to.floor = from;
      unlearned.clear();
      return this.add(leg);
    }
    if (hasMoved) forgetAddress(leg, side, from);
    if (leg.guessed) {
      // Of two ports in doubt, the other kind gets the one that this packet did not come from.
      const other = side === "floor" ? "speech" : "floor";
      const spare = Object.values(to).find((address) => !sameAddress(address, from));
      if (unlearned.has("speech")) to[other] = spare ?? from;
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
    unlearned.delete(side);
    this.add(leg);
  }

  private identifyByAddress(packet: Packet): Origin | undefined {
    const { traffic, ssrc, from, isReport, port } = packet;
    const leg = this.find(traffic, ssrc, from);
    if (traffic === "speech") return origin(leg, traffic);
    if (isReport && port !== "floor") return this.identifyReport(packet, leg);
    const neighbour = leg ? undefined : this.reporting.get(hostKeyOf(ssrc, from));
    return origin(neighbour?.guessed ? neighbour : leg, traffic);
  }

  private identifyRoamer({ traffic, ssrc, isReport, port }: Packet): Origin | undefined {
    const leg = this.roaming[traffic].get(ssrc);
    return leg && { leg, side: isReport && port === "speech" ? "speech" : traffic, hasMoved: true };
  }

  /** Where our one port takes both kinds, the latest report stands for floor control until other packets tell. */
  private identifyReport({ ssrc, from, port }: Packet, byFloor: Leg | undefined): Origin | undefined {
    if (byFloor && port === undefined) return origin(byFloor, "floor");
    const settled = this.reporting.get(keyOf(ssrc, from));
    if (settled) return origin(settled, "speech");
    const leg = this.find("speech", ssrc, from) ?? this.reporting.get(hostKeyOf(ssrc, from)) ?? byFloor;
    if (leg?.guessed) return origin(leg, "floor");
    return origin(leg, leg === byFloor && !leg?.unlearned.has("speech") ? "floor" : "speech");
  }

  private reportKeys({ ssrcs, to, unlearned, guessed }: Leg): string[] {
    const isInDoubt = guessed || (unlearned.has("speech") && !unlearned.has("floor"));
    const keys = isInDoubt ? [hostKeyOf(ssrcs.floor, to.floor)] : [];
    return unlearned.has("speech") ? keys : [...keys, keyOf(ssrcs.floor, to.speech)];
  }

  private find(traffic: Traffic, ssrc: number, from: Address): Leg | undefined {
    const key = keyOf(ssrc, from);
    const leg = this.known[traffic].get(key) ?? this.findRelay(traffic, key, from);
    if (leg) return leg;
    // Once either port is learned, the other must be on the same host.
    const learner = this.known[traffic].get(keyOf(ssrc));
    return learner?.unlearned.size === TRAFFIC.length || learner?.to[traffic]?.host === from.host ? learner : undefined;
  }

  private findRelay(traffic: Traffic, key: string, from: Address): Leg | undefined {
    if (traffic === "floor") return this.known.floor.get(keyOf(undefined, from));
    const all = this.relaysAt.get(keyOf(undefined, from));
    const [only] = all?.size === 1 ? all : [];
    return this.talking.get(key) ?? only;
  }

  private keyFor({ ssrcs, to, unlearned }: Leg, traffic: Traffic): string | undefined {
    if (traffic === "speech" && ssrcs.speech === undefined) return undefined;
    return keyOf(ssrcs[traffic], unlearned.has(traffic) ? undefined : to[traffic]);
  }
}
