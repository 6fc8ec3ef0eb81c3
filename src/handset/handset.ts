// A handset's life: it opens its parts, passes each input on, and on any way out unkeys first.

import { checkKeys } from "../media/keys/key.js";
import { Vault } from "../media/keys/vault.js";
import { loadCallsCore, loadRadioCore } from "../modules.js";
import type { Crossing } from "../net/link.js";
import type { Handset, HandsetOptions } from "./api.js";
import { Ear } from "./audio/ear.js";
import { Tones } from "./audio/tones.js";
import { CallDesk } from "./calls/desk.js";
import { Channel, type ChannelHost } from "./channels/channel.js";
import { sumOfCounts } from "./channels/drops.js";
import { type Common, loadChannel } from "./channels/load.js";
import { Switchboard } from "./channels/switchboard.js";
import { type Clock, every } from "./clock.js";
import { Commands } from "./commands.js";
import { Buttons } from "./controls/buttons.js";
import { Announcer } from "./display/announcer.js";
import type { HandsetStatus } from "./display/status.js";
import { type DropCounts, type HandsetEvent } from "./events.js";
import { type Hardware, realHardware } from "./hardware.js";
import { Equipment } from "./health/equipment.js";
import { Lifetime } from "./health/lifetime.js";
import { Supervisor } from "./health/supervisor.js";
import { findChannel, setUpChannels } from "./settings/channel-list.js";
import type { HandsetSettings } from "./settings/schema.js";

/** For the commands and for simulations. None of these may throw. */
export interface Wiring extends HandsetOptions, Pick<Common, "recordFloor"> {
  hardware?: Hardware;
  recordDatagram?(crossing: Crossing): void;
  /** Called each second, after all parts have been looked at. */
  onCheck?(): void;
}

const CHECK_MS = 1000;

class RunningHandset extends Commands implements Handset {
  protected readonly life = new Lifetime(() => this.settle());
  /** Its actions run as inputs to the handset. */
  private readonly clock: Clock;
  private readonly supervisor: Supervisor;
  protected readonly equipment: Equipment;
  private readonly tones: Tones | undefined;
  private readonly announcer: Announcer;
  private readonly buttons: Buttons;
  protected readonly channels: Channel[] = [];
  protected board!: Switchboard;
  protected desk!: CallDesk;
  private ear!: Ear;
  private readonly earlyWarnings: HandsetEvent[] = [];
  private finishing = false;

  constructor(
    private readonly settings: HandsetSettings,
    private readonly hardware: Hardware,
    private readonly wiring: Wiring,
  ) {
    super();
    this.clock = this.life.guard(hardware.clock);
    this.supervisor = new Supervisor(this.life, settings.onFailure);
    this.equipment = new Equipment(settings, { ...hardware, clock: this.clock }, this.supervisor);
    this.tones = settings.tones ? new Tones() : undefined;
    this.announcer = new Announcer(this.clock, this.tones, () => this.isImpaired);
    this.buttons = new Buttons(
      {
        press: (name) => this.pressNow(name === undefined ? undefined : findChannel(this.channels, name)),
        release: () => this.board.mouth.release(),
        isInTurn: () => this.board.mouth.isInTurn,
        select: (name) => this.board.select(this.channelToSelect(name)),
        callType: () => (this.desk.isAlerting ? "emergency" : this.board.callType),
        setCallType: (callType) => this.changeCallType(callType),
      },
      this.clock,
    );
  }

  get status(): HandsetStatus {
    const lost = this.supervisor.losses;
    return { ...this.board.status, ...this.desk.status, ...(lost.length > 0 && { lost }) };
  }

  get dropped(): DropCounts {
    return sumOfCounts(this.channels.map(({ dropped }) => dropped));
  }

  get closed(): Promise<void> {
    return this.life.ended;
  }

  private get isImpaired(): boolean {
    const lostDevices = this.supervisor.lostDevices.filter((part) => part !== "receiveLight");
    return lostDevices.length > 0 || this.board.selector.selected.isCutOff;
  }

