// One look at the network on a link's behalf: the way to each destination, and the sockets that this takes.

import { type Address, formatAddress, isMulticast } from "../address.js";
import { defaultHost, mismatch } from "../local-address.js";
import { type Path, findPath, isOwnHost, withNamedZone } from "../path.js";
import type { SocketOptions, Stack } from "../sockets/contract.js";
import type { Wanted } from "./binding.js";
import { type LinkOptions, TRAFFIC, type Traffic } from "./contract.js";
import { type Destination, nameFault } from "./destination.js";
import type { Names } from "./names.js";

export type Way = Record<Traffic, Destination>;

/** Without `wanted`, the sockets stay as they are. `fault` is one of this end; a destination has its own. */
export interface Findings {
  wanted?: Wanted;
  fault?: string;
}

const NOT_OURS = 'address not available; give an address that "ip address" lists';

function remembering<Key, Value>(find: (key: Key) => Value): (key: Key) => Value {
  const known = new Map<Key, Value>();
  return (key) => (known.has(key) ? known : known.set(key, find(key))).get(key) as Value;
}

export class Survey {
  private readonly stack: Stack;
  /** Most destinations have both ports on one host, and most hosts are behind one adapter. */
  private readonly paths = new Map<string, Path>();

  constructor(
    stack: Stack,
    private readonly names: Names,
    private readonly options: LinkOptions,
    private readonly ways: readonly Way[],
  ) {
    this.stack = { ...stack, adapter: remembering(stack.adapter) };
  }

  run(): Findings {
    const { kind, listen } = this.options;
    if (kind === "group") return this.ofGroup();
    return listen ? this.fromNamedPorts(listen) : this.fromFreePort();
  }

  private pathTo(to: Address, local?: Address): Path {
    const isGroup = this.options.kind === "group";
    if (isMulticast(to.host) !== isGroup) {
      const fault = `${formatAddress(to)} is ${isGroup ? "not " : ""}a multicast group; check the address`;
      return { host: to.host, fault };
    }
    const fault = local && mismatch(to, local);
    if (fault) return { host: to.host, fault };
    const key = `${to.host} ${local?.host}`;
    const path = this.paths.get(key) ?? findPath(this.stack, to, { ...this.options, localHost: local?.host });
    this.paths.set(key, path);
    return path;
  }

  private visit(traffic: Traffic, local?: Address): void {
    for (const way of this.ways) way[traffic].survey((to) => this.pathTo(to, local));
  }

  /** An adapter without a carrier is joined all the same, so that the first packet after it is heard. */
  private ofGroup(): Findings {
    const [speech, floor] = TRAFFIC.map((traffic): SocketOptions | undefined => {
      this.visit(traffic);
      const { path, address } = this.ways[0]?.[traffic] ?? {};
      if (!path || !address || (path.fault && !path.adapter)) return undefined;
      return { local: address, group: { ...path, ttl: this.options.ttl ?? 1 } };
    });
    return { wanted: speech && floor && { speech, floor } };
  }

  private fromFreePort(): Findings {
    for (const traffic of TRAFFIC) this.visit(traffic);
    const hosts = this.ways.flatMap(({ speech, floor }) => [speech.path?.host ?? [], floor.path?.host ?? []].flat());
    if (hosts.length === 0 && this.ways.length > 0) return {};
    const hasBothFamilies = new Set(hosts.map((host) => host.includes(":"))).size > 1;
    const local = { host: hasBothFamilies ? "::" : defaultHost(hosts), port: 0 };
    return { wanted: { speech: { local }, floor: { local } } };
  }

  private fromNamedPorts(listen: Record<Traffic, Address>): Findings {
    const wanted: Partial<Wanted> = {};
    let fault: string | undefined;
    for (const traffic of TRAFFIC) {
      const name = this.names.get(listen[traffic].host);
      const hosts = name.addresses.map((host) => withNamedZone(this.stack, host));
      const own = hosts.find((host) => isOwnHost(this.stack, host));
      const host = own ?? hosts[0];
      if (!own) void name.lookUp();
      if (!host) return { fault: nameFault(name) };
      const local = { host, port: listen[traffic].port };
      wanted[traffic] = { local };
      this.visit(traffic, local);
      if (!own) fault ??= `cannot listen on ${formatAddress(local)}: ${NOT_OURS}`;
    }
    return fault ? { fault } : { wanted: wanted as Wanted };
  }
}
