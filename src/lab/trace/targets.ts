import type { TraceInput, TraceOutput } from "./lines.js";
import { createTracePlayer } from "./player.js";

/** A trace player on some engine or device. Its outputs include the `event` lines. */
export interface TargetPlayer {
  step(line: TraceInput): TraceOutput[] | Promise<TraceOutput[]>;
  close?(): void | Promise<void>;
}

export interface Target {
  summary: string;
  open(config: Record<string, unknown>): Promise<TargetPlayer>;
}

/** Where `mcptt replay` can run the module. */
export const targets = new Map<string, Target>([
  [
    "node",
    { summary: "Node's own engine (the default)", open: (config) => createTracePlayer(config, { events: true }) },
  ],
]);
