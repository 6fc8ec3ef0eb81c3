import { SAMPLES_PER_MS, SAMPLE_RATE } from "./pcm.js";
import { type RtpPacket, sequenceDistance } from "./rtp.js";

/** A timestamp that runs this far ahead of both the clock and the sequence numbers has jumped. */
const JUMP_MS = 1000;
/** An older packet is not late, but from a sender that began again. */
const OLDEST_MS = 10_000;
/** The same, once a new turn has begun. It is also how long a run may go on after another has replaced it. */
const STRAGGLER_MS = 200;
/** Timestamps read from a clock wobble, so that packets seem to overlap by some samples. */
const MOST_OVERLAP = 8 * SAMPLES_PER_MS;
const MOST_PACKETS_APART = 1000;
const PACKETS_REMEMBERED = 500;

/** One packet, and where it lies on our own scale. */
interface Anchor {
  sequence: number;
  timestamp: number;
  arrivedAt: number;
  position: number;
  samples: number;
}

/** Packets whose numbers belong together. */
interface Run {
  newest: Anchor;
  /** By sequence number. They tell a duplicate from new speech under an old number. */
  fingerprints: Map<number, number>;
  isOfEarlierTurn: boolean;
}

function fingerprintOf({ timestamp, payload }: RtpPacket): number {
  return payload.reduce((hash, byte) => (Math.imul(hash, 257) + byte) | 0, timestamp | 0);
}

function remember({ fingerprints }: Run, packet: RtpPacket): void {
  fingerprints.set(packet.sequence, fingerprintOf(packet));
  for (const oldest of fingerprints.keys()) {
    if (fingerprints.size <= PACKETS_REMEMBERED) break;
    fingerprints.delete(oldest);
  }
}

/** Maps one sender's timestamps, which wrap and may jump, to positions in samples, which do neither. */
export class Timeline {
  readonly #ticksPerSample: number;
  /** The run since the last jump, and the one before it, for the packets that the jump overtook. */
  #runs: Run[] = [];

  constructor(clockRate: number) {
    this.#ticksPerSample = clockRate / SAMPLE_RATE;
  }

  /** The sender may number what follows in any way. */
  beginTurn(): void {
    this.#runs = this.#runs.slice(0, 1).map((run) => ({ ...run, isOfEarlierTurn: true }));
  }

  /** The position of a packet that sounds for `samples`. If it belongs with none before it, that is `fresh`. */
  place(packet: RtpPacket, samples: number, now: number, fresh: number): number {
    const anchor = { sequence: packet.sequence, timestamp: packet.timestamp, arrivedAt: now, position: fresh, samples };
    for (const run of this.#runs) {
      const ahead = ((packet.timestamp - run.newest.timestamp) | 0) / this.#ticksPerSample;
      const position = run.newest.position + ahead;
      if (this.#follows(run, anchor, ahead)) {
        run.newest = { ...anchor, position };
        run.isOfEarlierTurn = false;
      } else if (!this.#precedes(run, packet, ahead, now)) continue;
      remember(run, packet);
      return Math.round(position);
    }
    const run = { newest: anchor, fingerprints: new Map(), isOfEarlierTurn: false };
    remember(run, packet);
    this.#runs = [run, ...this.#runs.slice(0, 1)];
    return fresh;
  }

  /** `ahead` is how many samples the packet's timestamp is after that of the run's newest. */
  #follows(run: Run, { sequence, arrivedAt, samples }: Anchor, ahead: number): boolean {
    const { newest } = run;
    const packets = sequenceDistance(newest.sequence, sequence);
    const sinceMs = arrivedAt - newest.arrivedAt;
    if (packets <= 0 || packets > MOST_PACKETS_APART || ahead <= 0) return false;
    const isStraggler = !run.isOfEarlierTurn && sinceMs <= STRAGGLER_MS && ahead >= packets * newest.samples;
    if (run !== this.#runs[0] && !isStraggler) return false;
    if (newest.samples - ahead > (run.isOfEarlierTurn ? 0 : MOST_OVERLAP)) return false;
    const lostMs = (packets * Math.max(samples, newest.samples)) / SAMPLES_PER_MS;
    return ahead / SAMPLES_PER_MS <= Math.max(sinceMs, lostMs) + JUMP_MS;
  }

  /** Whether the packet is a late one of this run, or a duplicate. */
  #precedes({ newest, fingerprints, isOfEarlierTurn }: Run, packet: RtpPacket, ahead: number, now: number): boolean {
    const packets = sequenceDistance(newest.sequence, packet.sequence);
    if (packets > 0 || packets < -MOST_PACKETS_APART || ahead > 0) return false;
    const lateMs = now - newest.arrivedAt - ahead / SAMPLES_PER_MS;
    if (lateMs > (isOfEarlierTurn ? STRAGGLER_MS : OLDEST_MS)) return false;
    const known = fingerprints.get(packet.sequence);
    if (known !== undefined) return known === fingerprintOf(packet);
    return isOfEarlierTurn ? ahead <= packets * newest.samples : ahead < 0;
  }
}
