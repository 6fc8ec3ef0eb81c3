// Gives each packet that we protect an index that its key and SSRC have never had.

import { randomInt } from "node:crypto";
import { join } from "node:path";
import { type CounterPlan, NonceCounter } from "./counter.js";

export const SEQUENCES = 2 ** 16;

/** A CSK serves both directions, and the two ends may use one SSRC. So a client's indexes are even, a server's odd. */
export type End = "client" | "server";

/** Speech carries its rollover counter, so that counter can start anywhere. */
export class Numbering {
  readonly carriesRollover: boolean = true;
  #counter: NonceCounter | undefined;
  #rollover = 0;
  #lastSequence = Infinity;

  /** The folder is not touched until something is to be sent. */
  constructor(
    protected readonly folder: string,
    private readonly plan?: CounterPlan,
  ) {}

  /** Throws an InputError if nothing could be sent; with an SSRC, if no speech could be sent under it. */
  prepare(_ssrc?: number): void;
  prepare(): void {
    this.#openCounter();
  }

  nextForFloor(end?: End): number {
    const index = this.#openCounter().next();
    return end && index % 2 !== Number(end === "server") ? this.nextForFloor(end) : index;
  }

  /** Its low 16 bits are the sequence number to send. */
  nextForSpeech(_ssrc: number, sequence: number): number {
    // Not only at the wrap: whatever sequence numbers we are given, the index only rises.
    if (sequence <= this.#lastSequence) this.#rollover = this.#openCounter().next();
    this.#lastSequence = sequence;
    return this.#rollover * SEQUENCES + sequence;
  }

  gaveForFloor(index: number): boolean {
    return this.#counter?.gave(index) ?? false;
  }

  gaveForSpeech(_ssrc: number, index: number): boolean {
    return this.gaveForFloor(Math.floor(index / SEQUENCES));
  }

  #openCounter(): NonceCounter {
    return (this.#counter ??= new NonceCounter(this.folder, this.plan));
  }
}

/** A restart skips the rest of a block, and a listener can follow only a jump of less than half the numbers. */
const PRIVATE_PLAN: CounterPlan = {
  firstBlock: 256,
  largestBlock: 2048,
  start: () => randomInt(1, 4096),
  // The margin lets a listener who loses the first packets still start before the wrap.
  latestStart: {
    number: SEQUENCES - 1024,
    refusal: "this PCK has been used up under this SSRC; give the call a new PCK, or the radio another SSRC",
  },
};

/**
 * A private call carries no rollover counter: a listener starts from 0 and counts the wraps. So the sequence numbers
 * themselves are reserved on disk, for each SSRC, and every run must start before the first wrap.
 */
export class PrivateNumbering extends Numbering {
  override readonly carriesRollover = false;
  readonly #bySsrc = new Map<number, NonceCounter>();

  override prepare(ssrc?: number): void {
    super.prepare();
    if (ssrc !== undefined) this.#counterOf(ssrc);
  }

  override nextForSpeech(ssrc: number): number {
    return this.#counterOf(ssrc).next();
  }

  override gaveForSpeech(ssrc: number, index: number): boolean {
    return this.#bySsrc.get(ssrc)?.gave(index) ?? false;
  }

  #counterOf(ssrc: number): NonceCounter {
    const counter = this.#bySsrc.get(ssrc) ?? new NonceCounter(join(this.folder, `ssrc-${ssrc}`), PRIVATE_PLAN);
    this.#bySsrc.set(ssrc, counter);
    return counter;
  }
}
