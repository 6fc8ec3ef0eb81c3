import { FRAME_MS } from "./pcm.js";

/** Less extra waiting than this may be jitter, and is left to Drift. */
const TOLERATED_MS = 200;
/** Extra waiting of this much, for this long, is won back even if the talker never pauses. */
const TOO_LATE_MS = 1000;
const PATIENCE_MS = 3000;
/** Hurried speech runs at the pace that would clear the backlog in this time, so it slows as the backlog shrinks. */
const HURRY_MS = 4000;
/** A turn that opens at this multiple of real time brings speech that was kept from the press on. No card is so fast. */
const KEPT_PACE = 2;

/**
 * Watches how long a talker's newest packet has to wait. A stall, a timestamp that jumps and a fast sound card all
 * lengthen that wait. It is won back where that costs least: in holes, then in pauses, and last in speech.
 */
export class Backlog {
  readonly #delayMs: number;
  /** `keptMs` is the speech that it opened with, which has a right to wait. */
  #turn: { startedAt: number; receivedMs: number; keptMs: number } | undefined;
  #excessMs = 0;
  #state: "on time" | "behind" | "hurrying" = "on time";
  #tooLateSince = Infinity;
  #framesOwed = 0;

  constructor(delayMs: number) {
    this.#delayMs = delayMs;
  }

  get isBehind(): boolean {
    return this.#state !== "on time";
  }

  beginTurn(): void {
    this.#turn = undefined;
  }

  /** Nothing waits any more. The turn may yet go on, after a stall. */
  clear(): void {
    this.#setExcess(0);
    this.#tooLateSince = Infinity;
  }

  /** A packet with `ms` of sound has come. */
  count(ms: number, now: number): void {
    const turn = (this.#turn ??= { startedAt: now, receivedMs: 0, keptMs: 0 });
    const elapsedMs = now - turn.startedAt;
    if (turn.receivedMs >= KEPT_PACE * elapsedMs) turn.keptMs = Math.max(turn.keptMs, turn.receivedMs - elapsedMs);
    turn.receivedMs += ms;
  }

  /** The newest packet will be played in `waitMs`. */
  observe(waitMs: number, now: number): void {
    this.#setExcess(waitMs - this.#delayMs - (this.#turn?.keptMs ?? 0));
    this.#tooLateSince = this.#excessMs > TOO_LATE_MS ? Math.min(this.#tooLateSince, now) : Infinity;
    if (now - this.#tooLateSince >= PATIENCE_MS) this.#state = "hurrying";
    else if (this.#state === "on time" && this.#excessMs > TOLERATED_MS) this.#state = "behind";
  }

  /** How much to leave out of a hole or a pause of `ms`. The caller must do it. */
  shorten(ms: number): number {
    if (!this.isBehind) return 0;
    const savedMs = Math.min(ms, FRAME_MS * Math.floor(this.#excessMs / FRAME_MS));
    this.#setExcess(this.#excessMs - savedMs);
    return savedMs;
  }

  /** How many frames of speech to leave out after the one that is due. The caller must do it. */
  hurry(): number {
    if (this.#state !== "hurrying") return 0;
    this.#framesOwed += this.#excessMs / HURRY_MS;
    const frames = Math.floor(this.#framesOwed);
    this.#framesOwed -= frames;
    return this.shorten(frames * FRAME_MS) / FRAME_MS;
  }

  #setExcess(ms: number): void {
    this.#excessMs = ms;
    if (ms < FRAME_MS) this.#state = "on time";
  }
}
