import type { InputError } from "../../core/errors.js";
import { OPENING_MS } from "./alsa.js";
import { Recorder } from "./recorder.js";
import type { MicrophoneSettings } from "./settings.js";

export interface MicrophoneListener {
  /** 20 ms at 16 kHz, yours to keep. Frames come at the sound card's pace while they are wanted. */
  frame(samples: Int16Array): void;
  /** The device has failed or stalled, and is closed. */
  fail(error: InputError): void;
}

export interface Microphone {
  /** Whether the device is recording. With `whilePressed`, that is from the first frame until `want(false)`. */
  readonly isLive: boolean;
  /** The first frame after `want(true)` holds that moment, or with `whilePressed` the moment that the device opened. */
  want(isWanted: boolean): void;
  /** Throws an InputError if the device has gone, and does not call `fail`. Call it once a second. */
  check(): void;
  close(): void;
}

class AlsaMicrophone implements Microphone {
  private recorder: Recorder;
  private state: "opening" | "live" | "resting" | "waking" | "closed" = "opening";
  private failure: InputError | undefined;

  constructor(
    private readonly settings: MicrophoneSettings,
    private readonly listener: MicrophoneListener,
    private readonly opening: { resolve(microphone: Microphone): void; reject(error: InputError): void },
  ) {
    this.recorder = this.record(OPENING_MS);
  }

  get isLive(): boolean {
    return !this.settings.whilePressed || this.state === "live";
  }

  want(isWanted: boolean): void {
    if (this.state === "closed") return;
    if (!this.settings.whilePressed) return this.recorder.want(isWanted);
    if (!isWanted) {
      this.state = "resting";
      this.recorder.close();
    } else if (this.state === "resting") {
      // The user is waiting, so the device gets less time than at the start.
      this.recorder = this.record(this.settings.stallMs, this.recorder);
      this.state = "waking";
    }
  }

  check(): void {
    if (this.failure) throw this.failure;
    this.recorder.check();
  }

  close(): void {
    this.state = "closed";
    this.recorder.close();
  }

  private record(startMs: number, earlier?: Recorder): Recorder {
    const listener = { frame: this.hear.bind(this), fail: this.fail.bind(this) };
    return new Recorder(this.settings, listener, startMs, earlier);
  }

  private hear(samples: Int16Array): void {
    const wasOpening = this.state === "opening";
    this.state = "live";
    if (!wasOpening) return this.listener.frame(samples);
    this.want(false);
    this.opening.resolve(this);
  }

  private fail(error: InputError): void {
    const wasOpening = this.state === "opening";
    this.failure = error;
    this.close();
    if (wasOpening) this.opening.reject(error);
    else this.listener.fail(error);
  }
}

/** Resolves once sound has arrived, or rejects with an InputError that says how to mend it. It starts unwanted. */
export function openMicrophone(settings: MicrophoneSettings, listener: MicrophoneListener): Promise<Microphone> {
  return new Promise((resolve, reject) => new AlsaMicrophone(settings, listener, { resolve, reject }));
}
