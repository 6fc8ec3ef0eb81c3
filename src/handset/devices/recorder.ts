import { readSync } from "node:fs";
import type { InputError } from "../../core/errors.js";
import { FRAME_MS, FRAME_SAMPLES } from "../../media/pcm.js";
import { AlsaProcess, FRAME_BYTES } from "./alsa.js";
import type { CardSettings } from "./settings.js";
import { bytesInPipe, watchReadable } from "./system.js";

export interface RecorderListener {
  frame(samples: Int16Array): void;
  fail(error: InputError): void;
}

const BYTES_PER_MS = FRAME_BYTES / FRAME_MS;
/** After a stall of our process, speech older than this is dropped. */
const FRESH_MS = 200;
/** No card gives sound this much faster than time passes. A device that does, such as "null", has no clock. */
const IMPOSSIBLE_SPEED = 1.5;

/** One run of arecord, cut into frames. While they are unwanted they wait in the pipe, and wake nobody. */
export class Recorder {
  readonly program: AlsaProcess;
  private readonly startedAt = performance.now();
  /** A card may hand over its whole buffer at once. */
  private readonly freshMs: number;
  private lastLookAt = this.startedAt;
  private bytesRead = 0;
  private unfinishedFrame = Buffer.alloc(0);
  private framesToSkip = 0;
  private hasClock = true;
  /** When the next frame of a device without a clock is due. */
  private due = this.startedAt;
  private stopListening: (() => void) | undefined;
  private closed = false;

  /** Frames are wanted from the start. */
  constructor(
    private readonly settings: CardSettings,
    private readonly listener: RecorderListener,
    startMs: number,
    earlier?: Recorder,
  ) {
    this.freshMs = Math.max(FRESH_MS, settings.bufferMs);
    const fail = (error: InputError): void => {
      this.close();
      listener.fail(error);
    };
    const isStuck = (): boolean => bytesInPipe(this.program.fd) === 0;
    this.program = new AlsaProcess("microphone", settings, { isStuck, fail }, startMs, earlier?.program);
    this.listen();
  }

  want(isWanted: boolean): void {
    if (this.closed || isWanted === this.isWanted) return;
    this.program.setBusy(isWanted);
    if (!isWanted) return this.ignore();
    this.discard();
    this.due = performance.now();
    this.listen();
  }

  /** Also empties the pipe, which holds nearly two seconds, so that an unwanted card never has to stop. */
  check(): void {
    if (!this.closed && !this.isWanted) this.discard();
    this.program.check();
  }

  close(): void {
    this.closed = true;
    this.ignore();
    this.program.stop(0);
  }

  private get isWanted(): boolean {
    return this.stopListening !== undefined;
  }

  private listen(): void {
    if (this.hasClock) {
      this.stopListening = watchReadable(this.program.fd, () => this.followCard());
    } else {
      const timer = setInterval(() => this.followClock(), FRAME_MS);
      this.stopListening = () => clearInterval(timer);
    }
  }

  private ignore(): void {
    this.stopListening?.();
    this.stopListening = undefined;
  }

  private discard(): void {
    if (this.hasClock) this.takeFresh();
  }

  private followCard(): void {
    this.deliver(this.takeFresh());
    if (this.hasClock || !this.isWanted) return;
    this.ignore();
    this.listen();
  }

  private followClock(): void {
    const now = performance.now();
    this.due = Math.max(this.due, now - FRESH_MS);
    const bytesDue = Math.max(0, Math.floor((now - this.due) / FRAME_MS)) * FRAME_BYTES;
    this.deliver(this.take(Math.min(bytesDue, bytesInPipe(this.program.fd))));
  }

  /** Empties the pipe, unless it turns out that the device has no clock. */
  private takeFresh(): Buffer[] {
    const now = performance.now();
    const awayMs = now - this.lastLookAt;
    const waiting = bytesInPipe(this.program.fd);
    this.lastLookAt = now;
    this.hasClock = (this.bytesRead + waiting) / BYTES_PER_MS < IMPOSSIBLE_SPEED * (now - this.startedAt) + FRESH_MS;
    if (!this.hasClock) return [];

    const frames = this.take(waiting);
    const waitingMs = waiting / BYTES_PER_MS;
    if (awayMs <= this.freshMs || waitingMs <= this.freshMs) return frames;
    if (awayMs <= waitingMs + this.freshMs) return frames.slice(-Math.ceil(this.freshMs / FRAME_MS));
    // The pipe was full, so even its end is old, and so is what arecord and the card still hold.
    this.framesToSkip = Math.ceil(this.settings.bufferMs / FRAME_MS) + 1;
    return [];
  }

  private take(length: number): Buffer[] {
    if (length === 0) return [];
    const news = Buffer.alloc(length);
    this.bytesRead += readSync(this.program.fd, news);
    this.program.progress();
    const bytes = Buffer.concat([this.unfinishedFrame, news]);
    const count = Math.floor(bytes.length / FRAME_BYTES);
    this.unfinishedFrame = bytes.subarray(count * FRAME_BYTES);
    const skipped = Math.min(count, this.framesToSkip);
    this.framesToSkip -= skipped;
    return Array.from({ length: count }, (_, index) => bytes.subarray(index * FRAME_BYTES)).slice(skipped);
  }

  private deliver(frames: Buffer[]): void {
    for (const bytes of frames) {
      if (!this.isWanted) return;
      this.due += FRAME_MS;
      this.listener.frame(Int16Array.from({ length: FRAME_SAMPLES }, (_, index) => bytes.readInt16LE(2 * index)));
    }
  }
}
