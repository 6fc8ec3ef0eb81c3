// A radio with call control: the lines that name a `machine`, among those of its floor control.

import type { CallMessage } from "../../core/calls/monp/codec.js";
import {
  CALL_CONTROL_INPUTS,
  CALL_CONTROL_KINDS,
  type CallControlInput,
  inputNumbers,
} from "../../core/calls/monp/inputs.js";
import { InputError, within } from "../../core/errors.js";
import { fromHex, hex, toHex } from "../../core/hex.js";
import { LARGEST_DATAGRAM } from "../../core/instance.js";
import { type RadioConfig, callType } from "../../core/radio-config.js";
import { boolean, decimal, object, oneOf, optional, record, refuse, uint32 } from "../../core/schema.js";
import {
  CallMachines,
  type CallStep,
  type Judgement,
  type MachineName,
  callIdentity,
  callsConfig,
  utcTime,
} from "./call-machines.js";
import type { TraceInput, TraceOutput, TracePlayer } from "./lines.js";
import { type Codecs, MOST_TIMERS_A_LINE } from "./machine.js";
import { outputLines, readInputLine } from "./radio.js";

export type CallOutput = { t: number } & MachineName &
  (
    | { out: "state"; state: string }
    | { out: "message"; message: CallMessage }
    | { out: "event"; event: string; [key: string]: unknown }
  );

const flag = optional(boolean);
const kind = oneOf(CALL_CONTROL_KINDS);
const inputName = oneOf([...CALL_CONTROL_INPUTS, "message"]);
const judged = { verdict: optional(oneOf(["usable", "unusable", "insecure"])), known: flag };
const datagramDetails = record({ hex: hex(LARGEST_DATAGRAM), ...judged });
const messageDetails = record({ message: object, ...judged });
const callDetails = record({ callType: optional(callType) });
const mediaDetails = record({ ssrc: uint32 });

function nameOf(given: unknown, peerId: unknown): MachineName {
  const machine = kind(given, "machine");
  if (machine === "private") return { machine, peerId: callIdentity(peerId, "peerId") };
  return peerId === undefined ? { machine } : refuse("peerId", peerId, "left out, except for a private call");
}

function inputOf(
  { calls }: Codecs,
  { in: given, ...details }: Record<string, unknown>,
): [CallControlInput, Judgement?] {
  const name = inputName(given, "in");
  if (name === "datagram") {
    const { hex: digits, ...judgement } = datagramDetails(details, "");
    return [{ in: name, datagram: fromHex(digits) }, judgement];
  }
  if (name === "message") {
    const { message, ...judgement } = messageDetails(details, "");
    return [{ in: "datagram", datagram: within("message", () => calls.encodeCall(message as CallMessage)) }, judgement];
  }
  if (name === "call") return [{ in: name, ...callDetails(details, "") }];
  if (name === "media") return [{ in: name, ...mediaDetails(details, "") }];
  const input = { in: name, ...(name === "set" && details) } as CallControlInput;
  inputNumbers(input);
  return [input];
}

export function callInputLine({ t, name, input }: CallStep): TraceInput {
  return { t, ...name, ...(input.in === "datagram" ? { in: input.in, hex: toHex(input.datagram) } : input) };
}

export function callOutputLines({ calls }: Pick<Codecs, "calls">, { t, name, events }: CallStep): TraceOutput[] {
  const lines = events.map((event): CallOutput => {
    if (event.event === "state") return { t, ...name, out: "state", state: event.state };
    if (event.event === "send") return { t, ...name, out: "message", message: calls.decodeCall(event.datagram) };
    return { t, ...name, out: "event", ...event };
  });
  return lines as TraceOutput[];
}

/** Each line goes to one machine or to floor control. What the host passed between them has lines of its own. */
export function callsPlayer(codecs: Codecs, { calls, ...config }: Record<string, unknown>): TracePlayer {
  const settings = callsConfig(calls, "calls");
  const radio = codecs.floor.createRadio(config as unknown as RadioConfig);
  const machines = new CallMachines(codecs.calls, callIdentity(config.userId, "userId"), settings);
  const pending: TraceOutput[] = [];
  let now = 0;

  function passTime(t: number, late: boolean): void {
    now = t;
    if (late) return;
    for (let due, fired = 0; (due = Math.min(radio.deadline ?? Infinity, machines.deadline)) <= t; fired++) {
      if (fired === MOST_TIMERS_A_LINE) throw new InputError(`over ${fired} timers fire before this line`);
      if (radio.deadline === due)
        pending.push(...outputLines(codecs.floor, due, radio.handle(due, { in: "tick" }).events));
      else for (const step of machines.tick(due)) pending.push(...callOutputLines(codecs, step));
    }
  }

  function stepMachine({ t, late, machine, peerId, utc, ...rest }: Record<string, unknown>): void {
    const name = nameOf(machine, peerId);
    const [input, judgement] = inputOf(codecs, rest);
    const clock = optional(utcTime)(utc, "utc");
    passTime(decimal(now, Number.MAX_SAFE_INTEGER)(t, "t"), flag(late, "late") ?? false);
    if (clock !== undefined) machines.utc = clock - Math.floor(now);
    pending.push(...callOutputLines(codecs, machines.handle(now, name, input, judgement)));
  }

  function stepFloor(line: TraceInput): void {
    const isPowerOff = line.in === "power-off";
    const { t, late, input } = readInputLine(codecs.floor, isPowerOff ? { ...line, in: "call-release" } : line, now);
    passTime(t, late);
    if (isPowerOff) machines.close();
    pending.push(...outputLines(codecs.floor, t, radio.handle(t, input).events));
  }

  return {
    step(line) {
      if ("machine" in object(line, "the line")) stepMachine(line);
      else stepFloor(line);
      return pending.splice(0); // If the line is refused, what the timers gave comes with the next one.
    },
  };
}
