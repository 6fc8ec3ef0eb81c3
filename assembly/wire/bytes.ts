// Network byte order, and runs of bytes. Nothing here reads or writes outside the range that it is given.

export function load16(at: usize): u32 {
  return (u32(load<u8>(at)) << 8) | load<u8>(at, 1);
}

export function load32(at: usize): u32 {
  return bswap(load<u32>(at));
}

export function store32(at: usize, value: u32): void {
  store<u32>(at, bswap(value));
}

/** The word that starts a message or a two-octet field, ready to store. */
@inline export function headWord(first: u32, second: u32, number: u32): u32 {
  return first | (second << 8) | (bswap(number) & 0xffff0000);
}

@inline export function roundUpToWord(size: usize): usize {
  return (size + 3) & ~3;
}

/** The ranges must not overlap. */
export function copyBytes(to: usize, from: usize, length: usize): void {
  if (length < 8) {
    while (length--) store<u8>(to + length, load<u8>(from + length));
    return;
  }
  // The last step may go over bytes already done, which saves a loop for the remainder.
  do {
    length -= 8;
    store<u64>(to + length, load<u64>(from + length));
  } while (length > 8);
  store<u64>(to, load<u64>(from));
}

export function sameBytes(one: usize, other: usize, length: usize): bool {
  while (length >= 8) {
    length -= 8;
    if (load<u64>(one + length) != load<u64>(other + length)) return false;
  }
  while (length--) if (load<u8>(one + length) != load<u8>(other + length)) return false;
  return true;
}

/** `size` is a multiple of 4. */
export function clearWords(at: usize, size: usize): void {
  for (const end = at + size; at < end; at += 4) store<u32>(at, 0);
}
