// Finds the floor messages among other traffic. The module's codec does all the decoding.

import type { CallsCore } from "../../core/calls/calls-core.js";
import { CONTROL_NAMES, type ControlMessage } from "../../core/calls/codec.js";
import type { FloorMessage } from "../../core/codec.js";
import { InputError } from "../../core/errors.js";
import type { RadioCore } from "../../core/radio-core.js";
import { isRtcp, rtpHeaderLength } from "../../media/rtp.js";
import { readHexText } from "./hex-text.js";
import { UDP_HEADER } from "./ip-packet.js";
import { CUT_SHORT, CapturedDatagram, readIp } from "./ip.js";
import { LinkType, ipPacketIn } from "./link.js";
import { CaptureReader } from "./reader.js";
import type { Source } from "./source.js";

export type Reading<Message = FloorMessage> = { messages: Message[] } | { error: string };
export type AnyMessage = FloorMessage | ControlMessage;
export interface Decoders {
  floor: RadioCore;
  calls: CallsCore;
}
export type Origin = { line: number } | { datagram: CapturedDatagram; sinceStart: number };

const RTCP_APP = 204;
const NAME = "MCPT";
const NAME_OFFSET = 8;
const PASTED_LINKS = [
  LinkType.Ethernet,
  LinkType.RawIp,
  LinkType.LinuxCooked,
  LinkType.LinuxCooked2,
  LinkType.BsdLoopback,
];

function hasApp(payload: Buffer, name: string, offset = NAME_OFFSET): boolean {
  for (let at = payload.indexOf(name, offset); at >= 0; at = payload.indexOf(name, at + 1)) {
    if (at % 4 === 0 && payload[at - offset + 1] === RTCP_APP) return true;
  }
  return false;
}

/** Whether a datagram means to be floor control, sound or not: RTCP with an APP packet named MCPT in it. */
export const claimsFloor = (payload: Buffer): boolean => isRtcp(payload) && hasApp(payload, NAME);

/** The same for pre-established sessions and MBMS. A Bearer Announcement has no SSRC before its name. */
const claimsControl = (payload: Buffer): boolean =>
  isRtcp(payload) && (CONTROL_NAMES.some((name) => hasApp(payload, name)) || hasApp(payload, "MCMC", 4));

const claimsAny = (payload: Buffer): boolean => claimsFloor(payload) || claimsControl(payload);

function attempt<Message>(action: () => Reading<Message>): Reading<Message> {
  try {
    return action();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { error: error.message };
  }
}

export function readFloor(core: RadioCore, { payload, missing }: { payload: Buffer; missing: number }): Reading {
  if (missing > 0) return { error: `incomplete: ${payload.length} of its ${payload.length + missing} bytes are there` };
  return attempt(() => {
    const messages = core.decode(payload);
    const unknown = messages.length === 0 && claimsFloor(payload);
    return unknown ? { error: "unknown-subtype: the standard defines no such floor message" } : { messages };
  });
}

/** Of a datagram with both kinds, the control messages come first. */
function readAny({ floor, calls }: Decoders, datagram: { payload: Buffer; missing: number }): Reading<AnyMessage> {
  const { payload, missing } = datagram;
  if (missing > 0 || !claimsControl(payload)) return readFloor(floor, datagram);
  return attempt<AnyMessage>(() => {
    const messages = [...calls.decode(payload), ...(claimsFloor(payload) ? floor.decode(payload) : [])];
    return messages.length > 0 ? { messages } : { error: "unknown-subtype: the standard defines no such message" };
  });
}

/** Wireshark copies a packet with all its headers. */
function datagramInFrame(frame: Buffer): CapturedDatagram | undefined {
  for (const link of PASTED_LINKS) {
    const packet = ipPacketIn(link, frame);
    const ip = packet && readIp(packet);
    if (!ip || ip === CUT_SHORT || ip.fragment || ip.bytes.length < UDP_HEADER) continue;
    if (ip.bytes.readUInt16BE(4) === ip.bytes.length) return new CapturedDatagram(0, 0, ip);
  }
  return undefined;
}

/** Someone chose to paste these bytes, so all but sound RTP, RTCP and whole packets is an error. */
function readPasted(core: Decoders, bytes: Buffer): Reading<AnyMessage> {
  const framed = claimsAny(bytes) ? undefined : datagramInFrame(bytes);
  if (framed) return claimsAny(framed.payload) ? readAny(core, framed) : { messages: [] };
  const isSpeech = typeof rtpHeaderLength(bytes) === "number" && !bytes.includes(NAME);
  return isSpeech ? { messages: [] } : readAny(core, { payload: bytes, missing: 0 });
}

/** The floor and control datagrams of a capture or of hex text. `note` is told what had to be left out. */
export async function* readFloorDatagrams(
  core: Decoders,
  { format, chunks, name }: Source,
  note: (sentence: string) => void,
): AsyncGenerator<Origin & Reading<AnyMessage>> {
  if (!format) {
    for await (const { line, bytes } of readHexText(chunks, name)) {
      yield { line, ...attempt(() => readPasted(core, bytes())) };
    }
    return;
  }
  const reader = new CaptureReader(format, name);
  try {
    for await (const batch of reader.read(chunks)) {
      for (const datagram of batch) {
        if (!claimsAny(datagram.payload)) continue;
        yield { datagram, sinceStart: datagram.time - (reader.start ?? 0), ...readAny(core, datagram) };
      }
    }
  } finally {
    reader.omissions().forEach((sentence) => note(sentence));
  }
}
