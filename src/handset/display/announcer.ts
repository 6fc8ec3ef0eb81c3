// Tells the user what happens: by events, and by tones.

import type { Tones } from "../audio/tones.js";
import type { Clock } from "../clock.js";
import type { HandsetEvent, Mode, TimedEvent } from "../events.js";

/** A link that is down refuses 50 packets a second. */
const WARNING_INTERVAL_MS = 10_000;
/** A user who missed the tone of a loss must not go on trusting the radio. */
const REMINDER_MS = 30_000;

export class Announcer {
  private readonly news: TimedEvent[] = [];
  private readonly modes = new Map<string | undefined, Mode>();
  private warnedAt = -Infinity;
  private remindedAt = -Infinity;

  /** `isImpaired` says whether the user cannot be heard, or cannot hear. */
  constructor(
    private readonly clock: Clock,
    private readonly tones: Tones | undefined,
    private readonly isImpaired: () => boolean,
  ) {}

  tell(event: HandsetEvent): void {
    const now = this.clock.now();
    this.news.push({ t: Math.floor(now), ...event });
    this.tones?.follow(event, now);
    if (event.event === "lost" || event.event === "restored") this.soundHealth(event.event === "restored");
    if (event.event === "selected") this.tones?.announce(this.isImpaired() ? "lost" : "selected");
    if (event.event === "connected" || event.event === "disconnected") this.tones?.announce(event.event);
    if (event.event === "mode") this.soundMode(event.channel, event.mode);
  }

  /** For what may happen many times a second. */
  warnRarely(message: string): void {
    if (this.clock.now() - this.warnedAt < WARNING_INTERVAL_MS) return;
    this.warnedAt = this.clock.now();
    this.tell({ event: "warning", message });
  }

  remind(): void {
    if (this.clock.now() - this.remindedAt >= REMINDER_MS && this.isImpaired()) this.soundHealth(false);
  }

  /** Call between inputs, when the listener can safely give more. */
  deliver(listener: ((event: TimedEvent) => void) | undefined): void {
    for (let event; (event = this.news.shift());) listener?.(event);
  }

  /** The all-clear sounds only when the radio really works. */
  private soundHealth(isGoodNews: boolean): void {
    this.remindedAt = this.clock.now();
    this.tones?.announce(isGoodNews && !this.isImpaired() ? "restored" : "lost");
  }

  private soundMode(channel: string | undefined, mode: Mode): void {
    const hasChanged = (this.modes.get(channel) ?? mode) !== mode;
    this.modes.set(channel, mode);
    if (hasChanged && !this.isImpaired()) this.tones?.announce(mode === "on-network" ? "server" : "direct");
  }
}
