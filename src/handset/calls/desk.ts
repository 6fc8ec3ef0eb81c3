// A radio's calls and alerts, across its channels: what the user asks of them, and what the user hears of them.

import { InputError } from "../../core/errors.js";
import type { RadioLocation } from "../../core/location.js";
import type { CallTypeName } from "../../core/radio-config.js";
import type { ToneName } from "../../media/tones.js";
import type { Route } from "../../net/link.js";
import type { Channel } from "../channels/channel.js";
import type { Switchboard } from "../channels/switchboard.js";
import { locationInHex } from "./alerts.js";
import type { CallsStatus } from "./events.js";
import { GroupCalls } from "./group-calls.js";
import { PrivateCalls } from "./private-calls.js";
import { loadRepertoire } from "./repertoire.js";

export interface DeskHost {
  now(): number;
  /** Runs an action as an input to the handset. */
  run(action: () => void): void;
  sound(tone: ToneName): void;
}

const RING_INTERVAL_MS = 2000;
/** A user who missed the alarm must not miss the alert. */
const ALARM_INTERVAL_MS = 30_000;

/** Where the radio sends, or takes call control, for anything but that channel's speech. */
function routesBeside(channel: Channel, all: Channel[]): Route[] {
  const links = all.flatMap(({ parts: { setup } }) => [
    ...Object.values(setup === channel.parts.setup ? {} : setup.links),
    ...[setup.groupCalls, setup.privateCalls].flatMap((calls) => calls?.link ?? []),
  ]);
  return links.flatMap(({ to, listen }) => [...to, ...(listen ? [listen] : [])]);
}

/** The user's commands throw an InputError if they are refused, and then change nothing. */
export class CallDesk {
  private readonly groups: GroupCalls[] = [];
  private line: PrivateCalls | undefined;
  /** The group that the user's alert goes to. */
  private alerted: GroupCalls | undefined;
  private hasWarnedOfAlert = false;
  /** The talk group to go back to after a private call. */
  private home: Channel;
  private hadPrivateCall = false;
  private location: string;
  private soundedAt = -Infinity;

  constructor(
    private readonly board: Switchboard,
    private readonly host: DeskHost,
  ) {
    this.home = board.selector.selected;
    this.location = locationInHex(this.home.parts.setup.radio.location);
  }

  get isAlerting(): boolean {
    return this.alerted !== undefined;
  }

  get status(): CallsStatus {
    const alerts = this.groups.flatMap(({ board }) => board.alerts);
    const privateCall = this.line?.status;
    return {
      ...(this.alerted && { alerting: { acknowledgedBy: [...this.alerted.board.acknowledgedBy] } }),
      ...(alerts.length > 0 && { alerts }),
      ...(privateCall && { privateCall }),
      ...(this.selectedGroup?.speaking === "broadcast" && { broadcasts: true }),
    };
  }

  private get selectedGroup(): GroupCalls | undefined {
    return this.groups.find(({ channel }) => channel === this.board.selector.selected);
  }

  async open(): Promise<void> {
    const { channels } = this.board;
    const contacts = channels.flatMap(({ parts }) => parts.setup.privateCalls?.contacts ?? []);
    const around = {
      knowsUser: (userId: string) => contacts.some((contact) => contact.userId === userId),
      isProtected: () => channels.some(({ parts }) => parts.keys.ring.hasHadAny),
      isAlerting: () => this.isAlerting,
      location: () => this.location,
    };
    for (const channel of channels) {
      const { groupCalls, privateCalls, speech } = channel.parts.setup;
      if (!groupCalls && !privateCalls) continue;
      const repertoire = await loadRepertoire(channel.parts.codec, speech);
      const own = { ...around, repertoire, reserved: routesBeside(channel, channels) };
      const group = groupCalls && new GroupCalls(channel, groupCalls, own);
      if (group) this.groups.push(group);
      if (privateCalls) this.line = new PrivateCalls(channel, privateCalls, own);
      const calls = (channel.signalling = group ?? this.line);
      await calls?.port.open();
    }
  }

