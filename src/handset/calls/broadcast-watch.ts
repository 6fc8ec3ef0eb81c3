import type { Clock } from "../clock.js";

/** An originator has the floor from the start, so speech follows a real broadcast at once. */
const SILENCE_MS = 1000;

/** Whether anyone speaks in the broadcast that the radio has joined. */
export class BroadcastWatch {
  hasHadSpeech = false;
  private silentFrom = Infinity;
  private cancelWake: (() => void) | undefined;

  constructor(private readonly clock: Clock) {}

  get isSilent(): boolean {
    return this.clock.now() >= this.silentFrom;
  }

  start(): void {
    this.stop();
    this.hasHadSpeech = false;
    this.silentFrom = this.clock.now() + SILENCE_MS;
    // The handset settles after each timer.
    this.cancelWake = this.clock.at(this.silentFrom, () => undefined);
  }

  noteSpeech(): void {
    this.hasHadSpeech = true;
    this.silentFrom = this.clock.now() + SILENCE_MS;
  }

  stop(): void {
    this.cancelWake?.();
  }
}
