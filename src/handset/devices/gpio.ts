import { closeSync, constants, readdirSync } from "node:fs";
import { InputError } from "../../core/errors.js";
import type { Contact } from "./debounce.js";
import * as abi from "./gpio-abi.js";
import { beforeProcessEnds } from "./last-act.js";
import type { GpioButtonSettings, OutputLineSettings } from "./settings.js";
import { deviceFault, errorCode, ioctl, openDevice, readReady, watchReadable } from "./system.js";

export interface OutputLine {
  /** Takes effect before it returns. Throws an InputError if the chip has gone. */
  set(active: boolean): void;
  /** Throws an InputError if the chip has gone. */
  check(): void;
  /** Turns the line off and frees it. Synchronous, never throws, and also runs by itself when the process ends. */
  close(): void;
}

interface Place {
  chip: string;
  line: number;
}

const { FLAG } = abi;
const BIAS_FLAGS = {
  "pull-up": FLAG.BIAS_PULL_UP,
  "pull-down": FLAG.BIAS_PULL_DOWN,
  disabled: FLAG.BIAS_DISABLED,
  "as-is": 0,
};

const nameOf = ({ chip, line }: Place): string => `line ${line} of ${chip}`;

function chipsHere(): string {
  const chips = readdirSync("/dev").filter((name) => name.startsWith("gpiochip"));
  return chips.length > 0
    ? `this machine has ${chips.map((name) => `/dev/${name}`).join(", ")}`
    : "this machine has no GPIO chip";
}

function checkChip(fd: number, { chip, line }: Place): void {
  const info = Buffer.alloc(abi.CHIP_INFO.size);
  try {
    ioctl(fd, abi.GET_CHIP_INFO, info);
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError(`${chip} is not a GPIO chip; ${chipsHere()}`, { cause: error });
  }
  const lines = info.readUInt32LE(abi.CHIP_INFO.lines);
  if (line < lines) return;
  throw new InputError(
    `${chip} (${abi.nameAt(info, abi.CHIP_INFO.label)}) has lines 0 to ${lines - 1}, and no line ${line}; ` +
      `give the line's offset on its chip, not a pin number (${chipsHere()})`,
  );
}

function holderOf(fd: number, line: number): string {
  const info = Buffer.alloc(abi.LINE_INFO.size);
  info.writeUInt32LE(line, abi.LINE_INFO.offset);
  const holder = abi.nameAt(ioctl(fd, abi.GET_LINE_INFO, info), abi.LINE_INFO.consumer);
  return holder ? `"${holder}"` : "the kernel";
}

function remedyForRefusal(code: string, fd: number, line: number): string | undefined {
  if (code === "EBUSY") {
    return `${holderOf(fd, line)} holds it: stop that, choose another line, or use an evdev button if it is a key`;
  }
  if (code === "ENXIO" || code === "ENODEV") return "a button needs a line that can interrupt: choose another";
  if (code === "EINVAL") return "Linux 5.10 or later is needed, and a line that allows this direction and bias";
  return undefined;
}

/** Returns the descriptor that holds the line. */
function requestLine(place: Place, flags: number): number {
  const fd = openDevice(place.chip, constants.O_RDWR | constants.O_NONBLOCK | constants.O_NOCTTY, (code) =>
    code === "EACCES" ? `add this user to the group that owns it (often "gpio"), or add a udev rule` : chipsHere(),
  );
  try {
    checkChip(fd, place);
    return ioctl(fd, abi.GET_LINE, abi.lineRequest(place.line, flags)).readInt32LE(abi.LINE_REQUEST.fd);
  } catch (error) {
    throw deviceFault(`use ${nameOf(place)}`, error, remedyForRefusal(errorCode(error), fd, place.line));
  } finally {
    closeSync(fd);
  }
}

/** The kernel's own debouncing is not used, since it would delay the first edge. */
export function openGpioContact(settings: GpioButtonSettings): Contact {
  const bias = BIAS_FLAGS[settings.bias ?? (settings.activeLow ? "pull-up" : "pull-down")];
  const polarity = settings.activeLow ? FLAG.ACTIVE_LOW : 0;
  const fd = requestLine(settings, FLAG.INPUT | FLAG.EDGE_RISING | FLAG.EDGE_FALLING | polarity | bias);
  const buffer = Buffer.alloc(16 * abi.LINE_EVENT.size);
  let unwatch: (() => void) | undefined;
  return {
    level: () => ioctl(fd, abi.GET_VALUES, abi.lineValues(false)).readUInt32LE(abi.LINE_VALUES.bits) === 1,
    edges() {
      const levels: boolean[] = [];
      readReady(fd, buffer, (bytes) => levels.push(...abi.parseLineEvents(bytes)));
      return levels;
    },
    check: () => void ioctl(fd, abi.GET_VALUES, abi.lineValues(false)),
    watch: (ready) => (unwatch = watchReadable(fd, ready)),
    explain: (error) => deviceFault(`read ${nameOf(settings)}`, error, "reconnect the chip"),
    close() {
      unwatch?.();
      closeSync(fd);
    },
  };
}

/** Opens a transmit line or a light. It starts inactive. */
export function openOutputLine(settings: OutputLineSettings): OutputLine {
  const fd = requestLine(settings, FLAG.OUTPUT | (settings.activeLow ? FLAG.ACTIVE_LOW : 0));
  const forget = beforeProcessEnds(close);
  let closed = false;

  function set(active: boolean): void {
    if (closed) return;
    try {
      ioctl(fd, abi.SET_VALUES, abi.lineValues(active));
    } catch (error) {
      throw deviceFault(`set ${nameOf(settings)}`, error, "reconnect the chip");
    }
  }

  function close(): void {
    if (closed) return;
    try {
      set(false);
    } catch {
      // The chip has gone, and the other lines must still be turned off.
    }
    closed = true;
    forget();
    closeSync(fd);
  }

  function check(): void {
    try {
      if (!closed) ioctl(fd, abi.GET_VALUES, abi.lineValues(false));
    } catch (error) {
      throw deviceFault(`read ${nameOf(settings)}`, error, "reconnect the chip");
    }
  }

  return { set, check, close };
}
