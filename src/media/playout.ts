import type { Codec, PayloadFault } from "./codec.js";
import { type BufferFault, JitterBuffer } from "./jitter-buffer.js";
import { FRAME_SAMPLES, mixInto } from "./pcm.js";
import type { RtpPacket } from "./rtp.js";

/** Speech and floor control travel apart, so a burst's packets may come this long before its start or after its end. */
const OVERTAKING_MS = 100;
/** How long a new talker waits for the tail of the last one, before the two are mixed. */
const TAIL_WAIT_MS = 200;
const MOST_EARLY_PACKETS = 64;
/** Eight at once, and the tails of two. */
const MOST_TALKERS = 10;

export type PlayoutFault = PayloadFault | BufferFault | "unknown-payload-type";

export interface PlayoutOptions {
  /** How long a burst's first packet waits, and so how much jitter passes unheard. 50 unless given. */
  delayMs?: number;
}

interface Talker {
  buffer?: JitterBuffer;
  /** Until when its packets are taken: for ever while it has the floor. */
  openUntil: number;
}

/**
 * A receiver's speech path. Tell it whom to `play`, let it `receive` every RTP packet, and `pull` a frame for the
 * speaker every 20 ms. All times are milliseconds on one clock that does not wrap.
 */
export class Playout {
  /** Packets of a played talker that were of no use, by cause. */
  readonly dropped: Partial<Record<PlayoutFault, number>> = {};
  /** The format that the call names. It counts before any other of its payload type. */
  agreed: Codec | undefined;
  readonly #codecs: readonly Codec[];
  readonly #delayMs: number;
  readonly #talkers = new Map<number, Talker>();
  /** The last packets of those who do not have the floor, in case the news that they do is just behind. */
  #early: { packet: RtpPacket; arrivedAt: number }[] = [];

  /** A packet's payload type chooses among `codecs`. */
  constructor(codecs: readonly Codec[], { delayMs = 50 }: PlayoutOptions = {}) {
    this.#codecs = codecs;
    this.#delayMs = delayMs;
  }

  /** Received speech has yet to be pulled. */
  get hasSpeech(): boolean {
    return [...this.#talkers.values()].some(({ buffer }) => buffer?.hasSpeech);
  }

  /** False if the packet holds only no-data frames, as some peers send to keep a port open. Comfort noise is sound. */
  carriesSound(packet: RtpPacket): boolean {
    const codec = this.#codecOf(packet);
    if (!codec?.isNoData) return true;
    const frames = codec.unpack(packet.payload);
    return typeof frames === "string" || frames.some((frame) => !codec.isNoData?.(frame));
  }

  /** Says who has the floor from now on: nobody, one talker, or several to mix. The tail of any other still plays out. */
  play(ssrcs: readonly number[], now: number): void {
    for (const [ssrc, talker] of this.#talkers) {
      if (talker.openUntil !== Infinity && ssrcs.includes(ssrc)) talker.buffer?.beginTurn();
      talker.openUntil = Math.min(talker.openUntil, now + OVERTAKING_MS);
    }
    for (const ssrc of ssrcs) {
      const talker = this.#talkers.get(ssrc);
      // Set anew, so that the map's first entry is the one that had the floor longest ago.
      this.#talkers.delete(ssrc);
      this.#talkers.set(ssrc, { ...talker, openUntil: Infinity });
    }
    for (const ssrc of this.#talkers.keys()) if (this.#talkers.size > MOST_TALKERS) this.cut(ssrc);

    const early = this.#early.filter(({ arrivedAt }) => now - arrivedAt <= OVERTAKING_MS);
    this.#early = [];
    for (const { packet, arrivedAt } of early) this.receive(packet, arrivedAt);
  }

  /** Silences a talker at once, tail and all, as when it is pre-empted. */
  cut(ssrc: number): void {
    this.#talkers.get(ssrc)?.buffer?.stop();
    this.#talkers.delete(ssrc);
  }

  receive(packet: RtpPacket, now: number): void {
    const talker = this.#talkers.get(packet.ssrc);
    if (talker && now <= talker.openUntil) {
      const fault = this.#insert(talker, packet, now);
      if (fault) this.dropped[fault] = (this.dropped[fault] ?? 0) + 1;
      return;
    }
    if (this.#early.length === MOST_EARLY_PACKETS) this.#early.shift();
    this.#early.push({ packet: { ...packet, payload: new Uint8Array(packet.payload) }, arrivedAt: now });
  }

  /** The next 20 ms for the speaker: silence if nobody talks. */
  pull(now: number): Int16Array {
    const mix = new Int16Array(FRAME_SAMPLES);
    let tailPlaying = false;
    for (const [ssrc, { buffer, openUntil }] of this.#talkers) {
      const released = openUntil !== Infinity;
      if (released && !buffer?.hasSpeech) {
        buffer?.stop();
        if (now > openUntil) this.#talkers.delete(ssrc);
        continue;
      }
      const frame = buffer?.pull(now, tailPlaying ? TAIL_WAIT_MS : 0);
      if (frame) mixInto(mix, frame);
      tailPlaying ||= released;
    }
    return mix;
  }

  /** Silences everyone, and frees the decoders. */
  close(): void {
    for (const ssrc of this.#talkers.keys()) this.cut(ssrc);
    this.#early = [];
  }

  #codecOf(packet: RtpPacket): Codec | undefined {
    if (this.agreed?.payloadType === packet.payloadType) return this.agreed;
    return this.#codecs.find(({ payloadType }) => payloadType === packet.payloadType);
  }

  #insert(talker: Talker, packet: RtpPacket, now: number): PlayoutFault | undefined {
    const codec = this.#codecOf(packet);
    if (!codec) return "unknown-payload-type";
    const frames = codec.unpack(packet.payload);
    if (typeof frames === "string") return frames;
    if (talker.buffer?.codec !== codec) {
      talker.buffer?.stop();
      talker.buffer = new JitterBuffer(codec, this.#delayMs);
    }
    return talker.buffer.insert(packet, frames, now);
  }
}
