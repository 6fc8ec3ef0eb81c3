import { type Address, type Endpoint, formatAddress, isWildcard } from "../net/address.js";
import { codeOf, networkFault } from "../net/faults.js";
import type { Arrival, Stack, UdpSocket } from "../net/sockets/contract.js";
import type { Leg, Traffic } from "./legs.js";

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

  /** Throws an InputError that says how to mend the fault. */
  constructor(
    stack: Stack,
    { host, port, floorPort }: Endpoint,
    private readonly dscp: number,
    private readonly listener: SocketsListener,
  ) {
    function open(local: Address, traffic?: Traffic): UdpSocket {
      try {
        return stack.open(
          { local },
          { datagram: (datagram, arrival) => listener.datagram(datagram, arrival, traffic) },
        );
      } catch (error) {
        throw networkFault(`listen on ${formatAddress(local)}`, error);
      }
    }
    this.speech = open({ host, port }, port === floorPort ? undefined : "speech");
    try {
      this.floor = port === floorPort ? this.speech : open({ host, port: floorPort }, "floor");
    } catch (error) {
      this.speech.close();
      throw error;
    }
    this.local = { ...this.speech.local, floorPort: this.floor.local.port };
  }

  /** A peer, or its NAT, takes packets only from the address that it sends to, and we may have several. */
  noteArrival(leg: Leg, { toHost }: Arrival): void {
    if (isWildcard(this.local.host)) leg.source = toHost;
  }

  send(leg: Leg, traffic: Traffic, datagram: Uint8Array): void {
    const { source, to: places } = leg;
    const to = places[traffic];
    if (!to) return;
    this[traffic].send(datagram, to, { source, dscp: this.dscp, perishable: traffic === "speech" }, (error) => {
      if (!error) return;
      // That address may have been taken from us. The peer's next packet will tell which to use.
      if (source && LOST_SOURCE.includes(codeOf(error))) leg.source = undefined;
      this.listener.warn(networkFault(`send to ${formatAddress(to)}`, error).message);
    });
  }

  close(): void {
    this.speech.close();
    this.floor.close();
  }
}
