// The first format of a key file: one SRTP master key.

import { type KeyObject, createSecretKey } from "node:crypto";
import { InputError, within } from "../../core/errors.js";
import { LINE_BREAK } from "../../input/text.js";

const KEY_BYTES = 16;
const SALT_BYTES = 12;
const SIZES = { key: [KEY_BYTES], salt: [SALT_BYTES], mki: [4, 8] };
const LINE = /^(?:(key|salt|mki)\s*[=:\s]\s*)?(["']?)(?:0x)?([\da-f][\da-f\s:]*)\2$/;
export const LOOKS_LIKE_A_KEY = /^(0x)?[\da-f\s:]{32,}$/i;

type Part = keyof typeof SIZES;

/** A KeyObject shows nothing when it is printed or turned into JSON. */
export interface MasterKey {
  key: KeyObject;
  salt: KeyObject;
  /** Empty if packets carry none. It is public. */
  mki: Uint8Array;
}

/** No message quotes the line: even one that we do not understand may hold the key. */
function readLine(line: string): [Part, Buffer][] {
  const match = LINE.exec(line.toLowerCase());
  if (!match) throw new InputError('expected "key", "salt" or "mki", then "=" and hexadecimal digits');
  const part = match[1] as Part | undefined;
  const digits = (match[3] ?? "").replace(/[\s:]/g, "");
  const allowed = (part ? SIZES[part] : [KEY_BYTES + SALT_BYTES]).map((bytes) => 2 * bytes);
  if (!allowed.includes(digits.length)) {
    const subject = part ? `the ${part}` : "a key and salt with no name";
    throw new InputError(`${subject} must have ${allowed.join(" or ")} hexadecimal digits, not ${digits.length}`);
  }
  // Not Buffer.from, whose pool is shared with buffers that others may print.
  const bytes = Buffer.alloc(digits.length / 2, digits, "hex");
  if (part) return [[part, bytes]];
  return [
    ["key", bytes.subarray(0, KEY_BYTES)],
    ["salt", bytes.subarray(KEY_BYTES)],
  ];
}

export function parseKeyFile(source: string): MasterKey {
  const parts: Partial<Record<Part, Buffer>> = {};
  source.split(LINE_BREAK).forEach((whole, index) => {
    const line = whole.replace(/#.*/s, "").trim();
    if (line === "") return;
    within(`line ${index + 1}`, () => {
      for (const [part, bytes] of readLine(line)) {
        if (parts[part]) throw new InputError(`the ${part} is given twice`);
        parts[part] = bytes;
      }
    });
  });
  const { key, salt, mki = [] } = parts;
  if (!key || !salt) throw new InputError(`the ${key ? "salt" : "key"} is missing`);
  return { key: createSecretKey(key), salt: createSecretKey(salt), mki: Uint8Array.from(mki) };
}
