import { FRAME_MS } from "./pcm.js";

const WINDOW_MS = 2000;
/** More than a frame, so that a correction never calls for its opposite. */
const TOLERANCE_MS = 30;
/** Drift this large is corrected even if the talker never pauses. */
const URGENT_MS = 100;

/**
 * Watches how early a burst's packets come. The earliest in a window met the least network delay, so its change from
 * the first window is the drift between the talker's clock and our speaker's.
 */
export class Drift {
  #windowEnd: number;
  #earliest = -Infinity;
  #baseline: number | undefined;
  /** How much more sound is waiting than at the start. */
  #excessMs = 0;

  constructor(now: number) {
    this.#windowEnd = now + WINDOW_MS;
  }

  observe(earlyMs: number, now: number): void {
    this.#earliest = Math.max(this.#earliest, earlyMs);
    if (now < this.#windowEnd) return;
    this.#baseline ??= this.#earliest;
    this.#excessMs = this.#earliest - this.#baseline;
    this.#earliest = -Infinity;
    this.#windowEnd = now + WINDOW_MS;
  }

  /** Whether to drop a frame or add one now. The caller must do it. */
  correction(inPause: boolean): "drop" | "add" | undefined {
    if (Math.abs(this.#excessMs) < (inPause ? TOLERANCE_MS : URGENT_MS)) return undefined;
    const step = Math.sign(this.#excessMs) * FRAME_MS;
    this.#excessMs -= step;
    this.#earliest -= step;
    return step > 0 ? "drop" : "add";
  }
}
