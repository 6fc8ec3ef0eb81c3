import { copyBytes, sameBytes } from "../wire/bytes";

export const NOT_FOUND = -1;

/**
 * Someone who wants the floor. Off the network the bytes are the user ID.
 *
 *   | ssrc | rank | length | heardAt | isAway | 256 bytes |
 */
@unmanaged
export class Requester {
  ssrc: u32;
  rank: u16;
  length: u16;
  /** For the extensions of a talker: when it last heard this queued radio, and whether that is out of its reach. */
  heardAt: u32;
  isAway: u32;

  /** For QueueOf, which cannot reach a static member. */
  @inline get stride(): i32 {
    return REQUESTER_SIZE;
  }

  @inline get bytes(): usize {
    return changetype<usize>(this) + offsetof<Requester>();
  }

  set(ssrc: u32, rank: u32, bytes: usize, length: usize): void {
    this.ssrc = ssrc;
    this.rank = u16(rank);
    this.length = u16(length);
    this.heardAt = this.isAway = 0;
    copyBytes(this.bytes, bytes, length);
  }

  hasBytes(bytes: usize, length: usize): bool {
    return usize(this.length) == length && sameBytes(this.bytes, bytes, length);
  }
}

export const REQUESTER_SIZE = i32(offsetof<Requester>()) + 256;

/**
 * Requests in the order in which they will be granted. Only the slot numbers move: the first `length` are in use.
 *
 *   | length | capacity | slot number × capacity | Entry × capacity |
 */
@unmanaged
export class QueueOf<Entry> {
  length: i32;
  capacity: i32;

  init(capacity: i32): void {
    this.length = 0;
    this.capacity = capacity;
    for (let index = 0; index < capacity; index++) store<u32>(this.slotNumber(index), index);
  }

  @inline get isFull(): bool {
    return this.length == this.capacity;
  }

  /** `index` counts from 0. */
  at(index: i32): Entry {
    const stride = changetype<Entry>(0).stride;
    return changetype<Entry>(this.slotNumber(this.capacity) + load<u32>(this.slotNumber(index)) * stride);
  }

  /** The index for a new request: behind every one of the same rank or higher. */
  placeFor(rank: u32): i32 {
    let index = this.length;
    while (index && u32(this.at(index - 1).rank) < rank) index--;
    return index;
  }

  /** Makes room in a queue that is not full, and returns the entry to fill in. */
  insert(index: i32): Entry {
    this.move(this.length++, index);
    return this.at(index);
  }

  remove(index: i32): void {
    this.move(index, --this.length);
  }

  putFirst(index: i32): void {
    this.move(index, 0);
  }

  @inline private slotNumber(index: i32): usize {
    return changetype<usize>(this) + offsetof<QueueOf<Entry>>() + (index << 2);
  }

  private move(from: i32, to: i32): void {
    const step = from < to ? 4 : -4;
    const last = this.slotNumber(to);
    let at = this.slotNumber(from);
    const moved = load<u32>(at);
    for (; at != last; at += step) store<u32>(at, load<u32>(at + step));
    store<u32>(last, moved);
  }
}

@unmanaged
export class Queue extends QueueOf<Requester> {
  @inline static size(capacity: i32): i32 {
    return offsetof<Queue>() + capacity * (4 + REQUESTER_SIZE);
  }
}
