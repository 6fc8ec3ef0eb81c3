// A run of bytes as one number, laid out as in a MonpRecord: its address, then its length.

import { sameBytes } from "../../wire/bytes";

export type Text = u64;

export function textAt(address: usize, length: usize): Text {
  return (u64(length) << 32) | u64(address);
}

@inline export function addressOf(text: Text): usize {
  return usize(text);
}

@inline export function lengthOf(text: Text): usize {
  return usize(text >> 32);
}

export function sameText(one: Text, other: Text): bool {
  return lengthOf(one) == lengthOf(other) && sameBytes(addressOf(one), addressOf(other), lengthOf(one));
}

/** FNV-1a. It tells texts apart and breaks ties, and is no defence against forgery. */
export function hashOf(text: Text): u32 {
  let hash: u32 = 0x811c9dc5;
  for (let at: usize = 0; at < lengthOf(text); at++) hash = (hash ^ load<u8>(addressOf(text) + at)) * 0x01000193;
  return hash;
}
