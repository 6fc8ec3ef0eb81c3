import type { Command } from "./command.js";

/** Each command is loaded only when it runs. */
export const commands = new Map<string, { summary: string; load: () => Promise<Command> }>([
  ["replay", { summary: "Feed a trace to the core and print its outputs", load: () => import("./replay.js") }],
]);
