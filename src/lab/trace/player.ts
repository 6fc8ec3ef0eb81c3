import { bindCallsCore } from "../../core/calls/calls-core.js";
import { MACHINE_ROLES } from "../../core/calls/inputs.js";
import type { RadioConfig } from "../../core/radio-config.js";
import { bindRadioCore } from "../../core/radio-core.js";
import { object, oneOf, withDefault } from "../../core/schema.js";
import { bindServerCore } from "../../core/server.js";
import { instantiate } from "../../modules.js";
import type { Engine } from "../engines/engine.js";
import { callsPlayer } from "./calls.js";
import { type TracePlayer, withoutEvents } from "./lines.js";
import { machinePlayer } from "./machine.js";
import { radioPlayer } from "./radio.js";
import { serverPlayer } from "./server.js";

export interface TracePlayerOptions {
  /** Also give `event` lines: all that the user would be told. */
  events?: boolean;
}

const checkRole = withDefault(oneOf(["radio", "server", ...MACHINE_ROLES]), "radio");

/** A player that also gives `event` lines. */
export async function playerOn(engine: Engine, config: object): Promise<TracePlayer> {
  const { role: given, ...settings } = object(config, "config");
  const role = checkRole(given, "role");
  if (role === "server") return serverPlayer(bindServerCore(await engine("server.wasm")), settings);
  const floor = bindRadioCore(await engine("radio.wasm"));
  if (role === "radio" && settings.calls === undefined) return radioPlayer(floor, settings as unknown as RadioConfig);
  const codecs = { floor, calls: bindCallsCore(await engine("calls.wasm")) };
  return role === "radio" ? callsPlayer(codecs, settings) : machinePlayer(codecs, { ...settings, role });
}

/** Drives the shipped module with a trace's inputs. `config` is the value in the trace's first line. */
export async function createTracePlayer(config: object, options: TracePlayerOptions = {}): Promise<TracePlayer> {
  const player = await playerOn(instantiate, config);
  return options.events ? player : { step: (line) => withoutEvents(player.step(line)) };
}
