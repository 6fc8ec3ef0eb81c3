// From an operator's key to an SRTP master key (TS 33.180 clauses 7.4 and 9.4.6).

import { createHmac, createSecretKey } from "node:crypto";
import type { MasterKey } from "../srtp/key-file.js";
import { word } from "../srtp/protection.js";
import type { OperatorKey } from "./key.js";

/** The crypto session's ID. No source that we know gives an MSCCK's, so it has that of the bearer's other key. */
export const CS_IDS = { caller: 0, callee: 1, gmk: 4, csk: 6, musik: 7, mscck: 7 } as const;

/** RFC 3830 clause 4.1.3 */
const CONSTANTS = { key: 0x2ad01c64, salt: 0x39a2c14b };
const USER_SALT_FUNCTION = 0x50;
const BELOW_THE_TAG = 0x0fffffff;

function hmac(key: Uint8Array, ...parts: Uint8Array[]): Buffer {
  return parts.reduce((mac, part) => mac.update(part), createHmac("sha256", key)).digest();
}

/** What sets one member's master key apart from the others'. */
export function gukIdOf({ key, id }: Pick<OperatorKey, "key" | "id">, userId: string): number {
  const text = Buffer.from(userId);
  const salt = hmac(key, Uint8Array.of(USER_SALT_FUNCTION), text, word(text.length).subarray(2)).readUInt32BE(28);
  return (id ^ (salt & BELOW_THE_TAG)) >>> 0;
}

/** The PRF of RFC 3830 clause 4.1.2, with SHA-256 (RFC 6043 clause 6.1). */
export function deriveMaster(
  { key, rand }: Pick<OperatorKey, "key" | "rand">,
  csId: number,
  csbId: number,
): Omit<MasterKey, "mki"> {
  function prf(constant: number): Buffer {
    const label = Buffer.concat([word(constant), Uint8Array.of(csId), word(csbId), rand]);
    return hmac(key, hmac(key, label), label);
  }
  return {
    key: createSecretKey(prf(CONSTANTS.key).subarray(0, 16)),
    salt: createSecretKey(prf(CONSTANTS.salt).subarray(0, 12)),
  };
}

/** Names a key with its kind, ID and RAND, and tells nothing about it. */
export function fingerprintOf({ kind, key, id, rand, csId }: OperatorKey): string {
  return hmac(key, Buffer.from(`fingerprint ${kind} ${id} ${csId ?? ""} `), rand).toString("hex", 0, 8);
}
