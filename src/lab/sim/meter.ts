import type { RadioInput } from "../../core/radio-inputs.js";
import type { Outcome } from "../../core/radio.js";
import type { CallStep } from "../trace/call-machines.js";
import type { Call, Observer } from "./simulate.js";
import type { Packet, Station } from "./station.js";
import { type Spread, Tally } from "./tally.js";

/** Totals over all trials. Times are in milliseconds. */
export interface Report {
  trials: number;
  presses: number;
  denied: number;
  overridden: number;
  /** From a press to its go-ahead. */
  accessTime: Spread;
  /** For each trial that had any, how long two radios had permission while one was in range of the other. */
  doubleTalk: Spread;
  mostTalkers: number;
  /** In packets: for each one sent, every live radio in range `could` hear it. */
  speech: { sent: number; could: number; arrived: number; played: number };
  floorMessages: number;
}

/** Measures any number of trials, one after the other. */
export class Meter implements Observer {
  private readonly totals = { trials: 0, presses: 0, denied: 0, overridden: 0, mostTalkers: 0, floorMessages: 0 };
  private readonly speech = { sent: 0, could: 0, arrived: 0, played: 0 };
  private readonly accessTime = new Tally();
  private readonly doubleTalk = new Tally();
  private readonly pressedAt = new Map<Station, number>();
  private readonly talkers = new Set<Station>();
  /** Who has had a copy of each speech packet, so that a duplicate does not count. */
  private readonly reached = new WeakMap<RadioInput, Uint8Array>();
  private clashSince: number | undefined;
  private clashTime = 0;

  get report(): Report {
    return {
      ...this.totals,
      accessTime: this.accessTime.spread,
      doubleTalk: this.doubleTalk.spread,
      speech: this.speech,
    };
  }

  handled(call: Call, station: Station, input: RadioInput, { events, muted }: Outcome): void {
    if (input.in === "media") this.hear(station, input, muted);
    // Call control also presses and lets go, as on a merge, so its radios' presses count in handledCall.
    const button = station.calls ? undefined : input.in;
    if (button === "ptt-down" && !this.talkers.has(station) && !this.pressedAt.has(station)) {
      this.totals.presses++;
      this.pressedAt.set(station, call.now);
    }
    for (const { event } of events) {
      if (event === "denied" || event === "overridden") this.totals[event]++;
      if (event === "go-ahead") this.startTalking(call, station);
      if (event === "stop-transmitting") this.talkers.delete(station);
      if (event === "go-ahead" || event === "stop-transmitting") this.linksChanged(call);
    }
    // A place in the queue outlasts the press.
    if (button === "ptt-up" && station.radio.state !== "queued") this.pressedAt.delete(station);
    if (button === "ptt-down" && station.radio.state === "pending-request") this.pressedAt.set(station, call.now);
  }

  handledCall({ now }: Call, station: Station, { input }: CallStep): void {
    // Speech that floor control took is counted already. The rest arrived outside a call.
    if (input.in === "media") this.hear(station, input, true);
    if (station.radio.state === "queued") return;
    if (input.in === "ptt-up") this.pressedAt.delete(station);
    if (input.in === "ptt-down" && !this.talkers.has(station)) {
      this.totals.presses++;
      this.pressedAt.set(station, now);
    }
  }

  sent({ stations, channel }: Call, sender: Station, packet: Packet): void {
    if (packet.in === "datagram") return void this.totals.floorMessages++;
    this.speech.sent++;
    this.reached.set(packet, new Uint8Array(stations.length));
    for (const { index, isUp } of stations) if (isUp && channel.reaches(sender.index, index)) this.speech.could++;
  }

  linksChanged({ channel, now }: Call): void {
    const talkers = [...this.talkers];
    const heardBy = (one: Station): number => talkers.filter((other) => channel.reaches(other.index, one.index)).length;
    const most = Math.max(0, ...talkers.map((talker) => 1 + heardBy(talker)));
    this.totals.mostTalkers = Math.max(this.totals.mostTalkers, most);
    this.clashTime += now - (this.clashSince ?? now);
    this.clashSince = most > 1 ? now : undefined;
  }

  ended(call: Call): void {
    this.talkers.clear();
    this.pressedAt.clear();
    this.linksChanged(call);
    if (this.clashTime) this.doubleTalk.add(this.clashTime);
    this.clashTime = 0;
    this.totals.trials++;
  }

  private startTalking({ now }: Call, station: Station): void {
    const pressedAt = this.pressedAt.get(station);
    if (pressedAt !== undefined) this.accessTime.add(now - pressedAt);
    this.pressedAt.delete(station);
    this.talkers.add(station);
  }

  private hear({ index }: Station, packet: RadioInput, muted: boolean): void {
    const reached = this.reached.get(packet);
    if (!reached || reached[index]) return;
    reached[index] = 1;
    this.speech.arrived++;
    if (!muted) this.speech.played++;
  }
}
