// The GPIO character device, version 1 (linux/gpio.h, Linux 4.8 and later), for kernels that lack version 2.
import { CONSUMER, type GpioVersion, RISING_EDGE, nameAt } from "./gpio-abi.js";
import { READS, WRITES, ioctl, ioctlNumber, readReady } from "./system.js";

export const LINE_INFO = { size: 72, offset: 0, consumer: 40 };
export const HANDLE_REQUEST = { size: 364, offsets: 0, flags: 256, values: 260, consumer: 324, lines: 356, fd: 360 };
export const HANDLE_DATA = { size: 64, values: 0 };
export const EVENT_REQUEST = { size: 48, offset: 0, flags: 4, edges: 8, consumer: 12, fd: 44 };
/** 32-bit x86 leaves out the last four bytes, which are padding. So events are read one at a time. */
export const EVENT = { size: 16, id: 8 };

/** The flags for a bias came with Linux 5.5. */
export const FLAG = {
  INPUT: 1 << 0,
  OUTPUT: 1 << 1,
  ACTIVE_LOW: 1 << 2,
  BIAS_PULL_UP: 1 << 5,
  BIAS_PULL_DOWN: 1 << 6,
  BIAS_DISABLE: 1 << 7,
};
export const BOTH_EDGES = 3;
const BIAS_FLAGS = {
  "pull-up": FLAG.BIAS_PULL_UP,
  "pull-down": FLAG.BIAS_PULL_DOWN,
  disabled: FLAG.BIAS_DISABLE,
  "as-is": 0,
};

export const GET_LINE_INFO = ioctlNumber(READS | WRITES, 0xb4, 0x02, LINE_INFO.size);
export const GET_HANDLE = ioctlNumber(READS | WRITES, 0xb4, 0x03, HANDLE_REQUEST.size);
export const GET_EVENTS = ioctlNumber(READS | WRITES, 0xb4, 0x04, EVENT_REQUEST.size);
export const GET_VALUES = ioctlNumber(READS | WRITES, 0xb4, 0x08, HANDLE_DATA.size);
export const SET_VALUES = ioctlNumber(READS | WRITES, 0xb4, 0x09, HANDLE_DATA.size);

const polarity = (activeLow: boolean): number => (activeLow ? FLAG.ACTIVE_LOW : 0);

export const version1: GpioVersion = {
  holder(chip, line) {
    const info = Buffer.alloc(LINE_INFO.size);
    info.writeUInt32LE(line, LINE_INFO.offset);
    return nameAt(ioctl(chip, GET_LINE_INFO, info), LINE_INFO.consumer);
  },
  requestInput(chip, line, activeLow, bias) {
    const request = Buffer.alloc(EVENT_REQUEST.size);
    request.writeUInt32LE(line, EVENT_REQUEST.offset);
    request.writeUInt32LE(FLAG.INPUT | polarity(activeLow) | BIAS_FLAGS[bias], EVENT_REQUEST.flags);
    request.writeUInt32LE(BOTH_EDGES, EVENT_REQUEST.edges);
    request.write(CONSUMER, EVENT_REQUEST.consumer);
    return ioctl(chip, GET_EVENTS, request).readInt32LE(EVENT_REQUEST.fd);
  },
  requestOutput(chip, line, activeLow) {
    const request = Buffer.alloc(HANDLE_REQUEST.size);
    request.writeUInt32LE(line, HANDLE_REQUEST.offsets);
    request.writeUInt32LE(FLAG.OUTPUT | polarity(activeLow), HANDLE_REQUEST.flags);
    request.writeUInt8(0, HANDLE_REQUEST.values);
    request.write(CONSUMER, HANDLE_REQUEST.consumer);
    request.writeUInt32LE(1, HANDLE_REQUEST.lines);
    return ioctl(chip, GET_HANDLE, request).readInt32LE(HANDLE_REQUEST.fd);
  },
  get: (held) => ioctl(held, GET_VALUES, Buffer.alloc(HANDLE_DATA.size)).readUInt8(HANDLE_DATA.values) !== 0,
  set(held, active) {
    const data = Buffer.alloc(HANDLE_DATA.size);
    data.writeUInt8(Number(active), HANDLE_DATA.values);
    ioctl(held, SET_VALUES, data);
  },
  edges(held) {
    const levels: boolean[] = [];
    readReady(held, Buffer.alloc(EVENT.size), (event) => levels.push(event.readUInt32LE(EVENT.id) === RISING_EDGE));
    return levels;
  },
};
