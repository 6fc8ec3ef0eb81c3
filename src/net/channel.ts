// A plain socket for the lab's tools, which stop at a fault. A radio uses link.ts, which follows the network.

import { InputError } from "../core/errors.js";
import { type Address, formatAddress, isMulticast, resolve } from "./address.js";
import { Echoes } from "./echoes.js";
import { networkFault } from "./faults.js";
import { defaultHost, groupConflict, mismatch } from "./local-address.js";
import { findPath } from "./path.js";
import type { SocketOptions, UdpSocket } from "./sockets/contract.js";
import { portableStack } from "./sockets/portable.js";

export interface ChannelOptions {
  /** Where `send` goes: one multicast group, or any number of peers. */
  to?: readonly Address[];
  /** By default the group, or else a free port, which is on loopback unless a peer is elsewhere. */
  listen?: Address;
  /** For a group: the interface's name or address. By default the routing table chooses. */
  interface?: string;
  /** For a group: how many hops a datagram may take. 1 unless given. */
  ttl?: number;
}

export interface ChannelListener {
  /** The datagram is yours to keep. The group's echo of what we sent is left out. */
  datagram(datagram: Uint8Array, from: Address): void;
  /** The system refused a datagram, as when the link is down. The channel stays open. */
  fault?(error: InputError): void;
}

/** One UDP socket. Sending never throws, and hands the datagram to the kernel at once, so it works during an exit. */
export interface Channel {
  readonly local: Address;
  /** With host names looked up. */
  readonly to: readonly Address[];
  send(datagram: Uint8Array): void;
  /** `to.host` must be an IP address. */
  sendTo(datagram: Uint8Array, to: Address): void;
  close(): void;
}

function socketOptions(to: readonly Address[], listen: Address | undefined, options: ChannelOptions): SocketOptions {
  const group = to.find(({ host }) => isMulticast(host));
  if (group) {
    if (to.length > 1 || listen) throw new InputError(groupConflict(group));
    const path = findPath(portableStack, group, options);
    if (path.fault) throw new InputError(path.fault);
    return { local: group, group: { ...path, ttl: options.ttl ?? 1 } };
  }
  const local = listen ?? { host: defaultHost(to.map(({ host }) => host)), port: 0 };
  const problem = to.map((peer) => mismatch(peer, local)).find(Boolean);
  if (problem) throw new InputError(problem);
  return { local };
}

/** Throws an InputError that says how to mend the fault. An open channel keeps the process alive. */
export async function openChannel(options: ChannelOptions, listener: ChannelListener): Promise<Channel> {
  const to = await Promise.all((options.to ?? []).map(resolve));
  const wanted = socketOptions(to, options.listen && (await resolve(options.listen)), options);
  const echoes = wanted.group && new Echoes();
  let socket: UdpSocket;
  try {
    socket = portableStack.open(wanted, {
      datagram(datagram, { from }) {
        if (!echoes?.isEcho(datagram)) listener.datagram(datagram, from);
      },
    });
  } catch (error) {
    throw networkFault(`${wanted.group ? "join" : "listen on"} ${formatAddress(wanted.local)}`, error);
  }

  function sendTo(datagram: Uint8Array, peer: Address): void {
    echoes?.expect(datagram);
    socket.send(datagram, peer, {}, (error) => {
      if (error) listener.fault?.(networkFault(`send to ${formatAddress(peer)}`, error));
    });
  }

  return {
    local: socket.local,
    to,
    sendTo,
    send(datagram) {
      for (const peer of to) sendTo(datagram, peer);
    },
    close: () => socket.close(),
  };
}
