import { readRtp, rtpHeaderLength, viewOf } from "./rtp.js";

/** No codec has it (RFC 3551 clause 6), so peers use it for the "unknown payload type" of RFC 6263 clause 4.6. */
const UNASSIGNED_PAYLOAD_TYPE = 20;
const FILLER_BYTES = [0x00, 0x0d, 0x0a];
const LONGEST_FILLER = 16;
const STUN_HEADER_BYTES = 20;
const STUN_COOKIE = 0x2112a442;
const SRTP_TAG_BYTES = 16;

/**
 * Whether a datagram only keeps a port open (RFC 6263), and so is neither speech nor a fault. Ask before SRTP is taken
 * off, and again after. RTCP is left to floor control, even an empty report.
 */
export function isKeepAlive(datagram: Uint8Array): boolean {
  return isFiller(datagram) || isStun(datagram) || isIdleRtp(datagram);
}

/** Nothing at all, CRLF, or a few zeros. */
function isFiller(datagram: Uint8Array): boolean {
  return datagram.length <= LONGEST_FILLER && datagram.every((byte) => FILLER_BYTES.includes(byte));
}

/** RFC 5389 clause 6 */
function isStun(datagram: Uint8Array): boolean {
  if (datagram.length < STUN_HEADER_BYTES) return false;
  const view = viewOf(datagram);
  const isWhole = view.getUint16(2) === datagram.length - STUN_HEADER_BYTES;
  return view.getUint8(0) >> 6 === 0 && isWhole && view.getUint32(4) === STUN_COOKIE;
}

function isIdleRtp(datagram: Uint8Array): boolean {
  const start = rtpHeaderLength(datagram);
  if (typeof start === "string") return false;
  if (((datagram[1] ?? 0) & 0x7f) === UNASSIGNED_PAYLOAD_TYPE) return true;
  const packet = readRtp(datagram);
  if (typeof packet === "string" || packet.payload.length > 0) return false;
  // The last byte of protected speech can read as "all of this is padding". Its tag is never zeros.
  const padding = datagram.subarray(start, -1);
  return padding.length < SRTP_TAG_BYTES || padding.every((byte) => byte === 0);
}
