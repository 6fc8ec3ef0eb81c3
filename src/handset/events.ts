import type { CallTypeName } from "../core/radio-config.js";
import type { RadioEvent } from "../core/radio-events.js";

export const MODES = ["off-network", "on-network"] as const;
export type Mode = (typeof MODES)[number];

/** Datagrams that were of no use, by cause. */
export type DropCounts = Record<string, number>;

/** The core's events, and the handset's own. */
export type HandsetEvent =
  | Exclude<RadioEvent, { event: "send" | "dropped" }>
  /** Always the first. `protection` is null without a key. */
  | { event: "ready"; userId: string; ssrc: number; codec: string; protection: string | null }
  | { event: "mode"; mode: Mode; listen: string; to: string[] }
  | { event: "call-type"; callType: CallTypeName }
  /** Only the first datagram of each cause is reported. All are counted. */
  | { event: "dropped"; fault: string }
  /** The radio goes on. */
  | { event: "warning"; message: string }
  /** Always the last. */
  | { event: "stopped"; dropped: DropCounts; error?: string };

/** `t` is in milliseconds from the handset's start, as in its trace. */
export type TimedEvent = HandsetEvent & { t: number };
