// Whole handsets on a simulated clock and network, with simulated devices.

import { onTestFinished } from "vitest";
import { InputError } from "../../../src/core/errors.js";
import { type HandsetConfig, checkHandsetConfig } from "../../../src/handset/settings/schema.js";
import type { Hardware } from "../../../src/handset/hardware.js";
import { type Wiring, openHandset } from "../../../src/handset/handset.js";
import { type FlatMessage, flatten, unflatten } from "../../../src/lab/trace/flat.js";
import { FRAME_MS, FRAME_SAMPLES, SAMPLES_PER_MS, joinSounds } from "../../../src/media/pcm.js";
import { type RtpPacket, isRtcp, readRtp } from "../../../src/media/rtp.js";
import { loadRadioCore } from "../../../src/modules.js";
import type { LinkListener, LinkOptions } from "../../../src/net/link.js";
import { type Address, formatAddress } from "../../../src/net/address.js";

export const GROUP = { host: "239.1.2.3", port: 5004 };
export const SERVER = { host: "192.0.2.200", port: 6000 };
export const LINES = { button: 1, emergencyButton: 2, transmitLine: 3, receiveLight: 4 };
/** Node reads this many datagrams before it looks at its timers again. */
const READS_A_TURN = 32;
/** How long a microphone that was closed takes to give its first frame. */
export const OPENING_MS = 150;

export const core = await loadRadioCore();

export interface Sent {
  t: number;
  from: Address;
  to: Address;
  datagram: Uint8Array;
}

export class World {
  now = 0;
  readonly air: Sent[] = [];
  readonly radios: SimulatedRadio[] = [];
  /** Whatever else is on the network. */
  readonly hosts: { host: string; arrive(sent: Sent): void }[] = [];
  /** A long run turns this off, and keeps no packets, events or sound. */
  records = true;
  /** The delay of each datagram to each receiver; Infinity loses it. */
  delay: (sent: Sent) => number = () => 1;
  afterEachStep = () => {};
  private agenda: { time: number; action: () => void }[] = [];

  at(time: number, action: () => void) {
    const entry = { time: Math.max(time, this.now), action };
    this.agenda.splice(this.agenda.findLastIndex((other) => other.time <= entry.time) + 1, 0, entry);
    return () => void (this.agenda = this.agenda.filter((other) => other !== entry));
  }

  run(ms: number) {
    const end = this.now + ms;
    while (this.agenda[0]?.time <= end) {
      const { time, action } = this.agenda.shift()!;
      this.now = time;
      action();
      this.afterEachStep();
    }
    this.now = end;
  }

  /** Like `run`, but also lets devices open, which takes promises. */
  async pass(ms: number) {
    for (const end = this.now + ms; this.now < end;) {
      this.run(Math.min(100, end - this.now));
      for (let turn = 0; turn < 12; turn++) await undefined;
    }
  }

  /** How many timers and packets are pending. */
  get pending() {
    return this.agenda.length;
  }

  send(datagram: Uint8Array, from: Address, to: Address) {
    const sent = { t: this.now, from, to, datagram };
    if (this.records) this.air.push(sent);
    for (const radio of [...this.radios, ...this.hosts]) {
      const delay = radio.host === from.host ? Infinity : this.delay(sent);
      if (delay < Infinity) this.at(this.now + delay, () => radio.arrive(sent));
    }
  }

  /** A floor message from equipment that is not one of the simulated radios. */
  say(message: FlatMessage, from = SERVER, to = GROUP) {
    this.send(core.encode(unflatten(message)), from, to);
    this.run(2);
  }

  async add(name: string, config: Partial<HandsetConfig> = {}, wiring: Wiring = {}, broken: string[] = []) {
    const radio = new SimulatedRadio(this, `192.0.2.${this.radios.length + 1}`);
    for (const part of broken) radio.broken.add(part);
    this.radios.push(radio);
    await radio.start({ userId: `sip:${name}@example`, ssrc: this.radios.length, ...config }, wiring);
    this.run(FRAME_MS);
    return radio;
  }
}

export class SimulatedRadio {
  handset!: Awaited<ReturnType<typeof openHandset>>;
  readonly events: Record<string, unknown>[] = [];
  /** By line number. */
  readonly outputs: Record<number, boolean> = {};
  readonly buttons = {};
  /** The devices and links that are open. */
  readonly open = new Set<string>();
  /** The devices that are gone, the addresses that cannot be opened, and the kinds of link that are down. */
  readonly broken = new Set<string>();
  readonly held = new Set<number>();
  readonly listeners = {};
  /** How often a timer has fired. */
  wakeUps = 0;
  isRecording = false;
  isSpeakerAwake = false;
  private readonly frames: Int16Array[] = [];
  private readonly links = new Set<{ local: string[]; options: LinkOptions; listener: LinkListener }>();
  private mouth = { from: 0, sound: new Int16Array() as Int16Array };
  private stalledUntil = 0;
  private unread: Sent[] = [];