  async start(): Promise<void> {
    const { life, clock, announcer } = this;
    await life.prepare(() => this.open());
    life.own({ close: every(clock, CHECK_MS, () => this.check()) });
    for (const channel of this.channels) {
      const { keepAliveMs } = channel.parts.setup;
      if (keepAliveMs) life.own({ close: every(clock, keepAliveMs, () => channel.keepAlive()) });
    }
    life.begin(
      () => this.board.leave(),
      (error) => announcer.tell({ event: "stopped", dropped: this.dropped, ...(error && { error: error.message }) }),
    );
    // Events wait for the next turn, so that a listener can use the handset that it has just been given.
    life.runQuietly(() => this.begin());
    life.own({ close: clock.at(clock.now(), () => undefined) });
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

  private async open(): Promise<void> {
    const { life, clock, settings, equipment, supervisor, channels } = this;
    await equipment.openLines();
    const givenKeys = this.wiring.keys && checkKeys(this.wiring.keys);
    const setups = await setUpChannels({ ...settings, hasGivenKeys: givenKeys !== undefined });
    const { recordFloor } = this.wiring;
    const cores = { core: await loadRadioCore(), calls: await loadCallsCore() };
    const common = {
      ...cores,
      clock,
      openLink: this.hardware.openLink,
      supervisor,
      recordFloor,
      vault: new Vault(),
      givenKeys,
    };
    for (const setup of setups)
      channels.push(life.own(new Channel(await loadChannel(setup, common), this.channelHost())));
    this.board = this.createSwitchboard();
    this.desk = new CallDesk(this.board, {
      now: () => clock.now(),
      run: (action) => life.run(action),
      sound: (tone) => this.tones?.announce(tone),
    });
    for (const channel of channels) await channel.open();
    await this.desk.open();

    const speaker = await equipment.openSoundAndButtons({
      frame: (samples) => life.run(() => this.hear(samples)),
      buttonListener: (control) => {
        const change = this.buttons.listenerFor(control);
        return (down) => life.run(() => change(down));
      },
      warn: (message) => this.warn({ event: "warning", message }),
    });
    const receptions = channels.flatMap(({ calls }) => calls.map(({ reception }) => reception));
    this.ear = life.own(new Ear(clock, speaker, receptions, this.tones));
  }

  private channelHost(): ChannelHost {
    return {
      run: (action) => this.life.run(action),
      tell: (event) => this.announcer.tell(event),
      warn: (message) => {
        if (this.life.isRunning) this.life.run(() => this.announcer.warnRarely(message));
        else this.warn({ event: "warning", message });
      },
      alert: () => this.tones?.announce("lost"),
      follow: (call, event) => this.board.follow(call, event),
      handled: (call, outcome) => this.board.handled(call, outcome),
      crossing: this.wiring.recordDatagram,
    };
  }

  private createSwitchboard(): Switchboard {
    const { channels, settings, equipment } = this;
    const selected = findChannel(channels, settings.channel ?? 1);
    return new Switchboard(channels, selected, settings.talkBackMs, settings.callType, {
      now: () => this.clock.now(),
      tell: (event) => this.announcer.tell(event),
      alert: () => this.tones?.announce("denied"),
      deviceFault: () => equipment.talkFault,
      setTransmitting: (isOn) => equipment.transmitLine?.set(isOn),
      isMicrophoneLive: () => equipment.microphone?.part.device?.isLive ?? false,
      speechStarts: () => equipment.microphone?.part.device?.rewind?.(),
      pressEnded: () => this.buttons.notePressEnded(),
    });
  }

  private begin(): void {
    const { announcer, channels, board } = this;
    const { selected } = board.selector;
    const { userId, ssrc } = selected.parts.setup.radio;
    const listed = this.groups.flatMap(({ name, parts }) => (name === undefined ? [] : [{ name, ...parts.formats }]));
    announcer.tell({ event: "ready", userId, ssrc, ...selected.parts.formats, ...(listed[0] && { channels: listed }) });
    if (listed[0]) announcer.tell({ event: "selected", channel: selected.name });
    for (const channel of channels) channel.start();
    for (const warning of this.earlyWarnings.splice(0)) announcer.tell(warning);
  }

  private warn(warning: HandsetEvent): void {
    if (this.life.isRunning) this.announcer.tell(warning);
    else this.earlyWarnings.push(warning);
  }

  private hear(samples: Int16Array): void {
    const now = this.clock.now();
    this.board.mouth.hear(samples, now);
    for (const call of this.calls) call.overhear(samples, now);
  }

  /** A press never relies on the last second's knowledge. */
  protected pressNow(channel: Channel | undefined): boolean {
    if (this.finishing) return false;
    this.checkParts();
    this.endAmbient();
    return this.board.press(channel);
  }

  private checkParts(): void {
    this.supervisor.check();
    for (const { keyWatch } of this.channels) keyWatch.check();
  }

  private check(): void {
    this.checkParts();
    this.supervisor.reopenLostParts();
    this.announcer.remind();
    this.desk.remind();
    this.wiring.onCheck?.();
  }

  /** Follows each input, and brings every part into line with what has happened. */
  private settle(): void {
    if (this.life.isRunning) this.align();
    this.announcer.deliver(this.wiring.onEvent);
    if (this.finishing && this.board.mouth.isDone) this.life.end();
  }

  private align(): void {
    const { board, equipment, buttons } = this;
    for (const { control, part } of equipment.buttons) if (!part.device) buttons.letGo(control);
    this.tellHealth();
    board.settle();
    if (this.desk.settle()) board.settle();
    buttons.settle();
    const { isPlaying } = board.selector.ear.call.reception;
    equipment.microphone?.set(board.mouth.needsMicrophone || this.calls.some(({ isAmbient }) => isAmbient));
    equipment.receiveLight?.set(isPlaying);
    this.tellHealth();
    if (isPlaying || this.tones?.isSounding || board.mouth.isInTurn) this.ear.wake();
  }

  private tellHealth(): void {
    for (const event of this.supervisor.news()) {
      this.announcer.tell(event);
      // Programs that know no `lost` event look for this.
      if (event.event === "lost" && event.part.endsWith("Link")) this.announcer.warnRarely(event.message);
    }
  }
}

export async function openHandset(settings: HandsetSettings, wiring: Wiring): Promise<Handset> {
  const handset = new RunningHandset(settings, wiring.hardware ?? realHardware(), wiring);
  await handset.start();
  return handset;
}
