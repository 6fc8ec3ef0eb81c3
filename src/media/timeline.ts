import { SAMPLES_PER_MS, SAMPLE_RATE } from "./pcm.js";
import { type RtpPacket, sequenceDistance } from "./rtp.js";

/** A timestamp that runs this far ahead of both the clock and the sequence numbers has jumped. */
const JUMP_MS = 1000;
/** An older packet is not late, but from a sender that began again. */
const OLDEST_MS = 10_000;
const MOST_PACKETS_APART = 1000;

/** One packet, and where it lies on our own scale. */
interface Anchor {
  sequence: number;
  timestamp: number;
  arrivedAt: number;
  position: number;
  samples: number;
}

/** Maps one sender's timestamps, which wrap and may jump, to positions in samples, which do neither. */
export class Timeline {
  readonly #ticksPerSample: number;
  /** The newest packet since the last jump, and the newest before it, for those that the jump overtook. */
  #anchors: Anchor[] = [];

  constructor(clockRate: number) {
    this.#ticksPerSample = clockRate / SAMPLE_RATE;
  }

  /** The position of a packet that sounds for `samples`. If it belongs with none before it, that is `fresh`. */
  place({ sequence, timestamp }: RtpPacket, samples: number, now: number, fresh: number): number {
    for (const anchor of this.#anchors) {
      const packets = sequenceDistance(anchor.sequence, sequence);
      const ahead = ((timestamp - anchor.timestamp) | 0) / this.#ticksPerSample;
      if (Math.abs(packets) > MOST_PACKETS_APART) continue;
      const aheadMs = ahead / SAMPLES_PER_MS;
      const sinceMs = now - anchor.arrivedAt;
      const lostMs = (packets * Math.max(samples, anchor.samples)) / SAMPLES_PER_MS;
      const follows = packets > 0 && ahead > 0 && aheadMs <= Math.max(sinceMs, lostMs) + JUMP_MS;
      const precedes = packets <= 0 && ahead <= 0 && sinceMs - aheadMs <= OLDEST_MS;
      if (!follows && !precedes) continue;
      const position = anchor.position + ahead;
      if (follows) Object.assign(anchor, { sequence, timestamp, arrivedAt: now, position, samples });
      return Math.round(position);
    }
    this.#anchors = [{ sequence, timestamp, arrivedAt: now, position: fresh, samples }, ...this.#anchors.slice(0, 1)];
    return fresh;
  }
}