  constructor(
    private readonly world: World,
    readonly host: string,
  ) {}

  async start(config: HandsetConfig, wiring: Wiring) {
    const defaults = {
      codec: "opus",
      tones: false,
      group: config.server || config.peers || config.sdp || config.channels ? undefined : formatAddress(GROUP),
      button: { type: "gpio", line: LINES.button },
      emergencyButton: { type: "gpio", line: LINES.emergencyButton },
      transmitLine: { line: LINES.transmitLine },
      receiveLight: { line: LINES.receiveLight },
    };
    this.handset = await openHandset(checkHandsetConfig({ ...defaults, ...config }, ""), {
      ...wiring,
      hardware: this.hardware(),
      onEvent: (event) => (this.world.records && this.events.push(event), wiring.onEvent?.(event)),
    });
    this.handset.closed.catch(() => undefined);
    onTestFinished(() => this.handset.close().catch(() => undefined));
  }

  get heard() {
    return joinSounds(this.frames);
  }
  get keyed() {
    return this.outputs[LINES.transmitLine];
  }
  get sent() {
    return this.world.air.filter(({ from }) => from.host === this.host);
  }
  get messages() {
    const floor = this.sent.filter(({ datagram }) => isRtcp(datagram));
    return floor.flatMap(({ t, datagram }) => core.decode(datagram).map((message) => ({ t, ...flatten(message) })));
  }
  get packets() {
    const speech = this.sent.filter(({ datagram }) => !isRtcp(datagram));
    return speech.map(({ t, datagram }) => ({ t, ...(readRtp(datagram) as RtpPacket) }));
  }

  told = (name: string) => this.events.filter(({ event }) => event === name);
  press = (line = LINES.button) => this.buttons[line].change(true);
  release = (line = LINES.button) => this.buttons[line].change(false);

  /** The user starts to speak, whatever the button does. */
  speak(sound: Int16Array) {
    this.mouth = { from: this.world.now, sound };
  }

  /** Holds the button for exactly as long as it takes to say `sound`. */
  talk(sound: Int16Array) {
    this.press();
    this.speak(sound);
    this.world.at(this.world.now + sound.length / SAMPLES_PER_MS, () => this.release());
  }

  /** The process gets no time, as under a debugger or on a machine that swaps. */
  stall(ms: number) {
    this.stalledUntil = this.world.now + ms;
    const read = () => {
      for (const sent of this.unread.splice(0, READS_A_TURN)) this.deliver(sent);
      if (this.unread.length > 0) this.world.at(this.world.now + 1, read);
    };
    this.world.at(this.stalledUntil, read);
  }

  arrive(sent: Sent) {
    if (this.world.now < this.stalledUntil || this.unread.length > 0) this.unread.push(sent);
    else this.deliver(sent);
  }

  private deliver({ datagram, from, to }: Sent) {
    const here = [...this.links].filter(({ local }) => local.includes(formatAddress(to)));
    const isFrom = (route) => [route.speech, route.floor].some((end) => formatAddress(end) === formatAddress(from));
    const taker =
      here.find(({ options }) => options.kind === "server" && options.to.some(isFrom)) ??
      here.find(({ options }) => options.kind !== "server");
    if (!taker) return here[0]?.listener.stranger();
    if (this.broken.has(`${taker.options.kind} link`)) return;
    const isFloor = isRtcp(datagram) || formatAddress(to) !== taker.local[0];
    const sharers = here.filter(({ options }) => options.kind === "peers" && taker.options.kind === "peers");
    for (const { listener } of new Set([taker, ...sharers])) listener.datagram(isFloor ? "floor" : "speech", datagram);
  }

  /** As on a real clock, what is overdue runs in the next turn, a millisecond later. */
  private at(time: number, action: () => void) {
    const { world } = this;
    const wake = () => (world.now < this.stalledUntil ? (cancel = world.at(this.stalledUntil, wake)) : run());
    const run = () => (this.wakeUps++, action());
    let cancel = world.at(time < world.now ? world.now + 1 : time, wake);
    return () => cancel();
  }

  private device(name: string, listener?: object, onClose?: () => void) {
    if (this.broken.has(name)) throw new InputError(`cannot open the ${name}`);
    let isOpen = true;
    this.open.add(name);
    this.listeners[name] = listener;
    return {
      isOpen: () => isOpen,
      check: () => {
        if (this.broken.has(name)) throw new InputError(`the ${name} has gone`);
      },
      close: async () => {
        if (!isOpen) return;
        isOpen = false;
        this.open.delete(name);
        onClose?.();
      },
    };
  }

