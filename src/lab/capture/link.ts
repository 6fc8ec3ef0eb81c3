// Finds the IP packet in a frame, behind any tags and labels. The link types are those of pcap-linktype(7).

export enum LinkType {
  BsdLoopback = 0,
  Ethernet = 1,
  /** What most systems call raw IP internally, which some programs write to files. */
  SystemRawIp = 12,
  OpenBsdRawIp = 14,
  RawIp = 101,
  OpenBsdLoopback = 108,
  LinuxCooked = 113,
  Ipv4 = 228,
  Ipv6 = 229,
  LinuxCooked2 = 276,
}

interface LinkHeader {
  size: number;
  /** Where its EtherType is. Without one, the packet's own version tells. */
  typeAt?: number;
}

const HEADERS: Record<LinkType, LinkHeader> = {
  [LinkType.BsdLoopback]: { size: 4 },
  [LinkType.Ethernet]: { size: 14, typeAt: 12 },
  [LinkType.SystemRawIp]: { size: 0 },
  [LinkType.OpenBsdRawIp]: { size: 0 },
  [LinkType.RawIp]: { size: 0 },
  [LinkType.OpenBsdLoopback]: { size: 4 },
  [LinkType.LinuxCooked]: { size: 16, typeAt: 14 },
  [LinkType.Ipv4]: { size: 0 },
  [LinkType.Ipv6]: { size: 0 },
  [LinkType.LinuxCooked2]: { size: 20, typeAt: 0 },
};

export enum EtherType {
  Unknown = -1,
  Ipv4 = 0x0800,
  Ipv6 = 0x86dd,
  /** A whole frame, as tunnels carry it. */
  Ethernet = 0x6558,
  Vlan = 0x8100,
  OuterVlan = 0x88a8,
  /** Of switches that predate 802.1ad. */
  OldOuterVlan = 0x9100,
  Mpls = 0x8847,
  MulticastMpls = 0x8848,
  PppoeSession = 0x8864,
}

type Inner = [type: number, bytes: Buffer];

const NOTHING = Buffer.alloc(0);
const CUT: Inner = [EtherType.Ipv4, NOTHING];
const PPP_TYPES: Record<number, EtherType> = { 0x21: EtherType.Ipv4, 0x57: EtherType.Ipv6, 0x281: EtherType.Mpls };

export const isKnownLink = (linkType: number): linkType is LinkType => linkType in HEADERS;

/** MPLS and GTP-U do not say what they carry. A MAC address can start as IP does, so IP's length must fit too. */
export function guessType(bytes: Buffer): EtherType {
  const version = (bytes[0] ?? 0x40) >> 4;
  const byVersion = version === 4 ? EtherType.Ipv4 : version === 6 ? EtherType.Ipv6 : EtherType.Unknown;
  if (bytes.length < 14) return byVersion;
  const length = version === 4 ? bytes.readUInt16BE(2) : 40 + bytes.readUInt16BE(4);
  if (byVersion !== EtherType.Unknown && length === bytes.length) return byVersion;
  return bytes.readUInt16BE(12) in EtherType ? EtherType.Ethernet : byVersion;
}

function typed(bytes: Buffer, typeAt: number, size: number = typeAt + 2): Inner {
  return bytes.length < size ? CUT : [bytes.readUInt16BE(typeAt), bytes.subarray(size)];
}

/** RFC 3032 clause 2.1: labels of 4 bytes, up to the one marked as the last. */
function behindLabels(bytes: Buffer): Inner {
  let at = 0;
  while (at < bytes.length && !((bytes[at + 2] ?? 0) & 1)) at += 4;
  const inner = bytes.subarray(at + 4);
  // An Ethernet pseudowire may start with a control word (RFC 4448 clause 4.6).
  const hasControlWord = inner[0] === 0 && guessType(inner.subarray(4)) === EtherType.Ethernet;
  return hasControlWord ? [EtherType.Ethernet, inner.subarray(4)] : [guessType(inner), inner];
}

/** RFC 2516 clause 4. PPP's protocol may be shortened to its odd, last byte (RFC 1661 clause 6.5). */
function behindPppoe(bytes: Buffer): Inner {
  if (bytes.length < 8) return CUT;
  const size = bytes.readUInt8(6) & 1 ? 1 : 2;
  return [PPP_TYPES[bytes.readUIntBE(6, size)] ?? EtherType.Unknown, bytes.subarray(6 + size)];
}

function behind(type: number, bytes: Buffer): Inner | undefined {
  switch (type) {
    case EtherType.Ethernet:
      return typed(bytes, 12);
    case EtherType.Vlan:
    case EtherType.OuterVlan:
    case EtherType.OldOuterVlan:
      return typed(bytes, 2);
    case EtherType.Mpls:
    case EtherType.MulticastMpls:
      return behindLabels(bytes);
    case EtherType.PppoeSession:
      return behindPppoe(bytes);
    default:
      return undefined;
  }
}

/** Undefined for another protocol, and empty if the bytes end before they tell. */
export function ipPacketBehind(type: number, bytes: Buffer): Buffer | undefined {
  while (type !== EtherType.Ipv4 && type !== EtherType.Ipv6) {
    const inner = behind(type, bytes);
    if (!inner) return undefined;
    [type, bytes] = inner;
  }
  return bytes;
}

export function ipPacketIn(linkType: LinkType, frame: Buffer): Buffer | undefined {
  const { size, typeAt } = HEADERS[linkType];
  return typeAt === undefined ? frame.subarray(size) : ipPacketBehind(...typed(frame, typeAt, size));
}
