// IP addresses between text and network byte order.

import { canonicalHost } from "../address.js";

const MAPPED_PREFIX = Buffer.from("00000000000000000000ffff", "hex");

const ipv4Bytes = (host: string): number[] => host.split(".").map(Number);

function groupBytes(groups: string): number[] {
  return (groups ? groups.split(":") : []).flatMap((group) =>
    group.includes(".") ? ipv4Bytes(group) : [parseInt(group, 16) >> 8, parseInt(group, 16) & 0xff],
  );
}

function parseHost(host: string): Buffer {
  if (!host.includes(":")) return Buffer.from(ipv4Bytes(host));
  const [before = [], after = []] = host.replace(/%.*/, "").split("::").map(groupBytes);
  return Buffer.from([...before, ...Array<number>(16 - before.length - after.length).fill(0), ...after]);
}

/** A server would otherwise parse an address for each packet that it sends. */
const parsed = new Map<string, Buffer>();
const MOST_PARSED = 10_000;

/** 4 bytes for IPv4 and 16 for IPv6. A zone is left out. Do not change the result. */
export function hostBytes(host: string): Buffer {
  const known = parsed.get(host);
  if (known) return known;
  if (parsed.size === MOST_PARSED) parsed.clear();
  const bytes = parseHost(host);
  parsed.set(host, bytes);
  return bytes;
}

/** 16 bytes, as an IPv6 socket wants even an IPv4 address (RFC 4291 clause 2.5.5.2). */
export function wideHostBytes(host: string): Buffer {
  const bytes = hostBytes(host);
  return bytes.length === 4 ? Buffer.concat([MAPPED_PREFIX, bytes]) : bytes;
}

export function hostOfBytes(bytes: Buffer): string {
  if (bytes.length === 4) return `${bytes[0]}.${bytes[1]}.${bytes[2]}.${bytes[3]}`;
  return canonicalHost(bytes.toString("hex").replace(/.{4}(?!$)/g, "$&:"));
}
