// Gives each listener a talker's packet in the format that it negotiated.

import { packAmr, unpackAmr } from "../media/amr-payload.js";
import { type RtpPacket, readRtp, viewOf, writeRtp } from "../media/rtp.js";
import type { SpeechFormat } from "../sdp/speech.js";
import type { Leg } from "./leg.js";

const isAligned = (format: SpeechFormat): boolean => format.codec === "amr-wb" && format.octetAlign;
const isSameOnWire = (one: SpeechFormat, other: SpeechFormat): boolean =>
  one.codec === other.codec && one.payloadType === other.payloadType && isAligned(one) === isAligned(other);

/** Undefined if the payload is not what `from` says. */
function reframe({ payload }: RtpPacket, from: SpeechFormat, to: SpeechFormat): Uint8Array | undefined {
  if (isAligned(from) === isAligned(to)) return payload;
  const frames = unpackAmr(payload, isAligned(from));
  return typeof frames === "string" ? undefined : packAmr(frames, isAligned(to));
}

/** One unprotected RTP packet, and the forms of it that listeners have needed so far. */
export class Speech {
  private readonly datagram: Uint8Array;
  private readonly format: SpeechFormat | undefined;
  private forms: { format: SpeechFormat; datagram: Uint8Array }[] | undefined;

  /** It is passed on with `ssrc`. `usual` tells what a payload type means that the talker has not negotiated. */
  constructor(datagram: Uint8Array, ssrc: number, talker: Leg, usual: readonly SpeechFormat[]) {
    const payloadType = (datagram[1] ?? 0) & 0x7f;
    const isIt = (format?: SpeechFormat): boolean => format?.payloadType === payloadType;
    this.format = isIt(talker.format) ? talker.format : usual.find(isIt);
    this.datagram = datagram;
    viewOf(datagram).setUint32(8, ssrc);
  }

  /** What cannot be translated goes as it came. */
  in(format: SpeechFormat | undefined): Uint8Array {
    if (!format || format.codec !== this.format?.codec || isSameOnWire(format, this.format)) return this.datagram;
    const made = this.forms?.find((form) => isSameOnWire(form.format, format));
    if (made) return made.datagram;
    const datagram = this.translate(this.format, format) ?? this.datagram;
    (this.forms ??= []).push({ format, datagram });
    return datagram;
  }

  private translate(from: SpeechFormat, to: SpeechFormat): Uint8Array | undefined {
    const packet = readRtp(this.datagram);
    if (typeof packet === "string") return undefined;
    const payload = reframe(packet, from, to);
    return payload && writeRtp({ ...packet, payloadType: to.payloadType, payload });
  }
}

function describe(format: SpeechFormat): string {
  const name =
    format.codec === "opus" ? "Opus" : `${isAligned(format) ? "octet-aligned" : "bandwidth-efficient"} AMR-WB`;
  return `${name} as payload type ${format.payloadType}`;
}

const modesOf = (format: SpeechFormat): string =>
  (format.codec === "amr-wb" && format.modeSet?.join()) || "0,1,2,3,4,5,6,7,8";

function obstacle(one: SpeechFormat, other: SpeechFormat, isProtected: boolean): string | undefined {
  const both = `${describe(one)} and ${describe(other)}`;
  if (one.codec !== other.codec) return `they use ${both}, and the server does not transcode`;
  if (isProtected && !isSameOnWire(one, other))
    return `they use ${both}, and the server cannot change protected speech`;
  if (modesOf(one) !== modesOf(other)) return "they allow different AMR-WB modes, and the server does not transcode";
  return undefined;
}

/** Why `leg` and another of its call may not hear each other. A peer with no format is taken to use one of `usual`. */
export function speechWarning(
  leg: Leg,
  others: Iterable<Leg>,
  usual: readonly SpeechFormat[],
  isProtected: boolean,
): string | undefined {
  for (const other of others) {
    const [known, second] = [leg.format, other.format].filter((format) => format !== undefined);
    if (other.peer === leg.peer || !known) continue;
    const isUsual = usual.some((format) => isSameOnWire(format, known));
    const unknown = `one uses ${describe(known)}, and the other has no "format" to translate that to`;
    const cause = second ? obstacle(known, second, isProtected) : isUsual ? undefined : unknown;
    if (cause) return `in call "${leg.call}", ${leg.peer} and ${other.peer} may not hear each other: ${cause}`;
  }
  return undefined;
}
