// A radio's inputs and events as trace lines, and back.

import { InputError } from "../../core/errors.js";
import { fromHex, hex, toHex } from "../../core/hex.js";
import { LARGEST_DATAGRAM } from "../../core/instance.js";
import { type RadioConfig, callType } from "../../core/radio-config.js";
import type { RadioCore } from "../../core/radio-core.js";
import type { RadioEvent } from "../../core/radio-events.js";
import { INPUT_NAMES, type RadioInput, SERVICE_INPUTS } from "../../core/radio-inputs.js";
import { type Check, boolean, decimal, object, oneOf, optional, record, uint32 } from "../../core/schema.js";
import { flatMessage, flatten, unflatten } from "./flat.js";
import type { TraceInput, TraceOutput, TracePlayer } from "./lines.js";

const flag = optional(boolean);
const inputName = oneOf([...INPUT_NAMES, "message", "end"]);
const DETAILS: Record<string, Check<object>> = {
  "call-start": record({ originator: flag, onNetwork: flag, implicitRequest: flag, granted: flag, ambient: flag }),
  "call-type": record({ callType }),
  media: record({ ssrc: uint32 }),
  ssrc: record({ ssrc: uint32 }),
  ...SERVICE_INPUTS,
};
const messageDetails = record({ message: flatMessage });
const datagramDetails = record({ hex: hex(LARGEST_DATAGRAM) });

export interface TimedInput {
  t: number;
  /** The timers that are due fire at `t`, as they did on a live radio, rather than each at its deadline. */
  late: boolean;
  input: RadioInput;
}

/** Checks an input line, whose time may not be before `earliest`. */
export function readInputLine(core: RadioCore, line: unknown, earliest: number): TimedInput {
  const { t, in: given, late, ...details } = object(line, "the line");
  if ("machine" in details) throw new InputError('the line names a "machine", but the first line has no "calls"');
  const name = inputName(given, "in");
  let input: RadioInput;
  if (name === "message") {
    input = { in: "datagram", datagram: core.encode(unflatten(messageDetails(details, "").message)) };
  } else if (name === "datagram") {
    input = { in: name, datagram: fromHex(datagramDetails(details, "").hex) };
  } else {
    input = { in: name === "end" ? "tick" : name, ...DETAILS[name]?.(details, "") } as RadioInput;
  }
  return { t: decimal(earliest, Number.MAX_SAFE_INTEGER)(t, "t"), late: flag(late, "late") ?? false, input };
}

/** A datagram is kept as hex, so that even a malformed one replays exactly. */
export function inputLine({ t, late, input }: TimedInput): TraceInput {
  const line = input.in === "datagram" ? { in: input.in, hex: toHex(input.datagram) } : input;
  return { t, ...line, ...(late ? { late } : {}) };
}

export function outputLines(core: RadioCore, t: number, events: RadioEvent[]): TraceOutput[] {
  return events.flatMap((event): TraceOutput[] => {
    if (event.event === "state") return [{ t, out: "state", state: event.state }];
    if (event.event === "play") return [{ t, out: "play", ssrc: event.ssrc }];
    if (event.event !== "send") return [{ t, out: "event", ...event }];
    return core.decode(event.datagram).map((message) => ({ t, out: "message", message: flatten(message) }));
  });
}

export function radioPlayer(core: RadioCore, config: RadioConfig): TracePlayer {
  const radio = core.createRadio(config);
  let now = 0;
  return {
    step(line) {
      const { t, late, input } = readInputLine(core, line, now);
      const outputs: TraceOutput[] = [];
      while (!late && radio.deadline !== undefined && radio.deadline <= t) {
        const due = radio.deadline;
        outputs.push(...outputLines(core, due, radio.handle(due, { in: "tick" }).events));
      }
      now = t;
      return [...outputs, ...outputLines(core, t, radio.handle(t, input).events)];
    },
  };
}
