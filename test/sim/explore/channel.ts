// A loss-free channel that runs on from a state of the search: 5 ms of delay, and speech every 20 ms.
// The radios' clocks differ, but from here on they run together.

import { Input, Output, State, Status } from "../../../assembly/abi.js";
import type { Bench } from "./bench.js";
import { RADIOS } from "./casts.js";
import { type Outside, follow } from "./outside.js";
import { type Packet, mediaOf } from "./packet.js";
import type { RadioState } from "./radio-states.js";

export const DELAY = 5;
export const FRAME = 20;
const MEDIA = RADIOS.map(mediaOf);

export class Channel {
  time = 0;
  /** When a radio last changed its state. */
  changedAt = 0;
  talkers: number[];
  readonly radios: Outside[];
  /** The floor messages that arrived in this millisecond. */
  arrived: Packet[] = [];
  readonly overridden = new Set<number>();
  private readonly inFlight: { packet: Packet; at: number }[] = [];

  constructor(
    readonly bench: Bench,
    start: RadioState[],
  ) {
    this.radios = start.map(({ outside }) => ({ ...outside }));
    for (const { radio, memory } of start) bench.restore(radio, memory);
    this.talkers = this.findTalkers();
  }

  talks(radio: number) {
    return this.radios[radio]!.state === State.HasPermission;
  }

  isOurs(radio: number) {
    return !this.bench.cast[radio]!.standard;
  }

  /** Does all that is due in this millisecond. */
  run() {
    const { bench, inFlight } = this;
    for (const radio of RADIOS) while (this.wait(radio) === 0) this.give(radio, Input.Tick);
    if (this.arrived.length) this.arrived = [];
    while (inFlight[0]?.at === this.time) {
      const { packet } = inFlight.shift()!;
      if (packet.datagram) this.arrived.push(packet);
      for (const radio of RADIOS) if (bench.hears(radio, packet.from)) this.give(radio, packet);
    }
    if (this.time % FRAME) return;
    for (const radio of this.talkers) if (this.give(radio, Input.MediaSent) === Status.Ok) this.send(MEDIA[radio]!);
  }

  /** Goes to the next millisecond in which something is due, or else to `limit`. */
  advance(limit: number) {
    let step = Math.min(limit, this.inFlight[0]?.at ?? limit) - this.time;
    if (this.talkers.length) step = Math.min(step, FRAME - (this.time % FRAME));
    for (const radio of RADIOS) step = Math.min(step, this.wait(radio));
    this.time += step;
    for (const radio of this.radios) radio.now += step;
  }

  release(radio: number) {
    this.radios[radio]!.held = false;
    this.give(radio, Input.PttUp);
  }

  private wait(radio: number) {
    return this.bench.wait(radio, this.radios[radio]!.now);
  }

  private give(radio: number, input: Input | Packet) {
    const { bench } = this;
    const outside = this.radios[radio]!;
    const heard = typeof input === "number" ? undefined : input;
    for (;;) {
      const before = outside.state;
      const reaction = heard ? bench.hear(radio, outside.now, heard) : bench.input(radio, outside.now, input as Input);
      const isTaken = reaction.status !== Status.TimerFired;
      follow(outside, bench.cast[radio]!, reaction, isTaken ? heard : undefined);
      if (reaction.outputs.some(({ kind }) => kind === Output.Overridden)) this.overridden.add(radio);
      for (const packet of reaction.sent) this.send(packet);
      if (outside.state !== before) [this.changedAt, this.talkers] = [this.time, this.findTalkers()];
      if (isTaken || input === Input.Tick) return reaction.status;
    }
  }

  private send(packet: Packet) {
    this.inFlight.push({ packet, at: this.time + DELAY });
  }

  private findTalkers() {
    return RADIOS.filter((radio) => this.talks(radio));
  }
}
