import type { Random } from "./random.js";
import { type Dtx, SHORTEST_SPURT } from "./scenario.js";

/** One user's talk spurts and pauses, as an encoder with DTX sends them. */
export class Voice {
  private pauseAt = 0;
  private spurtAt = 0;
  private noiseAt = 0;

  constructor(
    private readonly dtx: Dtx,
    private readonly random: Random,
  ) {}

  startSpurt(now: number): void {
    const { random, dtx } = this;
    this.pauseAt = now + SHORTEST_SPURT + random.exponential(dtx.spurt - SHORTEST_SPURT);
    this.spurtAt = this.pauseAt + random.exponential(dtx.pause);
    this.noiseAt = this.pauseAt;
  }

  /** Whether the frame at `now` makes a packet, of speech or of comfort noise. */
  sends(now: number): boolean {
    if (now >= this.spurtAt) this.startSpurt(now);
    if (now < this.pauseAt) return true;
    if (!this.dtx.interval || now < this.noiseAt) return false;
    this.noiseAt = now + this.dtx.interval;
    return true;
  }
}
