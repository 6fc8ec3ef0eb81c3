// Tells whom a datagram is from. All calls share the ports, so it takes the source address and the SSRC together.

import { InputError } from "../core/errors.js";
import type { Peer } from "../core/server-inputs.js";
import { type Address, type Endpoint, formatAddress } from "../net/address.js";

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
  /** Speech and floor control use one port. */
  readonly multiplexes: boolean;
  /** It is another function, which sends the speech of others. */
  readonly relays: boolean;
  /** The last of those others to have the floor. */
  talkers: number[];
}

export function addressesOf(endpoint?: Endpoint): Leg["to"] {
  if (!endpoint) return {};
  const { host, port, floorPort } = endpoint;
  return { speech: { host, port }, floor: { host, port: floorPort } };
}

const keyOf = (ssrc: number | undefined, from?: Address): string => `${ssrc} ${from?.port} ${from?.host}`;

export class Legs {
  /** By SSRC and address. An address that is yet to be learned, or an SSRC that is not known, is left out of the key. */
  private readonly known = { speech: new Map<string, Leg>(), floor: new Map<string, Leg>() };
  private readonly talking = new Map<string, Leg>();
  private readonly relaysAt = new Map<string, Set<Leg>>();

  /** Refuses a leg whose packets could not be told from another's. It may take the place of `old`. */
  check(leg: Leg, old?: Leg): void {
    for (const traffic of TRAFFIC) {
      const key = this.keyFor(leg, traffic);
      const other = key && this.known[traffic].get(key);
      if (!other || other === old) continue;
      const from = leg.unlearned.has(traffic)
        ? "an address yet to be learned"
        : formatAddress(leg.to[traffic] as Address);
      throw new InputError(`call "${other.call}" has a peer with the same SSRC at ${from}; give each its own "ssrc"`);
    }
  }

  add(leg: Leg): void {
    for (const traffic of TRAFFIC) {
      const key = this.keyFor(leg, traffic);
      if (key) this.known[traffic].set(key, leg);
    }
    if (!leg.relays || leg.unlearned.has("speech") || !leg.to.speech) return;
    const place = keyOf(undefined, leg.to.speech);
    this.relaysAt.set(place, (this.relaysAt.get(place) ?? new Set()).add(leg));
    for (const ssrc of leg.talkers) this.talking.set(keyOf(ssrc, leg.to.speech), leg);
  }

  remove(leg: Leg): void {
    for (const traffic of TRAFFIC) this.known[traffic].delete(this.keyFor(leg, traffic) ?? "");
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

  find(traffic: Traffic, ssrc: number, from: Address): Leg | undefined {
    const key = keyOf(ssrc, from);
    const leg = this.known[traffic].get(key) ?? this.findRelay(traffic, key, from);
    if (leg) return leg;
    // Once either port is learned, the other must be on the same host.
    const learner = this.known[traffic].get(keyOf(ssrc));
    return learner?.unlearned.size === TRAFFIC.length || learner?.to[traffic]?.host === from.host ? learner : undefined;
  }

  /** The first valid packet of each kind settles its address. Until then, the other kind goes to the same host. */
  learn(leg: Leg, traffic: Traffic, from: Address): void {
    this.remove(leg);
    for (const other of leg.unlearned) {
      const port = other === traffic || leg.multiplexes ? from.port : (leg.to[other]?.port ?? from.port);
      leg.to[other] = { host: from.host, port };
    }
    leg.unlearned.delete(traffic);
    this.add(leg);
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
