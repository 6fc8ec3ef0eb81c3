// The shapes of the fields (8.1.3, 8.2.3).
//
//   +--------+--------+--------+--------+
//   |   ID   | length | value ...           The length counts the value only, and has two octets from ID 192 up.
//   +--------+--------+--------+--------+
//   :  ... value      | zeros to a word |
//   +--------+--------+--------+--------+

import { FieldId, Status } from "../abi";
import { roundUpToWord } from "./bytes";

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
export function meaningOf(id: u32): FieldId {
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

// A field's first word, its head, tells nearly all that there is to check. Each load costs a bounds check, so the
// functions below take the head rather than the address.
@inline export function octet(head: u32, index: u32): u32 {
  return (head >> (index << 3)) & 255;
}

//   +--------+--------+--------+--------+
//   |   11   | length |queueing|type len|   Track Info (8.2.3.13)
//   :  participant type, zeros to a word:
//   :  references, 32 bits each         :
//   +--------+--------+--------+--------+
@inline export function referencesOffset(head: u32): usize {
  return 4 + roundUpToWord(octet(head, 3));
}

/** The standard's wording leaves the type and its length out of the count, which makes the count odd. */
@inline export function hasShortLength(head: u32): bool {
  return (octet(head, 1) & 1) != 0;
}

/** In either form, the count leaves room for the participant type and for whole references. */
@inline function isWholeTrackInfo(head: u32): bool {
  const length = octet(head, 1);
  return hasShortLength(head) ? (length & 3) == 1 : (length & 3) == 2 && octet(head, 3) + 2 <= length;
}

/** The bytes of a field up to the end of its value, without the zeros. */
@inline export function unpaddedSize(id: FieldId, head: u32): usize {
  const length = octet(head, 1);
  if (id == FieldId.TrackInfo) {
    if (hasShortLength(head)) return referencesOffset(head) + length - 1;
  } else if (id == FieldId.Unknown) {
    if (octet(head, 0) >= FIRST_LONG_ID) return 3 + ((length << 8) | octet(head, 2));
  }
  return 2 + length;
}

export function valueEnd(field: usize): usize {
  const head = load<u32>(field);
  return field + unpaddedSize(meaningOf(octet(head, 0)), head);
}

export function fieldAfter(field: usize): usize {
  return field + roundUpToWord(valueEnd(field) - field);
}

/** Some senders pad a message without setting the padding bit. The last octet may then be a count. */
@inline export function isPadding(head: u32): bool {
  return head << 8 == 0;
}

// Nibble n is the size of location type n: none, ECGI, tracking area, PLMN, MBMS area, MBSFN area, coordinates.
const LOCATION_SIZES = 0x6123570;
const LAST_LOCATION_TYPE: u32 = 6;

/** The bytes that follow the first octet of an entry in a list of texts or locations; -1 for an unknown location. */
export function entryLength(list: FieldId, firstOctet: u32): i32 {
  if (list != FieldId.Locations) return firstOctet;
  return firstOctet > LAST_LOCATION_TYPE ? -1 : (LOCATION_SIZES >> (firstOctet << 2)) & 15;
}

/** checkValue's answer for a field that is sound, but that we cannot read. */
export const NOT_UNDERSTOOD = 0;

/** A list in one word has room for an entry's first octet only. A message of these would be the costliest to walk. */
@inline function checkOneWordList(id: FieldId, length: u32, count: u32, firstOctet: u32): i32 {
  if (count == 0) return Status.Ok;
  if (count >= length) return Status.BadList;
  if (firstOctet == 0) return Status.Ok;
  return id == FieldId.Locations && firstOctet > LAST_LOCATION_TYPE ? NOT_UNDERSTOOD : Status.BadList;
}

/** Walks the `count` entries of a list of texts or locations, whose value ends at `end`. */
@inline function checkEntries(id: FieldId, field: usize, count: u32, end: usize): i32 {
  let after = field + 3 + count; // The end of the list, if the entries still to come are empty.
  if (after > end) return Status.BadList;
  for (let entry = field + 3; entry < after; entry++) {
    const firstOctet: u32 = load<u8>(entry);
    if (firstOctet == 0) continue; // The most entries fit when they are empty, so this bounds the worst case.
    const length = inline.always(entryLength(id, firstOctet));
    if (length < 0) return NOT_UNDERSTOOD;
    entry += length;
    after += length;
    if (after > end) return Status.BadList;
  }
  return Status.Ok;
}

@inline function checkList(id: FieldId, head: u32, field: usize): i32 {
  const length = octet(head, 1);
  const count = octet(head, 2);
  if (length == 0) return Status.BadFieldLength;
  // Senders put from none to three spare octets between the count and the SSRCs.
  if (id == FieldId.Ssrcs) return (length - 1) >> 2 == count ? Status.Ok : Status.BadList;
  if (length <= 2) return checkOneWordList(id, length, count, octet(head, 3));
  return checkEntries(id, field, count, field + 2 + length);
}

/** Checks a value that lies inside its message: Status.Ok, NOT_UNDERSTOOD or a fault. After this no reader can fail. */
@inline export function checkValue(id: FieldId, head: u32, field: usize): i32 {
  const length = octet(head, 1);
  let fits: bool;
  if (isOneOf(id, TEXTS | TWO_OCTETS)) fits = length == 2 || isOneOf(id, TEXTS);
  else if (id == FieldId.TrackInfo) fits = isWholeTrackInfo(head);
  else if (isOneOf(id, LISTS)) return checkList(id, head, field);
  else if (id == FieldId.RejectCause) fits = length >= 2;
  else if (id == FieldId.Unknown) return NOT_UNDERSTOOD;
  else if (id == FieldId.Ssrc) fits = length == SSRC_LENGTH;
  else fits = length > 0 && inline.always(entryLength(FieldId.Locations, octet(head, 2))) < i32(length);
  return fits ? Status.Ok : Status.BadFieldLength;
}

/** The purpose of a Queued Floor Requests message that tells of a cancelled request. */
export const CANCEL_NOTIFICATION: u32 = 2;
