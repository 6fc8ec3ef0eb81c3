// Track Info (8.2.3.13) as a stack of references. Its two forms differ only in the length octet; see wire/field.ts.

import { FieldId } from "../../abi";
import { copyBytes, load32, sameBytes } from "../../wire/bytes";
import { LONGEST_VALUE, fieldAfter, referencesOffset } from "../../wire/field";

@inline export function supportsQueueing(track: usize): bool {
  return load<u8>(track, 2) == 1;
}

function firstReference(track: usize): usize {
  return track + referencesOffset(load<u32>(track));
}

/** In bytes. No field has no references. */
export function referencesSize(track: usize): usize {
  return track ? fieldAfter(track) - firstReference(track) : 0;
}

@inline export function lastReference(track: usize): u32 {
  return load32(fieldAfter(track) - 4);
}

/** Compares the whole path, since the last reference alone is the same for all who are behind a second function. */
export function samePath(one: usize, other: usize): bool {
  const size = referencesSize(one);
  return size == referencesSize(other) && (size == 0 || sameBytes(firstReference(one), firstReference(other), size));
}

/** The length octet of the field from `track` to `end`. It may be more than an octet holds. */
export function trackLength(track: usize, end: usize, short: bool): usize {
  return short ? 1 + end - firstReference(track) : end - track - 2;
}

/** Copies the field without its last `dropped` bytes. The long form gives way to the short where it cannot count. */
export function copyTrack(at: usize, track: usize, dropped: usize, short: bool): usize {
  const size = fieldAfter(track) - track - dropped;
  copyBytes(at, track, size);
  store<u8>(at, FieldId.TrackInfo);
  store<u8>(at, trackLength(at, at + size, short || size - 2 > LONGEST_VALUE), 1);
  return at + size;
}
