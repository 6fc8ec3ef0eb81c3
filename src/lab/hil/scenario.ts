// A scenario is a trace: the rig gives its inputs, and expects those of its outputs that show from outside.

import { InputError, within } from "../../core/errors.js";
import { type CheckedRadioConfig, checkRadioConfig } from "../../core/radio-config.js";
import type { RadioCore } from "../../core/radio-core.js";
import { type RadioState, STATE_NAMES } from "../../core/radio-events.js";
import type { RadioInput } from "../../core/radio-inputs.js";
import { decimal, integer, oneOf, optional, record, withDefault } from "../../core/schema.js";
import type { TraceFile } from "../trace/file.js";
import { type FlatMessage, flatMessage } from "../trace/flat.js";
import type { TraceInput, TraceOutput } from "../trace/lines.js";
import { readInputLine } from "../trace/radio.js";

export type CallStart = Extract<RadioInput, { in: "call-start" }>;

export type Stimulus =
  | { in: "ptt-down" | "ptt-up"; bounces: number }
  | { in: "message"; message: FlatMessage }
  | Extract<RadioInput, { in: "media" | "datagram" }>;

/** What a device shows of itself, apart from its speech. */
export type Sign = { message: FlatMessage } | { transmit: boolean };

/** It may come `slack` milliseconds late, on top of the tolerance. */
export type Expectation = Sign & { t: number; slack: number };

/** A stimulus, or all that is expected between it and the next at one time. Times count from the call's start. */
export type Step = { t: number } & ({ stimulus: Stimulus } | { expected: Expectation[] });

export interface Scenario {
  config: CheckedRadioConfig;
  call: CallStart;
  steps: Step[];
  end: number;
}

const MOST_LINES = 200_000;
const LONGEST_MS = 3_600_000;

const inputName = oneOf(["ptt-down", "ptt-up", "message", "datagram", "media", "media-sent", "tick", "end"]);
const outputName = oneOf(["message", "state", "play", "event"]);
const buttonDetails = record({ bounces: withDefault(integer(0, 100), 0) });
const slack = withDefault(decimal(0, LONGEST_MS), 0);
const messageDetails = record({ message: flatMessage, slack });
const stateDetails = record({ state: oneOf(Object.values(STATE_NAMES)), slack });

function detailsOf(line: object): object {
  return Object.fromEntries(Object.entries(line).filter(([key]) => !["t", "in", "out", "late"].includes(key)));
}

class ScenarioBuilder {
  readonly steps: Step[] = [];
  call: CallStart | undefined;
  t = 0;
  /** The call was released, which ends the scenario. */
  isOver = false;
  private start = 0;
  private state: RadioState = "start-stop";

  constructor(private readonly core: RadioCore) {}

  input(line: TraceInput): void {
    const { input } = readInputLine(this.core, line, 0);
    if (!this.call && input.in === "call-start") {
      this.call = input;
      this.start = line.t;
      return;
    }
    const t = this.advance(line.t);
    this.isOver = input.in === "call-release";
    // A handset records this as it leaves, whether or not it has a request to cancel.
    const isIdle = input.in === "cancel-request" && ["silence", "has-no-permission"].includes(this.state);
    if (this.isOver || isIdle) return;
    const name = within("from outside, a device has only its button and the air", () => inputName(line.in, "in"));
    const add = (stimulus: Stimulus): void => void this.steps.push({ t, stimulus });
    if (name === "ptt-down" || name === "ptt-up") add({ in: name, ...buttonDetails(detailsOf(line), "") });
    else if (name === "message") add({ in: name, message: flatMessage(line.message, "message") });
    else if (input.in === "media" || input.in === "datagram") add(input);
  }

  output(line: TraceOutput): void {
    const t = this.advance(line.t);
    const name = outputName(line.out, "out");
    if (name === "message") this.expect({ t, ...messageDetails(detailsOf(line), "") });
    if (name !== "state") return;
    const { state, slack } = stateDetails(detailsOf(line), "");
    const transmit = state === "has-permission";
    if (transmit !== (this.state === "has-permission")) this.expect({ t, slack, transmit });
    this.state = state;
  }

  private advance(t: number): number {
    if (!this.call) throw new InputError('the line after the config must be {"t":0,"in":"call-start"}');
    this.t = decimal(this.start + this.t, this.start + LONGEST_MS)(t, "t") - this.start;
    return this.t;
  }

  private expect(expectation: Expectation): void {
    const last = this.steps.at(-1);
    if (last?.t === expectation.t && "expected" in last) last.expected.push(expectation);
    else this.steps.push({ t: expectation.t, expected: [expectation] });
  }
}

export async function readScenario(core: RadioCore, trace: TraceFile, name: string): Promise<Scenario> {
  const { role, ...settings } = trace.config;
  const config = within(name, () => {
    optional(oneOf(["radio"]))(role, "config.role");
    return checkRadioConfig(settings, "config");
  });
  const builder = new ScenarioBuilder(core);
  let lines = 0;
  for await (const line of trace.lines) {
    if (++lines > MOST_LINES) throw new InputError(`${name} is longer than the limit of ${MOST_LINES} lines`);
    within(line.place, () => ("input" in line ? builder.input(line.input) : builder.output(line.output)));
    if (builder.isOver) break;
  }
  const { call, steps, t: end } = builder;
  if (!call || end === 0) throw new InputError(`${name} lasts no time, so it would test nothing`);
  return { config, call, steps, end };
}

/** Every time, and every timer that the configuration sets, is `factor` times as long. */
export function slowed({ config, call, steps, end }: Scenario, factor: number): Scenario {
  const timers = Object.entries(config.timers ?? {}).map(([name, value = 0]) => [name, value * factor]);
  const slow = (each: Expectation): Expectation => ({ ...each, t: each.t * factor, slack: each.slack * factor });
  return {
    config: checkRadioConfig({ ...config, timers: Object.fromEntries(timers) }, "config"),
    call,
    steps: steps.map((step) => ({
      ...step,
      t: step.t * factor,
      ...("expected" in step && { expected: step.expected.map(slow) }),
    })),
    end: end * factor,
  };
}
