// A simulated radio's call control: the group's call and its alert, above floor control.

import type { CallControlInput } from "../../core/calls/monp/inputs.js";
import type { CallTypeName } from "../../core/radio-config.js";
import type { RadioInput } from "../../core/radio-inputs.js";
import type { CallMachines, CallStep, MachineName } from "../trace/call-machines.js";
import type { Agenda } from "./agenda.js";

const GROUP: MachineName = { machine: "group" };
const ALERT: MachineName = { machine: "alert" };

/** A message of call control on the air, and the machine that it concerns. */
export interface CallPacket {
  name: MachineName;
  input: Extract<CallControlInput, { in: "datagram" }>;
}

/** The radio below. */
interface Below {
  readonly isUp: boolean;
  catchUp(): void;
  giveFloor(input: RadioInput): void;
  setAlarm(): void;
}

interface Around {
  agenda: Agenda;
  handled(step: CallStep): void;
  transmit(packet: CallPacket): void;
}

export class CallLayer {
  /** The type of the call that the radio is in, or last was in. */
  callType: CallTypeName = "normal";
  /** Tells the call that the radio is in from any other. */
  call: string | undefined;
  private floorRuns = false;

  constructor(
    private readonly machines: CallMachines,
    private readonly station: Below,
    private readonly world: Around,
  ) {}

  get deadline(): number {
    return this.machines.deadline;
  }

  start(): void {
    for (const name of [GROUP, ALERT]) this.give(name, { in: "link-up" });
  }

  close(): void {
    this.machines.close();
    this.call = undefined;
    this.floorRuns = false;
  }

  /** What a radio without call control would give straight to floor control. */
  take(input: RadioInput): void {
    if (input.in === "ptt-down" || input.in === "ptt-up") return this.ask({ in: input.in });
    if (input.in === "call-type") {
      return this.ask(input.callType === "normal" ? { in: "downgrade" } : { in: "call", callType: input.callType });
    }
    if (this.floorRuns) this.station.giveFloor(input);
    if (input.in === "media") this.ask(input);
    if (input.in === "datagram") this.ask({ in: "floor" });
  }

  ask(input: CallControlInput): void {
    this.give(GROUP, input);
  }

  hear({ name, input }: CallPacket): void {
    this.give(name, input);
  }

  setAlert(alerting: boolean): void {
    this.ask({ in: "set", alerting });
    this.give(ALERT, { in: alerting ? "call" : "leave" });
  }

  fireTimers(): void {
    this.follow(this.machines.tick(this.world.agenda.now));
  }

  private give(name: MachineName, input: CallControlInput): void {
    if (!this.station.isUp) return;
    this.station.catchUp();
    this.follow([this.machines.handle(this.world.agenda.now, name, input)]);
  }

  /** All steps are told before any is acted on, since that is the order in which a trace replays. */
  private follow(steps: CallStep[]): void {
    const { station, world } = this;
    for (const step of steps) {
      for (const event of step.events) {
        if (event.event === "started") this.call = `${event.callId} ${event.originatorId}`;
        if (event.event === "ended" && step.name === GROUP) this.call = undefined;
        if (event.event === "call-type") this.callType = event.callType;
      }
      world.handled(step);
    }
    for (const { name, events } of steps) {
      for (const event of events) {
        if (event.event === "send") world.transmit({ name, input: { in: "datagram", datagram: event.datagram } });
        if (event.event === "floor") this.giveFloor(event.input);
      }
    }
    station.setAlarm();
  }

  private giveFloor(input: RadioInput): void {
    if (input.in === "call-start" || input.in === "call-release") this.floorRuns = input.in === "call-start";
    this.station.giveFloor(input);
  }
}
