import { type Check, refuse } from "./schema.js";

export function toHex(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}

/** `digits` must be pairs of hex digits. */
export function fromHex(digits: string): Uint8Array {
  return Uint8Array.from({ length: digits.length / 2 }, (_, at) => parseInt(digits.slice(2 * at, 2 * at + 2), 16));
}

export function hex(maxBytes: number): Check<string> {
  return (value, key) =>
    typeof value === "string" && value.length <= 2 * maxBytes && value.length % 2 === 0 && /^[0-9a-f]*$/i.test(value)
      ? value
      : refuse(key, value, `up to ${maxBytes} bytes as pairs of hex digits`);
}
