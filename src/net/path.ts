// Whether a datagram can leave for an address just now, and by which adapter.

import { isIP, isIPv6 } from "node:net";
import { networkInterfaces } from "node:os";
import {
  type Address,
  canonicalHost,
  formatAddress,
  isLinkLocal,
  isLoopback,
  isMulticast,
  isWildcard,
  withoutZone,
} from "./address.js";
import { networkFault } from "./faults.js";
import type { Adapter, Exit, Stack } from "./sockets/contract.js";

export interface Path extends Exit {
  /** The destination as a socket reports it: with its adapter's name, if it is link-local. */
  host: string;
  /** Why nothing can leave, and how to mend it. `adapter` may be known all the same. */
  fault?: string;
  /** The settings name the adapter. Otherwise the routing table chooses anew for each datagram. */
  isPinned?: boolean;
}

const NO_GROUP_ROUTE = 'there is no route; name the interface to use, or add a route for the group with "ip route add"';

/** By name, by one of its addresses, or by its number, as in a zone. */
function findNamed(stack: Stack, given: string): Adapter | undefined {
  if (!isIP(given)) return stack.adapter(given) ?? (/^\d+$/.test(given) ? stack.adapter(Number(given)) : undefined);
  const host = withoutZone(canonicalHost(given));
  const found = Object.entries(networkInterfaces()).find(([, list]) => list?.some(({ address }) => address === host));
  return found && stack.adapter(found[0]);
}

/** "fe80::1%2" as a socket reports it: "fe80::1%eth0". */
export function withNamedZone(stack: Stack, host: string): string {
  const [bare, zone] = host.split("%");
  return zone ? `${bare}%${findNamed(stack, zone)?.name ?? zone}` : host;
}

function adapterFault({ name, state }: Adapter): string | undefined {
  if (state === "down") return `the interface "${name}" is not up; turn it on with "ip link set ${name} up"`;
  if (state === "no-carrier") return `the interface "${name}" has no carrier; check its cable, or its wireless link`;
  return undefined;
}

const noAddress = (name: string, host: string): string =>
  `the interface "${name}" has no IPv${isIP(host)} address; give it one, or wait until it gets one`;

/** Left alone, IPv4 would borrow another interface's address, to which no answer could come. */
function ownIPv4({ name }: Adapter, given: string): string | undefined {
  if (isIP(given) === 4) return given;
  const lists = Object.entries(networkInterfaces()).filter(([label]) => label.split(":")[0] === name);
  return lists.flatMap(([, list]) => list ?? []).find(({ family }) => family === "IPv4")?.address;
}

function pinnedPath(stack: Stack, to: Address, given: string, source: string | undefined): Path {
  const adapter = findNamed(stack, given);
  if (!adapter) {
    const fault = `the interface "${given}" is not up; these are: ${Object.keys(networkInterfaces())}`;
    return { host: to.host, isPinned: true, fault };
  }
  const host = isLinkLocal(to.host) ? `${withoutZone(to.host)}%${adapter.name}` : to.host;
  const path = { host, adapter, isPinned: true };
  const fault = adapterFault(adapter);
  if (fault) return { ...path, fault };
  if (isIPv6(host)) return routed(stack, to, { ...path, source });
  const own = ownIPv4(adapter, given);
  if (!own) return { ...path, fault: noAddress(adapter.name, host) };
  return routed(stack, to, { ...path, source: source ?? (isMulticast(host) ? own : undefined) });
}

/** Completes a path from the routing table. */
function routed(stack: Stack, to: Address, wanted: Path): Path {
  let route;
  try {
    route = stack.route(to.host, wanted);
  } catch (error) {
    if (isMulticast(to.host) && !wanted.isPinned) {
      return { ...wanted, fault: `cannot join ${formatAddress(to)}: ${NO_GROUP_ROUTE}` };
    }
    return { ...wanted, fault: networkFault(`reach ${formatAddress(to)}`, error).message };
  }
  const adapter = wanted.adapter ?? (route?.adapterIndex ? stack.adapter(route.adapterIndex) : undefined);
  if (!route || !adapter) return wanted;
  const fault = adapterFault(adapter) ?? (route.source ? undefined : noAddress(adapter.name, to.host));
  return { ...wanted, adapter, source: route.source, fault };
}

/** `localHost` is what the socket is bound to. Loopback is reached whatever `interface` says. */
export function findPath(stack: Stack, to: Address, limits: { interface?: string; localHost?: string }): Path {
  const { localHost } = limits;
  const source = localHost === undefined || isWildcard(localHost) ? undefined : localHost;
  const zone = to.host.split("%")[1] ?? localHost?.split("%")[1];
  const given = isLoopback(to.host) ? undefined : (limits.interface ?? zone);
  if (given !== undefined) return pinnedPath(stack, to, given, source);
  const path = routed(stack, to, { host: to.host, source });
  return isLinkLocal(to.host) && path.adapter ? { ...path, host: `${to.host}%${path.adapter.name}` } : path;
}

/** A socket stays bound to an address that has been taken away, but can do nothing with it. */
export function isOwnHost(stack: Stack, host: string): boolean {
  const zone = host.split("%")[1];
  try {
    return (
      isWildcard(host) || (stack.route(host, { adapter: zone ? findNamed(stack, zone) : undefined })?.isLocal ?? true)
    );
  } catch {
    return false;
  }
}
