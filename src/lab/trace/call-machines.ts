// One radio's machines of call control, with a clock and a randomness that a trace can repeat.

import { MonpLimit } from "../../../assembly/monp-abi.js";
import type { CallsCore } from "../../core/calls/calls-core.js";
import type { CallControl } from "../../core/calls/monp/call-control.js";
import type { CallControlEvent } from "../../core/calls/monp/events.js";
import {
  CALL_CONTROL_SETTINGS,
  type CallControlConfig,
  type CallControlInput,
  type CallControlSettings,
} from "../../core/calls/monp/inputs.js";
import { InputError } from "../../core/errors.js";
import { type Check, integer, optional, record, text, uint32, withDefault } from "../../core/schema.js";
import { Random } from "../sim/random.js";

const MOST_MACHINES = 1000;

export const callIdentity = text(1, MonpLimit.Id);
export const utcTime = integer(0, 1000 * 2 ** 32 - 1);

/** The value of `calls` in a trace's first line. `utc` is the milliseconds since 1970 at the time 0. */
export type CallsConfig = CallControlSettings & { groupId?: string; seed: number; utc: number };

export const callsConfig = record({
  groupId: optional(callIdentity),
  seed: withDefault(uint32, 1),
  utc: withDefault(utcTime, 0),
  ...CALL_CONTROL_SETTINGS,
}) as Check<CallsConfig>;

/** The keys by which a line names its machine. Only a private one has a `peerId`. */
export interface MachineName {
  machine: CallControlConfig["kind"];
  peerId?: string;
}

/** What the host answers when a machine asks about a message. */
export interface Judgement {
  verdict?: "usable" | "unusable" | "insecure";
  known?: boolean;
}

export interface CallStep {
  t: number;
  name: MachineName;
  input: CallControlInput;
  events: CallControlEvent[];
}

export class CallMachines {
  /** The milliseconds since 1970 at the time 0. */
  utc: number;
  private readonly machines: { name: MachineName; control: CallControl }[] = [];
  private readonly groupId?: string;
  private readonly seed: number;
  private readonly settings: CallControlSettings;
  private madeSoFar = 0;
  private judgement: Judgement = {};

  constructor(
    private readonly core: CallsCore,
    private readonly userId: string,
    { groupId, seed, utc, ...settings }: CallsConfig,
  ) {
    this.utc = utc;
    this.groupId = groupId;
    this.seed = seed;
    this.settings = settings;
  }

  /** Infinity if no timer runs. */
  get deadline(): number {
    return this.machines.reduce((soonest, { control }) => Math.min(soonest, control.deadline ?? Infinity), Infinity);
  }

  handle(t: number, name: MachineName, input: CallControlInput, judgement: Judgement = {}): CallStep {
    this.judgement = judgement;
    return { t, name, input, events: this.control(name).handle(t, input) };
  }

  /** Fires the timers that are due at `t`, the oldest machine's first. */
  tick(t: number): CallStep[] {
    const due = this.machines.filter(({ control }) => (control.deadline ?? Infinity) <= t);
    return due.map(({ name }) => this.handle(t, name, { in: "tick" }));
  }

  /** Forgets every machine, as a radio does that loses its power. */
  close(): void {
    for (const { control } of this.machines.splice(0)) control.close();
  }

  /** A machine is made when it is first named. */
  private control(name: MachineName): CallControl {
    const { machine: kind, peerId } = name;
    const made = this.machines.find((other) => other.name.machine === kind && other.name.peerId === peerId);
    if (made) return made.control;
    if (this.machines.length === MOST_MACHINES) throw new InputError(`a trace may name ${MOST_MACHINES} machines`);
    const { groupId, seed, settings } = this;
    const party = kind === "private" ? { peerId } : { groupId: callIdentity(groupId, "calls.groupId") };
    const random = new Random(seed, this.madeSoFar++);
    const control = this.core.createCallControl(
      { kind, userId: this.userId, ...party, ...settings } as CallControlConfig,
      {
        utc: (now) => this.utc + now,
        random: () => random.uint32(),
        judgeSdp: () => this.judgement.verdict ?? "usable",
        knowsUser: () => this.judgement.known ?? false,
      },
    );
    this.machines.push({ name, control });
    return control;
  }
}
