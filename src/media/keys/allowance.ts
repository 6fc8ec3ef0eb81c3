// Bounds the work that packets can cause before they have proved authentic.

const TRIES_A_SECOND = 500;
const MOST_AT_ONCE = 128;
const REMEMBERED_REFUSALS = 16_384;

/** A token bucket. It needs no timer. */
class Bucket {
  #left = MOST_AT_ONCE;
  #filledAt = performance.now();

  take(tries: number): boolean {
    const now = performance.now();
    this.#left = Math.min(MOST_AT_ONCE, this.#left + ((now - this.#filledAt) * TRIES_A_SECOND) / 1000);
    this.#filledAt = now;
    if (this.#left < tries) return false;
    this.#left -= tries;
    return true;
  }
}

export class Allowance {
  readonly #common = new Bucket();
  readonly #forRepeats = new Bucket();
  readonly #refused = new Uint32Array(REMEMBERED_REFUSALS);

  take(tries: number): boolean {
    return this.#common.take(tries);
  }

  /** A real talker comes again with the same GUK-ID. So a flood of random ones costs it a packet or two, not its turn. */
  takeFor(gukId: number): boolean {
    if (this.#common.take(1)) return true;
    const slot = gukId % REMEMBERED_REFUSALS;
    const isRepeat = this.#refused[slot] === gukId;
    this.#refused[slot] = gukId;
    return isRepeat && this.#forRepeats.take(1);
  }
}
