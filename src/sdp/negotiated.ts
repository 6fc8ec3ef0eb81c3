import { InputError } from "../core/errors.js";
import { FRAME_MS } from "../media/pcm.js";
import { type AudioLine, type FloorLine, type MediaLine, type Place, parseDescription } from "./description.js";
import type { SpeechFormat } from "./speech.js";

/** Where to send: the peer's address, or a multicast group. */
interface Destination {
  address: string;
  port: number;
  /** The hop limit that came with an IPv4 multicast address. */
  ttl?: number;
}

export interface NegotiatedAudio extends Destination {
  /** What to send. */
  format: SpeechFormat;
  /** What arrives. It differs from `format.payloadType` only if the answer renumbered the format. */
  receivePayloadType: number;
  /** The milliseconds of speech to put in a packet: whole frames, and at most `maxptime`. */
  ptime: number;
  maxptime: number;
  /** The profile is SRTP's. The keys come from elsewhere. */
  secure: boolean;
  send: boolean;
  receive: boolean;
}

export interface NegotiatedFloor extends Destination {
  queueing: boolean;
  /** The highest priority that the client may ask for. Absent when none was negotiated. */
  priority?: number;
  /** This exchange counts as a Floor Request. */
  implicitRequest: boolean;
  /** This exchange counts as a Floor Granted. */
  granted: boolean;
  /** The SSRC for the speech of the implicit request. */
  audioSsrc?: number;
  /** The SSRC to put in floor messages, in place of our own. */
  sendSsrc?: number;
  /** The SSRC that the peer puts in its floor messages. */
  receiveSsrc?: number;
}

export interface Negotiated {
  /** Absent when the audio line is missing or rejected. */
  audio?: NegotiatedAudio;
  /** Absent in a session without floor control: the line is missing or rejected, or says mc_no_floor_ctrl. */
  floor?: NegotiatedFloor;
}

/** TS 26.179. */
export const MAXPTIME = 240;

export const isLiveAudio = (line?: MediaLine): line is AudioLine => line?.kind === "audio" && line.port !== 0;
export const isLiveFloor = (line?: MediaLine): line is FloorLine => line?.kind === "floor" && line.port !== 0;
export const isSecure = (line: AudioLine): boolean => line.protocol.includes("SAVP");
export const sends = ({ direction }: AudioLine): boolean => direction === "sendrecv" || direction === "sendonly";
export const receives = ({ direction }: AudioLine): boolean => direction === "sendrecv" || direction === "recvonly";

/** Leaves out what is undefined, so that a result compares and prints as plain data. */
export function defined<T extends object>(value: T): T {
  return Object.fromEntries(Object.entries(value).filter((entry) => entry[1] !== undefined)) as T;
}

export function destination({ address, port, ttl }: Place): Destination {
  if (address === undefined) throw new InputError(`the m= line of port ${port} has no address; add a c= line`);
  return defined({ address, port, ttl });
}

const wholeFrames = (ms: number): number => Math.max(1, Math.floor(ms / FRAME_MS)) * FRAME_MS;

/** How to exchange speech with the peer that wrote `line`. */
export function audioTowards(line: AudioLine, format: SpeechFormat, receivePayloadType: number): NegotiatedAudio {
  const maxptime = wholeFrames(Math.min(line.maxptime ?? MAXPTIME, MAXPTIME));
  return {
    ...destination(line),
    format,
    receivePayloadType,
    ptime: Math.min(wholeFrames(line.ptime ?? FRAME_MS), maxptime),
    maxptime,
    secure: isSecure(line),
    send: receives(line) && line.address !== "0.0.0.0", // The old way to put a call on hold (RFC 3264 section 8.4).
    receive: sends(line),
  };
}

/** An audio line that is on offer and that we cannot speak is an error, not a call without sound. */
export function refuseUnusableAudio(lines: MediaLine[]): void {
  if (!lines.some((line) => line.port !== 0 && (line.kind === "other" ? line.type : line.kind) === "audio")) return;
  throw new InputError(
    "no speech format in common: the codec (AMR-WB/16000 or opus/48000), octet-align, mode-set and the RTP profile " +
      "must match, and crc, robust-sorting and interleaving are not supported",
  );
}

/**
 * Takes a session description as it stands, with no offer and answer: an off-network call's announcement,
 * or a server's answer that call control has already checked.
 */
export function readSdp(text: string): Negotiated {
  const lines = parseDescription(text);
  const [audio, floor] = [lines.find(isLiveAudio), lines.find(isLiveFloor)];
  const format = audio?.formats[0];
  const negotiated: Negotiated = {};
  if (audio && format) negotiated.audio = audioTowards(audio, format, format.payloadType);
  else refuseUnusableAudio(lines);
  if (floor && !floor.parameters.noFloorControl) {
    const { queueing, priority, implicitRequest, granted, ssrc: audioSsrc, floorSsrc: sendSsrc } = floor.parameters;
    const parameters = { queueing, priority, implicitRequest, granted, audioSsrc, sendSsrc };
    negotiated.floor = defined({ ...destination(floor), ...parameters });
  }
  return negotiated;
}
