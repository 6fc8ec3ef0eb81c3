// A handset's life: it opens the devices, runs the call, and on any way out unkeys first.

import { type CallTypeName, type CheckedRadioConfig, callType as checkCallType } from "../core/radio-config.js";
import type { RadioInput } from "../core/radio-inputs.js";
import { oneOf } from "../core/schema.js";
import { FRAME_MS } from "../media/pcm.js";
import { emergencyButton, talkButton } from "./buttons.js";
import { Call } from "./call.js";
import { every } from "./clock.js";
import type { HandsetSettings } from "./config.js";
import type { OutputLine } from "./devices/index.js";
import { type DropCounts, type HandsetEvent, MODES, type Mode, type TimedEvent } from "./events.js";
import type { Handset, HandsetOptions } from "./handset.js";
import { Lifetime } from "./lifetime.js";
import { type FloorStep, LiveFloor } from "./live-floor.js";
import { type Crossing, type Link, Network, describeLink } from "./network.js";
import { type Parts, loadParts } from "./parts.js";
import { type Platform, realPlatform } from "./platform.js";
import { type Source, openSink, openSource } from "./sound.js";
import { type HandsetStatus, StatusBoard } from "./status.js";

/** For the commands and for simulations. A recorder must not throw. */
export interface Wiring extends HandsetOptions {
  platform?: Platform;
  /** Gets the core's configuration, and returns what takes each of its steps. */
  recordFloor?(config: CheckedRadioConfig): (step: FloorStep) => void;
  recordDatagram?(crossing: Crossing): void;
}

/** A link that is down refuses 50 packets a second. */
const WARNING_INTERVAL_MS = 10_000;

class RunningHandset implements Handset {
  private readonly life = new Lifetime(() => this.report());
  private readonly board: StatusBoard;
  private readonly network: Network;
  private readonly call: Call;
  private readonly news: TimedEvent[] = [];
  private readonly heldAtStart: string[] = [];
  private lines: { transmit?: OutputLine; receive?: OutputLine } = {};
  private microphone: Source | undefined;
  private changingMode: Promise<unknown> = Promise.resolve();
  private warnedAt = -Infinity;
  private finishing = false;

  constructor(
    private readonly settings: HandsetSettings,
    private readonly parts: Parts,
    private readonly platform: Platform,
    private readonly wiring: Wiring,
  ) {
    const { plan, radio, ear } = parts;
    const { life } = this;
    const { clock } = platform;
    const tick = (): void => this.input({ in: "tick" });
    const floor = life.own(new LiveFloor(radio, clock, tick, wiring.recordFloor?.(plan.radio)));
    life.own(ear.playout);
    this.board = new StatusBoard(plan.mode, plan.radio.callType);
    this.network = life.own(
      new Network(plan, platform.openChannel, {
        datagram: (traffic, datagram) => life.run(() => this.call.receive(traffic, datagram)),
        stranger: () => life.run(() => this.call.drop("stranger")),
        fault: ({ message }) => life.run(() => this.warn(message)),
        crossing: wiring.recordDatagram,
      }),
    );
    this.call = new Call({
      ...parts,
      clock,
      floor,
      send: (traffic, datagram) => this.network.send(traffic, datagram),
      tell: (event) => this.tell(event),
      speechStarts: () => this.microphone?.rewind?.(),
    });
  }

  get status(): HandsetStatus {
    return this.board.read(this.now());
  }

  get dropped(): DropCounts {
    return this.call.dropped;
  }

  get closed(): Promise<void> {
    return this.life.ended;
  }

  async start(): Promise<void> {
    const { life, parts, settings } = this;
    const link = await life.prepare(() => this.openDevices());
    if (settings.keepAliveMs) this.repeat(settings.keepAliveMs, () => this.keepAlive());
    life.begin(
      () => this.call.leave(),
      (error) => this.tell({ event: "stopped", dropped: this.dropped, ...(error && { error: error.message }) }),
    );
    // Events wait for the next turn, so that a listener can use the handset that it has just been given.
    const { userId, ssrc } = settings;
    const [codec, protection = null] = [parts.codec.description, parts.protection?.description];
    life.runQuietly(() => {
      this.tell({ event: "ready", userId, ssrc, codec, protection });
      this.enter(link, settings.originator);
    });
  }

  press(): void {
    if (!this.finishing) this.life.run(() => this.call.talk.press());
  }

