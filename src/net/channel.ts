import { type Socket, createSocket } from "node:dgram";
import { isIP, isIPv6 } from "node:net";
import { networkInterfaces } from "node:os";
import { InputError } from "../core/errors.js";
import { systemFault } from "../input/files.js";
import { type Address, LOOPBACK, formatAddress, isLoopback, isMulticast, resolve } from "./address.js";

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

/** An echo comes back at once, so this need only cover what is sent between two reads. */
const REMEMBERED_ECHOES = 256;

const REMEDIES: Record<string, string> = {
  EADDRINUSE: "stop the program that has the port, or choose another",
  EADDRNOTAVAIL: 'give an address that "ip address" lists',
  EACCES: "choose a port from 1024 up, and an address that is not a broadcast",
  EAFNOSUPPORT: "turn IPv6 on, or use IPv4",
  ENODEV: 'name the interface to use, or add a route for the group with "ip route add"',
  ENETUNREACH: "check the link and the routes",
  EPERM: "check the firewall",
};

export function networkFault(action: string, error: unknown): InputError {
  const fault = systemFault(action, error);
  const message = fault instanceof InputError ? fault.message : `cannot ${action}: ${(error as Error).message}`;
  const remedy = REMEDIES[(error as NodeJS.ErrnoException).code ?? ""];
  return new InputError(remedy ? `${message}; ${remedy}` : message, { cause: error });
}

function localAddress(to: readonly Address[], listen: Address | undefined): Address {
  const group = to.find(({ host }) => isMulticast(host));
  if (group && (to.length > 1 || listen)) {
    throw new InputError(`the multicast group ${formatAddress(group)} cannot go with peers or an address to listen on`);
  }
  const [loopback, any] = isIPv6(to[0]?.host ?? "") ? ["::1", "::"] : [LOOPBACK, "0.0.0.0"];
  const local = group ?? listen ?? { host: to.every(({ host }) => isLoopback(host)) ? loopback : any, port: 0 };
  for (const peer of to) {
    const problem = `cannot reach ${formatAddress(peer)} from ${formatAddress(local)}`;
    if (isIP(peer.host) !== isIP(local.host)) throw new InputError(`${problem}; use IPv4 or IPv6, not both`);
    if (isLoopback(local.host) && !isLoopback(peer.host)) {
      throw new InputError(`${problem}; listen on ${formatAddress({ host: any, port: local.port })}`);
    }
  }
  return local;
}

/** An interface as the socket options want it: by address for IPv4, and by name for IPv6. */
function interfaceFor(group: string, given: string): string {
  const all = Object.entries(networkInterfaces());
  const found = all.find(([name, list]) => name === given || list?.some(({ address }) => address === given));
  if (!found) throw new InputError(`the interface "${given}" is not up; these are: ${all.map(([name]) => name)}`);
  if (isIPv6(group)) return `::%${found[0]}`;
  const address = found[1]?.find(({ family }) => family === "IPv4")?.address;
  if (!address) throw new InputError(`the interface "${given}" has no IPv4 address`);
  return address;
}

function join(socket: Socket, group: string, through: string | undefined, ttl: number): void {
  socket.addMembership(group, through);
  if (through) socket.setMulticastInterface(through);
  socket.setMulticastTTL(ttl);
}

async function bind(local: Address, options: ChannelOptions): Promise<Socket> {
  const [host = "", zone] = local.host.split("%");
  const isGroup = isMulticast(host);
  const named = options.interface ?? zone;
  const through = isGroup && named ? interfaceFor(host, named) : undefined;
  const socket = createSocket({
    type: isIPv6(host) ? "udp6" : "udp4",
    reuseAddr: isGroup,
    // Node's own look-up would put off each send until the next tick, even for an IP address.
    lookup: (address, _, done) => done(null, address, isIP(address)),
  });
  try {
    await new Promise<void>((bound, failed) => {
      // Bound to the group's address, a socket hears no other group on the same port.
      const address = through?.startsWith("::") ? host + through.slice(2) : local.host;
      socket.once("error", failed).bind({ address, port: local.port, exclusive: true }, bound);
    });
    if (isGroup) join(socket, host, through, options.ttl ?? 1);
    return socket.removeAllListeners("error");
  } catch (error) {
    socket.close();
    throw networkFault(`${isGroup ? "join" : "listen on"} ${formatAddress(local)}`, error);
  }
}

/** Throws an InputError that says how to mend the fault. An open channel keeps the process alive. */
export async function openChannel(options: ChannelOptions, listener: ChannelListener): Promise<Channel> {
  const to = await Promise.all((options.to ?? []).map(resolve));
  const wanted = localAddress(to, options.listen && (await resolve(options.listen)));
  const socket = await bind(wanted, options);
  const local = { host: wanted.host, port: socket.address().port };
  const echoes: Uint8Array[] | undefined = isMulticast(local.host) ? [] : undefined;
  let closed = false;

  socket.on("error", (error) => listener.fault?.(networkFault(`receive on ${formatAddress(local)}`, error)));
  socket.on("message", (datagram, { address, port }) => {
    const echo = echoes?.findIndex((sent) => datagram.equals(sent)) ?? -1;
    if (echo >= 0) echoes?.splice(echo, 1);
    else listener.datagram(datagram, { host: address, port });
  });

  function sendTo(datagram: Uint8Array, peer: Address): void {
    if (closed) return;
    if (echoes && echoes.push(datagram) > REMEMBERED_ECHOES) echoes.shift();
    const report = (error: unknown): void => {
      if (error && !closed) listener.fault?.(networkFault(`send to ${formatAddress(peer)}`, error));
    };
    try {
      socket.send(datagram, peer.port, peer.host, listener.fault && report);
    } catch (error) {
      report(error); // A datagram can come from port 0, to which none can go.
    }
  }

  return {
    local,
    to,
    sendTo,
    send(datagram) {
      for (const peer of to) sendTo(datagram, peer);
    },
    close() {
      if (!closed) socket.close();
      closed = true;
    },
  };
}
