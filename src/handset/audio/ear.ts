import { FRAME_MS, FRAME_SAMPLES, mixInto } from "../../media/pcm.js";
import { type Clock, every } from "../clock.js";
import type { Part } from "../health/part.js";
import type { Reception } from "./reception.js";
import type { Sink } from "./speaker.js";
import type { Tones } from "./tones.js";

/** An answer often follows at once, and silence pushes the last sound out of the card. */
const AWAKE_AFTER_SOUND_MS = 2000;

/** Feeds the speaker with speech and tones, and lets it rest while there are none. */
export class Ear {
  private stop: (() => void) | undefined;
  private awakeUntil = -Infinity;

  constructor(
    private readonly clock: Clock,
    private readonly speaker: Part<Sink>,
    private readonly receptions: Reception[],
    private readonly tones: Tones | undefined,
  ) {}

  /** Sound has come, or is about to. */
  wake(): void {
    this.awakeUntil = this.clock.now() + AWAKE_AFTER_SOUND_MS;
    this.stop ??= every(this.clock, FRAME_MS, (due) => this.feed(due));
  }

  close(): void {
    this.stop?.();
    this.stop = undefined;
  }

  private feed(due: number): void {
    const playouts = this.receptions.map(({ playout }) => playout);
    if (this.tones?.isSounding || playouts.some(({ hasSpeech }) => hasSpeech)) this.wake();
    const frame = new Int16Array(FRAME_SAMPLES);
    for (const playout of playouts) mixInto(frame, playout.pull(due));
    if (this.tones) mixInto(frame, this.tones.pull());
    this.speaker.use((speaker) => speaker.play(frame));
    if (due < this.awakeUntil) return;
    this.close();
    this.speaker.use((speaker) => speaker.rest());
  }
}
