// The scenarios that `mcptt sim NAME` knows, as a file would give them.

import { existsSync } from "node:fs";
import { InputError } from "../../core/errors.js";
import { hint } from "../../core/schema.js";
import { readJsonFile } from "../../input/json.js";
import { type Scenario, checkScenario } from "./scenario.js";

const press = (at: number, radios: string, hold: number, spread?: number): object => ({
  at,
  do: "ptt-down",
  radios,
  hold,
  ...(spread ? { spread } : {}),
});

/** An hour of eight equal users. */
export const SHIFT = { duration: 3_600_000, radios: [{ name: "crew", count: 8 }], users: {} };

/** The channels on which the table measures a shift. */
export const SHIFT_CHANNELS = {
  line: { range: { line: 4 } },
  fades: { fades: { length: 1500, between: 10_000 } },
  sidelink: { fades: { length: 800, between: 10_000 }, channel: { loss: 0.1, period: 40, delay: 10 }, dtx: {} },
};

const SCENARIOS: Record<string, { description: string; [key: string]: unknown }> = {
  conversation: {
    description: "A talker, a queued radio, a hand-over and an emergency, on a clean channel",
    duration: 5000,
    radios: [
      { name: "engine", count: 2 },
      { name: "rescue", callType: "emergency" },
    ],
    events: [press(100, "engine-1", 1500), press(800, "engine-2", 3000), press(2600, "rescue", 1500)],
  },
  contention: {
    description: "5 radios press within 20 ms, with 30 % loss",
    duration: 5500,
    channel: { loss: 0.3 },
    radios: [{ name: "engine", count: 5, queueCapacity: 0 }],
    events: [press(100, "all", 5000, 20)],
  },
  merge: {
    description: "Two groups with a talker each come into range",
    duration: 3000,
    radios: [
      { name: "engine", count: 2 },
      { name: "rescue", count: 2, callType: "emergency" },
    ],
    events: [
      { at: 0, do: "partition", radios: "rescue" },
      press(100, "engine-1", 2500),
      press(300, "rescue-1", 2500),
      { at: 1000, do: "heal" },
    ],
  },
  "dead-talker": {
    description: "The talker dies with a radio queued",
    duration: 6500,
    radios: [{ name: "engine", count: 3 }],
    events: [press(100, "engine-1", 6000), press(500, "engine-2", 5500), { at: 1000, do: "crash", radios: "engine-1" }],
  },
  "one-way": {
    description: "A radio that hears nobody takes the floor from under a talker",
    duration: 3000,
    radios: [
      { name: "command", priority: 5 },
      { name: "engine", count: 2 },
    ],
    events: [
      { at: 0, do: "cut", radios: "all", to: "engine-1" },
      press(100, "command", 2500),
      press(600, "engine-1", 2000),
      { at: 1500, do: "heal" },
    ],
  },
  storm: {
    description:
      "12 radios, one of them standard-only, talk for a minute through bursts of loss, jitter and duplicates",
    duration: 60_000,
    channel: { delay: 10, jitter: 30, loss: 0.25, burst: 4, duplicates: 0.05 },
    radios: [
      { name: "engine", count: 10 },
      { name: "command", priority: 5 },
      { name: "visitor", standard: true },
    ],
    events: [{ ...press(0, "all", 2500, 17_000), every: 20_000 }],
  },
  crowd: {
    description: "300 radios with 20 % loss, of which 30 press within a second",
    duration: 8000,
    channel: { loss: 0.2 },
    radios: [
      { name: "engine", count: 30 },
      { name: "listener", count: 270 },
    ],
    events: [press(100, "engine", 5000, 1000)],
  },
  calls: {
    description: "With call control: two calls that merge, a late entry, an alert, an upgrade and a user who leaves",
    duration: 9000,
    calls: {},
    radios: [{ name: "engine", count: 2 }, { name: "rescue", count: 2 }, { name: "chief" }],
    events: [
      { at: 0, do: "partition", radios: "rescue" },
      { at: 0, do: "partition", radios: "chief" },
      press(100, "engine-1", 3500),
      press(1200, "rescue-1", 1200),
      { at: 2000, do: "heal" },
      { at: 4000, do: "leave", radios: "engine-2" },
      { at: 5000, do: "alert", radios: "rescue-2" },
      { at: 5000, do: "call-type", radios: "rescue-2", callType: "emergency" },
      press(5200, "rescue-2", 2000),
      { at: 8000, do: "cancel-alert", radios: "rescue-2" },
      { at: 8000, do: "call-type", radios: "rescue-2", callType: "normal" },
    ],
  },
  "calls-shift": {
    description: "An hour of 8 users with call control and 30 % loss, who also alert, upgrade and leave",
    ...SHIFT,
    calls: {},
    channel: { loss: 0.3 },
    users: { alerts: 1_800_000, upgrades: 1_800_000, leaves: 900_000 },
  },
  shift: {
    description: "An hour of 8 users in a line, who each hear those up to 4 places away",
    ...SHIFT,
    ...SHIFT_CHANNELS.line,
  },
  "fading-shift": {
    description: "An hour of 8 users whose links each fade for 1.5 s in 11.5 s",
    ...SHIFT,
    ...SHIFT_CHANNELS.fades,
  },
  "sidelink-shift": {
    description: "An hour of 8 users with fades of 0.8 s, 10 % loss, DTX and a period of 40 ms",
    ...SHIFT,
    ...SHIFT_CHANNELS.sidelink,
  },
};

export const builtInScenarios = new Map(
  Object.entries(SCENARIOS).map(([name, scenario]) => [name, { version: 1, ...scenario }]),
);

/** `source` is the name of a built-in scenario, a path, or "-" for standard input. */
export async function loadScenario(source: string): Promise<Scenario> {
  const builtIn = builtInScenarios.get(source);
  if (builtIn) return checkScenario(builtIn, "");
  if (/^\w[\w-]*$/.test(source) && !existsSync(source)) {
    throw new InputError(
      `${source} is neither a file nor a built-in scenario${hint(source, [...builtInScenarios.keys()])}`,
    );
  }
  return readJsonFile(source, checkScenario, undefined, ["scenario"]);
}
