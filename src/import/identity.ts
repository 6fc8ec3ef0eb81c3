// What the documents' URIs stand for.

import { createHash } from "node:crypto";

/** One spelling for each ID. Only its user part has a case (RFC 3261 19.1.4), and some servers leave "sip:" out. */
export function keyOf(uri: string): string {
  if (/^tel:\+/i.test(uri)) return uri.toLowerCase().replace(/[-.()]/g, "");
  const bare = uri.normalize().replace(/^sip:/i, "");
  return bare.replace(/^[a-z]+:|@[^@]*$/gi, (part) => part.toLowerCase());
}

export const isSame = (one: string, other: string): boolean => keyOf(one) === keyOf(other);

/** The same in every locale. */
export const inOrder = (one: string, other: string): number => Number(one > other) - Number(one < other);

/**
 * With no call control to agree on an SSRC, a radio and its server each work it out.
 * Settings that were imported at different times must match, so this can never change.
 */
export function ssrcOf(callId: string, userId: string): number {
  const digest = createHash("sha256")
    .update(`${keyOf(callId)} ${keyOf(userId)}`)
    .digest();
  return digest.readUInt32BE(0) || 1;
}
