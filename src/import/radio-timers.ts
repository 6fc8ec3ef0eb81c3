// A radio's timers and counters, which are the same in all its groups.

import { SettingLimit } from "../../assembly/abi.js";
import type { RadioConfig } from "../core/radio-config.js";
import type { Documents } from "./documents.js";
import type { Notes } from "./notes.js";
import { type Found, SECOND, counterOf, fitted, numberOf, one, placeOf, timerOf } from "./values.js";

type Timers = NonNullable<RadioConfig["timers"]>;

const IN_SECONDS = {
  "on-network": ["T100", "T101", "T103", "T104", "T132"],
  "off-network": ["T203", "T204", "T205", "T230", "T233"],
} as const;
const COUNTERS = ["C201", "C204", "C205"] as const;
const DEFAULT_T207 = 3 * SECOND;
/** From here on, a wait between repeats looks like milliseconds. Its default, 80 ms, cannot be written in seconds. */
const SUSPECT_REPEAT = 10;
/** The radio's own T201 is 40 ms. Below this, it looks like seconds. */
const SUSPECT_T201 = 10;
/** What 3GPP allows from a press to the go-ahead. */
const ACCESS_MS = 300;

function secondsOf(element: Found, notes: Notes): number | undefined {
  // The schema stops at 255, but T230's default is 600.
  const seconds = numberOf(element, element?.name === "T230" ? 0xffff : 0xff, "seconds");
  if (!element || seconds === undefined) return undefined;
  const { name, path } = element;
  if (seconds > 0 && path.startsWith("off-network")) notes.assume(name, "no unit is written; read as seconds");
  if (/^T20[45]$/.test(name) && seconds >= SUSPECT_REPEAT) {
    notes.warn(placeOf(element), `${seconds} is read as seconds; if it means ms, set timers.${name} to ${seconds}`);
  }
  return fitted(element, seconds * SECOND, SettingLimit.Timer, notes);
}

function requestInterval(element: Found, notes: Notes): number | undefined {
  const ms = fitted(element, numberOf(element, 0xffff, "milliseconds"), SettingLimit.Timer, notes);
  if (!element || !ms) return undefined;
  notes.assume("T201", "no unit is written; read as milliseconds");
  if (ms < SUSPECT_T201) notes.warn(placeOf(element), `${ms} ms leaves others no time to answer; check its unit`);
  if (ms > ACCESS_MS) notes.warn(placeOf(element), `off the network, a press waits C201 × ${ms} ms for an idle floor`);
  return ms;
}

/** T206 runs until the warning, and T207 from there to the limit. */
function talkTime(service: Found, notes: Notes): Timers {
  const element = one(service, "off-network/transmit-time/time-limit");
  const limit = timerOf(element, notes);
  const warning = timerOf(one(service, "off-network/transmit-time/time-warning"), notes);
  if (!element || !limit) return { T207: warning };
  const lead = warning ?? DEFAULT_T207;
  if (lead >= limit) notes.assume(placeOf(element), "the warning does not fit before it, and comes halfway");
  const T207 = lead < limit ? lead : Math.ceil(limit / 2);
  return { T206: Math.max(1, limit - T207), T207 };
}

export function radioTimers({ ue, service }: Documents, notes: Notes): Pick<RadioConfig, "timers" | "counters"> {
  const timers: Timers = {};
  for (const [mode, names] of Object.entries(IN_SECONDS)) {
    for (const name of names) timers[name] = secondsOf(one(ue, `${mode}/Timers/${name}`), notes);
  }
  timers.T201 = requestInterval(one(ue, "off-network/Timers/T201"), notes);
  const counters = COUNTERS.map((name) => [name, counterOf(one(ue, `off-network/Counters/${name}`), notes)]);
  return { timers: { ...timers, ...talkTime(service, notes) }, counters: Object.fromEntries(counters) };
}
