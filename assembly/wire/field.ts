// The shapes of the fields (8.1.3, 8.2.3).
//
//   +--------+--------+--------+--------+
//   |   ID   | length | value ...           The length counts the value only, and has two octets from ID 192 up.
//   +--------+--------+--------+--------+
//   :  ... value      | zeros to a word |
//   +--------+--------+--------+--------+

import { FieldId } from "../abi";
import { roundUpToWord } from "./bytes";

export const FIRST_LONG_ID: u32 = 192;
export const LONGEST_VALUE: usize = 255;
export const SSRC_LENGTH = 6;
export const SSRC_HEAD: u32 = FieldId.Ssrc | (SSRC_LENGTH << 8);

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

/** Whether `id` is in one of the sets above. FieldId.Unknown is in none of them, as it shifts by 31. */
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

/** The standard's wording leaves the type and its length out of the count, which leaves 1 over a whole word. */
@inline export function hasShortLength(head: u32): bool {
  return (octet(head, 1) & 3) == 1;
}

/** The other form counts everything: it has room for the participant type, and for whole references. */
export function hasWholeLength(head: u32): bool {
  const length = octet(head, 1);
  return (length & 3) == 2 && octet(head, 3) + 2 <= length;
}

/** The bytes of a field up to the end of its value, without the zeros. */
export function unpaddedSize(id: FieldId, head: u32): usize {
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

/** Whether a list of texts or locations holds the entries that it counts, and we know the size of each. */
function holdsEntries(id: FieldId, field: usize, count: u32): bool {
  const end = field + 2 + lengthOctet(field);
  let after = field + 3 + count; // The end of the list, if the entries still to come are empty.
  for (let entry = field + 3; entry < after && after <= end; entry++) {
    const firstOctet: u32 = load<u8>(entry);
    if (firstOctet == 0) continue; // The most entries fit when they are empty, so this bounds the worst case.
    const length = entryLength(id, firstOctet);
    if (length < 0) return false;
    entry += length;
    after += length;
  }
  return after <= end;
}

/**
 * Whether we know a field that lies inside its message, and its value has the right form. After this no reader can
 * fail. Any other field is ignored, and the rest of its message counts (8.1.4).
 */
export function isReadable(id: FieldId, field: usize): bool {
  const head = load<u32>(field);
  const length = octet(head, 1);
  if (isOneOf(id, TEXTS)) return true;
  if (isOneOf(id, TWO_OCTETS)) return length == 2;
  if (length == 0) return false;
  // Senders put from none to three spare octets between the count and the SSRCs.
  if (id == FieldId.Ssrcs) return (length - 1) >> 2 == octet(head, 2);
  if (isOneOf(id, LISTS)) return holdsEntries(id, field, octet(head, 2));
  if (id == FieldId.TrackInfo) return hasShortLength(head) || hasWholeLength(head);
  if (id == FieldId.RejectCause) return length >= 2;
  if (id == FieldId.Ssrc) return length == SSRC_LENGTH;
  return id == FieldId.Location && entryLength(FieldId.Locations, octet(head, 2)) < i32(length);
}
