import { SAMPLES_PER_MS, joinSounds, level } from "../../src/media/pcm.js";

// Speech codecs keep the spectrum of speech but not its waveform, so sounds are compared by their spectrograms.
const HOP_MS = 2;
const WINDOW = 20 * SAMPLES_PER_MS;
const BANDS = [250, 400, 550, 750, 1000, 1300, 1650, 2050, 2500, 3000];
const HANN = Float64Array.from({ length: WINDOW }, (_, at) => Math.sin((Math.PI * at) / WINDOW) ** 2);

/** A score above this means the same speech; another sentence, or another voice, stays well below. */
export const SAME_SPEECH = 0.85;

export const msOf = (sound: Int16Array) => sound.length / SAMPLES_PER_MS;
export const silence = (ms: number) => new Int16Array(Math.round(ms * SAMPLES_PER_MS));
export const between = (sound: Int16Array, fromMs: number, toMs: number) =>
  sound.subarray(Math.max(0, Math.round(fromMs * SAMPLES_PER_MS)), Math.max(0, Math.round(toMs * SAMPLES_PER_MS)));

export const sine = (hertz: number, ms: number, amplitude = 8000) =>
  silence(ms).map((_, at) => amplitude * Math.sin((2 * Math.PI * hertz * at) / (1000 * SAMPLES_PER_MS)));

/** The output of a band-pass filter (a biquad), squared. */
function powerIn(sound: Int16Array, hertz: number) {
  const angle = (2 * Math.PI * hertz) / (1000 * SAMPLES_PER_MS);
  const alpha = Math.sin(angle) / 8;
  const feedback = 2 * Math.cos(angle);
  const power = new Float64Array(sound.length + WINDOW);
  for (let at = 0, last = 0, beforeLast = 0; at < sound.length; at++) {
    const input = sound[at] - (at < 2 ? 0 : sound[at - 2]);
    const output = (alpha * input + feedback * last - (1 - alpha) * beforeLast) / (1 + alpha);
    beforeLast = last;
    last = output;
    power[at + WINDOW / 2] = output * output;
  }
  return power;
}

/** How loud one pitch is in a sound, as the amplitude of a sine. */
export function amplitudeAt(sound: Int16Array, hertz: number) {
  const angle = (2 * Math.PI * hertz) / (1000 * SAMPLES_PER_MS);
  const part = (wave: (x: number) => number) => sound.reduce((sum, sample, at) => sum + sample * wave(angle * at), 0);
  return (2 * Math.hypot(part(Math.sin), part(Math.cos))) / sound.length;
}

/** For each band, its loudness at each hop. */
function spectrogram(sound: Int16Array) {
  return BANDS.map((hertz) => {
    const power = powerIn(sound, hertz);
    return new Float64Array(Math.floor(msOf(sound) / HOP_MS)).map((_, hop) => {
      let sum = 0;
      const start = hop * HOP_MS * SAMPLES_PER_MS;
      for (let at = 0; at < WINDOW; at++) sum += HANN[at] * power[start + at];
      return sum ** 0.25;
    });
  });
}

/** Pearson's correlation of `wanted` with the part of `heard` that starts at `offset`. */
function correlation(heard: Float64Array, wanted: Float64Array, offset: number) {
  let [x, y, xx, yy, xy] = [0, 0, 0, 0, 0];
  const count = wanted.length;
  for (let at = 0; at < count; at++) {
    const a = heard[offset + at];
    const b = wanted[at];
    x += a;
    y += b;
    xx += a * a;
    yy += b * b;
    xy += a * b;
  }
  const spread = (xx - (x * x) / count) * (yy - (y * y) / count);
  return spread > 1e-6 ? (xy - (x * y) / count) / Math.sqrt(spread) : 0;
}

/**
 * Where `speech` (half a second or more) fits `recording` best, to 2 ms, and how well, from about 0 to 1.
 * For speech that was cut off, look for the part that should be there: `between(speech, 0, 800)`.
 */
export function findSpeech(recording: Int16Array, speech: Int16Array) {
  const heard = spectrogram(joinSounds([recording, silence(msOf(speech))]));
  const wanted = spectrogram(speech);
  const bestOf = (from: number, to: number, step: number) => {
    let best = { atMs: 0, score: 0 };
    for (let hop = Math.max(0, from); hop <= Math.min(to, heard[0].length - wanted[0].length); hop += step) {
      const score = wanted.reduce((sum, band, index) => sum + correlation(heard[index], band, hop), 0) / BANDS.length;
      if (score > best.score) best = { atMs: hop * HOP_MS, score };
    }
    return best;
  };
  const rough = bestOf(0, Infinity, 4).atMs / HOP_MS;
  const best = bestOf(rough - 4, rough + 4, 1);
  return { ...best, found: best.score > SAME_SPEECH };
}

export const holdsSpeech = (recording: Int16Array, speech: Int16Array) => findSpeech(recording, speech).found;

/**
 * The level of the first and the last 20 ms of `speech` in a recording that holds it at `atMs`, as a share of the
 * original's: near 1 if they are there, near 0 if they were clipped. Use speech that is loud at both ends.
 */
export function edgeLevels(recording: Int16Array, speech: Int16Array, atMs: number) {
  const share = (fromMs: number) =>
    level(between(recording, atMs + fromMs, atMs + fromMs + 20)) / level(between(speech, fromMs, fromMs + 20));
  return { first: share(0), last: share(msOf(speech) - 20) };
}

/** `speech` from its first loud 20 ms to its last, for `edgeLevels`. */
export function loudAtBothEnds(speech: Int16Array) {
  const starts = Array.from({ length: Math.floor(msOf(speech) / 20) }, (_, frame) => 20 * frame);
  const loud = starts.filter((start) => level(between(speech, start, start + 20)) > level(speech));
  return between(speech, loud[0], loud.at(-1)! + 20);
}

/** The stretches of a recording that are not silent, with pauses shorter than `pauseMs` bridged. */
export function soundSpans(recording: Int16Array, pauseMs = 300) {
  const spans: { fromMs: number; toMs: number }[] = [];
  for (let at = 0; at < msOf(recording); at += HOP_MS) {
    if (level(between(recording, at, at + HOP_MS)) < 200) continue;
    const last = spans.at(-1);
    if (last && at - last.toMs < pauseMs) last.toMs = at + HOP_MS;
    else spans.push({ fromMs: at, toMs: at + HOP_MS });
  }
  return spans;
}
