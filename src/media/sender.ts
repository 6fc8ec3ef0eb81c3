import { randomInt } from "node:crypto";
import { integer } from "../core/schema.js";
import type { Codec, Encoder } from "./codec.js";
import { FRAME_MS, FRAME_SAMPLES } from "./pcm.js";
import { writeRtp } from "./rtp.js";

export interface SenderOptions {
  ssrc: number;
  /** 1 unless given. Each further frame adds 20 ms of delay. */
  framesPerPacket?: number;
  /** The first sequence number. Random unless given (RFC 3550 clause 5.1). */
  sequence?: number;
  /** The timestamp of time 0. Random unless given. */
  timestamp?: number;
}

/** Turns talk bursts into RTP datagrams. A burst starts with its first frame, and stops with `end` or `abort`. */
export class RtpSender {
  /** May be changed at any time, as after a collision. */
  ssrc: number;
  #codec: Codec;
  readonly #framesPerPacket: number;
  readonly #timestampAtZero: number;
  #sequence: number;
  #encoder: Encoder | undefined;
  #waiting: Int16Array[] = [];
  /** When the first frame that is not yet in a packet was spoken. */
  #spokenAt = -Infinity;

  constructor(codec: Codec, options: SenderOptions) {
    this.ssrc = options.ssrc;
    this.#codec = codec;
    this.#framesPerPacket = integer(1, codec.maxFramesPerPacket)(options.framesPerPacket ?? 1, "framesPerPacket");
    this.#sequence = options.sequence ?? randomInt(2 ** 16);
    this.#timestampAtZero = options.timestamp ?? randomInt(2 ** 32);
  }

  /** A change ends the burst. */
  set codec(codec: Codec) {
    if (codec !== this.#codec) this.abort();
    this.#codec = codec;
  }

  /**
   * Takes the next 20 ms, and returns a datagram if one is due. `spokenAt` is in milliseconds. It sets the timestamp
   * of a burst's first frame; the rest follow without a gap, however unevenly they come.
   */
  send(frame: Int16Array, spokenAt: number): Uint8Array | undefined {
    if (!this.#encoder) {
      this.#encoder = this.#codec.createEncoder();
      this.#spokenAt = Math.max(this.#spokenAt, Math.round(spokenAt));
    }
    this.#waiting.push(frame.slice());
    return this.#waiting.length === Math.min(this.#framesPerPacket, this.#codec.maxFramesPerPacket)
      ? this.#packet()
      : undefined;
  }

  /** Ends the burst, and returns its last datagram, to be sent before the floor is released. */
  end(): Uint8Array | undefined {
    // A codec runs about 6 ms behind its input, so a frame of silence pushes the last of the speech out.
    this.#waiting.push(new Int16Array(FRAME_SAMPLES));
    const last = this.#packet();
    this.abort();
    return last;
  }

  /** Ends the burst at once, and frees the encoder. */
  abort(): void {
    this.#encoder?.close();
    this.#encoder = undefined;
    this.#waiting = [];
  }

  #packet(): Uint8Array | undefined {
    if (!this.#encoder) return undefined;
    const frames = this.#waiting.splice(0);
    const start = this.#spokenAt;
    this.#spokenAt += frames.length * FRAME_MS;
    const payload = this.#encoder.encode(frames);
    if (!payload) return undefined;

    const ticks = (start + payload.skippedFrames * FRAME_MS) * (this.#codec.clockRate / 1000);
    const sequence = this.#sequence;
    this.#sequence = (sequence + 1) & 0xffff;
    return writeRtp({
      marker: payload.startsTalkspurt,
      payloadType: this.#codec.payloadType,
      sequence,
      timestamp: (this.#timestampAtZero + ticks) >>> 0,
      ssrc: this.ssrc,
      payload: payload.bytes,
    });
  }
}
