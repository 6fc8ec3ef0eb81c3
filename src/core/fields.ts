// Names for the values that the module reads and writes. The layout of the bytes is the module's business alone.

import { FieldId, Limit, WireFlag } from "../../assembly/abi.js";
import { fromHex, hex, toHex } from "./hex.js";
import {
  type Check,
  type Checked,
  boolean,
  list,
  optional,
  record,
  text,
  uint16,
  uint32,
  uint8,
  withDefault,
} from "./schema.js";

/** A field of a floor message. Which keys it has follows from `id`; one that is not understood has only `raw`. */
export interface FloorField {
  /** As on the wire, so Release 13.0 IDs stay as they are. */
  id: number;
  priority?: number;
  duration?: number;
  rejectCause?: number;
  rejectPhrase?: string;
  queuePosition?: number;
  queuePriority?: number;
  grantedPartyId?: string;
  permissionToRequest?: boolean;
  userId?: string;
  queueSize?: number;
  sequenceNumber?: number;
  queuedUserId?: string;
  source?: number;
  queueing?: boolean;
  participantType?: string;
  references?: number[];
  /** Track Info's length counts only the queueing octet and the references. */
  shortLength?: boolean;
  messageType?: number;
  floorIndicator?: number;
  ssrc?: number;
  grantedUsers?: string[];
  ssrcs?: number[];
  functionalAlias?: string;
  functionalAliases?: string[];
  locationType?: number;
  /** In hex. */
  location?: string;
  locations?: { locationType: number; location: string }[];
  purpose?: number;
  queuedUsers?: string[];
  responseState?: number;
  mediaFlow?: boolean;
  revokeUserId?: string;
  /** In hex. */
  raw?: string;
}

export interface Item {
  number: number;
  bytes: Uint8Array;
}

/** The one shape in which every value crosses to and from the module. */
export interface Value extends Item {
  items: Item[];
}

type Named = Omit<FloorField, "id">;

export interface Naming {
  name(value: Value): Named;
  /** Checks the field's keys too. */
  unname(field: unknown, key: string): Value;
}

const encoder = new TextEncoder();
const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
export const toText = (bytes: Uint8Array): string => decoder.decode(bytes);
export const fromText = (words: string): Uint8Array => encoder.encode(words);

const EMPTY: Value = { number: 0, bytes: new Uint8Array(), items: [] };
const MOST_ITEMS = 255;
const identity = text(0, Limit.UserId);

function naming<S extends Record<string, Check<unknown>>>(
  shape: S,
  name: (value: Value) => Named,
  unname: (field: Checked<ReturnType<typeof record<S>>>) => Partial<Value>,
): Naming {
  const check = record(shape);
  return { name, unname: (field, key) => ({ ...EMPTY, ...unname(check(field, key)) }) };
}

/** A field with one key. */
function single<T>(
  key: keyof Named,
  check: Check<T>,
  name: (value: Value) => T,
  unname: (named: T) => Partial<Value>,
): Naming {
  return naming(
    { [key]: check },
    (value) => ({ [key]: name(value) }),
    (field) => unname((field as Record<string, T>)[key] as T),
  );
}

const number = (key: keyof Named, check: Check<number> = uint16, shift: number = 0): Naming =>
  single(
    key,
    check,
    (value) => value.number >>> shift,
    (named) => ({ number: named << shift }),
  );

const flag = (key: keyof Named, mask: number, set: number): Naming =>
  single(
    key,
    boolean,
    (value) => (value.number & mask) !== 0,
    (named) => ({ number: named ? set : 0 }),
  );

export const RAW = single(
  "raw",
  hex(Limit.ReceivedDatagram),
  (value) => toHex(value.bytes),
  (digits) => ({ bytes: fromHex(digits) }),
);

function string(key: keyof Named): Naming {
  const { name, unname } = single(
    key,
    identity,
    (value) => toText(value.bytes),
    (named) => ({ bytes: fromText(named) }),
  );
  // Bytes that are not UTF-8 stay raw, so that two different identities never read the same.
  const isText = ({ bytes }: Value): boolean =>
    !toText(bytes).includes("\ufffd") || toHex(fromText(toText(bytes))) === toHex(bytes);
  return { name: (value) => (isText(value) ? name(value) : RAW.name(value)), unname };
}

