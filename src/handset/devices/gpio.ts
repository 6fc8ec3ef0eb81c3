import { closeSync } from "node:fs";
import { InputError } from "../../core/errors.js";
import type { Contact } from "./debounce.js";
import type { GpioVersion } from "./gpio-abi.js";
import { type Chip, askChip, chipsHere, openChip, versionOf } from "./gpio-chip.js";
import { version1 } from "./gpio-v1.js";
import { beforeProcessEnds } from "./last-act.js";
import type { GpioButtonSettings, OutputLineSettings } from "./settings.js";
import { deviceFault, errorCode, watchReadable } from "./system.js";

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

interface HeldLine {
  version: GpioVersion;
  /** The line's descriptor. Throws if the chip has gone: only the chip's own calls say so on every kernel. */
  reach(): number;
  free(): void;
}

const nameOf = ({ chip, line }: Place): string => `line ${line} of ${chip}`;

function checkOffset({ label, lines }: Chip, { chip, line }: Place): void {
  if (line < lines) return;
  throw new InputError(
    `${chip} (${label}) has lines 0 to ${lines - 1}, and no line ${line}; ` +
      `give the line's offset on its chip, not a pin number (${chipsHere()})`,
  );
}

function remedyForRefusal(code: string, chip: Chip, line: number): string | undefined {
  if (code === "EBUSY") {
    const name = versionOf(chip).holder(chip.fd, line);
    const holder = name ? `"${name}"` : "the kernel";
    return `${holder} holds it: stop that, choose another line, or use an evdev button if it is a key`;
  }
  if (code === "ENXIO" || code === "ENODEV") return "a button needs a line that can interrupt: choose another";
  if (code === "EINVAL") return `the line must allow this direction, and a "bias" needs Linux 5.5 or later`;
  return undefined;
}

function holdLine(place: Place, request: (version: GpioVersion, chip: number) => number): HeldLine {
  const chip = openChip(place.chip);
  try {
    checkOffset(chip, place);
    const version = versionOf(chip);
    const fd = request(version, chip.fd);
    return {
      version,
      reach() {
        askChip(chip.fd);
        return fd;
      },
      free() {
        closeSync(fd);
        closeSync(chip.fd);
      },
    };
  } catch (error) {
    try {
      throw deviceFault(`use ${nameOf(place)}`, error, remedyForRefusal(errorCode(error), chip, place.line));
    } finally {
      closeSync(chip.fd);
    }
  }
}

function requestButton(version: GpioVersion, chip: number, { line, activeLow, bias }: GpioButtonSettings): number {
  try {
    return version.requestInput(chip, line, activeLow, bias ?? (activeLow ? "pull-up" : "pull-down"));
  } catch (error) {
    // Before Linux 5.5 only the board can set a bias. That will do, unless the user asked for one.
    const mayLackBias = version === version1 && errorCode(error) === "EINVAL";
    if (!mayLackBias || bias !== undefined) throw error;
    return version.requestInput(chip, line, activeLow, "as-is");
  }
}

/** The kernel's own debouncing is not used, since it would delay the first edge. */
export function openGpioContact(settings: GpioButtonSettings): Contact {
  const held = holdLine(settings, (version, chip) => requestButton(version, chip, settings));
  const level = (): boolean => held.version.get(held.reach());
  let unwatch: (() => void) | undefined;
  return {
    level,
    edges: () => held.version.edges(held.reach()),
    check: () => void level(),
    watch: (ready) => (unwatch = watchReadable(held.reach(), ready)),
    explain: (error) => deviceFault(`read ${nameOf(settings)}`, error, "reconnect the chip"),
    close() {
      unwatch?.();
      held.free();
    },
  };
}

/** Opens a transmit line or a light. It starts inactive. */
export function openOutputLine(settings: OutputLineSettings): OutputLine {
  const held = holdLine(settings, (version, chip) => version.requestOutput(chip, settings.line, settings.activeLow));
  const forget = beforeProcessEnds(close);
  let closed = false;

  function attempt(verb: string, action: () => void): void {
    try {
      if (!closed) action();
    } catch (error) {
      throw deviceFault(`${verb} ${nameOf(settings)}`, error, "reconnect the chip");
    }
  }

  function set(active: boolean): void {
    attempt("set", () => held.version.set(held.reach(), active));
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
    held.free();
  }

  return { set, check: () => attempt("reach", () => held.reach()), close };
}
