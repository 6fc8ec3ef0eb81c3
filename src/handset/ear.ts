import { FRAME_SAMPLES, mixInto } from "../media/pcm.js";
import type { Playout } from "../media/playout.js";
import type { RtpPacket } from "../media/rtp.js";
import { type ToneName, tone } from "../media/tones.js";
import type { HandsetEvent } from "./events.js";

const TONES: Partial<Record<HandsetEvent["event"], ToneName>> = {
  "go-ahead": "go-ahead",
  "grant-offered": "go-ahead",
  denied: "denied",
  "time-over": "denied",
  queued: "queued",
  overridden: "overridden",
  revoked: "overridden",
  "time-warning": "time-running-out",
};

/** What the speaker plays: the talkers whom the core lets through, and the tones. */
export class Ear {
  private audible: number[] = [];
  private tone: Int16Array = new Int16Array(0);

  constructor(
    readonly playout: Playout,
    private readonly hasTones: boolean,
  ) {}

  follow(event: HandsetEvent, now: number): void {
    const name = TONES[event.event];
    if (name && this.hasTones) this.tone = tone(name);
    if (event.event === "play") this.play(event.ssrc === null ? [] : [event.ssrc], now);
  }

  /** The playout sets a muted packet aside, and plays it only if it narrowly overtook its sender's grant. */
  receive(packet: RtpPacket, muted: boolean, now: number): void {
    // On a dual floor the core names one talker, and lets the other through as well.
    if (!muted && !this.audible.includes(packet.ssrc)) this.play([...this.audible.slice(-1), packet.ssrc], now);
    this.playout.receive(packet, now);
  }

  pull(now: number): Int16Array {
    const frame = this.playout.pull(now);
    mixInto(frame, this.tone);
    this.tone = this.tone.subarray(FRAME_SAMPLES);
    return frame;
  }

  private play(ssrcs: number[], now: number): void {
    this.audible = ssrcs;
    this.playout.play(ssrcs, now);
  }
}
