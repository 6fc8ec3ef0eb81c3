// Which local address goes with which destinations.

import { isIP, isIPv6 } from "node:net";
import { type Address, LOOPBACK, formatAddress, isLoopback } from "./address.js";

const wildcardFor = (host: string): string => (isIPv6(host) ? "::" : "0.0.0.0");

/** Where to listen when nobody has said: on loopback, unless one of the hosts is elsewhere. */
export function defaultHost(hosts: readonly string[]): string {
  const [first = LOOPBACK] = hosts;
  if (!hosts.every(isLoopback)) return wildcardFor(first);
  return isIPv6(first) ? "::1" : LOOPBACK;
}

/** A socket on "::" takes IPv4 too. */
export const fitsFamily = (host: string, localHost: string): boolean =>
  localHost === "::" || isIP(host) === isIP(localHost);

/** Why no network could carry a datagram from `local` to `peer`, if that is so. */
export function mismatch(peer: Address, local: Address): string | undefined {
  const fits = fitsFamily(peer.host, local.host);
  if (fits && (!isLoopback(local.host) || isLoopback(peer.host))) return undefined;
  const wider = formatAddress({ host: wildcardFor(peer.host), port: local.port });
  const remedy = fits ? `listen on ${wider}` : "use IPv4 or IPv6, not both";
  return `cannot reach ${formatAddress(peer)} from ${formatAddress(local)}; ${remedy}`;
}

export const groupConflict = (group: Address): string =>
  `the multicast group ${formatAddress(group)} cannot go with peers or an address to listen on`;
