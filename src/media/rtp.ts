// RFC 3550 clause 5.1
//
//   |V=2|P|X|  CC   |M|     PT      |        sequence number        |
//   |                           timestamp                           |
//   |                             SSRC                              |
//   |                        CC times a CSRC                        |
//   |       profile (if X)          |        length in words        |
//   |                           extension                           |
//   |     payload ...               | padding (if P) ...  | its size|

export const RTP_HEADER_BYTES = 12;
const VERSION = 2;
const PADDING = 0x20;
const EXTENSION = 0x10;
const CSRC_COUNT = 0x0f;
const MARKER = 0x80;

export interface RtpPacket {
  marker: boolean;
  payloadType: number;
  sequence: number;
  timestamp: number;
  ssrc: number;
  /** At most 15. */
  csrcs?: number[];
  /** `data` is a whole number of 32-bit words. */
  extension?: { profile: number; data: Uint8Array };
  payload: Uint8Array;
}

export type RtpFault =
  | "rtp-too-short"
  | "rtp-wrong-version"
  | "rtp-is-rtcp"
  | "rtp-csrcs-cut-short"
  | "rtp-extension-cut-short"
  | "rtp-bad-padding";

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

/** The RTCP packet type that floor messages have (RFC 3550 clause 6.7). */
export const RTCP_APP = 204;

/** Tells RTCP, and so floor control, from RTP on a shared port (RFC 5761 clause 4). */
export function isRtcp(datagram: Uint8Array): boolean {
  const type = datagram[1] ?? 0;
  return type >= 192 && type <= 223;
}

/** Where the payload starts. It looks at nothing that SRTP encrypts. */
export function rtpHeaderLength(datagram: Uint8Array): number | RtpFault {
  if (datagram.length < RTP_HEADER_BYTES) return "rtp-too-short";
  const first = datagram[0] ?? 0;
  if (first >> 6 !== VERSION) return "rtp-wrong-version";
  if (isRtcp(datagram)) return "rtp-is-rtcp";
  const afterCsrcs = RTP_HEADER_BYTES + 4 * (first & CSRC_COUNT);
  if (afterCsrcs > datagram.length) return "rtp-csrcs-cut-short";
  if (!(first & EXTENSION)) return afterCsrcs;
  if (afterCsrcs + 4 > datagram.length) return "rtp-extension-cut-short";
  const length = afterCsrcs + 4 + 4 * viewOf(datagram).getUint16(afterCsrcs + 2);
  return length > datagram.length ? "rtp-extension-cut-short" : length;
}

/** The packet's payload and extension are views of `datagram`. */
export function readRtp(datagram: Uint8Array): RtpPacket | RtpFault {
  const start = rtpHeaderLength(datagram);
  if (typeof start === "string") return start;
  const view = viewOf(datagram);
  const first = view.getUint8(0);
  const padding = first & PADDING ? view.getUint8(datagram.length - 1) : 0;
  if (first & PADDING && (padding === 0 || start + padding > datagram.length)) return "rtp-bad-padding";

  const packet: RtpPacket = {
    marker: (view.getUint8(1) & MARKER) !== 0,
    payloadType: view.getUint8(1) & ~MARKER,
    sequence: view.getUint16(2),
    timestamp: view.getUint32(4),
    ssrc: view.getUint32(8),
    payload: datagram.subarray(start, datagram.length - padding),
  };
  let at = RTP_HEADER_BYTES;
  for (let left = first & CSRC_COUNT; left > 0; left--, at += 4) (packet.csrcs ??= []).push(view.getUint32(at));
  if (first & EXTENSION) packet.extension = { profile: view.getUint16(at), data: datagram.subarray(at + 4, start) };
  return packet;
}

/** `padding` is a count of bytes, up to 255. */
export function writeRtp(packet: RtpPacket, padding: number = 0): Uint8Array {
  const { csrcs = [], extension, payload } = packet;
  if (csrcs.length > CSRC_COUNT || padding > 0xff || (extension && extension.data.length % 4 !== 0)) {
    throw new RangeError("RTP holds up to 15 CSRCs, an extension of whole words and up to 255 bytes of padding");
  }
  const afterCsrcs = RTP_HEADER_BYTES + 4 * csrcs.length;
  const start = afterCsrcs + (extension ? 4 + extension.data.length : 0);
  const datagram = new Uint8Array(start + payload.length + padding);
  const view = viewOf(datagram);
  view.setUint8(0, (VERSION << 6) | (padding ? PADDING : 0) | (extension ? EXTENSION : 0) | csrcs.length);
  view.setUint8(1, (packet.marker ? MARKER : 0) | packet.payloadType);
  view.setUint16(2, packet.sequence);
  view.setUint32(4, packet.timestamp);
  view.setUint32(8, packet.ssrc);
  csrcs.forEach((csrc, index) => view.setUint32(RTP_HEADER_BYTES + 4 * index, csrc));
  if (extension) {
    view.setUint16(afterCsrcs, extension.profile);
    view.setUint16(afterCsrcs + 2, extension.data.length / 4);
    datagram.set(extension.data, afterCsrcs + 4);
  }
  datagram.set(payload, start);
  if (padding) view.setUint8(datagram.length - 1, padding);
  return datagram;
}

/** How far sequence number `to` is ahead of `from`, across the wrap; negative if it is behind. */
export function sequenceDistance(from: number, to: number): number {
  return ((to - from) << 16) >> 16;
}
