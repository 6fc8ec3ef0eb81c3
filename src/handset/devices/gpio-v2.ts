// The GPIO character device, version 2 (linux/gpio.h, Linux 5.10 and later).
// Its structures are padded to be the same on 32-bit and 64-bit systems.
import { CONSUMER, type GpioVersion, RISING_EDGE, nameAt } from "./gpio-abi.js";
import { READS, WRITES, ioctl, ioctlNumber, readReady } from "./system.js";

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
const BIAS_FLAGS = {
  "pull-up": FLAG.BIAS_PULL_UP,
  "pull-down": FLAG.BIAS_PULL_DOWN,
  disabled: FLAG.BIAS_DISABLED,
  "as-is": 0,
};

export const GET_LINE_INFO = ioctlNumber(READS | WRITES, 0xb4, 0x05, LINE_INFO.size);
export const GET_LINE = ioctlNumber(READS | WRITES, 0xb4, 0x07, LINE_REQUEST.size);
export const GET_VALUES = ioctlNumber(READS | WRITES, 0xb4, 0x0e, LINE_VALUES.size);
export const SET_VALUES = ioctlNumber(READS | WRITES, 0xb4, 0x0f, LINE_VALUES.size);

function requestLine(chip: number, line: number, activeLow: boolean, flags: number): number {
  const request = Buffer.alloc(LINE_REQUEST.size);
  request.writeUInt32LE(line, LINE_REQUEST.offsets);
  request.write(CONSUMER, LINE_REQUEST.consumer);
  request.writeUInt32LE(flags | (activeLow ? FLAG.ACTIVE_LOW : 0), LINE_REQUEST.flags);
  request.writeUInt32LE(1, LINE_REQUEST.lineCount);
  if (flags & FLAG.OUTPUT) {
    request.writeUInt32LE(1, LINE_REQUEST.attributeCount);
    request.writeUInt32LE(ATTRIBUTE_OUTPUT_VALUES, LINE_REQUEST.attributeId);
    request.writeUInt32LE(0, LINE_REQUEST.attributeValues);
    request.writeUInt32LE(1, LINE_REQUEST.attributeMask);
  }
  return ioctl(chip, GET_LINE, request).readInt32LE(LINE_REQUEST.fd);
}

function lineValues(active: boolean): Buffer {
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

export const version2: GpioVersion = {
  holder(chip, line) {
    const info = Buffer.alloc(LINE_INFO.size);
    info.writeUInt32LE(line, LINE_INFO.offset);
    return nameAt(ioctl(chip, GET_LINE_INFO, info), LINE_INFO.consumer);
  },
  requestInput: (chip, line, activeLow, bias) =>
    requestLine(chip, line, activeLow, FLAG.INPUT | FLAG.EDGE_RISING | FLAG.EDGE_FALLING | BIAS_FLAGS[bias]),
  requestOutput: (chip, line, activeLow) => requestLine(chip, line, activeLow, FLAG.OUTPUT),
  get: (held) => ioctl(held, GET_VALUES, lineValues(false)).readUInt32LE(LINE_VALUES.bits) === 1,
  set: (held, active) => void ioctl(held, SET_VALUES, lineValues(active)),
  edges(held) {
    const levels: boolean[] = [];
    readReady(held, Buffer.alloc(16 * LINE_EVENT.size), (bytes) => levels.push(...parseLineEvents(bytes)));
    return levels;
  },
};
