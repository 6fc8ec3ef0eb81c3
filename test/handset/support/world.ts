// Whole handsets on a simulated clock and network, with simulated devices.

import { onTestFinished } from "vitest";
import { InputError } from "../../../src/core/errors.js";
import { type HandsetConfig, checkHandsetConfig } from "../../../src/handset/config.js";
import type { Platform } from "../../../src/handset/platform.js";
import { type Wiring, openHandset } from "../../../src/handset/running.js";
import { type FlatMessage, flatten, unflatten } from "../../../src/lab/trace/flat.js";
import { FRAME_MS, FRAME_SAMPLES, SAMPLES_PER_MS, joinSounds } from "../../../src/media/pcm.js";
import { type RtpPacket, isRtcp, readRtp } from "../../../src/media/rtp.js";
import { loadRadioCore } from "../../../src/modules.js";
import { type Address, formatAddress, isMulticast } from "../../../src/net/address.js";

export const GROUP = { host: "239.1.2.3", port: 5004 };
export const SERVER = { host: "192.0.2.200", port: 6000 };
export const LINES = { button: 1, emergencyButton: 2, transmitLine: 3, receiveLight: 4 };
/** Node reads this many datagrams before it looks at its timers again. */
const READS_A_TURN = 32;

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
  /** The delay of each datagram to each receiver; Infinity loses it. */
  delay: (sent: Sent) => number = () => 1;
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
    }
    this.now = end;
  }

  send(datagram: Uint8Array, from: Address, to: Address) {
    const sent = { t: this.now, from, to, datagram };
    this.air.push(sent);
    for (const radio of this.radios) {
      if (radio.host !== from.host) this.at(this.now + this.delay(sent), () => radio.arrive(sent));
    }
  }

  /** A floor message from equipment that is not one of the simulated radios. */
  say(message: FlatMessage, from = SERVER, to = GROUP) {
    this.send(core.encode(unflatten(message)), from, to);
    this.run(2);
  }

  async add(name: string, config: Partial<HandsetConfig> = {}, wiring: Wiring = {}) {
    const radio = new SimulatedRadio(this, `192.0.2.${this.radios.length + 1}`);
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
  /** The devices and sockets that are open. */
  readonly open = new Set<string>();
  /** Those that will not open, and the output lines that cannot be set. */
  readonly broken = new Set<string>();
  readonly held = new Set<number>();
  readonly listeners = {};
  private readonly frames: Int16Array[] = [];
  private readonly sockets = new Map();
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
      group: config.server || config.peers || config.sdp ? undefined : formatAddress(GROUP),
      button: { type: "gpio", line: LINES.button },
      emergencyButton: { type: "gpio", line: LINES.emergencyButton },
      transmitLine: { line: LINES.transmitLine },
      receiveLight: { line: LINES.receiveLight },
    };
    this.handset = await openHandset(checkHandsetConfig({ ...defaults, ...config }, ""), {
      ...wiring,
      platform: this.platform(),
      onEvent: (event) => (this.events.push(event), wiring.onEvent?.(event)),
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
    this.sockets.get(formatAddress(to))?.datagram(datagram, from);
  }

  /** As on a real clock, what is overdue runs in the next turn, a millisecond later. */
  private at(time: number, action: () => void) {
    const { world } = this;
    const wake = () => (world.now < this.stalledUntil ? (cancel = world.at(this.stalledUntil, wake)) : action());
    let cancel = world.at(time < world.now ? world.now + 1 : time, wake);
    return () => cancel();
  }

  private device(name: string, listener?: object, onClose?: () => void) {
    if (this.broken.has(name)) throw new InputError(`cannot open the ${name}`);
    this.open.add(name);
    this.listeners[name] = listener;
    return async () => (this.open.delete(name), onClose?.());
  }

  private platform(): Platform {
    const { world, host } = this;
    return {
      clock: { now: () => world.now, at: (time, action) => this.at(time, action) },
      openChannel: async ({ to = [], listen }, listener) => {
        const local = isMulticast(to[0].host) ? to[0] : { host, port: listen?.port || 40_000 };
        const name = formatAddress(local);
        const close = this.device(name, listener, () => this.sockets.delete(name));
        this.sockets.set(name, listener);
        const sendTo = (datagram: Uint8Array, peer: Address) =>
          void (this.open.has(name) && world.send(datagram, { host, port: local.port }, peer));
        return { local, to, close, sendTo, send: (datagram) => to.forEach((peer) => sendTo(datagram, peer)) };
      },
      openButton: ({ line }, listener) => {
        this.buttons[line] = listener;
        return { close: this.device(`button ${line}`, listener), isDown: () => this.held.has(line) };
      },
      openOutputLine: ({ line }) => {
        const close = this.device(`line ${line}`, undefined, () => (this.outputs[line] = false));
        this.outputs[line] = false;
        const set = (active: boolean) => {
          if (this.broken.has(`line ${line}`)) throw new InputError(`cannot set the line ${line}`);
          this.outputs[line] = active;
        };
        return { close, set };
      },
      openMicrophone: async (_, listener) => {
        const close = this.device("microphone", listener);
        const record = (end: number) => {
          if (!this.open.has("microphone")) return;
          const start = (end - FRAME_MS - this.mouth.from) * SAMPLES_PER_MS;
          listener.frame(Int16Array.from({ length: FRAME_SAMPLES }, (_, at) => this.mouth.sound[start + at] ?? 0));
          this.at(Math.max(world.now, end + FRAME_MS), () => record(end + FRAME_MS));
        };
        const first = world.now + FRAME_MS;
        this.at(first, () => record(first));
        return { close };
      },
      openSpeaker: async (_, listener) => {
        // So that a time in the recording is the world's time.
        this.frames.push(new Int16Array((world.now + FRAME_MS) * SAMPLES_PER_MS));
        return { close: this.device("speaker", listener), play: (frame) => this.frames.push(frame) > 0 };
      },
    };
  }
}

/** Two radios in one group. */
export async function pair(first: Partial<HandsetConfig> = {}, second: Partial<HandsetConfig> = {}) {
  const world = new World();
  return { world, engine: await world.add("engine", first), ladder: await world.add("ladder", second) };
}
