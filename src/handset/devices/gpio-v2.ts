// The GPIO character device, version 2 (linux/gpio.h, Linux 5.10 and later).
// Its structures are padded to be the same on 32-bit and 64-bit systems.
import { READS, WRITES, ioctlNumber } from "./system.js";

export const NAME_SIZE = 32;

export const CHIP_INFO = { size: 68, label: 32, lines: 64 };
export const LINE_INFO = { size: 256, consumer: 32, offset: 64 };
export const LINE_VALUES = { size: 16, bits: 0, mask: 8 };
export const LINE_EVENT = { size: 48, id: 8 };
export const LINE_REQUEST = {
  size: 592,
  offsets: 0,
  consumer: 256,
  flags: 288,
  attributeCount: 296,
  attributeId: 320,
  attributeValues: 328,
  attributeMask: 336,
  lineCount: 560,
  fd: 588,
};

export const FLAG = {
  ACTIVE_LOW: 1 << 1,
  INPUT: 1 << 2,
  OUTPUT: 1 << 3,
  EDGE_RISING: 1 << 4,
  EDGE_FALLING: 1 << 5,
  BIAS_PULL_UP: 1 << 8,
  BIAS_PULL_DOWN: 1 << 9,
  BIAS_DISABLED: 1 << 10,
};
export const ATTRIBUTE_OUTPUT_VALUES = 2;
/** From inactive to active, whatever the polarity. */
export const RISING_EDGE = 1;

export const GET_CHIP_INFO = ioctlNumber(READS, 0xb4, 0x01, CHIP_INFO.size);
export const GET_LINE_INFO = ioctlNumber(READS | WRITES, 0xb4, 0x05, LINE_INFO.size);
export const GET_LINE = ioctlNumber(READS | WRITES, 0xb4, 0x07, LINE_REQUEST.size);
export const GET_VALUES = ioctlNumber(READS | WRITES, 0xb4, 0x0e, LINE_VALUES.size);
export const SET_VALUES = ioctlNumber(READS | WRITES, 0xb4, 0x0f, LINE_VALUES.size);

/** A request for one line. An output's first value is part of it, so the line is never driven active on the way. */
export function lineRequest(line: number, flags: number): Buffer {
  const request = Buffer.alloc(LINE_REQUEST.size);
  request.writeUInt32LE(line, LINE_REQUEST.offsets);
  request.write("mcptt", LINE_REQUEST.consumer);
  request.writeUInt32LE(flags, LINE_REQUEST.flags);
  request.writeUInt32LE(1, LINE_REQUEST.lineCount);
  if (flags & FLAG.OUTPUT) {
    request.writeUInt32LE(1, LINE_REQUEST.attributeCount);
    request.writeUInt32LE(ATTRIBUTE_OUTPUT_VALUES, LINE_REQUEST.attributeId);
    request.writeUInt32LE(0, LINE_REQUEST.attributeValues);
    request.writeUInt32LE(1, LINE_REQUEST.attributeMask);
  }
  return request;
}

export function lineValues(active: boolean): Buffer {
  const values = Buffer.alloc(LINE_VALUES.size);
  values.writeUInt32LE(Number(active), LINE_VALUES.bits);
  values.writeUInt32LE(1, LINE_VALUES.mask);
  return values;
}

/** The level after each event. */
export function parseLineEvents(bytes: Buffer): boolean[] {
  return Array.from(
    { length: Math.floor(bytes.length / LINE_EVENT.size) },
    (_, index) => bytes.readUInt32LE(index * LINE_EVENT.size + LINE_EVENT.id) === RISING_EDGE,
  );
}

export function nameAt(bytes: Buffer, offset: number): string {
  return bytes.toString("utf8", offset, offset + NAME_SIZE).split("\0")[0] ?? "";
}
