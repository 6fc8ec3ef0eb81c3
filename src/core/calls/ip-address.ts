// IP addresses between text and bytes, without Node: a URL knows how IPv6 is spelt.

import { type Check, refuse } from "../schema.js";

const IPV4 = /^((25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)(\.(?!$)|$)){4}$/;
const IPV6 = /^[\da-f:.]{2,45}$/i;

const shortest = (ipv6: string): string => new URL(`http://[${ipv6}]`).hostname.slice(1, -1);

export const ipAddress: Check<string> = (value, key) =>
  typeof value === "string" && (IPV4.test(value) || (IPV6.test(value) && URL.canParse(`http://[${value}]`)))
    ? value
    : refuse(key, value, "an IPv4 or IPv6 address");

function groupBytes(groups: string): number[] {
  return (groups.match(/\w+/g) ?? []).flatMap((group) => [parseInt(group, 16) >> 8, parseInt(group, 16) & 0xff]);
}

export function fromIpAddress(address: string): Uint8Array {
  if (IPV4.test(address)) return Uint8Array.from(address.split("."), Number);
  const [head = [], tail = []] = shortest(address).split("::").map(groupBytes);
  return Uint8Array.from([...head, ...Array<number>(16 - head.length - tail.length).fill(0), ...tail]);
}

/** Of 4 or 16 bytes. */
export function toIpAddress(bytes: Uint8Array): string {
  if (bytes.length === 4) return bytes.join(".");
  const view = new DataView(bytes.buffer, bytes.byteOffset);
  return shortest(Array.from({ length: 8 }, (_, group) => view.getUint16(2 * group).toString(16)).join(":"));
}
