// The event interface of Linux input devices (linux/input.h).
import { READS, WRITES, ioctlNumber } from "./system.js";

export const EV_SYN = 0;
export const EV_KEY = 1;
export const SYN_REPORT = 0;
export const SYN_DROPPED = 3;
export const KEY_MAX = 0x2ff;
export const KEY_BITMAP_SIZE = (KEY_MAX + 1) / 8;
const AUTOREPEAT = 2;

export const GET_KEYS_DOWN = ioctlNumber(READS, 0x45, 0x18, KEY_BITMAP_SIZE);
export const GET_KEYS_PRESENT = ioctlNumber(READS, 0x45, 0x20 + EV_KEY, KEY_BITMAP_SIZE);
export const GRAB = ioctlNumber(WRITES, 0x45, 0x90, 4);

/** An input_event is two longs of time, even where time_t has 64 bits, and then these. */
export const EVENT_TAIL = { size: 8, type: 0, code: 2, value: 4 };

export function eventSize(architecture: string): number {
  return EVENT_TAIL.size + (architecture === "arm" || architecture === "ia32" ? 8 : 16);
}

export function hasKey(bitmap: Buffer, key: number): boolean {
  return (bitmap.readUInt8(key >> 3) & (1 << (key & 7))) !== 0;
}

/** Follows one key through a device's events. */
export class KeyReader {
  private dropping = false;

  constructor(
    private readonly key: number,
    private readonly size: number,
  ) {}

  /** The key's level after each change, and "lost" where the kernel dropped events and must be asked. */
  read(bytes: Buffer): (boolean | "lost")[] {
    const changes: (boolean | "lost")[] = [];
    for (let end = this.size; end <= bytes.length; end += this.size) {
      const tail = end - EVENT_TAIL.size;
      const type = bytes.readUInt16LE(tail + EVENT_TAIL.type);
      const code = bytes.readUInt16LE(tail + EVENT_TAIL.code);
      const value = bytes.readInt32LE(tail + EVENT_TAIL.value);
      if (type === EV_SYN && code === SYN_DROPPED) {
        this.dropping = true;
      } else if (this.dropping) {
        // The rest of the torn report is void (Documentation/input/event-codes.rst).
        this.dropping = !(type === EV_SYN && code === SYN_REPORT);
        if (!this.dropping) changes.push("lost");
      } else if (type === EV_KEY && code === this.key && value !== AUTOREPEAT) {
        changes.push(value !== 0);
      }
    }
    return changes;
  }
}
