// What a program may ask of a handset. Each command checks its arguments, and then runs as one input.

import type { RadioLocation } from "../core/location.js";
import { type CallTypeName, callType as checkCallType } from "../core/radio-config.js";
import { SERVICE_INPUTS } from "../core/radio-inputs.js";
import { boolean, oneOf, text } from "../core/schema.js";
import { type OperatorKey, checkKeys } from "../media/keys/key.js";
import type { CallDesk } from "./calls/desk.js";
import type { Call } from "./channels/call.js";
import type { Channel } from "./channels/channel.js";
import type { Switchboard } from "./channels/switchboard.js";
import { MODE_CHOICES, type ModeChoice } from "./events.js";
import type { Equipment } from "./health/equipment.js";
import type { Lifetime } from "./health/lifetime.js";
import { type Signal, checkSignal } from "./lte/signals.js";
import { findChannel } from "./settings/channel-list.js";

export abstract class Commands {
  protected abstract readonly life: Lifetime;
  protected abstract readonly equipment: Equipment;
  protected abstract readonly channels: Channel[];
  protected abstract readonly board: Switchboard;
  protected abstract readonly desk: CallDesk;
  private changingMode: Promise<unknown> = Promise.resolve();

  protected get calls(): Call[] {
    return this.channels.flatMap(({ calls }) => calls);
  }

  /** All channels but the one for private calls. */
  protected get groups(): Channel[] {
    return this.channels.filter(({ parts }) => !parts.setup.privateCalls);
  }

  press(): void {
    this.life.run(() => this.pressNow(undefined));
  }

  pressOn(name: string): void {
    const channel = findChannel(this.channels, name);
    this.life.run(() => this.pressNow(channel));
  }

  release(): void {
    this.life.run(() => this.board.mouth.release());
  }

  select(name?: string): void {
    const channel = this.channelToSelect(name);
    this.life.run(() => this.board.select(channel));
  }

  setCallType(name: CallTypeName): void {
    const callType = checkCallType(name, "callType");
    this.life.run(() => this.changeCallType(callType));
  }

  cancelAlert(): void {
    this.life.run(() => this.desk.cancelAlert());
  }

  call(userId: string): void {
    if (this.life.isRunning) this.desk.call(text(1, 255)(userId, "userId"));
  }

  answer(): void {
    if (this.life.isRunning) this.desk.answer();
  }

  reject(): void {
    if (this.life.isRunning) this.desk.reject();
  }

  hangUp(): void {
    this.desk.hangUp();
  }

  broadcast(): void {
    if (this.life.isRunning) this.desk.broadcast();
  }

  acceptGrant(): void {
    this.life.run(() => this.board.mouth.call.input({ in: "accept-grant" }));
  }

  cancelRequest(): void {
    this.life.run(() => this.board.mouth.call.input({ in: "cancel-request" }));
  }

  askQueuePosition(): void {
    this.life.run(() => this.board.mouth.call.input({ in: "ask-queue-position" }));
  }

  cancelQueued(users?: string[]): void {
    const checked = SERVICE_INPUTS["cancel-queued"]({ users }, "");
    this.life.run(() => this.board.selector.selected.call.input({ in: "cancel-queued", ...checked }));
  }

  setPaused(paused: boolean): void {
    boolean(paused, "paused");
    this.life.run(() => this.board.selector.selected.calls.forEach((call) => call.setPaused(paused)));
  }

  setLocation(location?: RadioLocation): void {
    const checked = SERVICE_INPUTS.location({ location }, "");
    this.life.run(() => {
      for (const call of this.calls) call.input({ in: "location", ...checked });
      this.desk.setLocation(checked.location);
    });
  }

  setAmbient(isOn: boolean): void {
    if (!boolean(isOn, "isOn")) return this.life.run(() => this.endAmbient());
    const { call } = this.board.selector.selected;
    if (this.life.isRunning) call.checkAmbient();
    this.life.run(() => {
      call.startAmbient();
      this.equipment.microphone?.part.device?.rewind?.();
    });
  }

  setMode(mode: ModeChoice): Promise<void> {
    const channel = this.board.selector.selected;
    const change = this.changingMode.then(async () => {
      const choice = oneOf(MODE_CHOICES)(mode, "mode");
      if (this.life.isRunning) await channel.prepare(choice);
      this.life.run(() => channel.choose(choice));
    });
    this.changingMode = change.catch(() => undefined);
    return change;
  }

  signal(given: Signal): void {
    const signal = checkSignal(given);
    const { lte } =
      signal.channel === undefined ? this.board.selector.selected : findChannel(this.channels, signal.channel);
    lte.check(signal);
    this.life.run(() => lte.take(signal));
  }

  setKeys(given: OperatorKey[]): void {
    const keys = checkKeys(given);
    const rings = this.channels.map(({ parts }) => parts.keys.ring);
    for (const ring of rings) ring.checkGiving(keys);
    this.life.run(() => rings.forEach((ring) => ring.give(keys)));
  }

  /** Returns false if the press was refused at once. */
  protected abstract pressNow(channel: Channel | undefined): boolean;

  protected channelToSelect(name: string | undefined): Channel {
    const channels = this.desk.status.privateCall ? this.channels : this.groups;
    const placeOfNext = ((channels.indexOf(this.board.selector.selected) + 1) % channels.length) + 1;
    return findChannel(channels, name ?? placeOfNext);
  }

  protected changeCallType(callType: CallTypeName): void {
    this.board.setCallType(callType);
    this.desk.noteCallType(callType);
  }

  protected endAmbient(): void {
    for (const call of this.calls) call.endAmbient();
  }
}
