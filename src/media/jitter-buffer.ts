import type { Codec, CodedFrame, Decoder } from "./codec.js";
import { Drift } from "./drift.js";
import { FRAME_MS, FRAME_SAMPLES, SAMPLES_PER_MS, joinSounds, level } from "./pcm.js";
import type { RtpPacket } from "./rtp.js";
import { Timeline } from "./timeline.js";

/** 10 s at 20 ms a frame: room for the speech that a talker kept while it contended for the floor. */
const MOST_FRAMES = 500;
/** A burst is over after this long with nothing to play. DTX sends every 160 ms (AMR-WB) or 400 ms (Opus). */
const IDLE_SAMPLES = 500 * SAMPLES_PER_MS;
/** With speech waiting behind it, no hole is played for longer. */
const LONGEST_HOLE = 2000 * SAMPLES_PER_MS;
/** A pause is sound below -40 dB of full scale, for longer than the hush before a "p" or a "t". */
const PAUSE_LEVEL = 330;
const PAUSE_FRAMES = 4;
const HOLES_REMEMBERED = 8;

export type BufferFault = "duplicate" | "late" | "overflow";

interface Slot extends CodedFrame {
  position: number;
}

interface Burst {
  decoder: Decoder;
  drift: Drift;
  /** The position of the next sample to decode. */
  cursor: number;
  /** Decoded, and not yet played. */
  ready: Int16Array;
  quietFrames: number;
  /** Where frames were last found missing. */
  holes: number[];
  pulledAt: number;
}

/** Puts one talker's frames back in order and in time. Positions count samples on the talker's Timeline. */
export class JitterBuffer {
  readonly codec: Codec;
  readonly #delayMs: number;
  readonly #timeline: Timeline;
  /** In order of position. */
  #slots: Slot[] = [];
  /** The end of the last received frame that was played. */
  #playedTo = -Infinity;
  #startAt = Infinity;
  #burst: Burst | undefined;

  constructor(codec: Codec, delayMs: number) {
    this.codec = codec;
    this.#delayMs = delayMs;
    this.#timeline = new Timeline(codec.clockRate);
  }

  /** Received speech has yet to be played. */
  get hasSpeech(): boolean {
    return this.#slots.length > 0 || (this.#burst !== undefined && this.#nextToPlay(this.#burst) < this.#playedTo);
  }

  /** Returns why the packet is of no use, if none of its frames is. */
  insert(packet: RtpPacket, frames: CodedFrame[], now: number): BufferFault | undefined {
    const samples = frames.reduce((sum, frame) => sum + frame.samples, 0);
    const start = this.#timeline.place(packet, samples, now, this.#freshPosition());
    let position = start;
    const faults = frames.map((frame) => {
      const slot = { ...frame, position };
      position += frame.samples;
      return this.#store(slot);
    });
    const fault = faults.includes(undefined) ? undefined : faults[0];
    if (this.#burst) this.#adapt(this.#burst, start, packet.marker, fault, now);
    else if (!fault) this.#startAt = Math.min(this.#startAt, now + this.#delayMs);
    return fault;
  }

  /** The next 20 ms, or nothing between bursts. A new burst waits up to `patienceMs` longer than usual. */
  pull(now: number, patienceMs: number): Int16Array | undefined {
    const burst = this.#burst ?? this.#begin(now, patienceMs);
    if (!burst) return undefined;
    burst.pulledAt = now;
    let frame = this.#take(burst);
    burst.quietFrames = level(frame) < PAUSE_LEVEL ? burst.quietFrames + 1 : 0;
    const correction = burst.drift.correction(burst.quietFrames >= PAUSE_FRAMES);
    if (correction === "drop") frame = this.#take(burst);
    if (correction === "add") burst.cursor -= FRAME_SAMPLES;
    if (!this.hasSpeech && burst.cursor - this.#playedTo >= IDLE_SAMPLES) this.stop();
    return frame;
  }

  /** Ends the burst, drops what is left of it and frees the decoder. */
  stop(): void {
    this.#burst?.decoder.close();
    this.#burst = undefined;
    this.#slots = [];
    this.#startAt = Infinity;
  }

  #begin(now: number, patienceMs: number): Burst | undefined {
    const [first] = this.#slots;
    if (!first || now < this.#startAt + patienceMs) return undefined;
    return (this.#burst = {
      decoder: this.codec.createDecoder(),
      drift: new Drift(now),
      cursor: first.position,
      ready: new Int16Array(0),
      quietFrames: 0,
      holes: [],
      pulledAt: now,
    });
  }

  /** Fits the delay to a packet that has just come. A cursor moved back makes a hole, which concealment fills. */
  #adapt(burst: Burst, position: number, marker: boolean, fault: BufferFault | undefined, now: number): void {
    if (fault === "late" && burst.holes.includes(position) && burst.drift.allowFrame()) burst.cursor -= FRAME_SAMPLES;
    if (fault) return;
    // Only concealment has been played in its place, so step back: the speech comes later, but none is lost.
    const first = this.#slots[0]?.position ?? position;
    if (first < burst.cursor) burst.cursor = first - (marker ? this.#delaySamples() : 0);
    burst.drift.observe(burst.pulledAt + (position - this.#nextToPlay(burst)) / SAMPLES_PER_MS - now, now);
  }

  #store(slot: Slot): BufferFault | undefined {
    if (slot.position < this.#playedTo) return "late";
    const index = this.#slots.findLastIndex((other) => other.position <= slot.position);
    if (this.#slots[index]?.position === slot.position) return "duplicate";
    if (this.#slots.length >= MOST_FRAMES) return "overflow";
    this.#slots.splice(index + 1, 0, slot);
    return undefined;
  }

  #take(burst: Burst): Int16Array {
    while (burst.ready.length < FRAME_SAMPLES) {
      const sound = this.#decodeNext(burst);
      burst.ready = burst.ready.length === 0 ? sound : joinSounds([burst.ready, sound]);
    }
    const frame = burst.ready.subarray(0, FRAME_SAMPLES);
    burst.ready = burst.ready.subarray(FRAME_SAMPLES);
    return frame;
  }

  #decodeNext(burst: Burst): Int16Array {
    const [next] = this.#slots;
    const gap = next ? next.position - burst.cursor : Infinity;
    if (next && gap <= 0) {
      this.#slots.shift();
      burst.cursor = this.#playedTo = next.position + next.samples;
      return burst.decoder.decode(next);
    }
    if (next && gap > LONGEST_HOLE) burst.cursor = next.position - FRAME_SAMPLES;
    burst.holes = [burst.cursor, ...burst.holes.slice(0, HOLES_REMEMBERED - 1)];
    const filler = burst.decoder.conceal().subarray(0, gap);
    burst.cursor += filler.length;
    return filler;
  }

  /** Where a sender that jumped goes on: after all that we hold, and not sooner than can be played. */
  #freshPosition(): number {
    const last = this.#slots.at(-1);
    if (last) return last.position + last.samples;
    return this.#burst ? this.#burst.cursor + this.#delaySamples() : Math.max(0, this.#playedTo) + LONGEST_HOLE;
  }

  #nextToPlay(burst: Burst): number {
    return burst.cursor - burst.ready.length;
  }

  #delaySamples(): number {
    return Math.ceil(this.#delayMs / FRAME_MS) * FRAME_SAMPLES;
  }
}
