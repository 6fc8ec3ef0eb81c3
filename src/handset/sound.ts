// A microphone or a speaker, whether it is a device, a file or nothing.

import { InputError } from "../core/errors.js";
import { FRAME_MS, FRAME_SAMPLES } from "../media/pcm.js";
import { readWavFile } from "../media/wav-reader.js";
import { WavWriter } from "../media/wav-writer.js";
import { every } from "./clock.js";
import type { HandsetSettings } from "./config.js";
import type { Microphone, MicrophoneListener, SpeakerListener } from "./devices/index.js";
import type { Platform } from "./platform.js";

export interface Source extends Pick<Microphone, "close"> {
  /** A recording starts again from its beginning. */
  rewind?(): void;
}

export interface Sink {
  play(frame: Int16Array): unknown;
  close(): void | Promise<void>;
}

/** A machine without sound is the first thing that a new user meets. */
async function withWayOut<T>(opening: Promise<T>, setting: string): Promise<T> {
  try {
    return await opening;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(`${error.message}; or set the ${setting} to a WAV file or "none"`, { cause: error });
  }
}

export async function openSource(
  source: HandsetSettings["microphone"],
  platform: Platform,
  listener: MicrophoneListener,
): Promise<Source> {
  if (typeof source === "object" && "device" in source) {
    return withWayOut(platform.openMicrophone(source, listener), "microphone");
  }
  const recording = source === "none" ? new Int16Array() : "file" in source ? await readWavFile(source.file) : source;
  let rest = recording;
  const close = every(platform.clock, FRAME_MS, () => {
    const frame = new Int16Array(FRAME_SAMPLES);
    frame.set(rest.subarray(0, FRAME_SAMPLES));
    rest = rest.subarray(FRAME_SAMPLES);
    listener.frame(frame);
  });
  return { close, rewind: () => (rest = recording) };
}

export async function openSink(
  sink: HandsetSettings["speaker"],
  platform: Platform,
  listener: SpeakerListener,
): Promise<Sink> {
  if (sink === "none") return { play() {}, close() {} };
  if ("device" in sink) return withWayOut(platform.openSpeaker(sink, listener), "speaker");
  const file = new WavWriter(sink.file);
  return { play: (frame) => file.write(frame), close: () => file.close() };
}