  private openLink(options: LinkOptions, listener: LinkListener) {
    const { world, host, links, broken } = this;
    const { kind, listen } = options;
    let { to } = options;
    const free = 40_000 + [...links].filter((link) => link.options.kind !== "group").length;
    const local = (traffic) => (kind === "group" ? to[0][traffic] : { host, port: listen?.[traffic].port || free });
    const spell = (speech, floor) => formatAddress({ ...speech, floorPort: floor.port });
    const entry = { options, listener, local: ["speech", "floor"].map((traffic) => formatAddress(local(traffic))) };
    const { close } = this.device(entry.local[0], listener, () => links.delete(entry));
    links.add(entry);
    const link = {
      fault: undefined as string | undefined,
      get farFault() {
        return broken.has(`${kind} port`) ? "nothing listens there" : undefined;
      },
      listen: spell(local("speech"), local("floor")),
      to: to.map(({ speech, floor }) => spell(speech, floor)),
      send(traffic, datagram, only?: number) {
        if (!links.has(entry) || broken.has(`${kind} link`)) return;
        for (const route of only === undefined ? to : [to[only]])
          world.send(datagram, { host, port: local(traffic).port }, route[traffic]);
      },
      redirect(routes) {
        to = routes;
        entry.local = ["speech", "floor"].map((traffic) => formatAddress(local(traffic)));
        link.check();
      },
      check() {
        const isBarred = broken.has(`way from ${entry.local[0]}`);
        link.fault = broken.has(`${kind} link`) ? `the ${kind} link has no carrier` : isBarred ? "barred" : undefined;
      },
      lookUpAgain() {},
      close,
    };
    link.check();
    return link;
  }

  /** Frames come at the card's own pace, whenever the press was. */
  private openMicrophone({ whilePressed }, listener) {
    const { world } = this;
    const device = this.device("microphone", listener, () => want(false));
    const openedAt = world.now;
    let cancel;
    const record = (end: number) => {
      cancel = this.at(Math.max(world.now, end + FRAME_MS), () => record(end + FRAME_MS));
      microphone.isLive = true;
      const start = (end - FRAME_MS - this.mouth.from) * SAMPLES_PER_MS;
      const frame = new Int16Array(FRAME_SAMPLES);
      if (start < this.mouth.sound.length) frame.forEach((_, at) => (frame[at] = this.mouth.sound[start + at] ?? 0));
      if (!this.broken.has("microphone")) listener.frame(frame);
    };
    const want = (isWanted: boolean) => {
      cancel?.();
      this.isRecording = isWanted;
      microphone.isLive = !whilePressed;
      const first = world.now + (whilePressed ? OPENING_MS : FRAME_MS - ((world.now - openedAt) % FRAME_MS));
      if (isWanted) cancel = this.at(first, () => record(first));
    };
    const microphone = { ...device, want, isLive: !whilePressed };
    return microphone;
  }

  /** A rest is recorded as silence, so that a time in the recording is the world's time. */
  private play(frame: Int16Array) {
    if (!this.world.records) return true;
    const rested = this.isSpeakerAwake ? 0 : this.world.now * SAMPLES_PER_MS - this.heard.length;
    this.frames.push(new Int16Array(Math.max(0, Math.round(rested))), frame);
    this.isSpeakerAwake = true;
    return true;
  }

  private hardware(): Hardware {
    const { world } = this;
    return {
      clock: { now: () => world.now, at: (time, action) => this.at(time, action) },
      openLink: async (options, listener) => this.openLink(options, listener),
      openButton: ({ line }, listener) => {
        const device = this.device(`button ${line}`, listener);
        this.buttons[line] = { ...listener, change: (down) => device.isOpen() && listener.change(down) };
        return { ...device, isDown: () => this.held.has(line) };
      },
      openOutputLine: ({ line }) => {
        const device = this.device(`line ${line}`, undefined, () => (this.outputs[line] = false));
        this.outputs[line] = false;
        const set = (active: boolean) => {
          if (this.broken.has(`line ${line}`)) throw new InputError(`cannot set the line ${line}`);
          this.outputs[line] = active;
        };
        return { ...device, set };
      },
      openMicrophone: async (settings, listener) => this.openMicrophone(settings, listener),
      openSpeaker: async (_, listener) => ({
        ...this.device("speaker", listener),
        play: (frame) => this.play(frame),
        rest: () => void (this.isSpeakerAwake = false),
      }),
    };
  }
}

/** Two radios in one group. */
export async function pair(first: Partial<HandsetConfig> = {}, second: Partial<HandsetConfig> = {}) {
  const world = new World();
  return { world, engine: await world.add("engine", first), ladder: await world.add("ladder", second) };
}