  release(): void {
    this.life.run(() => this.call.talk.release());
  }

  setCallType(name: CallTypeName): void {
    const callType = checkCallType(name, "callType");
    if (callType === this.status.callType) return;
    this.life.run(() => {
      this.tell({ event: "call-type", callType });
      this.call.input({ in: "call-type", callType });
    });
  }

  acceptGrant(): void {
    this.input({ in: "accept-grant" });
  }

  cancelRequest(): void {
    this.input({ in: "cancel-request" });
  }

  askQueuePosition(): void {
    this.input({ in: "ask-queue-position" });
  }

  setMode(mode: Mode): Promise<void> {
    const change = this.changingMode.then(async () => {
      if (oneOf(MODES)(mode, "mode") === this.status.mode || !this.life.isRunning) return;
      const link = await this.network.prepare(mode);
      this.life.run(() => this.enter(link, false));
    });
    this.changingMode = change.catch(() => undefined);
    return change;
  }

  finish(): Promise<void> {
    this.finishing = true;
    this.release();
    return this.closed;
  }

  close(): Promise<void> {
    this.life.end();
    return this.closed;
  }

  /** The output lines come first, since a run that was killed may have left one on. */
  private async openDevices(): Promise<Link> {
    const { life, platform, settings } = this;
    const { clock } = platform;
    const fail = (error: Error): void => life.end(error);
    const [transmit, receive] = [settings.transmitLine, settings.receiveLight].map(
      (line) => line && life.own(platform.openOutputLine(line)),
    );
    this.lines = { transmit, receive };
    const link = await this.network.prepare(this.parts.plan.mode);
    const frame = (samples: Int16Array): void => life.run(() => this.call.talk.hear(samples, clock.now()));
    this.microphone = life.own(await openSource(settings.microphone, platform, { frame, fail }));
    const speaker = life.own(await openSink(settings.speaker, platform, { fail }));
    this.repeat(FRAME_MS, (due) => speaker.play(this.parts.ear.pull(due)));

    const buttons = [
      ["button", talkButton(this, fail)],
      ["emergencyButton", emergencyButton(this, clock, fail)],
    ] as const;
    for (const [name, listener] of buttons) {
      const button = settings[name];
      if (button && life.own(platform.openButton(button, listener)).isDown()) this.heldAtStart.push(name);
    }
    return link;
  }

  private enter(link: Link, originator: boolean): void {
    this.network.link = link;
    this.tell({ event: "mode", ...describeLink(link) });
    for (const name of this.heldAtStart.splice(0)) {
      this.tell({ event: "warning", message: `"${name}" is down, and counts only once released; check its polarity` });
    }
    this.call.start(link.mode, originator);
    this.keepAlive();
  }

  private keepAlive(): void {
    if (this.settings.keepAliveMs && this.status.mode === "on-network") this.call.keepAlive();
  }

  private repeat(periodMs: number, action: (due: number) => unknown): void {
    this.life.own({ close: every(this.platform.clock, periodMs, (due) => this.life.run(() => action(due))) });
  }

  private input(input: RadioInput): void {
    this.life.run(() => this.call.input(input));
  }

  private now(): number {
    return Math.floor(this.platform.clock.now());
  }

  private warn(message: string): void {
    if (this.now() - this.warnedAt < WARNING_INTERVAL_MS) return;
    this.warnedAt = this.now();
    this.tell({ event: "warning", message });
  }

  private tell(event: HandsetEvent): void {
    const { transmit, receive } = this.lines;
    // A line that fails must not keep the rest of this outcome, which may be a Floor Release, from being sent.
    this.life.attempt(() => {
      if (event.event === "go-ahead" || event.event === "stop-transmitting") transmit?.set(event.event === "go-ahead");
      if (event.event === "play") receive?.set(event.ssrc !== null);
    });
    this.news.push({ t: this.now(), ...this.board.follow(event, this.now()) });
  }

  /** Runs between inputs, when the listener can safely give more. */
  private report(): void {
    for (let event; (event = this.news.shift());) this.wiring.onEvent?.(event);
    if (this.finishing && this.call.talk.isDone) this.life.end();
  }
}

export async function openHandset(settings: HandsetSettings, wiring: Wiring): Promise<Handset> {
  const handset = new RunningHandset(settings, await loadParts(settings), wiring.platform ?? realPlatform(), wiring);
  await handset.start();
  return handset;
}
