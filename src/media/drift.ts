import { FRAME_MS } from "./pcm.js";

const WINDOW_MS = 2000;
/** More than a frame, so that a correction never calls for its opposite. */
const TOLERANCE_MS = 30;
/** Drift this large is corrected even if the talker never pauses. */
const URGENT_MS = 100;
/** A larger change within a window is no drift, but a stall or a backlog, and is corrected only in pauses. */
const FASTEST_DRIFT_MS = 40;
const MOST_ALLOWANCE_MS = 200;

/**
 * Watches how early a burst's packets come. The earliest in a window met the least network delay, so its change from
 * window to window is the drift between the talker's clock and our speaker's.
 */
export class Drift {
  #windowEnd: number;
  #earliest = -Infinity;
  #lastEarliest: number | undefined;
  /** How much more sound is waiting than should be. */
  #excessMs = 0;
  /** The part of that which crept in. */
  #creepMs = 0;
  #allowanceMs = 0;

  constructor(now: number) {
    this.#windowEnd = now + WINDOW_MS;
  }

  /** What `allowFrame` has added to the delay. */
  get allowanceMs(): number {
    return this.#allowanceMs;
  }

  /** Forgets what it has seen, since the delay is being changed for another reason. */
  restart(now: number): void {
    this.#windowEnd = now + WINDOW_MS;
    this.#earliest = -Infinity;
    this.#lastEarliest = undefined;
    this.#excessMs = this.#creepMs = 0;
  }

  observe(earlyMs: number, now: number): void {
    this.#earliest = Math.max(this.#earliest, earlyMs);
    if (now < this.#windowEnd) return;
    const change = this.#earliest - (this.#lastEarliest ?? this.#earliest);
    this.#excessMs += change;
    if (Math.abs(change) <= FASTEST_DRIFT_MS) this.#creepMs += change;
    this.#lastEarliest = this.#earliest;
    this.#earliest = -Infinity;
    this.#windowEnd = now + WINDOW_MS;
  }

  /** Whether one more frame may wait from now on, against jitter. If so, the caller must add it. */
  allowFrame(): boolean {
    if (this.#allowanceMs >= MOST_ALLOWANCE_MS) return false;
    this.#allowanceMs += FRAME_MS;
    this.#shift(FRAME_MS);
    return true;
  }

  /** Whether to drop a frame or add one now. The caller must do it. */
  correction(inPause: boolean): "drop" | "add" | undefined {
    if (Math.abs(this.#excessMs) < TOLERANCE_MS) return undefined;
    const sign = Math.sign(this.#excessMs);
    if (!inPause && sign * this.#creepMs < URGENT_MS) return undefined;
    this.#excessMs -= sign * FRAME_MS;
    this.#creepMs = sign * Math.max(0, sign * this.#creepMs - FRAME_MS);
    this.#shift(-sign * FRAME_MS);
    return sign > 0 ? "drop" : "add";
  }

  /** Our own change of the delay is not drift. */
  #shift(ms: number): void {
    this.#earliest += ms;
    if (this.#lastEarliest !== undefined) this.#lastEarliest += ms;
  }
}