  call(userId: string): void {
    const { line } = this;
    if (!line) throw new InputError('to call a user, the radio needs "privateCalls"');
    const contact = line.checkCall(userId);
    this.host.run(() => {
      line.call(contact);
      this.board.select(line.channel);
    });
  }

  answer(): void {
    const line = this.ringingLine();
    this.host.run(() => {
      line.answer();
      this.board.select(line.channel);
    });
  }

  reject(): void {
    const line = this.ringingLine();
    this.host.run(() => line.hangUp());
  }

  hangUp(): void {
    this.host.run(() => (this.line?.status ? this.line.hangUp() : this.selectedGroup?.endBroadcast()));
  }

  broadcast(): void {
    const group = this.selectedGroup;
    if (!group) throw new InputError('to broadcast, the selected channel needs "callControl"');
    group.checkBroadcast();
    this.host.run(() => {
      group.armBroadcast();
      // The press must not answer another channel.
      this.board.selector.select(group.channel, this.host.now());
    });
  }

  /** The user has asked for this type. */
  noteCallType(callType: CallTypeName): void {
    for (const calls of [...this.groups, this.line]) calls?.noteCallType(callType);
    if (callType !== "emergency") return this.cancelAlert();
    // A mayday must not wait for a call that nobody has answered.
    const { line } = this;
    if (line?.channel === this.board.selector.selected && line.status?.state !== "connected") line.hangUp();
    this.hasWarnedOfAlert = false;
    if (this.alerted) this.alerted.setAlert(true);
    else this.raiseAlert();
  }

  cancelAlert(): void {
    this.alerted?.setAlert(false);
    this.alerted?.channel.tell({ event: "alerting", isOn: false });
    this.alerted = undefined;
  }

  setLocation(location: RadioLocation | undefined): void {
    this.location = locationInHex(location);
    this.alerted?.noteLocation();
  }

  /** Call after each input to the handset, once the switchboard has settled. Returns whether that must settle again. */
  settle(): boolean {
    const { line, board } = this;
    const { selected } = board.selector;
    const hasPrivateCall = line?.status !== undefined;
    if (selected !== line?.channel) this.home = selected;
    if (!hasPrivateCall && selected === line?.channel) board.select(this.home);
    else if (!hasPrivateCall && this.hadPrivateCall) board.selector.select(selected, -Infinity);
    this.hadPrivateCall = hasPrivateCall;
    for (const calls of [...this.groups, line]) calls?.settle();
    this.watchAlert();
    return line !== undefined || this.groups.length > 0;
  }

  /** Call each second. The first ring and the first alarm come with their events. */
  remind(): void {
    const { privateCall, alerts } = this.status;
    const ring = privateCall?.state === "ringing" ? "ring" : privateCall?.state === "ringback" ? "ringback" : undefined;
    const now = this.host.now();
    if (!ring && !alerts) this.soundedAt = now;
    if (now - this.soundedAt < (ring ? RING_INTERVAL_MS : ALARM_INTERVAL_MS)) return;
    this.soundedAt = now;
    this.host.sound(ring ?? "alarm");
  }

  private ringingLine(): PrivateCalls {
    if (this.line?.status?.state !== "ringing") throw new InputError("no call is ringing");
    return this.line;
  }

  /** On the user's own group if it can carry an alert, or else on the first that can. */
  private raiseAlert(): void {
    const own = this.groups.filter(({ channel }) => channel === this.home);
    const candidates = [...own, ...this.groups];
    const allowed = candidates.filter(({ mayAlert }) => mayAlert);
    const group = (this.alerted = allowed.find(({ isInUse }) => isInUse) ?? allowed[0]);
    if (!group) return candidates[0]?.channel.alert("this user may not raise an alert");
    group.channel.tell({ event: "alerting", isOn: true });
    group.setAlert(true);
  }

  /** Warns at each press, and whenever the alert stops going out. */
  private watchAlert(): void {
    const group = this.alerted;
    if (!group) return;
    const fault = group.isInUse ? group.fault : 'it goes only direct, and the mode is "on-network"';
    if (fault && !this.hasWarnedOfAlert) group.channel.alert(`the alert reaches nobody yet: ${fault}`);
    this.hasWarnedOfAlert = fault !== undefined;
  }
}
