// The shapes of the fields (8.1.3, 8.2.3).
//
//   +--------+--------+--------+--------+
//   |   ID   | length | value ...           The length counts the value only, and has two octets from ID 192 up.
//   +--------+--------+--------+--------+
//   :  ... value      | zeros to a word |
//   +--------+--------+--------+--------+

import { FieldId, Status } from "../abi";
import { load16, roundUpToWord } from "./bytes";

export const FIRST_LONG_ID: u32 = 192;
export const LONGEST_VALUE: usize = 255;
export const SSRC_LENGTH = 6;

// Sets of fields, as bit masks.
export const TWO_OCTETS =
  (1 << FieldId.Priority) |
  (1 << FieldId.Duration) |
  (1 << FieldId.QueueInfo) |
  (1 << FieldId.PermissionToRequest) |
  (1 << FieldId.QueueSize) |
  (1 << FieldId.SequenceNumber) |
  (1 << FieldId.Source) |
  (1 << FieldId.MessageType) |
  (1 << FieldId.FloorIndicator) |
  (1 << FieldId.QueuedRequestsPurpose) |
  (1 << FieldId.ResponseState) |
  (1 << FieldId.MediaFlow);
export const TEXTS =
  (1 << FieldId.GrantedParty) |
  (1 << FieldId.UserId) |
  (1 << FieldId.QueuedUserId) |
  (1 << FieldId.FunctionalAlias) |
  (1 << FieldId.RevokeRequestUserId);
export const TEXT_LISTS = (1 << FieldId.GrantedUsers) | (1 << FieldId.FunctionalAliases) | (1 << FieldId.QueuedUsers);
export const LISTS = TEXT_LISTS | (1 << FieldId.Ssrcs) | (1 << FieldId.Locations);

/** Whether `id` is in one of the sets above. FieldId.Unknown is in none, as it shifts by 31. */
@inline export function isOneOf(id: FieldId, set: i32): bool {
  return ((set >> id) & 1) != 0;
}

/** What an ID on the wire stands for. Release 13.0 numbered the fields from 102, and left out 107. */
@inline export function meaningOf(id: u32): FieldId {
  if (id <= u32(FieldId.RevokeRequestUserId)) return id;
  if (id - 102 <= 4) return id - 102;
  return id - 108 <= 8 ? id - 103 : FieldId.Unknown;
}


@inline export function lengthOctet(field: usize): usize {
  return load<u8>(field, 1);
}

/** The bytes that a field takes with a value of `length`. */
@inline export function fieldSize(length: usize): usize {
  return roundUpToWord(2 + length);
}

//   +--------+--------+--------+--------+
//   |   11   | length |queueing|type len|   Track Info (8.2.3.13)
//   :  participant type, zeros to a word:
//   :  references, 32 bits each         :
//   +--------+--------+--------+--------+
@inline export function firstReference(track: usize): usize {
  return track + 4 + roundUpToWord(load<u8>(track, 3));
}

/** The standard's wording leaves the type and its length out of the count, which makes the count odd. */
@inline export function hasShortLength(track: usize): bool {
  return (lengthOctet(track) & 1) != 0;
}

/** The address after a field's value, before its zeros. Reads only the field's first word. */
export function valueEnd(field: usize): usize {
  const id: u32 = load<u8>(field);
  if (id >= FIRST_LONG_ID) return field + 3 + load16(field + 1);
  if (meaningOf(id) == FieldId.TrackInfo && hasShortLength(field))
    return firstReference(field) + lengthOctet(field) - 1;
  return field + 2 + lengthOctet(field);
}

export function fieldAfter(field: usize): usize {
  return field + roundUpToWord(valueEnd(field) - field);
}

/** Some senders pad a message without setting the padding bit. The last octet may then be a count. */
@inline export function isPadding(field: usize): bool {
  return load<u32>(field) << 8 == 0;
}

// Nibble n is the size of location type n: none, ECGI, tracking area, PLMN, MBMS area, MBSFN area, coordinates.
const LOCATION_SIZES = 0x6123570;
const LAST_LOCATION_TYPE: u32 = 6;

/** The bytes that follow the first octet of an entry in a list of texts or locations; -1 for an unknown location. */
@inline export function entryLength(list: FieldId, firstOctet: u32): i32 {
  if (list != FieldId.Locations) return firstOctet;
  return firstOctet > LAST_LOCATION_TYPE ? -1 : (LOCATION_SIZES >> (firstOctet << 2)) & 15;
}

/** checkValue's answer for a field that is sound, but that we cannot read. */
export const NOT_UNDERSTOOD = 0;

function checkEntries(id: FieldId, field: usize, end: usize): i32 {
  let entry = field + 3;
  for (let left: u32 = load<u8>(field, 2); left; left--) {
    if (entry >= end) return Status.BadList;
    const length = entryLength(id, load<u8>(entry));
    if (length < 0) return NOT_UNDERSTOOD;
    entry += 1 + length;
  }
  return entry > end ? Status.BadList : Status.Ok;
}


@inline function okIf(fits: bool): Status {
  return fits ? Status.Ok : Status.BadFieldLength;
}

/** Checks a value that lies inside its message: Status.Ok, NOT_UNDERSTOOD or a fault. After this no reader can fail. */
export function checkValue(id: FieldId, field: usize): i32 {
  const length = lengthOctet(field);
  if (id == FieldId.Unknown) return NOT_UNDERSTOOD;
  if (isOneOf(id, TEXTS)) return Status.Ok;
  if (isOneOf(id, TWO_OCTETS)) return okIf(length == 2);
  if (id == FieldId.Ssrc) return okIf(length == SSRC_LENGTH);
  if (id == FieldId.RejectCause) return okIf(length >= 2);
  const end = field + 2 + length;
  if (id == FieldId.TrackInfo) return okIf((length & 3) == 1 || ((length & 3) == 2 && firstReference(field) <= end));
  if (length == 0) return Status.BadFieldLength;
  const first: u32 = load<u8>(field, 2);
  if (id == FieldId.Location) return okIf(entryLength(FieldId.Locations, first) < i32(length));
  // Senders put from none to three spare octets between the count and the SSRCs.
  if (id == FieldId.Ssrcs) return (length - 1) >> 2 == first ? Status.Ok : Status.BadList;
  return checkEntries(id, field, end);
}
