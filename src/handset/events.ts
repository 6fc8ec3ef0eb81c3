import type { CallTypeName } from "../core/radio-config.js";
import type { RadioEvent } from "../core/radio-events.js";
import type { CallsEvent } from "./calls/events.js";
import type { LteEvent } from "./lte/events.js";

export const MODES = ["off-network", "on-network"] as const;
export type Mode = (typeof MODES)[number];

/** With "auto" the radio listens in both modes, and talks through the server while that answers. */
export const MODE_CHOICES = [...MODES, "auto"] as const;
export type ModeChoice = (typeof MODE_CHOICES)[number];

/** Datagrams that were of no use, by cause. */
export type DropCounts = Record<string, number>;

/**
 * Something that does not work just now.
 * `part` is a device's setting, "serverLink", "directLink", "callLink", "server", "peers", "session", "bearer" or "key".
 */
export interface Loss {
  part: string;
  message: string;
  channel?: string;
}

/** `protection` is null without a key. */
export interface Formats {
  codec: string;
  protection: string | null;
}

/** What a call tells of itself. */
export type CallEvent = Exclude<RadioEvent, { event: "send" | "dropped" }>;

type BareEvent =
  | CallEvent
  | LteEvent
  | CallsEvent
  /** Always the first. The formats are those of the selected channel. */
  | ({ event: "ready"; userId: string; ssrc: number; channels?: ({ name: string } & Formats)[] } & Formats)
  | { event: "mode"; mode: Mode; listen: string; to: string[] }
  /** New keys have been taken, or another is sent under. */
  | { event: "keys"; protection: string | null }
  | { event: "selected" }
  /** The ear has gone to a talker on this channel, or on this side of it. */
  | { event: "hearing"; mode: Mode }
  | { event: "call-type"; callType: CallTypeName }
  | ({ event: "lost" } & Loss)
  | { event: "restored"; part: string }
  /** Only the first datagram of each cause is reported. All are counted. */
  | { event: "dropped"; fault: string }
  /** The radio goes on. */
  | { event: "warning"; message: string }
  /** Always the last. */
  | { event: "stopped"; dropped: DropCounts; error?: string };

/** `channel` is there if the settings list `channels`, and the event is about one of them. */
export type HandsetEvent = BareEvent & { channel?: string };

/** `t` is in milliseconds from the handset's start, as in its trace. */
export type TimedEvent = HandsetEvent & { t: number };

/** The radio has ended the press by itself, so a control that latches should let go. */
export function endsThePress(event: HandsetEvent): boolean {
  if (event.event === "overridden") return !event.mayContinue;
  return event.event === "denied" || event.event === "time-over" || event.event === "revoked";
}
