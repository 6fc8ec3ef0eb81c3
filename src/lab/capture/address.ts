import { isIP } from "node:net";
import { refuse } from "../../core/schema.js";

const IPV6_GROUPS = 8;

function groupBytes(groups: string): number[] {
  return groups
    .split(":")
    .filter(Boolean)
    .flatMap((group) =>
      group.includes(".") ? group.split(".").map(Number) : [parseInt(group, 16) >> 8, parseInt(group, 16) & 0xff],
    );
}

/** The 4 or 16 bytes of an address. A zone, as in fe80::1%eth0, is left out. */
export function addressBytes(address: string): Buffer {
  if (!isIP(address)) refuse("the address", address, "an IPv4 or IPv6 address");
  const [head = "", tail = ""] = address.replace(/%.*/, "").split("::");
  const bytes = Buffer.alloc(isIP(address) === 4 ? 4 : 16);
  bytes.set(groupBytes(head));
  bytes.set(groupBytes(tail), bytes.length - groupBytes(tail).length);
  return bytes;
}

/** The usual spelling of 4 or 16 bytes (RFC 5952 for IPv6). */
export function addressText(bytes: Buffer): string {
  if (bytes.length === 4) return `${bytes[0]}.${bytes[1]}.${bytes[2]}.${bytes[3]}`;
  const groups = Array.from({ length: IPV6_GROUPS }, (_, group) => bytes.readUInt16BE(2 * group).toString(16));
  const full = groups.join(":");
  const [longestZeros] = [...full.matchAll(/(?:^|:)0(?::0)+(?::|$)/g)].sort(
    (a, b) => b[0].split("0").length - a[0].split("0").length,
  );
  if (!longestZeros) return full;
  return `${full.slice(0, longestZeros.index)}::${full.slice(longestZeros.index + longestZeros[0].length)}`;
}
