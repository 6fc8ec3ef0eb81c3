// All sound in the project is 16 kHz mono Int16, and moves in frames of 20 ms.
export const SAMPLE_RATE = 16_000;
export const SAMPLES_PER_MS = SAMPLE_RATE / 1000;
export const FRAME_MS = 20;
export const FRAME_SAMPLES = FRAME_MS * SAMPLES_PER_MS;

/** The nearest 16-bit sample. */
export function clip(value: number): number {
  return Math.max(-0x8000, Math.min(0x7fff, Math.round(value)));
}

/** Cuts sound into frames, and fills the last one with silence. */
export function toFrames(sound: Int16Array): Int16Array[] {
  const whole = new Int16Array(Math.ceil(sound.length / FRAME_SAMPLES) * FRAME_SAMPLES);
  whole.set(sound);
  return Array.from({ length: whole.length / FRAME_SAMPLES }, (_, index) =>
    whole.subarray(index * FRAME_SAMPLES, (index + 1) * FRAME_SAMPLES),
  );
}

export function joinSounds(sounds: readonly Int16Array[]): Int16Array {
  const joined = new Int16Array(sounds.reduce((length, sound) => length + sound.length, 0));
  let at = 0;
  for (const sound of sounds) {
    joined.set(sound, at);
    at += sound.length;
  }
  return joined;
}

/** Adds `sound` to `mix`, as far as both reach. */
export function mixInto(mix: Int16Array, sound: Int16Array): void {
  const length = Math.min(mix.length, sound.length);
  for (let index = 0; index < length; index++) mix[index] = clip((mix[index] ?? 0) + (sound[index] ?? 0));
}

/** The root mean square. */
export function level(sound: Int16Array): number {
  let energy = 0;
  for (const sample of sound) energy += sample * sample;
  return Math.sqrt(energy / Math.max(1, sound.length));
}
