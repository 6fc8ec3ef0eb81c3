// Takes the header off a tunnel's packet.

import { isRtcp } from "../../media/rtp.js";
import { UDP_HEADER } from "./ip-packet.js";
import { type IpPayload, Protocol } from "./ip.js";
import { EtherType, guessType } from "./link.js";

export interface Tunnelled {
  /** The EtherType of what it carries. */
  type: number;
  /** Empty if the packet ends inside the tunnel's header. */
  bytes: Buffer;
  /** Tells apart the tunnels between two hosts, in which the same addresses may be in use. */
  id: number;
}

/** Nothing if the bytes are not such a tunnel's. */
type Opener = (bytes: Buffer) => Tunnelled | undefined;

const SHORTEST_HEADER = 8;
const CUT: Tunnelled = { type: EtherType.Ipv4, bytes: Buffer.alloc(0), id: 0 };
const headless =
  (type: EtherType): Opener =>
  (bytes) => ({ type, bytes, id: 0 });

const G_PDU = 255;

// TS 29.281 clause 5. S1 and N3 differ only in their extension headers.
//   | version:3 PT:1 spare:1 E:1 S:1 PN:1 | type | length:16 | TEID:32 | if E, S or PN: sequence:16 N-PDU:8 next:8 |
//   extension   | length in words | content ... | next |
const gtpU: Opener = (bytes) => {
  const flags = bytes.readUInt8(0);
  if (flags >> 4 !== 0b0011 || bytes[1] !== G_PDU) return undefined;
  let at = flags & 0b111 ? 12 : 8;
  while (flags & 0b100 && bytes[at - 1] !== 0) {
    const words = bytes[at];
    if (!words) return CUT;
    at += 4 * words;
  }
  const inner = bytes.subarray(at);
  return { type: guessType(inner), bytes: inner, id: bytes.readUInt32BE(4) };
};

const GPE_TYPES: Record<number, EtherType> = {
  1: EtherType.Ipv4,
  2: EtherType.Ipv6,
  3: EtherType.Ethernet,
  5: EtherType.Mpls,
};

// RFC 7348 clause 5. With the flag P it is VXLAN-GPE, which names what it carries.
//   | ....IP.. | reserved:16 | next protocol | VNI:24 | reserved |
const vxlan: Opener = (bytes) => {
  const flags = bytes.readUInt8(0);
  if (!(flags & 0x08)) return undefined;
  const type = flags & 0x04 ? GPE_TYPES[bytes.readUInt8(3)] : EtherType.Ethernet;
  return { type: type ?? EtherType.Unknown, bytes: bytes.subarray(8), id: bytes.readUIntBE(4, 3) };
};

// RFC 8926 clause 3.4
//   | version:2 words of options:6 | flags | EtherType:16 | VNI:24 | reserved | options ...
const geneve: Opener = (bytes) => {
  const first = bytes.readUInt8(0);
  if (first >> 6 !== 0) return undefined;
  return { type: bytes.readUInt16BE(2), bytes: bytes.subarray(8 + 4 * first), id: bytes.readUIntBE(4, 3) };
};

enum Gre {
  Checksum = 0x8000,
  Routing = 0x4000,
  Key = 0x2000,
  Sequence = 0x1000,
  Version = 0x0007,
}
const ERSPAN_1_OR_2 = 0x88be;
const ERSPAN_3 = 0x22eb;

// draft-foschiano-erspan-03 clause 4. Type III has 8 bytes more if its last bit is set, and may carry bare IP.
function erspan(bytes: Buffer, isType3: boolean): Tunnelled {
  if (bytes.length < 12) return CUT;
  const id = bytes.readUInt16BE(2) & 0x3ff;
  if (!isType3) return { type: EtherType.Ethernet, bytes: bytes.subarray(8), id };
  const isEthernet = (bytes.readUInt8(10) & 0x7c) === 0;
  const inner = bytes.subarray(bytes.readUInt8(11) & 1 ? 20 : 12);
  return { type: isEthernet ? EtherType.Ethernet : guessType(inner), bytes: inner, id };
}

// RFC 2784 and RFC 2890
//   | C R K S ... version:3 | EtherType:16 | if C: checksum:32 | if K: key:32 | if S: sequence:32 |
const gre: Opener = (bytes) => {
  const [flags, type] = [bytes.readUInt16BE(0), bytes.readUInt16BE(2)];
  if (flags & (Gre.Routing | Gre.Version)) return { type: EtherType.Unknown, bytes, id: 0 };
  const keyAt = flags & Gre.Checksum ? 8 : 4;
  const inner = bytes.subarray(keyAt + (flags & Gre.Key ? 4 : 0) + (flags & Gre.Sequence ? 4 : 0));
  if (inner.length === 0) return CUT;
  // Type I has no header, and is told by having no sequence number.
  if (type === ERSPAN_1_OR_2 && !(flags & Gre.Sequence)) return { type: EtherType.Ethernet, bytes: inner, id: 0 };
  if (type === ERSPAN_1_OR_2 || type === ERSPAN_3) return erspan(inner, type === ERSPAN_3);
  return { type, bytes: inner, id: flags & Gre.Key ? bytes.readUInt32BE(keyAt) : 0 };
};

const BY_PROTOCOL = new Map<number, Opener>([
  [Protocol.Ipv4, headless(EtherType.Ipv4)],
  [Protocol.Ipv6, headless(EtherType.Ipv6)],
  [Protocol.Gre, gre],
  [Protocol.Mpls, headless(EtherType.Mpls)],
]);

const BY_PORT = new Map<number, Opener>([
  [2152, gtpU],
  [4754, gre],
  [4789, vxlan],
  [4790, vxlan],
  [6081, geneve],
  [6635, headless(EtherType.Mpls)],
  // Linux's default, which is older than the standard's.
  [8472, vxlan],
]);

/** What a packet carries, if it is a tunnel's. A call may use a tunnel's port, and is then not taken for one. */
export function openTunnel({ protocol, bytes }: IpPayload): Tunnelled | undefined {
  if (protocol !== Protocol.Udp) return bytes.length < SHORTEST_HEADER ? CUT : BY_PROTOCOL.get(protocol)?.(bytes);
  if (bytes.length < UDP_HEADER + SHORTEST_HEADER) return undefined;
  // Behind NAT, only one end of GTP-U has the usual port.
  const open = BY_PORT.get(bytes.readUInt16BE(2)) ?? (BY_PORT.get(bytes.readUInt16BE(0)) === gtpU ? gtpU : undefined);
  if (!open) return undefined;
  const payload = bytes.subarray(UDP_HEADER);
  return isRtcp(payload) && payload.readUInt8(0) >> 6 === 2 ? undefined : open(payload);
}