const strings = (key: keyof Named): Naming =>
  single(
    key,
    list(identity, MOST_ITEMS),
    (value) => value.items.map((item) => toText(item.bytes)),
    (named) => ({ items: named.map((entry) => ({ ...EMPTY, bytes: fromText(entry) })) }),
  );

const words = list(uint32, MOST_ITEMS);
const nameWords = (value: Value): number[] => value.items.map((item) => item.number);
const unnameWords = (named: number[]): Partial<Value> => ({ items: named.map((word) => ({ ...EMPTY, number: word })) });

type Location = NonNullable<FloorField["locations"]>[number];
const location = { locationType: uint8, location: withDefault(hex(254), "") };
const nameLocation = (item: Item): Location => ({ locationType: item.number, location: toHex(item.bytes) });
const unnameLocation = (named: Location): Item => ({ number: named.locationType, bytes: fromHex(named.location) });

export const NAMINGS: Record<FieldId, Naming> = {
  [FieldId.Unknown]: RAW,
  [FieldId.Priority]: number("priority", uint8, 8),
  [FieldId.Duration]: number("duration"),
  [FieldId.RejectCause]: naming(
    { rejectCause: uint16, rejectPhrase: withDefault(text(0, 253), "") },
    (value) => ({ rejectCause: value.number, rejectPhrase: toText(value.bytes) }),
    (field) => ({ number: field.rejectCause, bytes: fromText(field.rejectPhrase) }),
  ),
  [FieldId.QueueInfo]: naming(
    { queuePosition: uint8, queuePriority: withDefault(uint8, 0) },
    (value) => ({ queuePosition: value.number >> 8, queuePriority: value.number & 0xff }),
    (field) => ({ number: (field.queuePosition << 8) | field.queuePriority }),
  ),
  [FieldId.GrantedParty]: string("grantedPartyId"),
  [FieldId.PermissionToRequest]: flag("permissionToRequest", 0xffff, 1),
  [FieldId.UserId]: string("userId"),
  [FieldId.QueueSize]: number("queueSize"),
  [FieldId.SequenceNumber]: number("sequenceNumber"),
  [FieldId.QueuedUserId]: string("queuedUserId"),
  [FieldId.Source]: number("source"),
  [FieldId.TrackInfo]: naming(
    {
      queueing: boolean,
      participantType: withDefault(identity, ""),
      references: words,
      shortLength: optional(boolean),
    },
    (value) => ({
      queueing: (value.number & 0xff) !== 0,
      participantType: toText(value.bytes),
      references: nameWords(value),
      ...(value.number & WireFlag.ShortTrackLength ? { shortLength: true } : {}),
    }),
    (field) => ({
      number: Number(field.queueing) | (field.shortLength ? WireFlag.ShortTrackLength : 0),
      bytes: fromText(field.participantType),
      ...unnameWords(field.references),
    }),
  ),
  [FieldId.MessageType]: number("messageType", uint8, 8),
  [FieldId.FloorIndicator]: number("floorIndicator"),
  [FieldId.Ssrc]: number("ssrc", uint32),
  [FieldId.GrantedUsers]: strings("grantedUsers"),
  [FieldId.Ssrcs]: single("ssrcs", words, nameWords, unnameWords),
  [FieldId.FunctionalAlias]: string("functionalAlias"),
  [FieldId.FunctionalAliases]: strings("functionalAliases"),
  [FieldId.Location]: naming(location, nameLocation, unnameLocation),
  [FieldId.Locations]: single(
    "locations",
    list(record(location), MOST_ITEMS),
    (value) => value.items.map(nameLocation),
    (named) => ({ items: named.map(unnameLocation) }),
  ),
  [FieldId.QueuedRequestsPurpose]: number("purpose"),
  [FieldId.QueuedUsers]: strings("queuedUsers"),
  [FieldId.ResponseState]: number("responseState"),
  [FieldId.MediaFlow]: flag("mediaFlow", 0x8000, 0x8000),
  [FieldId.RevokeRequestUserId]: string("revokeUserId"),
};
