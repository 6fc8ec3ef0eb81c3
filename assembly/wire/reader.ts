// Walks a checked message in wire order, for hosts that want every field.

import { FieldId, WireFlag } from "../abi";
import { load16, load32 } from "./bytes";
import {
  FIRST_LONG_ID,
  LISTS,
  TWO_OCTETS,
  entryLength,
  fieldAfter,
  hasShortLength,
  isOneOf,
  isPadding,
  isReadable,
  meaningOf,
  octet,
  referencesOffset,
  valueEnd,
} from "./field";

/** Every value is a number, some bytes and a list of items, each of which may be empty. See FieldRecord. */
@unmanaged
export class Field {
  id: u32;
  meaning: FieldId;
  number: u32;
  bytes: usize;
  length: usize;
  nextItem: usize;
  itemsLeft: usize;
}

/** Reads the field at `at`. Returns the address of the next, or 0 if there was none before `end`. */
export function readField(field: Field, at: usize, end: usize): usize {
  while (at < end && isPadding(load<u32>(at))) at += 4;
  if (at >= end) return 0;

  const head = load<u32>(at);
  const id = octet(head, 0);
  const firstOctet = octet(head, 2);
  let meaning = meaningOf(id);
  let bytes = at + 2 + usize(id >= FIRST_LONG_ID);
  let last = valueEnd(at);
  if (!isReadable(meaning, at)) meaning = FieldId.Unknown;
  let number: u32 = 0;
  let items: usize = 0;
  if (isOneOf(meaning, TWO_OCTETS | (1 << FieldId.RejectCause))) {
    number = load16(bytes);
    bytes += 2;
  } else if (meaning == FieldId.Ssrc) {
    number = load32(bytes);
    bytes = last;
  } else if (meaning == FieldId.Location) {
    number = firstOctet;
    bytes++;
  } else if (meaning == FieldId.TrackInfo) {
    number = firstOctet | (hasShortLength(head) ? WireFlag.ShortTrackLength : 0);
    field.nextItem = at + referencesOffset(head);
    items = (last - field.nextItem) >> 2;
    bytes += 2;
    last = bytes + octet(head, 3);
  } else if (isOneOf(meaning, LISTS)) {
    items = firstOctet;
    field.nextItem = meaning == FieldId.Ssrcs ? last - (items << 2) : bytes + 1;
    bytes = last;
  }
  field.id = id;
  field.meaning = meaning;
  field.number = number;
  field.bytes = bytes;
  field.length = last - bytes;
  field.itemsLeft = items;
  return fieldAfter(at);
}

/** Puts the field's next item in its number and bytes. Returns false when there is none. */
export function readItem(field: Field): bool {
  if (field.itemsLeft == 0) return false;
  field.itemsLeft--;
  const at = field.nextItem;
  if (field.meaning == FieldId.TrackInfo || field.meaning == FieldId.Ssrcs) {
    field.number = load32(at);
    field.bytes = at + 4;
    field.length = 0;
  } else {
    field.number = load<u8>(at);
    field.bytes = at + 1;
    field.length = entryLength(field.meaning, field.number);
  }
  field.nextItem = field.bytes + field.length;
  return true;
}
