// A simulated handset: the shipped core, a button, and a microphone that gives a frame every 20 ms.

import type { RadioConfig } from "../../core/radio-config.js";
import type { RadioInput } from "../../core/radio-inputs.js";
import type { Outcome, Radio } from "../../core/radio.js";
import { FRAME_MS } from "../../media/pcm.js";
import { CallMachines, type CallStep, type CallsConfig } from "../trace/call-machines.js";
import type { Agenda } from "./agenda.js";
import { CallLayer, type CallPacket } from "./call-layer.js";
import { type SimCore, callsOf } from "./core.js";
import type { Random } from "./random.js";
import type { RadioSetup } from "./scenario.js";
import type { Voice } from "./voice.js";

/** Every receiver is given the very object that was sent. */
export type Packet = Extract<RadioInput, { in: "media" | "datagram" }>;

export interface Surroundings {
  core: SimCore;
  agenda: Agenda;
  random: Random;
  handled(station: Station, input: RadioInput, outcome: Outcome): void;
  handledCall(station: Station, step: CallStep): void;
  transmit(station: Station, packet: Packet): void;
  transmitCall(station: Station, packet: CallPacket): void;
}

const TICK = { in: "tick" } as const;
const MEDIA_SENT = { in: "media-sent" } as const;

export class Station {
  readonly name: string;
  readonly isOriginator: boolean;
  /** As in the first line of its trace. */
  readonly config: RadioConfig & { ssrc: number; calls?: CallsConfig };
  readonly radio: Radio;
  readonly calls?: CallLayer;
  isUp = false;
  /** The user is silent, and the radio sends no media. */
  isPaused = false;
  private wantsToTalk = false;
  private burst = 0;
  private alarm = Infinity;

  constructor(
    readonly index: number,
    { name, originator, calls, ...settings }: Omit<RadioSetup, "calls"> & { calls?: CallsConfig },
    private readonly world: Surroundings,
    private readonly voice?: Voice,
  ) {
    this.name = name;
    this.isOriginator = originator ?? false;
    this.config = { ssrc: world.random.uint32(), userId: `sip:${name}@example.org`, ...settings };
    this.radio = world.core.createRadio(this.config);
    if (!calls) return;
    this.config.calls = calls;
    this.calls = new CallLayer(new CallMachines(callsOf(world.core), this.config.userId, calls), this, {
      agenda: world.agenda,
      handled: (step) => world.handledCall(this, step),
      transmit: (packet) => world.transmitCall(this, packet),
    });
  }

  join(originator: boolean): void {
    if (this.isUp) return;
    this.isUp = true;
    this.wantsToTalk = false;
    if (this.calls) this.calls.start();
    else this.take({ in: "call-start", originator });
  }

  /** A call release sends nothing, so to the others this is a sudden death. */
  crash(): void {
    this.giveFloor({ in: "call-release" });
    this.giveFloor({ in: "ptt-up" });
    this.calls?.close();
    this.isUp = false;
  }

  close(): void {
    this.radio.close();
    this.calls?.close();
  }

  /** What the user does, or what is heard on the call's ports. */
  take(input: RadioInput): void {
    if (this.calls) this.calls.take(input);
    else this.giveFloor(input);
  }

  giveFloor(input: RadioInput): void {
    if (!this.isUp) return;
    this.catchUp();
    this.runFloor(input);
  }

  /** With call control, the timers of this millisecond fire before any input, and floor control's first, as in replay. */
  catchUp(): void {
    const { calls, radio, world } = this;
    while (calls && this.deadline <= world.agenda.now) {
      if (radio.deadline === this.deadline) this.runFloor(TICK);
      else calls.fireTimers();
    }
  }

  private get deadline(): number {
    return Math.min(this.radio.deadline ?? Infinity, this.calls?.deadline ?? Infinity);
  }

  private runFloor(input: RadioInput): void {
    if (input.in === "call-start" && input.originator) this.wantsToTalk = true;
    if (input.in === "ptt-down" || input.in === "accept-grant") this.wantsToTalk = true;
    if (input.in === "ptt-up") this.wantsToTalk = false;

    const { world, radio } = this;
    const outcome = radio.handle(world.agenda.now, input);
    world.handled(this, input, outcome);
    if (input === MEDIA_SENT && !outcome.muted) world.transmit(this, { in: "media", ssrc: radio.ssrc });
    for (const event of outcome.events) {
      if (event.event === "send") world.transmit(this, { in: "datagram", datagram: event.datagram });
      if (event.event === "go-ahead") this.startSpeaking();
      if (event.event === "ssrc-collision") this.giveFloor({ in: "ssrc", ssrc: world.random.uint32() });
    }
    this.setAlarm();
  }

  private startSpeaking(): void {
    this.voice?.startSpurt(this.world.agenda.now);
    this.speak(++this.burst, 0);
  }

  private speak(burst: number, delay: number): void {
    this.world.agenda.after(delay, () => {
      if (burst !== this.burst || this.radio.state !== "has-permission") return;
      const hasPacket = this.voice?.sends(this.world.agenda.now) ?? true;
      if (hasPacket && this.wantsToTalk && !this.isPaused) this.giveFloor(MEDIA_SENT);
      this.speak(burst, FRAME_MS);
    });
  }

  /** Every heard packet puts the deadline off, so the alarm is only ever brought forward. */
  setAlarm(): void {
    const { deadline } = this;
    if (deadline >= this.alarm) return;
    this.alarm = deadline;
    this.world.agenda.at(deadline, () => {
      if (this.alarm !== deadline) return;
      this.alarm = Infinity;
      if (this.deadline === deadline) this.giveFloor(TICK);
      else this.setAlarm();
    });
  }
}
