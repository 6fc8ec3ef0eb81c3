// Writes down what a live server's core is given and what it sends, as one trace for each call.

import { toHex } from "../../core/hex.js";
import type { ServerConfig } from "../../core/server-config.js";
import type { ServerInput } from "../../core/server-inputs.js";
import { type FloorServer, type ServerCore, callsDue } from "../../core/server.js";
import { outputLines } from "./server.js";

export type WriteLines = (lines: object[]) => void;

function inputLine(input: ServerInput): object {
  if (input.in === "tick") return input;
  if (input.in === "datagram") return { in: input.in, from: input.from, hex: toHex(input.datagram) };
  return { ...input, call: undefined };
}

/** `nextTrace` is asked when a call starts. Each trace's times count from then. */
export function recordedServer(
  core: ServerCore,
  floor: FloorServer,
  settings: ServerConfig,
  nextTrace: () => WriteLines,
): FloorServer {
  const traces = new Map<string, { start: number; write: WriteLines }>();
  return {
    ssrc: floor.ssrc,
    get deadline() {
      return floor.deadline;
    },
    status: (call) => floor.status(call),
    handle(time, input) {
      const now = Math.floor(time);
      const late = (floor.deadline ?? Infinity) <= now || undefined;
      const calls = input.in === "tick" ? callsDue(floor, now) : [input.call];
      const outcome = floor.handle(now, input);
      if (input.in === "call-start") {
        const { call: name, ...setup } = input;
        const write = nextTrace();
        traces.set(name, { start: now, write });
        write([{ config: { role: "server", ...settings, ssrc: floor.ssrc, call: { name, ...setup, in: undefined } } }]);
        return outcome;
      }
      for (const call of calls) {
        const trace = traces.get(call);
        const t = now - (trace?.start ?? 0);
        const sends = outcome.events.filter((event) => event.call === call && event.event === "send");
        trace?.write([{ t, ...inputLine(input), late }, ...outputLines(core, t, sends)]);
      }
      if (input.in === "call-release") traces.delete(input.call);
      return outcome;
    },
  };
}
