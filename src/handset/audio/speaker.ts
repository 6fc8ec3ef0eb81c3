// A speaker, whether it is a device, a file or nothing.

import { InputError } from "../../core/errors.js";
import { FRAME_MS, FRAME_SAMPLES } from "../../media/pcm.js";
import { WavWriter } from "../../media/wav-writer.js";
import type { Clock } from "../clock.js";
import type { SpeakerListener } from "../devices/index.js";
import type { Hardware } from "../hardware.js";
import type { HandsetSettings } from "../settings/schema.js";
import { withWayOut } from "./way-out.js";

export interface Sink {
  play(frame: Int16Array): unknown;
  /** There is nothing to play until further notice. */
  rest(): void;
  check(): void;
  close(): void | Promise<void>;
}

/** A machine that was suspended for hours need not write them all. */
const MOST_SILENT_FRAMES = 5000 / FRAME_MS;

/** Records in real time. The silence of a rest is filled in afterwards, so that it needs no wake-ups. */
class Recorder implements Sink {
  private readonly file: WavWriter;
  private restingSince: number | undefined;

  constructor(
    path: string,
    private readonly clock: Clock,
  ) {
    this.file = new WavWriter(path);
    this.rest();
  }

  play(frame: Int16Array): void {
    this.fillSilence(this.clock.now() - FRAME_MS / 2);
    this.restingSince = undefined;
    this.file.write(frame);
  }

  rest(): void {
    this.restingSince ??= this.clock.now();
  }

  check(): void {
    this.fillSilence(this.clock.now());
  }

  close(): void {
    try {
      this.check();
    } finally {
      this.restingSince = undefined;
      this.file.close();
    }
  }

  private fillSilence(until: number): void {
    if (this.restingSince === undefined) return;
    const frames = Math.floor((until - this.restingSince) / FRAME_MS);
    if (frames <= 0) return;
    this.restingSince += frames * FRAME_MS;
    this.file.write(new Int16Array(Math.min(frames, MOST_SILENT_FRAMES) * FRAME_SAMPLES));
  }
}

export async function openSink(
  sink: HandsetSettings["speaker"],
  hardware: Hardware,
  listener: SpeakerListener,
): Promise<Sink> {
  if (sink === "none") return { play() {}, rest() {}, check() {}, close() {} };
  if ("device" in sink) return withWayOut(hardware.openSpeaker(sink, listener), "speaker");
  return new Recorder(sink.file, hardware.clock);
}

/** To open a file again would wipe what it has recorded, so a file that fails stays lost. */
export function sinkOpener(
  sink: HandsetSettings["speaker"],
  hardware: Hardware,
): (fail: SpeakerListener["fail"]) => Promise<Sink> {
  let hasRecorded = false;
  return async (fail) => {
    if (hasRecorded) throw new InputError("the speaker's file can no longer be written; start the radio again");
    const opened = await openSink(sink, hardware, { fail });
    hasRecorded = opened instanceof Recorder;
    return opened;
  };
}
