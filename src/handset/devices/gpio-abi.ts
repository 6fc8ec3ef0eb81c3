// What both versions of the GPIO character device share (linux/gpio.h).
import { READS, ioctlNumber } from "./system.js";

export const NAME_SIZE = 32;
export const CHIP_INFO = { size: 68, label: 32, lines: 64 };
export const GET_CHIP_INFO = ioctlNumber(READS, 0xb4, 0x01, CHIP_INFO.size);
/** From inactive to active, whatever the polarity. */
export const RISING_EDGE = 1;
/** The name under which we hold a line. */
export const CONSUMER = "mcptt";

export type Bias = "pull-up" | "pull-down" | "disabled" | "as-is";

/** One version's calls. `chip` and `held` are the descriptors of a chip and of a requested line. */
export interface GpioVersion {
  /** The name of whoever holds the line, or "". */
  holder(chip: number, line: number): string;
  /** An input that reports both edges. */
  requestInput(chip: number, line: number, activeLow: boolean, bias: Bias): number;
  /** The inactive level is part of the request, so the line is never driven active on the way. */
  requestOutput(chip: number, line: number, activeLow: boolean): number;
  get(held: number): boolean;
  set(held: number, active: boolean): void;
  /** The level after each edge since the last call. */
  edges(held: number): boolean[];
}

export function nameAt(bytes: Buffer, offset: number): string {
  return bytes.toString("utf8", offset, offset + NAME_SIZE).split("\0")[0] ?? "";
}
