// A handset's sockets, and which link takes each datagram that arrives on one.

import { isKeepAlive } from "../../media/keep-alive.js";
import { type Address, formatAddress } from "../address.js";
import { Echoes } from "../echoes.js";
import type { Arrival, Sending, SocketOptions, Stack, UdpSocket } from "../sockets/contract.js";
import type { LinkListener, LinkOptions } from "./contract.js";
import { overlap } from "./contradictions.js";

/** A link, as a port sees it. */
export interface PortUser {
  readonly options: LinkOptions;
  readonly listener: LinkListener;
  sendsTo(address: Address): boolean;
  /** Whether it came by an adapter that the link may use. A group's port sees to that itself. */
  admits(arrival: Arrival): boolean;
  take(port: Port, datagram: Uint8Array, from: Address): void;
  undelivered(to: Address, isRefused: boolean): void;
}

export class Port {
  readonly users = new Set<PortUser>();
  private readonly socket: UdpSocket;
  private readonly echoes: Echoes | undefined;
  private readonly joinedAt: number | undefined;

  constructor(stack: Stack, options: SocketOptions) {
    this.echoes = options.group && new Echoes();
    this.joinedAt = options.group?.adapter?.index;
    this.socket = stack.open(options, {
      datagram: (datagram, arrival) => this.receive(datagram, arrival),
      undelivered: (to, isRefused) => [...this.users].forEach((user) => user.undelivered(to, isRefused)),
    });
  }

  get local(): Address {
    return this.socket.local;
  }

  send(datagram: Uint8Array, to: Address, sending: Sending, done: (error?: Error) => void): boolean {
    const isSent = this.socket.send(datagram, to, sending, done);
    if (isSent) this.echoes?.expect(datagram);
    return isSent;
  }

  close(): void {
    this.socket.close();
  }

  /** Those who send to the datagram's source. Failing that, peers and groups take anyone's. */
  private takers(arrival: Arrival): PortUser[] {
    const all = [...this.users];
    const known = all.filter((user) => user.sendsTo(arrival.from));
    const claimants = known.length > 0 ? known : all.filter(({ options }) => options.kind !== "server");
    return claimants.filter((user) => user.admits(arrival));
  }

  private receive(payload: Uint8Array, arrival: Arrival): void {
    // The kernel hands a group's socket what other sockets have joined for on other adapters, too.
    if (this.joinedAt !== undefined && arrival.adapterIndex !== this.joinedAt) return;
    if (this.echoes?.isEcho(payload)) return;
    const takers = this.takers(arrival);
    const [witness] = takers.length > 0 ? takers : this.users;
    witness?.listener.crossing?.({ sent: false, from: arrival.from, to: this.local, payload });
    for (const user of takers) if (this.users.has(user)) user.take(this, payload, arrival.from);
    if (takers.length > 0 || isKeepAlive(payload)) return;
    for (const user of [...this.users]) user.listener.stranger();
  }
}

export class Ports {
  private readonly shared = new Map<string, Port>();
  private readonly all = new Map<Port, SocketOptions>();

  constructor(private readonly stack: Stack) {}

  /** Throws the system's error. With `isShared`, all who ask for the same address get the same socket. */
  open(user: PortUser, options: SocketOptions, isShared: boolean): Port {
    const key = formatAddress(options.local);
    const port = (isShared && this.shared.get(key)) || new Port(this.stack, options);
    if (isShared) this.shared.set(key, port);
    port.users.add(user);
    this.all.set(port, options);
    return port;
  }

  /** The address of an open port that keeps this one from opening. */
  rivalOf({ local }: SocketOptions): Address | undefined {
    return [...this.all.values()].find((other) => overlap(local, other.local))?.local;
  }

  leave(user: PortUser, port: Port): void {
    if (!port.users.delete(user) || port.users.size > 0) return;
    port.close();
    this.all.delete(port);
    for (const [key, other] of this.shared) if (other === port) this.shared.delete(key);
  }
}
