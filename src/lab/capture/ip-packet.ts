// Wraps a datagram in UDP (RFC 768) and IPv4 (RFC 791) or IPv6 (RFC 8200).

import { InputError } from "../../core/errors.js";
import { addressBytes } from "./address.js";
import type { Datagram } from "./datagram.js";

export const UDP = 17;
export const UDP_HEADER = 8;
export const IPV4_HEADER = 20;
export const IPV6_HEADER = 40;
const HOP_LIMIT = 64;
const DONT_FRAGMENT = 0x4000;
const LARGEST_PAYLOAD = 0xffff - IPV4_HEADER - UDP_HEADER;
const MAPPED_PREFIX = addressBytes("::ffff:0:0").subarray(0, 12);

/** RFC 1071. Only the last part may have an odd length. */
function checksum(...parts: Uint8Array[]): number {
  let sum = 0;
  for (const part of parts) part.forEach((byte, at) => (sum += at & 1 ? byte : byte << 8));
  while (sum > 0xffff) sum = (sum & 0xffff) + (sum >>> 16);
  return ~sum & 0xffff;
}

/** The source and the destination in one family: IPv4 if both can be, as a dual-stack socket would send it. */
function addressPair({ from, to }: Datagram): Buffer {
  const pair = [from, to]
    .map(({ address }) => addressBytes(address))
    .map((bytes) => (bytes.length === 4 ? Buffer.concat([MAPPED_PREFIX, bytes]) : bytes));
  const bothMapped = pair.every((bytes) => MAPPED_PREFIX.equals(bytes.subarray(0, 12)));
  return Buffer.concat(bothMapped ? pair.map((bytes) => bytes.subarray(12)) : pair);
}

function udpHeader({ from, to, payload }: Datagram, addresses: Buffer): Buffer {
  const header = Buffer.alloc(UDP_HEADER);
  header.writeUInt16BE(from.port, 0);
  header.writeUInt16BE(to.port, 2);
  header.writeUInt16BE(UDP_HEADER + payload.length, 4);
  // A sum of 0 is sent as its other form, since 0 means that there is none.
  header.writeUInt16BE(checksum(addresses, Uint8Array.of(0, UDP), header.subarray(4, 6), header, payload) || 0xffff, 6);
  return header;
}

function ipv4Header(addresses: Buffer, length: number): Buffer {
  const header = Buffer.alloc(IPV4_HEADER);
  header[0] = 0x40 | (IPV4_HEADER / 4);
  header.writeUInt16BE(IPV4_HEADER + length, 2);
  header.writeUInt16BE(DONT_FRAGMENT, 6);
  header.set([HOP_LIMIT, UDP], 8);
  header.set(addresses, 12);
  header.writeUInt16BE(checksum(header), 10);
  return header;
}

function ipv6Header(addresses: Buffer, length: number): Buffer {
  const header = Buffer.alloc(IPV6_HEADER);
  header[0] = 0x60;
  header.writeUInt16BE(length, 4);
  header.set([UDP, HOP_LIMIT], 6);
  header.set(addresses, 8);
  return header;
}

export function ipPacket(datagram: Datagram): Buffer {
  const { payload } = datagram;
  if (payload.length > LARGEST_PAYLOAD) {
    throw new InputError(`a datagram of ${payload.length} bytes is over the limit of ${LARGEST_PAYLOAD}`);
  }
  const addresses = addressPair(datagram);
  const ipHeader = addresses.length === 8 ? ipv4Header : ipv6Header;
  return Buffer.concat([ipHeader(addresses, UDP_HEADER + payload.length), udpHeader(datagram, addresses), payload]);
}
