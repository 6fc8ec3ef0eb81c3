// What links and the server need of an operating system. Hosts are IP addresses, spelt by `canonicalHost`.

import type { Address } from "../address.js";

/** A network interface. One that is plugged in again keeps its name, but has a new index. */
export interface Adapter {
  name: string;
  /** Left out by a system that does not tell. */
  index?: number;
  state: "down" | "no-carrier" | "up";
}

/** Where a datagram leaves. The routing table chooses what is left out. */
export interface Exit {
  adapter?: Adapter;
  source?: string;
}

export interface Sending extends Exit {
  dscp?: number;
  /** Better lost than late, as speech is. */
  perishable?: boolean;
}

export interface Arrival {
  from: Address;
  /** The address that it was sent to, and the adapter that it came by, if the system tells. */
  toHost?: string;
  adapterIndex?: number;
}

export interface SocketOptions {
  local: Address;
  /** `local` is a multicast group, to be joined there. */
  group?: Exit & { ttl: number };
}

export interface SocketListener {
  /** The datagram is yours to keep. */
  datagram(datagram: Uint8Array, arrival: Arrival): void;
  /** ICMP says that a datagram did not arrive: nothing listens on the port, or else the host is out of reach. */
  undelivered?(to: Address, isRefused: boolean): void;
}

export interface UdpSocket {
  readonly local: Address;
  /**
   * Never throws or queues. Returns whether the system has taken the datagram, as far as is known yet. `done` may be
   * called at once or later, and is not called for a passing loss, such as a full queue.
   */
  send(datagram: Uint8Array, to: Address, sending: Sending, done: (error?: Error) => void): boolean;
  close(): void;
}

/** Every answer comes at once, and is never from a cache. Failures are thrown like Node's system errors. */
export interface Stack {
  open(options: SocketOptions, listener: SocketListener): UdpSocket;
  adapter(nameOrIndex: string | number): Adapter | undefined;
  /** The routing table's choice, if the system tells. `isLocal` means that `host` is one of our own addresses. */
  route(host: string, wanted: Exit): { adapterIndex?: number; source?: string; isLocal: boolean } | undefined;
}

/** Expedited Forwarding, the class for speech (RFC 3246, RFC 4594 clause 4.1). */
export const DSCP_EF = 46;
