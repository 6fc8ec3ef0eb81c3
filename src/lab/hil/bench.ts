// The wiring to a device: gives it stimuli, and notes with a time all that crosses. It judges nothing.

import { InputError } from "../../core/errors.js";
import { WireError } from "../../core/faults.js";
import type { RadioCore } from "../../core/radio-core.js";
import { isRtcp, readRtp } from "../../media/rtp.js";
import type { Datagram } from "../capture/datagram.js";
import { type FlatMessage, flatten, unflatten } from "../trace/flat.js";
import type { Device, DeviceListener } from "./device.js";
import type { Sign, Stimulus } from "./scenario.js";
import { speechSource } from "./speech.js";

/** `at` is on the clock of performance.now(). */
export type Observation = { at: number } & (Sign | { malformed: string });

interface Identity {
  ssrc: number;
  userId: string;
}

const BOUNCE_MS = 1;
/** Far more than the longest scenario has. A device that floods the rig must not fill its memory. */
const MOST_DATAGRAMS = 1_000_000;

function renamed(message: FlatMessage, from: Identity, to: Identity): FlatMessage {
  return JSON.parse(JSON.stringify(message), (key, value: unknown) => {
    if (/ssrc$/i.test(key) && value === from.ssrc) return to.ssrc;
    return /Id$/.test(key) && value === from.userId ? to.userId : value;
  }) as FlatMessage;
}

export class Bench {
  /** What the device has shown, in the scenario's names. */
  readonly seen: Observation[] = [];
  readonly given: { at: number; stimulus: Stimulus }[] = [];
  /** When each of the device's RTP packets came. */
  readonly speech: number[] = [];
  /** The most that one of our own waits overran, in milliseconds. */
  worstDelay = 0;
  buttonDown = false;
  private readonly crossings: { at: number; sent: boolean; payload: Uint8Array }[] = [];
  private readonly talk = speechSource();
  private readonly actual: Identity;
  private knowsSsrc = false;
  private failure: InputError | undefined;
  private wake: (() => void) | undefined;

  /** The device goes by `userId`, and by whichever SSRC it first uses, where the scenario says `scripted`. */
  constructor(
    private readonly core: RadioCore,
    private readonly scripted: Identity,
    userId: string,
  ) {
    this.actual = { ssrc: scripted.ssrc, userId };
  }

  readonly listener: DeviceListener = {
    datagram: (payload) => this.hear(payload, performance.now()),
    transmit: (transmit) => this.note({ at: performance.now(), transmit }),
    lost: (error) => {
      this.failure ??= error;
      this.wake?.();
    },
  };

  /** Waits for the time, or until `done` holds. Throws if the device is lost. */
  async waitUntil(time: number, done = (): boolean => false): Promise<void> {
    while (!this.failure && !done() && performance.now() < time) {
      let timer: NodeJS.Timeout | undefined;
      await new Promise<void>((resolve) => {
        this.wake = resolve;
        timer = setTimeout(resolve, Math.ceil(time - performance.now()));
      });
      clearTimeout(timer);
      this.worstDelay = Math.max(this.worstDelay, performance.now() - time);
    }
    if (this.failure) throw this.failure;
  }

  async give(device: Device, stimulus: Stimulus): Promise<void> {
    const at = performance.now();
    this.given.push({ at, stimulus });
    if ("bounces" in stimulus) return this.setButton(device, stimulus.in === "ptt-down", stimulus.bounces);
    const payload = this.packetOf(stimulus);
    this.crossings.push({ at, sent: true, payload });
    device.send(payload);
  }

  /** For a capture. */
  datagrams({ rig, device }: Device["addresses"]): Datagram[] {
    return this.crossings.map(({ at, sent, payload }) => {
      const [from, to] = (sent ? [rig, device] : [device, rig]).map(({ host, port, floorPort }) => ({
        address: host,
        port: isRtcp(payload) ? floorPort : port,
      })) as [Datagram["from"], Datagram["to"]];
      return { time: performance.timeOrigin + at, from, to, payload };
    });
  }

  /** The edges keep their pace, however long the device takes to confirm each. */
  private async setButton(device: Device, down: boolean, bounces: number): Promise<void> {
    const start = performance.now();
    const edges: Promise<void>[] = [];
    this.buttonDown = true;
    for (let edge = 0; edge <= 2 * bounces; edge++) {
      if (edge) await this.waitUntil(start + edge * BOUNCE_MS);
      edges.push(device.setButton(edge % 2 ? !down : down).catch(this.listener.lost));
    }
    await Promise.all(edges);
    if (this.failure) throw this.failure;
    this.buttonDown = down;
  }

  private packetOf(stimulus: Exclude<Stimulus, { bounces: number }>): Uint8Array {
    if (stimulus.in === "datagram") return stimulus.datagram;
    if (stimulus.in === "media") return this.talk(stimulus.ssrc);
    return this.core.encode(unflatten(renamed(stimulus.message, this.scripted, this.actual)));
  }

  private hear(payload: Uint8Array, at: number): void {
    if (this.crossings.length > MOST_DATAGRAMS) return this.listener.lost(new InputError("the device floods the rig"));
    this.crossings.push({ at, sent: false, payload });
    if (!isRtcp(payload)) {
      const packet = readRtp(payload);
      return typeof packet === "string" ? this.note({ at, malformed: packet }) : void this.speech.push(at);
    }
    try {
      for (const message of this.core.decode(payload)) {
        if (!this.knowsSsrc) this.actual.ssrc = message.ssrc;
        this.knowsSsrc = true;
        this.note({ at, message: renamed(flatten(message), this.actual, this.scripted) });
      }
    } catch (error) {
      if (!(error instanceof WireError)) throw error;
      this.note({ at, malformed: error.fault });
    }
  }

  private note(observation: Observation): void {
    this.seen.push(observation);
    this.wake?.();
  }
}
