import { InputError } from "../../core/errors.js";
import type { RadioConfig } from "../../core/radio-config.js";
import type { RadioCore } from "../../core/radio-core.js";
import type { TraceInput, TraceOutput } from "../trace/lines.js";
import { inputLine, outputLines } from "../trace/radio.js";
import type { Scenario } from "./scenario.js";
import { type Observer, simulate } from "./simulate.js";

const MOST_LINES = 3_000_000;

/** What one radio heard and did. `config` is the value of a trace's first line, and `lines` are the rest. */
export interface RadioTrace {
  name: string;
  config: RadioConfig & { ssrc: number };
  lines: (TraceInput | TraceOutput)[];
}

/** Runs a scenario, and gives each radio's trace, with `event` lines. */
export function traceScenario(core: RadioCore, scenario: Scenario, observers: readonly Observer[] = []): RadioTrace[] {
  const lines = scenario.radios.map((): RadioTrace["lines"] => []);
  let traces: RadioTrace[] = [];
  let total = 0;
  const recorder: Observer = {
    handled({ now: t }, { index }, input, { events }) {
      const added = [
        ...(input.in === "tick" ? [] : [inputLine({ t, late: false, input })]),
        ...outputLines(core, t, events),
      ];
      lines[index]?.push(...added);
      if ((total += added.length) > MOST_LINES) {
        throw new InputError(`the traces pass the limit of ${MOST_LINES} lines at ${t} ms; shorten the scenario`);
      }
    },
    ended({ now: t, stations }) {
      traces = stations.map(({ name, config, index }) => ({
        name,
        config,
        lines: [...(lines[index] ?? []), { t, in: "end" }],
      }));
    },
  };
  simulate(core, scenario, [recorder, ...observers]);
  return traces;
}
