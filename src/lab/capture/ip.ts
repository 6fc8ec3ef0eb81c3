// Reads IPv4 (RFC 791), IPv6 (RFC 8200) and UDP (RFC 768).
// Checksums are not checked: a capture taken on the sender has them before the network card fills them in.

import { addressText } from "./address.js";
import type { Datagram, Endpoint } from "./datagram.js";
import { IPV4_HEADER, IPV6_HEADER, UDP_HEADER } from "./ip-packet.js";

/** Those that may hold a call. */
export enum Protocol {
  Ipv4 = 4,
  Udp = 17,
  Ipv6 = 41,
  Gre = 47,
  Esp = 50,
  Mpls = 137,
}

enum Extension {
  HopByHop = 0,
  Routing = 43,
  Fragment = 44,
  Authentication = 51,
  Destination = 60,
}

export interface IpPayload {
  /** The source, then the destination. */
  addresses: Buffer;
  protocol: number;
  /** As much as was captured. */
  bytes: Buffer;
  fragment?: { id: number; offset: number; length: number; last: boolean };
}

/** The packet ends inside its headers. */
export const CUT_SHORT = "cut short";
type Read<T> = T | typeof CUT_SHORT | undefined;

function readIpv4(packet: Buffer): Read<IpPayload> {
  const headerSize = 4 * (packet.readUInt8(0) & 15);
  if (packet.length < Math.max(headerSize, IPV4_HEADER)) return CUT_SHORT;
  const protocol = packet.readUInt8(9);
  if (headerSize < IPV4_HEADER || !(protocol in Protocol || protocol === Extension.Authentication)) return undefined;
  // With segmentation offload the length is left at 0.
  const size = packet.readUInt16BE(2) || packet.length;
  const payload = { addresses: packet.subarray(12, 20), protocol, bytes: packet.subarray(headerSize, size) };
  const place = packet.readUInt16BE(6) & 0x3fff;
  if (place === 0) return protocol === Extension.Authentication ? skipExtensions(payload, size - headerSize) : payload;
  const [offset, last] = [8 * (place & 0x1fff), !(place & 0x2000)];
  return { ...payload, fragment: { id: packet.readUInt16BE(4), offset, length: size - headerSize, last } };
}

/** Steps over IPv6's extension headers, up to any fragment. `length` is what `payload.bytes` had on the wire. */
export function skipExtensions({ addresses, protocol, bytes }: IpPayload, length: number): Read<IpPayload> {
  let at = 0;
  while (!(protocol in Protocol)) {
    if (!(protocol in Extension)) return undefined;
    if (at + 8 > bytes.length) return CUT_SHORT;
    const [kind, start, units] = [protocol, at, bytes.readUInt8(at + 1)];
    protocol = bytes.readUInt8(at);
    at += kind === Extension.Fragment ? 8 : kind === Extension.Authentication ? 4 * (units + 2) : 8 * (units + 1);
    const place = kind === Extension.Fragment ? bytes.readUInt16BE(start + 2) & 0xfff9 : 0;
    if (place === 0) continue;
    if (!(protocol in Protocol || protocol in Extension)) return undefined;
    const fragment = { id: bytes.readUInt32BE(start + 4), offset: place & ~1, length: length - at, last: !(place & 1) };
    return { addresses, protocol, bytes: bytes.subarray(at), fragment };
  }
  return { addresses, protocol, bytes: bytes.subarray(at) };
}

function readIpv6(packet: Buffer): Read<IpPayload> {
  if (packet.length < IPV6_HEADER) return CUT_SHORT;
  const length = packet.readUInt16BE(4) || packet.length - IPV6_HEADER;
  const bytes = packet.subarray(IPV6_HEADER, IPV6_HEADER + length);
  return skipExtensions({ addresses: packet.subarray(8, IPV6_HEADER), protocol: packet.readUInt8(6), bytes }, length);
}

/** What a packet carries, if that is UDP, a tunnel, or a fragment that may be one. */
export function readIp(packet: Buffer): Read<IpPayload> {
  if (packet.length === 0) return CUT_SHORT;
  const version = packet.readUInt8(0) >> 4;
  return version === 4 ? readIpv4(packet) : version === 6 ? readIpv6(packet) : undefined;
}

/** A datagram found in a capture. Addresses are spelt out only on demand, since most datagrams are passed over. */
export class CapturedDatagram implements Datagram {
  readonly payload: Buffer;
  /** How many bytes at the end of the payload the capture lacks. */
  readonly missing: number;

  constructor(
    /** Counts from 1, as Wireshark does. */
    readonly packet: number,
    /** NaN if the capture has none for it. */
    readonly time: number,
    private readonly ip: IpPayload,
  ) {
    const size = Math.max(UDP_HEADER, ip.bytes.readUInt16BE(4) || ip.bytes.length);
    this.payload = ip.bytes.subarray(UDP_HEADER, size);
    this.missing = size - UDP_HEADER - this.payload.length;
  }

  get from(): Endpoint {
    return this.endpoint(0);
  }

  get to(): Endpoint {
    return this.endpoint(1);
  }

  get fromPort(): number {
    return this.ip.bytes.readUInt16BE(0);
  }

  get toPort(): number {
    return this.ip.bytes.readUInt16BE(2);
  }

  private endpoint(side: number): Endpoint {
    const { addresses, bytes } = this.ip;
    const size = addresses.length / 2;
    const address = addressText(addresses.subarray(side * size, (side + 1) * size));
    return { address, port: bytes.readUInt16BE(2 * side) };
  }
}
