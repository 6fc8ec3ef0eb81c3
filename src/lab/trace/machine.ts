// One end of a pre-established session or of an MBMS bearer, driven by trace lines.

import type { CallsCore } from "../../core/calls/calls-core.js";
import { CONTROL_TYPES, type ControlMessage } from "../../core/calls/codec.js";
import type { MachineEvent } from "../../core/calls/events.js";
import { fieldsOf, flattenFields } from "../../core/calls/flat.js";
import { MACHINE_INPUTS, type MachineConfig, type MachineInput } from "../../core/calls/inputs.js";
import { InputError } from "../../core/errors.js";
import { WireError } from "../../core/faults.js";
import { fromHex, hex, toHex } from "../../core/hex.js";
import { LARGEST_DATAGRAM } from "../../core/instance.js";
import type { RadioCore } from "../../core/radio-core.js";
import { decimal, object, oneOf } from "../../core/schema.js";
import { type FlatMessage, flatMessage, flatten, unflatten } from "./flat.js";
import type { TraceOutput, TracePlayer } from "./lines.js";

export interface Codecs {
  calls: CallsCore;
  floor: RadioCore;
}

/** Some timers repeat without end, so this bounds what one line can give. */
export const MOST_TIMERS_A_LINE = 100_000;
const inputName = oneOf([...MACHINE_INPUTS, "message", "end"]);

function encode({ calls, floor }: Codecs, given: unknown): Uint8Array {
  const { app, type, ssrc, ackRequired, ...named } = object(given, "message");
  const known = CONTROL_TYPES.find((name) => name === type);
  if (!known) return floor.encode(unflatten(flatMessage(given, "message")));
  const fields = fieldsOf(known, named);
  const stray = Object.keys(named).find((key) => !fields.some((field) => key in field));
  if (stray) throw new InputError(`a ${known} has no field with the key "${stray}"`);
  return calls.encode({ app, type, ssrc, ackRequired, fields } as ControlMessage);
}

function decode({ calls, floor }: Codecs, datagram: Uint8Array): object[] {
  const controls = calls.decode(datagram).map(({ type, ssrc, ackRequired, fields }) => ({
    ...{ type, ssrc, ...(ackRequired && { ackRequired }) },
    ...flattenFields(fields),
  }));
  try {
    return [...controls, ...floor.decode(datagram).map(flatten)];
  } catch (error) {
    // A machine reads too little of a floor message to know that it is malformed.
    if (error instanceof WireError) return [];
    throw error;
  }
}

function outputLines(codecs: Codecs, t: number, events: MachineEvent[]): TraceOutput[] {
  return events.flatMap((event): TraceOutput[] => {
    if (event.event === "state") return [{ t, out: "state", state: event.state }];
    if (event.event !== "send") return [{ t, out: "event", ...event }];
    const { via, datagram } = event;
    const messages = decode(codecs, datagram);
    if (messages.length === 0) return [{ t, out: "event", event: "send", via, hex: toHex(datagram) }];
    return messages.map((message) => ({ t, out: "message", via, message: message as FlatMessage }));
  });
}

function inputOf(codecs: Codecs, name: string, details: Record<string, unknown>): MachineInput {
  if (name === "message") {
    const { message, ...rest } = details;
    return { ...rest, in: "datagram", datagram: encode(codecs, message) };
  }
  if (name === "datagram") {
    const { hex: digits, ...rest } = details;
    return { ...rest, in: name, datagram: fromHex(hex(LARGEST_DATAGRAM)(digits, "hex")) };
  }
  return { ...details, in: name === "end" ? "tick" : name } as MachineInput;
}

export function machinePlayer(codecs: Codecs, config: MachineConfig): TracePlayer {
  const machine = codecs.calls.createMachine(config);
  const pending: TraceOutput[] = [];
  let now = 0;

  function run(t: number, input: MachineInput): void {
    const { events, passed, muted } = machine.handle(t, input);
    pending.push(...outputLines(codecs, t, events));
    if (passed.length > 0 || (input.in === "media" && !muted)) pending.push({ t, out: "event", event: "passed" });
  }

  return {
    step(line) {
      const { t, in: given, ...details } = object(line, "the line");
      const input = inputOf(codecs, inputName(given, "in"), details);
      now = decimal(now, Number.MAX_SAFE_INTEGER)(t, "t");
      for (let due, fired = 0; (due = machine.deadline) !== undefined && due <= now; fired++) {
        if (fired === MOST_TIMERS_A_LINE) throw new InputError(`over ${fired} timers fire before this line`);
        run(due, { in: "tick" });
      }
      run(now, input); // If the line is refused, what the timers gave comes with the next one.
      return pending.splice(0);
    },
  };
}
