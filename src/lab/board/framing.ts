// A header, a payload and the CRC-32 of both, escaped and delimited as in SLIP (RFC 1055). Numbers are little-endian.
//
//   | END | type | tag | code: 16 | time: 32 | value: 32 | payload ... | CRC: 32 | END |

import { crc32 } from "node:zlib";
import { Link } from "./protocol.js";

export interface Frame {
  /** A Command or a Notice. */
  type: number;
  /** Comes back in the command's Notice.Done. */
  tag: number;
  code: number;
  time: number;
  value: number;
  payload: Uint8Array;
}

const END = 0xc0;
const ESCAPE = 0xdb;
const ESCAPED_END = 0xdc;
const ESCAPED_ESCAPE = 0xdd;
const HEADER = 12;
const CRC = 4;

export function encodeFrame({ type, tag, code, time, value, payload }: Frame): Uint8Array {
  const plain = Buffer.alloc(HEADER + payload.length + CRC);
  plain.writeUInt8(type, 0);
  plain.writeUInt8(tag, 1);
  plain.writeInt16LE(code, 2);
  plain.writeUInt32LE(time >>> 0, 4);
  plain.writeUInt32LE(value >>> 0, 8);
  plain.set(payload, HEADER);
  plain.writeUInt32LE(crc32(plain.subarray(0, -CRC)), plain.length - CRC);

  const line = [END];
  for (const byte of plain) {
    if (byte === END) line.push(ESCAPE, ESCAPED_END);
    else if (byte === ESCAPE) line.push(ESCAPE, ESCAPED_ESCAPE);
    else line.push(byte);
  }
  line.push(END);
  return Uint8Array.from(line);
}

function unpack(plain: Buffer): Frame | undefined {
  if (plain.length < HEADER + CRC) return undefined;
  if (crc32(plain.subarray(0, -CRC)) !== plain.readUInt32LE(plain.length - CRC)) return undefined;
  return {
    type: plain.readUInt8(0),
    tag: plain.readUInt8(1),
    code: plain.readInt16LE(2),
    time: plain.readUInt32LE(4),
    value: plain.readUInt32LE(8),
    payload: Uint8Array.from(plain.subarray(HEADER, -CRC)),
  };
}

/** Finds the frames in a stream of bytes. A damaged or overlong frame costs only itself. */
export class Deframer {
  badFrames = 0;
  private readonly buffer = Buffer.alloc(HEADER + Link.LongestPayload + CRC);
  private size = 0;
  private escaped = false;
  private spoiled = false;

  take(bytes: Uint8Array): Frame[] {
    const frames: Frame[] = [];
    for (const byte of bytes) {
      if (byte === END) this.finish(frames);
      else if (this.escaped) this.unescape(byte);
      else if (byte === ESCAPE) this.escaped = true;
      else this.keep(byte);
    }
    return frames;
  }

  private unescape(byte: number): void {
    this.escaped = false;
    this.spoiled ||= byte !== ESCAPED_END && byte !== ESCAPED_ESCAPE;
    this.keep(byte === ESCAPED_END ? END : ESCAPE);
  }

  private keep(byte: number): void {
    if (this.size === this.buffer.length) this.spoiled = true;
    else this.buffer[this.size++] = byte;
  }

  private finish(frames: Frame[]): void {
    const spoiled = this.spoiled || this.escaped;
    const frame = spoiled ? undefined : unpack(this.buffer.subarray(0, this.size));
    if (frame) frames.push(frame);
    else if (spoiled || this.size) this.badFrames++;
    this.size = 0;
    this.spoiled = this.escaped = false;
  }
}
