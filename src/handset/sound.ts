// A microphone or a speaker, whether it is a device, a file or nothing.

import { FRAME_MS, FRAME_SAMPLES } from "../media/pcm.js";
import { readWavFile } from "../media/wav-reader.js";
import { WavWriter } from "../media/wav-writer.js";
import { every } from "./clock.js";
import type { HandsetSettings } from "./config.js";
import type { Microphone, MicrophoneListener, SpeakerListener } from "./devices/index.js";
import type { Platform } from "./platform.js";

export interface Source extends Microphone {
  /** A recording starts again from its beginning. */
  rewind?(): void;
}

export interface Sink {
  play(frame: Int16Array): unknown;
  close(): void | Promise<void>;
}

export async function openSource(
  source: HandsetSettings["microphone"],
  platform: Platform,
  listener: MicrophoneListener,
): Promise<Source> {
  if (typeof source === "object" && "device" in source) return platform.openMicrophone(source, listener);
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
  if ("device" in sink) return platform.openSpeaker(sink, listener);
  const file = new WavWriter(sink.file);
  return { play: (frame) => file.write(frame), close: () => file.close() };
}
