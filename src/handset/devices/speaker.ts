import { closeSync, writeSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import type { InputError } from "../../core/errors.js";
import { FRAME_SAMPLES } from "../../media/pcm.js";
import { AlsaProcess, FRAME_BYTES } from "./alsa.js";
import type { SoundSettings } from "./settings.js";
import { bytesInPipe, openPipe } from "./system.js";

export interface SpeakerListener {
  /** The device has failed or stalled, and is closed. */
  fail(error: InputError): void;
}

export interface Speaker {
  /**
   * Plays 20 ms at 16 kHz, and never blocks. Call it every 20 ms, with zeros when there is nothing to hear:
   * a card that runs dry holds back the start of the next sound. Returns false if the frame was dropped.
   */
  play(samples: Int16Array): boolean;
  /** Resolves when what is queued has been played, or after a second. */
  close(): Promise<void>;
}

/** A card slower than our clock builds a queue. Silence is dropped to clear it, and speech only at this length. */
const MOST_QUEUED_BYTES = 5 * FRAME_BYTES;
const DRAIN_MS = 1000;
const OPENING_CHECK_MS = 5;

/** Feeds aplay through a pipe of our own, because the kernel tells how much is waiting in a pipe. */
class AlsaSpeaker implements Speaker {
  private readonly pipe = openPipe();
  private readonly player: AlsaProcess;
  private lastQueued = 0;
  private closed = false;

  constructor(settings: SoundSettings, onFailure: (error: InputError) => void) {
    this.player = new AlsaProcess(
      "speaker",
      settings,
      this.pipe.readEnd,
      () => this.queued() > 0,
      (error) => {
        this.closePipe();
        onFailure(error);
      },
    );
  }

  /** Bytes that aplay has yet to take. */
  queued(): number {
    if (this.closed) return 0;
    const queued = bytesInPipe(this.pipe.writeEnd);
    if (queued < this.lastQueued) this.player.progress();
    return (this.lastQueued = queued);
  }

  play(samples: Int16Array): boolean {
    if (samples.length !== FRAME_SAMPLES) throw new RangeError(`a frame has ${FRAME_SAMPLES} samples`);
    const limit = samples.some((sample) => sample !== 0) ? MOST_QUEUED_BYTES : FRAME_BYTES;
    if (this.closed || this.queued() >= limit) return false;
    this.lastQueued += writeSync(this.pipe.writeEnd, samples);
    return true;
  }

  async close(): Promise<void> {
    if (this.closed) return;
    this.closePipe();
    this.player.stop(DRAIN_MS);
    const timeout = new AbortController();
    await Promise.race([this.player.ended, sleep(DRAIN_MS, undefined, timeout)]);
    timeout.abort();
  }

  /** We hold the read end too until now, so that a write after aplay's death cannot raise an error of its own. */
  private closePipe(): void {
    this.closed = true;
    closeSync(this.pipe.readEnd);
    closeSync(this.pipe.writeEnd);
  }
}

/** Resolves once the device has taken a frame of silence, or rejects with an InputError that says how to mend it. */
export async function openSpeaker(settings: SoundSettings, listener: SpeakerListener): Promise<Speaker> {
  let open = false;
  let failure: InputError | undefined;
  const speaker = new AlsaSpeaker(settings, (error) => (open ? listener.fail(error) : (failure = error)));
  speaker.play(new Int16Array(FRAME_SAMPLES));
  while (speaker.queued() === FRAME_BYTES) await sleep(OPENING_CHECK_MS);
  if (failure) throw failure;
  open = true;
  return speaker;
}
