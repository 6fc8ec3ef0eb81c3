// Node's own sockets, which work everywhere, but cannot mark packets or see routes and ICMP.

import { type Socket, createSocket } from "node:dgram";
import { isIP, isIPv4, isIPv6 } from "node:net";
import { networkInterfaces } from "node:os";
import { canonicalHost } from "../address.js";
import type { Adapter, SocketListener, SocketOptions, Stack, UdpSocket } from "./contract.js";

/** With a look-up that answers at once, so does `bind`. */
function bind(socket: Socket, address: string, port: number): void {
  let failure: Error | undefined;
  socket.on("error", (error) => (failure = error)).bind({ address, port, exclusive: true });
  if (failure) throw failure;
}

/** Bound to the group's address, a socket hears no other group on the same port. */
function join(socket: Socket, { local, group }: Required<SocketOptions>): void {
  const [host = ""] = local.host.split("%");
  const zone = isIPv6(host) && group.adapter ? `%${group.adapter.name}` : "";
  const through = zone ? `::${zone}` : group.source;
  bind(socket, host + zone, local.port);
  socket.addMembership(host, through);
  if (through) socket.setMulticastInterface(through);
  socket.setMulticastTTL(group.ttl);
}

function open({ local, group }: SocketOptions, listener: SocketListener): UdpSocket {
  const isSix = isIPv6(local.host);
  const socket = createSocket({
    type: isSix ? "udp6" : "udp4",
    reuseAddr: group !== undefined,
    // Node's own look-up would put off each send until the next tick, even for an IP address.
    lookup: (address, _, done) => done(null, address, isIP(address)),
  });
  try {
    if (group) join(socket, { local, group });
    else bind(socket, local.host, local.port);
  } catch (error) {
    socket.close();
    throw error;
  }
  socket.on("message", (datagram, { address, port }) => {
    listener.datagram(datagram, { from: { host: canonicalHost(address), port } });
  });

  let closed = false;
  return {
    local: { host: local.host, port: socket.address().port },
    send(datagram, { host, port }, { perishable }, done) {
      if (closed || (perishable && socket.getSendQueueCount() > 0)) return false;
      try {
        const spelt = isSix && isIPv4(host) ? `::ffff:${host}` : host;
        socket.send(datagram, port, spelt, (error) => closed || done(error ?? undefined));
        return true;
      } catch (error) {
        done(error as Error); // A datagram can come from port 0, to which none can go.
        return false;
      }
    },
    close() {
      if (!closed) socket.close();
      closed = true;
    },
  };
}

/** Node lists only those that work. */
function adapter(nameOrIndex: string | number): Adapter | undefined {
  const found = Object.entries(networkInterfaces()).find(
    ([name, addresses]) => name === nameOrIndex || addresses?.some(({ scopeid }) => scopeid === nameOrIndex),
  );
  return found && { name: found[0], state: "up" };
}

export const portableStack: Stack = { open, adapter, route: () => undefined };
