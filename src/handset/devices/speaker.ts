import { writeSync } from "node:fs";
import { setImmediate as afterInput, setTimeout as sleep } from "node:timers/promises";
import type { InputError } from "../../core/errors.js";
import { FRAME_MS, FRAME_SAMPLES } from "../../media/pcm.js";
import { AlsaProcess, FRAME_BYTES, OPENING_MS } from "./alsa.js";
import type { SoundSettings } from "./settings.js";
import { bytesInPipe, errorCode } from "./system.js";

export interface SpeakerListener {
  /** The device has failed or stalled, and is closed. */
  fail(error: InputError): void;
}

export interface Speaker {
  /**
   * Plays 20 ms at 16 kHz, and never blocks. Call it every 20 ms until `rest`, with zeros when there is nothing to
   * hear: a card that runs dry holds back the start of the next sound. Returns false if the frame was dropped.
   */
  play(samples: Int16Array): boolean;
  /** Lets the card sleep until the next `play`, whose sound waits for it to wake. A new speaker is at rest. */
  rest(): void;
  /** Throws an InputError if the device has gone, and does not call `fail`. */
  check(): void;
  /** Resolves when what is queued has been played, or after a second. */
  close(): Promise<void>;
}

/** A card slower than our clock builds a queue. Silence is dropped to clear it, and speech only at this length. */
const MOST_QUEUED_BYTES = 5 * FRAME_BYTES;
/** A shorter silence is part of a sound, such as the gap between two beeps. */
const PAUSE_FRAMES = 200 / FRAME_MS;
const DRAIN_MS = 1000;
const OPENING_CHECK_MS = 5;

class AlsaSpeaker implements Speaker {
  private player: AlsaProcess;
  private state: "playing" | "resting" | "closed" = "playing";
  private failure: InputError | undefined;
  private lastQueued = 0;
  private silentFrames = PAUSE_FRAMES;
  /** What the device must yet take to show that it is awake. Filling its buffer shows nothing. */
  private bytesUntilAwake = 0;
  /** The queue that waking has left, which only silence may shorten. */
  private wakingBacklog = 0;

  constructor(
    private readonly settings: SoundSettings,
    private readonly onFailure: (error: InputError) => void,
  ) {
    this.player = this.startPlayer();
  }

  /** Bytes that aplay has yet to take. */
  queued(): number {
    if (this.state === "closed") return 0;
    const queued = bytesInPipe(this.player.fd);
    if (queued < this.lastQueued) this.player.progress();
    this.bytesUntilAwake -= this.lastQueued - queued;
    return (this.lastQueued = queued);
  }

  play(samples: Int16Array): boolean {
    if (samples.length !== FRAME_SAMPLES) throw new RangeError(`a frame has ${FRAME_SAMPLES} samples`);
    if (this.state === "closed") return false;
    if (this.state === "resting") this.wake();
    this.silentFrames = samples.every((sample) => sample === 0) ? this.silentFrames + 1 : 0;
    const queued = this.queued();
    this.wakingBacklog = this.bytesUntilAwake > 0 ? queued : Math.min(this.wakingBacklog, queued);
    const limit = this.silentFrames > PAUSE_FRAMES ? FRAME_BYTES : this.wakingBacklog + MOST_QUEUED_BYTES;
    return queued < limit && this.write(samples);
  }

  rest(): void {
    if (this.state !== "playing") return;
    this.state = "resting";
    // Left open, the card runs dry and stops by itself, and aplay sleeps on its pipe.
    if (this.settings.closeAtRest) this.player.stop(DRAIN_MS);
    else this.player.setBusy(false);
  }

  check(): void {
    if (this.failure) throw this.failure;
    this.player.check();
  }

  async close(): Promise<void> {
    if (this.state === "closed") return;
    this.state = "closed";
    this.player.stop(DRAIN_MS);
    const timeout = new AbortController();
    await Promise.race([this.player.ended, sleep(DRAIN_MS, undefined, timeout)]);
    timeout.abort();
  }

  private wake(): void {
    if (this.settings.closeAtRest) {
      this.player = this.startPlayer(this.player);
      this.lastQueued = 0;
    } else {
      this.player.setBusy(true);
      this.queued();
    }
    this.state = "playing";
    this.silentFrames = PAUSE_FRAMES;
    this.bytesUntilAwake = (this.settings.bufferMs / FRAME_MS + 2) * FRAME_BYTES;
  }

  private startPlayer(earlier?: AlsaProcess): AlsaProcess {
    const fail = (error: InputError): void => {
      this.state = "closed";
      this.onFailure((this.failure = error));
    };
    return new AlsaProcess("speaker", this.settings, { isStuck: () => this.queued() > 0, fail }, OPENING_MS, earlier);
  }

  private write(samples: Int16Array): boolean {
    try {
      this.lastQueued += writeSync(this.player.fd, samples);
      return true;
    } catch (error) {
      if (errorCode(error) === "EAGAIN") return false;
      throw error;
    }
  }
}

/** Resolves once the device has taken a frame of silence, or rejects with an InputError that says how to mend it. */
export async function openSpeaker(settings: SoundSettings, listener: SpeakerListener): Promise<Speaker> {
  let open = false;
  let failure: InputError | undefined;
  const speaker = new AlsaSpeaker(settings, (error) => (open ? listener.fail(error) : (failure = error)));
  speaker.play(new Int16Array(FRAME_SAMPLES));
  while (speaker.queued() > 0) await sleep(OPENING_CHECK_MS);
  await afterInput(); // aplay has told its rate by now, but we may not have read it.
  if (failure) throw failure;
  open = true;
  speaker.rest();
  return speaker;
}
