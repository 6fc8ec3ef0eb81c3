import { InputError } from "../../core/errors.js";
import { callInputLine, callOutputLines } from "../trace/calls.js";
import type { TraceInput, TraceOutput } from "../trace/lines.js";
import { inputLine, outputLines } from "../trace/radio.js";
import { type SimCore, callsOf } from "./core.js";
import type { Scenario } from "./scenario.js";
import { type Observer, simulate } from "./simulate.js";
import type { Station } from "./station.js";

const MOST_LINES_IN_MEMORY = 3_000_000;

/** What one radio heard and did. `config` is the value of a trace's first line, and `lines` are the rest. */
export interface RadioTrace {
  name: string;
  config: Station["config"];
  lines: (TraceInput | TraceOutput)[];
}

/** Hands over each line of each radio's trace as it comes, `event` lines included. */
export function tracer(core: SimCore, write: (station: Station, line: TraceInput | TraceOutput) => void): Observer {
  return {
    handled({ now: t }, station, input, { events }) {
      if (input.in !== "tick") write(station, inputLine({ t, late: false, input }));
      for (const line of outputLines(core, t, events)) write(station, line);
    },
    handledCall(_, station, step) {
      if (step.input.in !== "tick") write(station, callInputLine(step));
      for (const line of callOutputLines({ calls: callsOf(core) }, step)) write(station, line);
    },
    poweredOff: ({ now: t }, station) => write(station, { t, in: "power-off" }),
    ended({ now: t, stations }) {
      for (const station of stations) write(station, { t, in: "end" });
    },
  };
}

/** Runs a scenario, and gives each radio's trace. */
export function traceScenario(core: SimCore, scenario: Scenario, observers: readonly Observer[] = []): RadioTrace[] {
  const traces: RadioTrace[] = [];
  let total = 0;
  const recorder = tracer(core, ({ index, name, config }, line) => {
    (traces[index] ??= { name, config, lines: [] }).lines.push(line);
    if (++total > MOST_LINES_IN_MEMORY) {
      throw new InputError(
        `the traces pass the limit of ${MOST_LINES_IN_MEMORY} lines at ${line.t} ms; shorten the scenario`,
      );
    }
  });
  simulate(core, scenario, [recorder, ...observers]);
  return traces;
}
