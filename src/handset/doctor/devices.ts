import { access, constants } from "node:fs/promises";
import { dirname } from "node:path";
import { systemFault } from "../../input/files.js";
import { FRAME_MS, SAMPLE_RATE, joinSounds, level, toFrames } from "../../media/pcm.js";
import { tone } from "../../media/tones.js";
import { readWavFile } from "../../media/wav-reader.js";
import { every } from "../clock.js";
import type { HandsetSettings } from "../settings/schema.js";
import type { ButtonSettings, OutputLineSettings } from "../devices/index.js";
import { keyName } from "../devices/keys.js";
import type { Hardware } from "../hardware.js";
import { openSource } from "../audio/microphone.js";
import { openSink } from "../audio/speaker.js";
import { type Verdict, failed, ok, warning } from "./finding.js";

const LISTENING_FRAMES = 500 / FRAME_MS;
const FULL_SCALE = 0x8000;
const ignore = (): void => undefined;

const lineName = ({ chip, line }: OutputLineSettings): string => `${chip} line ${line}`;

/** Such as "/dev/gpiochip0 line 17 is released (high)". */
export function describeLevel(button: ButtonSettings, down: boolean): string {
  const level = down ? "PRESSED" : "released";
  if (button.type === "evdev") return `${keyName(button.key)} of ${button.device} is ${level}`;
  return `${lineName(button)} is ${level} (${down === button.activeLow ? "low" : "high"})`;
}

export function checkButton(settings: ButtonSettings, hardware: Hardware): Verdict {
  let failure: Error | undefined;
  const button = hardware.openButton(settings, { change: ignore, fail: (error) => (failure = error) });
  const down = button.isDown();
  button.close();
  if (failure) throw failure;
  if (!down) return ok(`${describeLevel(settings, down)}; see it move with --watch`);
  const bias = settings.type === "gpio" ? ', or check "bias" and the wiring' : "";
  return failed(
    `${describeLevel(settings, down)}; if nobody holds it, set "activeLow" to ${!settings.activeLow}${bias}`,
  );
}

/** It never turns the line on, which might key a transmitter. */
export function checkOutputLine(settings: OutputLineSettings, hardware: Hardware): Verdict {
  hardware.openOutputLine(settings).close();
  return ok(`${lineName(settings)} is off (${settings.activeLow ? "high" : "low"})`);
}

export async function checkMicrophone(source: HandsetSettings["microphone"], hardware: Hardware): Promise<Verdict> {
  if (source === "none") return warning('there is none, so a press sends silence; name one in "microphone"');
  if (!("device" in source)) {
    const sound = "file" in source ? await readWavFile(source.file) : source;
    const length = `a recording of ${(sound.length / SAMPLE_RATE).toFixed(1)} s`;
    return level(sound) > 0 ? ok(length) : warning(`${length}, all of it silent; choose another`);
  }
  const frames: Int16Array[] = [];
  await new Promise<void>((resolve, fail) => {
    const frame = (samples: Int16Array): void => {
      if (frames.push(samples) === LISTENING_FRAMES) void opening.then((microphone) => resolve(microphone.close()));
    };
    const opening = openSource(source, hardware, { frame, fail });
    opening.then((microphone) => microphone.want(true), fail);
  });
  const loudness = level(joinSounds(frames));
  if (loudness > 0)
    return ok(`"${source.device}" gives sound at ${(20 * Math.log10(loudness / FULL_SCALE)).toFixed(0)} dBFS`);
  return warning(`"${source.device}" gives only silence; unmute it in alsamixer, or choose another from "arecord -L"`);
}

/** It leaves an earlier recording as it is. */
async function checkWritable(path: string): Promise<Verdict> {
  try {
    await access(path, constants.W_OK).catch((error: NodeJS.ErrnoException) =>
      error.code === "ENOENT" ? access(dirname(path), constants.W_OK) : Promise.reject(error),
    );
  } catch (error) {
    throw systemFault(`write ${path}`, error);
  }
  return ok(`${path} can be written`);
}

export async function checkSpeaker(sink: HandsetSettings["speaker"], hardware: Hardware): Promise<Verdict> {
  if (sink === "none") return warning('there is none, so nothing is heard; name one in "speaker"');
  if ("file" in sink) return checkWritable(sink.file);
  let failure: Error | undefined;
  const speaker = await openSink(sink, hardware, { fail: (error) => (failure = error) });
  const frames = toFrames(tone("queued"));
  await new Promise<void>((resolve) => {
    const stop = every(hardware.clock, FRAME_MS, () => {
      const frame = frames.shift();
      if (frame) speaker.play(frame);
      else resolve(stop());
    });
  });
  await speaker.close();
  if (failure) throw failure;
  return ok(`"${sink.device}" took two beeps; if you heard none, raise the volume in alsamixer`);
}
