/** A server may be quick to answer one kind of message and slow to answer another, so each is timed by itself. */
export enum Exchange {
  /** From the start of the call to the first Floor Idle or Floor Taken. */
  Greeting,
  Request,
  Release,
}

/** What the on-network extensions know of the time that one kind of exchange takes. */
@unmanaged
export class RoundTrip {
  /** The longest of the recent round trips, or 0 while there is none. */
  peak: u32;
  /** When the last message of this kind was first sent. */
  sentAt: u32;
  /** How many exchanges needed an early repeat since one was last timed. */
  setbacks: u32;
  /** An answer now can only be to the transmission at `sentAt`. */
  isTiming: bool;

  /** A longer round trip counts at once, and shorter ones by a quarter each. */
  add(sample: u32): void {
    this.peak = sample > this.peak ? sample : this.peak - ((this.peak - sample) >> 2);
    this.setbacks = 0;
  }
}

export const ROUND_TRIP_SIZE = (i32(offsetof<RoundTrip>()) + 3) & ~3;
export const ROUND_TRIPS_SIZE = 3 * ROUND_TRIP_SIZE;
