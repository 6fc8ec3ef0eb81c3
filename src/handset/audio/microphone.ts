// A microphone, whether it is a device, a recording or nothing.

import { FRAME_MS, FRAME_SAMPLES } from "../../media/pcm.js";
import { readWavFile } from "../../media/wav-reader.js";
import { type Clock, every } from "../clock.js";
import type { Microphone, MicrophoneListener } from "../devices/index.js";
import type { Hardware } from "../hardware.js";
import type { HandsetSettings } from "../settings/schema.js";
import { withWayOut } from "./way-out.js";

export interface Source extends Microphone {
  /** A recording starts again from its beginning. */
  rewind?(): void;
}

/** Silence follows its end. */
class Recording implements Source {
  readonly isLive = true;
  private rest: Int16Array;
  private stop: (() => void) | undefined;

  constructor(
    private readonly sound: Int16Array,
    private readonly clock: Clock,
    private readonly listener: MicrophoneListener,
  ) {
    this.rest = sound;
  }

  want(isWanted: boolean): void {
    if (isWanted) this.stop ??= every(this.clock, FRAME_MS, () => this.deliver());
    else this.close();
  }

  rewind(): void {
    this.rest = this.sound;
  }

  check(): void {}

  close(): void {
    this.stop?.();
    this.stop = undefined;
  }

  private deliver(): void {
    const frame = new Int16Array(FRAME_SAMPLES);
    frame.set(this.rest.subarray(0, FRAME_SAMPLES));
    this.rest = this.rest.subarray(FRAME_SAMPLES);
    this.listener.frame(frame);
  }
}

export async function openSource(
  source: HandsetSettings["microphone"],
  hardware: Hardware,
  listener: MicrophoneListener,
): Promise<Source> {
  if (typeof source === "object" && "device" in source) {
    return withWayOut(hardware.openMicrophone(source, listener), "microphone");
  }
  const sound = source === "none" ? new Int16Array() : "file" in source ? await readWavFile(source.file) : source;
  return new Recording(sound, hardware.clock, listener);
}
