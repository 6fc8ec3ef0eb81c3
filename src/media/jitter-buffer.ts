import { Backlog } from "./backlog.js";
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
const FADE_SAMPLES = 5 * SAMPLES_PER_MS;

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

/** Plays `instead` where `due` should have come, without a click at the join. */
function fadeOver(due: Int16Array, instead: Int16Array): Int16Array {
  return instead.map((sample, at) => sample + ((due[at] ?? 0) - sample) * Math.max(0, 1 - at / FADE_SAMPLES));
}

/** Puts one talker's frames back in order and in time. Positions count samples on the talker's Timeline. */
export class JitterBuffer {
  readonly codec: Codec;
  readonly #delayMs: number;
  readonly #timeline: Timeline;
  readonly #backlog: Backlog;
  /** A turn has begun, and none of it has come. */
  #awaitsTurn = false;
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
    this.#backlog = new Backlog(delayMs);
  }

  /** Received speech has yet to be played. */
  get hasSpeech(): boolean {
    return this.#slots.length > 0 || (this.#burst !== undefined && this.#nextToPlay(this.#burst) < this.#playedTo);
  }

  /** The talker has the floor again. What is left of its last turn still plays first. */
  beginTurn(): void {
    this.#timeline.beginTurn();
    this.#backlog.beginTurn();
    this.#awaitsTurn = true;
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
    if (fault === "late" && this.#burst) this.#waitLongerFor(this.#burst, start);
    if (fault) return fault;
    this.#awaitsTurn = false;
    this.#backlog.count(samples / SAMPLES_PER_MS, now);
    if (this.#burst) this.#adapt(this.#burst, start, position, packet.marker, now);
    else this.#startAt = Math.min(this.#startAt, now + this.#delayMs);
    return undefined;
  }

  /** The next 20 ms, or nothing between bursts. A new burst waits up to `patienceMs` longer than usual. */
  pull(now: number, patienceMs: number): Int16Array | undefined {
    const burst = this.#burst ?? this.#begin(now, patienceMs);
    if (!burst) return undefined;
    burst.pulledAt = now;
    if (this.#backlog.isBehind) burst.drift.restart(now);
    const frame = this.#keepTime(burst, this.#take(burst));
    if (!this.hasSpeech && burst.cursor - this.#playedTo >= IDLE_SAMPLES) this.stop();
    return frame;
  }

  /** Ends the burst, drops what is left of it and frees the decoder. */
  stop(): void {
    this.#burst?.decoder.close();
    this.#burst = undefined;
    this.#slots = [];
    this.#backlog.clear();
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

  /** Returns the frame to play when `due` is next, which is a later one if time must be won back. */
  #keepTime(burst: Burst, due: Int16Array): Int16Array {
    burst.quietFrames = level(due) < PAUSE_LEVEL ? burst.quietFrames + 1 : 0;
    const inPause = burst.quietFrames >= PAUSE_FRAMES;
    const correction = burst.drift.correction(inPause);
    if (correction === "add") burst.cursor -= FRAME_SAMPLES;
    if (correction === "drop" || (inPause && this.#backlog.shorten(FRAME_MS) > 0)) return this.#take(burst);
    let instead: Int16Array | undefined;
    for (let count = this.#backlog.hurry(); count > 0 && this.hasSpeech; count--) instead = this.#take(burst);
    return instead ? fadeOver(due, instead) : due;
  }

  /** A packet has come after its place was concealed. A cursor moved back makes a hole, which concealment fills. */
  #waitLongerFor(burst: Burst, position: number): void {
    if (burst.holes.includes(position) && burst.drift.allowFrame()) burst.cursor -= FRAME_SAMPLES;
  }

  /** Fits the delay to a packet that has just been stored from `start` to `end`. */
  #adapt(burst: Burst, start: number, end: number, marker: boolean, now: number): void {
    // Only concealment has been played in its place, so step back: the speech comes later, but none is lost.
    const first = this.#slots[0]?.position ?? start;
    if (first < burst.cursor) burst.cursor = first - (marker ? this.#delaySamples() : 0);
    const waitMs = burst.pulledAt + FRAME_MS + (start - this.#nextToPlay(burst)) / SAMPLES_PER_MS - now;
    burst.drift.observe(waitMs, now);
    const isNewest = (this.#slots.at(-1)?.position ?? start) < end;
    if (isNewest) this.#backlog.observe(waitMs - burst.drift.allowanceMs, now);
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
    if (next && next.position > burst.cursor) {
      burst.cursor += SAMPLES_PER_MS * this.#backlog.shorten((next.position - burst.cursor) / SAMPLES_PER_MS);
    }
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
    // A turn's first packet may have been overtaken, so room is left for it.
    if (last) return last.position + last.samples + (this.#awaitsTurn ? this.#delaySamples() : 0);
    if (this.#burst) return Math.max(this.#burst.cursor, this.#playedTo) + this.#delaySamples();
    return Math.max(0, this.#playedTo) + LONGEST_HOLE;
  }

  #nextToPlay(burst: Burst): number {
    return burst.cursor - burst.ready.length;
  }

  #delaySamples(): number {
    return Math.ceil(this.#delayMs / FRAME_MS) * FRAME_SAMPLES;
  }
}
