// Finds the IP packet in a frame. The numbers are those of pcap-linktype(7).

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

const IP_TYPES = [0x0800, 0x86dd];
/** 802.1Q, 802.1ad, and the outer tag of switches that predate 802.1ad. */
const VLAN_TYPES = [0x8100, 0x88a8, 0x9100];
const VLAN_TAG = 4;

export const isKnownLink = (linkType: number): linkType is LinkType => linkType in HEADERS;

/** Undefined for another protocol, and empty if the frame ends before it tells. */
export function ipPacketIn(linkType: LinkType, frame: Buffer): Buffer | undefined {
  let { size, typeAt } = HEADERS[linkType];
  while (typeAt !== undefined && size <= frame.length) {
    const type = frame.readUInt16BE(typeAt);
    if (IP_TYPES.includes(type)) break;
    if (!VLAN_TYPES.includes(type)) return undefined;
    typeAt = size + 2;
    size += VLAN_TAG;
  }
  return frame.subarray(size);
}
