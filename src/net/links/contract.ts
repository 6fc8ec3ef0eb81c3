import type { Address } from "../address.js";

export type Traffic = "speech" | "floor";
export const TRAFFIC: readonly Traffic[] = ["speech", "floor"];
/** Hosts may be names. */
export type Route = Record<Traffic, Address>;

/** A datagram as it crossed the socket. */
export interface Crossing {
  sent: boolean;
  from: Address;
  to: Address;
  payload: Uint8Array;
}

export interface LinkOptions {
  kind: "group" | "peers" | "server";
  to: readonly Route[];
  /** By default a free port. A group is heard on its own address, whatever this says. */
  listen?: Route;
  /** A name or an address. The link then sends and hears only there. */
  interface?: string;
  /** For a group: how many hops a datagram may take. 1 unless given. */
  ttl?: number;
  dscp: number;
}

export interface LinkListener {
  datagram(traffic: Traffic, datagram: Uint8Array): void;
  /** A datagram came to this link's port, and no link takes it. */
  stranger(): void;
  /** `fault`, `farFault`, `listen` or `to` has changed, or the local address has moved. Never called from inside the link's methods. */
  changed(): void;
  /** The server's host answered that nothing listens there. */
  refused(): void;
  /** The link goes on, as when one of several peers cannot be sent to. */
  warn(message: string): void;
  crossing?(crossing: Crossing): void;
}

/** The way to a group, to peers or to a server. One that cannot send still hears whatever arrives. */
export interface Link {
  /** Why nothing can be sent just now, and how to mend it. */
  readonly fault: string | undefined;
  /** Why speech that is sent reaches nobody, as far as ICMP tells: no peer is there, or no speech port of the server. */
  readonly farFault?: string;
  readonly listen: string;
  readonly to: string[];
  /** Never throws, never queues, and works while the process exits. With `only`, it goes to that place in `to` alone. */
  send(traffic: Traffic, datagram: Uint8Array, only?: number): void;
  /** Takes these destinations at once, in place of its own. A group is then heard on the new ports. */
  redirect(to: readonly Route[]): void;
  /** Updates `fault` and starts repairs. Call it each second and at each press: a link has no timer of its own. */
  check(): void;
  /** The destination does not answer, so its name may stand for another address by now. */
  lookUpAgain(): void;
  close(): void;
}

/** Rejects with an InputError only for what waiting cannot mend. Anything else is the link's `fault`. */
export type OpenLink = (options: LinkOptions, listener: LinkListener) => Promise<Link>;
