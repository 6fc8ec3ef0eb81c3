import { lookup } from "node:dns/promises";
import { SocketAddress, isIP, isIPv6 } from "node:net";
import { InputError } from "../core/errors.js";
import { type Check, refuse } from "../core/schema.js";

export interface Address {
  /** An IP address, spelt as a socket reports it, or a name that `resolve` has yet to look up. */
  host: string;
  port: number;
}

/** Where a call's speech and floor control go. If `floorPort` equals `port`, they share it (RFC 5761). */
export interface Endpoint extends Address {
  floorPort: number;
}

export const LOOPBACK = "127.0.0.1";

const SPELLING = /^(?:(?:\[([^\]]+)\]|([^:[\]]*)):)?(\d{1,5})(?:\/(\d{1,5}))?$/;
// The last label starts with a letter, or the resolver would read "10.1.2" as the address 10.1.0.2.
const HOST_NAME = /^(?=.{1,253}$)(?:[\w-]+\.)*[a-z][\w-]*\.?$/i;
const EXAMPLES = '"192.0.2.1:5004" or "[2001:db8::1]:5004"';

const MAPPED_IPV4 = /^::ffff:(?=\d+\.)/;

/** One spelling for each IP address, so that two can be compared as text. IPv4 in IPv6's clothes is IPv4. */
export function canonicalHost(host: string): string {
  if (!isIPv6(host)) return host.toLowerCase();
  const [bare = "", zone] = host.split("%");
  const spelt = new SocketAddress({ address: bare, family: "ipv6" }).address.replace(MAPPED_IPV4, "");
  return zone && (isLinkLocal(spelt) || isMulticast(spelt)) ? `${spelt}%${zone}` : spelt;
}

/** Both must be spelt by `canonicalHost`. */
export const sameAddress = (a: Address, b: Address): boolean => a.port === b.port && a.host === b.host;

function parse(value: unknown, lowestPort: number): Endpoint | undefined {
  const match = typeof value === "string" || typeof value === "number" ? SPELLING.exec(String(value).trim()) : null;
  if (!match) return undefined;
  const [, bracketed, plain, port, floorPort = port] = match;
  const host = bracketed ?? (plain || LOOPBACK);
  const ports = { port: Number(port), floorPort: Number(floorPort) };
  const isHost = bracketed ? isIPv6(host) : isIP(host) || HOST_NAME.test(host);
  const inRange = Object.values(ports).every((each) => each >= lowestPort && each <= 0xffff);
  return isHost && inRange ? { host: canonicalHost(host), ...ports } : undefined;
}

/** Checks "HOST:PORT", where a port alone means loopback. To listen on, `lowestPort` is 0, which is any free port. */
export function address(lowestPort: 0 | 1 = 1): Check<Address> {
  return (value, key) => {
    const parsed = parse(value, lowestPort);
    if (parsed && parsed.floorPort === parsed.port) return { host: parsed.host, port: parsed.port };
    return refuse(key, value, `HOST:PORT, such as ${EXAMPLES}, with a port from ${lowestPort} to 65535`);
  };
}

/** Like `address`, but also takes "HOST:PORT/FLOORPORT". */
export function endpoint(lowestPort: 0 | 1 = 1): Check<Endpoint> {
  return (value, key) =>
    parse(value, lowestPort) ??
    refuse(key, value, `HOST:PORT or HOST:PORT/FLOORPORT, such as ${EXAMPLES}, with ports from ${lowestPort} to 65535`);
}

export function formatAddress({ host, port, floorPort = port }: Address & { floorPort?: number }): string {
  return `${isIPv6(host) ? `[${host}]` : host}:${port}${floorPort === port ? "" : `/${floorPort}`}`;
}

export const isMulticast = (host: string): boolean => isIP(host) > 0 && /^(22[4-9]\.|23\d\.|ff\w\w:)/i.test(host);
export const isLoopback = (host: string): boolean => isIP(host) > 0 && (host.startsWith("127.") || host === "::1");
/** Such an address means something only with its zone, which is an interface: "fe80::1%eth0". */
export const isLinkLocal = (host: string): boolean => /^fe[89ab]\w:/i.test(host);
export const withoutZone = (host: string): string => host.replace(/%.*/, "");
export const isWildcard = (host: string): boolean => host === "0.0.0.0" || host === "::";

export const unknownHost = (name: string): string =>
  `cannot find the host "${name}"; check the name, or give its address`;

/** Replaces a host name by its address, IPv4 if it has both kinds. */
export async function resolve<A extends Address>(named: A): Promise<A> {
  if (isIP(named.host)) return named;
  try {
    return { ...named, host: canonicalHost((await lookup(named.host, { verbatim: false })).address) };
  } catch (error) {
    throw new InputError(unknownHost(named.host), { cause: error });
  }
}
