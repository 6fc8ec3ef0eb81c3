/** What the on-network extensions know of the time that the server takes to answer. */
@unmanaged
export class RoundTrip {
  /** The longest of the recent round trips, or 0 while there is none. */
  peak: u32;
  /** When the message that awaits its answer was first sent. Before any, when the call started. */
  sentAt: u32;
  /** How many exchanges in a row needed a repeat. */
  setbacks: u32;
  earlyRepeats: u32;
  /** An answer now can only be to the transmission at `sentAt`. */
  isTiming: bool;

  reset(now: u32, isTiming: bool): void {
    this.peak = this.setbacks = 0;
    this.sentAt = now;
    this.isTiming = isTiming;
  }

  /** A longer round trip counts at once, and shorter ones by an eighth each. */
  add(sample: u32): void {
    this.peak = sample > this.peak ? sample : this.peak - ((this.peak - sample) >> 3);
    this.setbacks = 0;
  }
}
