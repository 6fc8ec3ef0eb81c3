// RFC 4867 clauses 4.3 and 4.4, for one channel with no interleaving or CRC.
//
//   bandwidth-efficient   | CMR:4 | F:1 FT:4 Q:1 | ... | speech bits | ... | zeros to a whole byte |
//   octet-aligned         the same, with the CMR, each entry and each frame filled to a whole byte
//
// Outside a payload a frame has the storage format of clause 5.3: the byte | 0 FT:4 Q:1 0 0 |, then its bits.
import type { PayloadFault } from "./codec.js";

/** A `maxptime` of 240 ms (TS 26.179). */
export const MAX_AMR_FRAMES = 12;
export const SID = 9;
export const SPEECH_LOST = 14;
export const NO_DATA = 15;

const _ = undefined;
/** By frame type: the nine modes, SID, four reserved types, SPEECH_LOST and NO_DATA (TS 26.201). */
export const FRAME_BITS = [132, 177, 253, 285, 317, 365, 397, 461, 477, 40, _, _, _, _, 0, 0] as const;

const NO_MODE_REQUEST = 15;
const CMR_BITS = 4;
const ENTRY_BITS = 6;
const FOLLOWED = 0x20;

export function frameType(frame: Uint8Array): number {
  return ((frame[0] ?? 0) >> 3) & 0x0f;
}

export function isDamaged(frame: Uint8Array): boolean {
  return ((frame[0] ?? 0) & 0x04) === 0;
}

const wholeBytes = (bits: number): number => (bits + 7) >> 3;
const width = (bits: number, octetAlign: boolean): number => (octetAlign ? 8 * wholeBytes(bits) : bits);

/** Reads up to 8 bits. */
function getBits(bytes: Uint8Array, at: number, count: number): number {
  const pair = ((bytes[at >> 3] ?? 0) << 8) | (bytes[(at >> 3) + 1] ?? 0);
  return (pair >> (16 - count - (at & 7))) & ((1 << count) - 1);
}

/** Writes up to 8 bits over zeros. */
function putBits(bytes: Uint8Array, at: number, count: number, value: number): void {
  const pair = value << (16 - count - (at & 7));
  const first = at >> 3;
  bytes[first] = (bytes[first] ?? 0) | (pair >> 8);
  if (pair & 0xff) bytes[first + 1] = (bytes[first + 1] ?? 0) | pair;
}

function copyBits(from: Uint8Array, fromAt: number, to: Uint8Array, toAt: number, bits: number): void {
  for (let done = 0; done < bits; done += 8) {
    const count = Math.min(8, bits - done);
    putBits(to, toAt + done, count, getBits(from, fromAt + done, count));
  }
}

export function packAmr(frames: readonly Uint8Array[], octetAlign: boolean): Uint8Array {
  const bitsOf = (frame: Uint8Array): number => FRAME_BITS[frameType(frame)] ?? 0;
  let entryAt = width(CMR_BITS, octetAlign);
  let speechAt = entryAt + frames.length * width(ENTRY_BITS, octetAlign);
  const payload = new Uint8Array(
    wholeBytes(frames.reduce((at, next) => at + width(bitsOf(next), octetAlign), speechAt)),
  );
  putBits(payload, 0, CMR_BITS, NO_MODE_REQUEST);
  frames.forEach((frame, index) => {
    putBits(payload, entryAt, ENTRY_BITS, (index < frames.length - 1 ? FOLLOWED : 0) | getBits(frame, 1, 5));
    copyBits(frame, 8, payload, speechAt, bitsOf(frame));
    entryAt += width(ENTRY_BITS, octetAlign);
    speechAt += width(bitsOf(frame), octetAlign);
  });
  return payload;
}

/** The mode request is ignored: on a group call, no one listener may set the talker's mode. */
export function unpackAmr(payload: Uint8Array, octetAlign: boolean): Uint8Array[] | PayloadFault {
  const entries: number[] = [];
  let at = width(CMR_BITS, octetAlign);
  for (let followed = true; followed; at += width(ENTRY_BITS, octetAlign)) {
    if (entries.length === MAX_AMR_FRAMES) return "payload-too-many-frames";
    if (wholeBytes(at + ENTRY_BITS) > payload.length) return "payload-cut-short";
    const entry = getBits(payload, at, ENTRY_BITS);
    followed = (entry & FOLLOWED) !== 0;
    entries.push(entry & ~FOLLOWED);
  }

  const frames: Uint8Array[] = [];
  for (const entry of entries) {
    const bits = FRAME_BITS[entry >> 1];
    if (bits === undefined) return "payload-bad-frame";
    const frame = new Uint8Array(1 + wholeBytes(bits));
    frame[0] = entry << 2;
    copyBits(payload, at, frame, 8, bits);
    frames.push(frame);
    at += width(bits, octetAlign);
  }
  // Clause 4.5.1: a length that disagrees with the table of contents. This keeps the other format from playing as noise.
  if (wholeBytes(at) === payload.length) return frames;
  return wholeBytes(at) > payload.length ? "payload-cut-short" : "payload-too-long";
}
