// The lines of a trace, whatever its role. docs/testing/traces.md describes the format.

import type { FlatMessage } from "./flat.js";

export interface TraceInput {
  t: number;
  in: string;
  [key: string]: unknown;
}

export type TraceOutput = { t: number } & (
  | { out: "state"; state: string }
  | { out: "message"; message: FlatMessage; to?: number | "upstream"; via?: string }
  | { out: "play"; ssrc: number | null }
  | { out: "event"; event: string; [key: string]: unknown }
);

export interface TracePlayer {
  /** Fires the timers due up to `line.t`, then takes the input. Each output carries the time at which it happened. */
  step(line: TraceInput): TraceOutput[];
}

/** Drops what the user would be told, which leaves the lines that every trace has. */
export function withoutEvents(outputs: TraceOutput[]): TraceOutput[] {
  return outputs.filter((output) => output.out !== "event");
}

/** A trace player on some engine or device. Its outputs include the `event` lines. */
export interface TargetPlayer {
  step(line: TraceInput): TraceOutput[] | Promise<TraceOutput[]>;
  close?(): void | Promise<void>;
}
