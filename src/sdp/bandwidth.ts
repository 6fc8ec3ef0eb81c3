// The value of b=AS, from which an LTE network sizes the bearer. It counts all from the IP header on (RFC 3550 6.2).

import { FRAME_BITS } from "../media/amr-payload.js";
import { FRAME_MS } from "../media/pcm.js";
import type { SpeechFormat } from "./speech.js";

const HEADER_BYTES = { ipv4: 20, ipv6: 40, udp: 8, rtp: 12 };
/** The tag, a rollover counter and the longest MKI. */
const SRTP_BYTES = 16 + 4 + 8;
const HIGHEST_AMR_MODE = 8;
/** We send 24 kbit/s on average. This allows 32. */
const OPUS_FRAME_BYTES = 80;

interface Path {
  isIpv6: boolean;
  isSecure: boolean;
  ptime?: number;
}

/** RFC 4867 sections 4.3 and 4.4 */
function payloadBytes(format: SpeechFormat, frames: number): number {
  if (format.codec === "opus") return frames * OPUS_FRAME_BYTES;
  const bits = FRAME_BITS[format.modeSet?.at(-1) ?? HIGHEST_AMR_MODE] ?? 0;
  return format.octetAlign ? 1 + frames * (1 + Math.ceil(bits / 8)) : Math.ceil((4 + frames * (6 + bits)) / 8);
}

/** For the costliest of the formats. */
export function kilobitsFor(formats: SpeechFormat[], { isIpv6, isSecure, ptime = FRAME_MS }: Path): number {
  const { ipv4, ipv6, udp, rtp } = HEADER_BYTES;
  const overhead = (isIpv6 ? ipv6 : ipv4) + udp + rtp + (isSecure ? SRTP_BYTES : 0);
  const payload = Math.max(...formats.map((format) => payloadBytes(format, ptime / FRAME_MS)));
  return Math.ceil((8 * (overhead + payload)) / ptime);
}
