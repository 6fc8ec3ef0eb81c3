// An operator's key (TS 33.180), and the terms on which it is held.

import { InputError } from "../../core/errors.js";
import { type Check, boolean, integer, list, oneOf, optional, record, text, uint32, uint8 } from "../../core/schema.js";

/** `tag` is the top 4 bits of a key's ID. */
export const KINDS = {
  gmk: { name: "GMK", tag: 0 },
  pck: { name: "PCK", tag: 1 },
  csk: { name: "CSK", tag: 2 },
  mscck: { name: "MSCCK", tag: 5 },
  musik: { name: "MuSiK", tag: 6 },
} as const;
export type KeyKind = keyof typeof KINDS;
export const KIND_NAMES = Object.keys(KINDS) as KeyKind[];

/** A key as its MIKEY-SAKKE message delivered it. docs/radio/keys.md tells what each kind protects. */
export interface OperatorKey {
  kind: "gmk" | "pck" | "csk" | "musik" | "mscck";
  /** 16 bytes. */
  key: Uint8Array;
  /** Of a GMK this is the GMK-ID, not a member's GUK-ID. */
  id: number;
  /** 16 to 255 bytes. */
  rand: Uint8Array;
  /** Seconds since 1970. 0 means at once. */
  activation?: number;
  /** Seconds since 1970. 0 means never. */
  expiry?: number;
  revoked?: boolean;
  /** Of a CSK: the user ID of its client. */
  user?: string;
  /** Of a PCK: the user ID of the caller. */
  caller?: string;
  /** Of a GMK, a PCK or a MuSiK: the groups' IDs, or the names of the channels or calls, that it serves. By default all. */
  groups?: string[];
  /** Of a GMK: the user IDs to try for a packet with a 4-byte MKI whose talker has not been named. */
  members?: string[];
  /** Of an MSCCK: the CS ID to derive with. */
  csId?: number;
}

/** All of a key that may be shown. */
export type Terms = Omit<OperatorKey, "key" | "rand">;
export type Standing = "in force" | "not yet active" | "expired" | "revoked";

export const MOST_KEYS = 10_000;
export const MOST_MEMBERS_TRIED = 64;
/** A key's times have 5 bytes. */
export const LATEST_TIME = 2 ** 40 - 1;

const ONLY_FOR: Partial<Record<keyof Terms, KeyKind[]>> = {
  user: ["csk"],
  caller: ["pck"],
  groups: ["gmk", "pck", "musik"],
  members: ["gmk"],
  csId: ["mscck"],
};

export const suitsKind = (term: keyof OperatorKey, kind: KeyKind): boolean =>
  ONLY_FOR[term as keyof Terms]?.includes(kind) ?? true;
export const hexId = (id: number): string => id.toString(16).padStart(8, "0");
export const nameOf = ({ kind, id }: Terms): string => `${KINDS[kind].name} ${hexId(id)}`;
export const timeInWords = (seconds: number): string => new Date(1000 * seconds).toISOString().replace(".000", "");

/** `now` is in milliseconds since 1970. */
export function standingOf({ revoked, activation = 0, expiry = 0 }: Terms, now: number): Standing {
  if (revoked) return "revoked";
  if (expiry > 0 && now >= 1000 * expiry) return "expired";
  return now < 1000 * activation ? "not yet active" : "in force";
}

export function describeStanding(terms: Terms, now: number): string {
  const standing = standingOf(terms, now);
  if (standing === "expired") return `expired at ${timeInWords(terms.expiry ?? 0)}`;
  if (standing === "not yet active") return `is not active until ${timeInWords(terms.activation ?? 0)}`;
  return `is ${standing}`;
}

export const servesGroup = ({ groups }: Terms, names: readonly (string | undefined)[]): boolean =>
  !groups?.length || groups.some((group) => names.includes(group));

/** Unlike other checks, it never quotes the value. */
function secretBytes(least: number, most: number): Check<Uint8Array> {
  return (value, key) => {
    if (value instanceof Uint8Array && value.length >= least && value.length <= most) return Uint8Array.from(value);
    throw new InputError(`${key} must be a Uint8Array of ${least === most ? least : `${least} to ${most}`} bytes`);
  };
}

const uri = text(1, 255);
const time = optional(integer(0, LATEST_TIME));
const keyShape = record({
  kind: oneOf(KIND_NAMES),
  key: secretBytes(16, 16),
  id: uint32,
  rand: secretBytes(16, 255),
  activation: time,
  expiry: time,
  revoked: optional(boolean),
  user: optional(uri),
  caller: optional(uri),
  groups: optional(list(uri, 1000)),
  members: optional(list(uri, MOST_MEMBERS_TRIED)),
  csId: optional(uint8),
} satisfies Record<keyof OperatorKey, Check<unknown>>);

export const checkKey: Check<OperatorKey> = (value, place) => {
  if (typeof value === "string") throw new InputError(`${place} must be an object`);
  const key = keyShape(value, place);
  const stray = (Object.keys(key) as (keyof OperatorKey)[]).find((term) => !suitsKind(term, key.kind));
  if (stray) throw new InputError(`"${stray}" is not for a key of the kind ${key.kind}`);
  if (key.expiry && key.expiry <= (key.activation ?? 0))
    throw new InputError(`the ${nameOf(key)} expires before it is active`);
  return key;
};

/** A packet names its key by the ID alone. */
export function refuseSharedIds(keys: readonly Terms[]): void {
  const ids = new Set<number>();
  for (const { id } of keys) {
    if (ids.has(id)) throw new InputError(`two keys have the ID ${hexId(id)}`);
    ids.add(id);
  }
}

/** Returns copies, so that the caller may wipe its own. */
export function checkKeys(value: unknown): OperatorKey[] {
  if (!Array.isArray(value) || value.length > MOST_KEYS)
    throw new InputError(`keys must be a list of up to ${MOST_KEYS} keys`);
  const keys = value.map((key, index) => checkKey(key, `keys[${index}]`));
  refuseSharedIds(keys);
  return keys;
}
