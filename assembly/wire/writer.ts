// Writes a message in place: first the fields, from Limit.Header on, then the header. Each writer returns the address
// after what it wrote. The caller provides the room: at most 8 bytes more than the bytes that it passes.

import { FieldId, Status, WireFlag } from "../abi";
import { copyBytes, headWord, roundUpToWord, store32 } from "./bytes";
import {
  FIRST_LONG_ID,
  LISTS,
  LONGEST_VALUE,
  SSRC_HEAD,
  TEXTS,
  TWO_OCTETS,
  entryLength,
  fieldAfter,
  isOneOf,
  lengthOctet,
  meaningOf,
  valueEnd,
} from "./field";
import { NAME, RTCP_APP, VERSION_2 } from "./message";

/** Completes the message whose fields end at `end`, and returns its size. */
export function writeHeader(at: usize, end: usize, subtype: u32, ssrc: u32): usize {
  const size = end - at;
  store<u32>(at, headWord(VERSION_2 | (subtype & 31), RTCP_APP, u32(size >> 2) - 1));
  store<u32>(at, bswap(ssrc), 4);
  store<u32>(at, NAME, 8);
  return size;
}

export function writeNumber(at: usize, id: u32, number: u32): usize {
  store<u32>(at, headWord(id, 2, number));
  return at + 4;
}

/** Location type 0: there is nothing to tell. */
@inline export function writeNoLocation(at: usize): usize {
  store<u32>(at, FieldId.Location | (1 << 8));
  return at + 4;
}

export function writeSsrc(at: usize, ssrc: u32): usize {
  store<u64>(at, u64(SSRC_HEAD) | (u64(bswap(ssrc)) << 16));
  return at + 8;
}

/** Writes the first `headSize` octets of `head`, the bytes, and zeros up to a whole word. */
function writePadded(at: usize, head: u32, headSize: usize, bytes: usize, length: usize): usize {
  const end = at + roundUpToWord(headSize + length);
  store<u32>(end - 4, 0);
  store<u32>(at, head);
  copyBytes(at + headSize, bytes, length);
  return end;
}

export function writeText(at: usize, id: u32, bytes: usize, length: usize): usize {
  return writePadded(at, id | (u32(length) << 8), 2, bytes, length);
}

/** Writes any field, as readField would give it back; a list starts empty. Returns the next address, or a fault. */
export function writeField(at: usize, flaggedId: u32, number: u32, bytes: usize, length: usize): isize {
  // Nearly every field is a two-octet number or a text, under today's ID.
  if (flaggedId >= 32) return writeAnyField(at, flaggedId, number, bytes, length);
  if (isOneOf(flaggedId, TWO_OCTETS)) return writeNumber(at, flaggedId, number);
  if (length > LONGEST_VALUE) return Status.TooLong;
  if (isOneOf(flaggedId, TEXTS)) return writeText(at, flaggedId, bytes, length);
  return writeAnyField(at, flaggedId, number, bytes, length);
}

function writeAnyField(at: usize, flaggedId: u32, number: u32, bytes: usize, length: usize): isize {
  const id = flaggedId & 255;
  const meaning = meaningOf(flaggedId);
  if (isOneOf(meaning, TWO_OCTETS)) return writeNumber(at, id, number);
  if (meaning == FieldId.Ssrc) return writeSsrc(at, number);
  if (length > 0xffff) return Status.TooLong;
  if (id >= FIRST_LONG_ID) return writePadded(at, (headWord(0, 0, u32(length)) >> 8) | id, 3, bytes, length);

  // The octets between the length and the bytes.
  let lead: u32 = 0;
  let leadSize: usize = 0;
  let counted = length;
  if (meaning == FieldId.RejectCause) {
    lead = headWord(0, 0, number);
    counted += leadSize = 2;
  } else if (meaning == FieldId.Location) {
    if (entryLength(FieldId.Locations, number) > i32(length)) return Status.BadFieldLength;
    lead = (number & 255) << 16;
    counted += leadSize = 1;
  } else if (meaning == FieldId.TrackInfo) {
    lead = ((number & 255) << 16) | (u32(length) << 24);
    leadSize = 2;
    counted = number & WireFlag.ShortTrackLength ? 1 : 2 + roundUpToWord(length);
  } else if (isOneOf(meaning, LISTS)) {
    counted = leadSize = meaning == FieldId.Ssrcs ? 2 : 1;
    length = 0;
  }
  if ((counted | length) > LONGEST_VALUE) return Status.TooLong;
  return writePadded(at, id | (u32(counted) << 8) | lead, 2 + leadSize, bytes, length);
}

/** Adds an item to the list or Track Info at `field`, which was written last. Returns the next address, or a fault. */
export function writeItem(field: usize, number: u32, bytes: usize, length: usize): isize {
  const meaning = meaningOf(load<u8>(field));
  if (!isOneOf(meaning, LISTS | (1 << FieldId.TrackInfo))) return Status.BadList;
  const isWord = meaning == FieldId.TrackInfo || meaning == FieldId.Ssrcs;
  const counted = lengthOctet(field) + (isWord ? 4 : 1 + length);
  if ((counted | length) > LONGEST_VALUE) return Status.TooLong;
  const firstOctet = meaning == FieldId.Locations ? number : u32(length);
  if (!isWord && entryLength(meaning, firstOctet) != i32(length)) return Status.BadFieldLength;

  const at = valueEnd(field);
  store<u8>(field, counted, 1);
  if (meaning != FieldId.TrackInfo) store<u8>(field, load<u8>(field, 2) + 1, 2);
  const end = fieldAfter(field);
  if (isWord) {
    store32(at, number);
  } else {
    store<u8>(at, firstOctet);
    copyBytes(at + 1, bytes, length);
  }
  for (let zero = valueEnd(field); zero < end; zero++) store<u8>(zero, 0);
  return end;
}
