import { type Address, type Endpoint, formatAddress, isWildcard } from "../net/address.js";
import { codeOf, networkFault } from "../net/faults.js";
import type { Arrival, Stack, UdpSocket } from "../net/sockets/contract.js";
import type { Leg, Packet, Traffic } from "./leg.js";

/** What IPv4 and IPv6 say to a source address that is not ours. */
const LOST_SOURCE = ["ENETUNREACH", "EINVAL"];

export interface SocketsListener {
  /** `port` is the kind of traffic that the port is for, unless one port takes both. */
  datagram(datagram: Uint8Array, arrival: Arrival, port: Traffic | undefined): void;
  warn(message: string): void;
}

/** The server's port for speech and its port for floor control, which may be one. */
export class Sockets {
  readonly local: Endpoint;
  private readonly speech: UdpSocket;
  private readonly floor: UdpSocket;
  private spare: UdpSocket | undefined;

  /** Throws an InputError that says how to mend the fault. */
  constructor(
    private readonly stack: Pick<Stack, "open">,
    { host, port, floorPort }: Endpoint,
    private readonly dscp: number,
    private readonly listener: SocketsListener,
  ) {
    this.speech = this.open({ host, port }, port === floorPort ? undefined : "speech");
    try {
      this.floor = port === floorPort ? this.speech : this.open({ host, port: floorPort }, "floor");
    } catch (error) {
      this.speech.close();
      throw error;
    }
    this.local = { ...this.speech.local, floorPort: this.floor.local.port };
  }

  get hasOnePort(): boolean {
    return this.speech === this.floor;
  }

  /** A port for floor control alone. Where there is none, one is opened: the next but one if it is free. */
  separateFloorPort(): number {
    if (!this.hasOnePort) return this.local.floorPort;
    const { host, port } = this.local;
    try {
      // The port between is RTCP's (RFC 3550 section 11).
      this.spare ??= this.open({ host, port: port + 2 > 0xffff ? 0 : port + 2 }, "floor");
    } catch {
      this.spare = this.open({ host, port: 0 }, "floor");
    }
    return this.spare.local.port;
  }

  /** A peer, or its NAT, takes packets only from the address and port that it sends to, and we may have several. */
  noteArrival(leg: Leg, { toHost }: Arrival, { traffic, isReport, port }: Packet): void {
    if (this.spare && traffic === "floor" && !isReport) leg.usesSparePort = port === "floor";
    if (isWildcard(this.local.host)) leg.source = toHost;
  }

  send(leg: Leg, traffic: Traffic, datagram: Uint8Array): void {
    const { source, to: places } = leg;
    const to = places[traffic];
    if (!to) return;
    const socket = (traffic === "floor" && leg.usesSparePort && this.spare) || this[traffic];
    socket.send(datagram, to, { source, dscp: this.dscp, perishable: traffic === "speech" }, (error) => {
      if (!error) return;
      // That address may have been taken from us. The peer's next packet will tell which to use.
      if (source && LOST_SOURCE.includes(codeOf(error))) leg.source = undefined;
      this.listener.warn(networkFault(`send to ${formatAddress(to)}`, error).message);
    });
  }

  close(): void {
    this.speech.close();
    this.floor.close();
    this.spare?.close();
  }

  private open(local: Address, traffic?: Traffic): UdpSocket {
    try {
      return this.stack.open(
        { local },
        { datagram: (datagram, arrival) => this.listener.datagram(datagram, arrival, traffic) },
      );
    } catch (error) {
      throw networkFault(`listen on ${formatAddress(local)}`, error);
    }
  }
}
