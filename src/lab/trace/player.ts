import type { RadioConfig } from "../../core/radio-config.js";
import { object, oneOf, withDefault } from "../../core/schema.js";
import { loadRadioCore, loadServerCore } from "../../modules.js";
import { type TracePlayer, withoutEvents } from "./lines.js";
import { radioPlayer } from "./radio.js";
import { serverPlayer } from "./server.js";

export interface TracePlayerOptions {
  /** Also give `event` lines: all that the user would be told. */
  events?: boolean;
}

const checkRole = withDefault(oneOf(["radio", "server"]), "radio");

/** Drives the shipped module with a trace's inputs. `config` is the value in the trace's first line. */
export async function createTracePlayer(config: object, options: TracePlayerOptions = {}): Promise<TracePlayer> {
  const { role, ...settings } = object(config, "config");
  const player =
    checkRole(role, "role") === "server"
      ? serverPlayer(await loadServerCore(), settings)
      : radioPlayer(await loadRadioCore(), settings as unknown as RadioConfig);
  return options.events ? player : { step: (line) => withoutEvents(player.step(line)) };
}
