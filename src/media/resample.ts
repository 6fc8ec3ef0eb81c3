import { SAMPLE_RATE, clip } from "./pcm.js";

// A Kaiser-windowed sinc: flat to 7/8 of the lower rate's band, and about 70 dB down beyond that band.
const ZERO_CROSSINGS = 32;
const CUTOFF = 0.935;
const KAISER_BETA = 7;
/** Every usual rate needs fewer. An odd one gets the nearest phase. */
const MOST_PHASES = 1024;

function besselI0(x: number): number {
  let sum = 1;
  for (let k = 1, term = 1; term > 1e-9; k++) sum += term *= (x / (2 * k)) ** 2;
  return sum;
}

function greatestCommonDivisor(a: number, b: number): number {
  return b === 0 ? a : greatestCommonDivisor(b, a % b);
}

/** The weights of the `2 * reach` input samples around a point that lies `fraction` past the middle one. */
function filterFor(fraction: number, reach: number, band: number): Float32Array {
  const weights = Float32Array.from({ length: 2 * reach }, (_, tap) => {
    const distance = tap - reach + 1 - fraction;
    const angle = Math.PI * distance * band * CUTOFF;
    const window = besselI0(KAISER_BETA * Math.sqrt(Math.max(0, 1 - (distance / reach) ** 2)));
    return window * (angle === 0 ? 1 : Math.sin(angle) / angle);
  });
  const gain = weights.reduce((sum, weight) => sum + weight);
  return weights.map((weight) => weight / gain);
}

/** Converts sound at `rate`, on the scale of 16-bit samples, to 16 kHz with no delay. */
export function resample(input: Float32Array, rate: number): Int16Array {
  const output = new Int16Array(Math.round((input.length * SAMPLE_RATE) / rate));
  if (rate === SAMPLE_RATE) return output.map((_, index) => clip(input[index] ?? 0));

  const band = Math.min(1, SAMPLE_RATE / rate);
  const reach = Math.ceil(ZERO_CROSSINGS / band);
  const phases = Math.min(MOST_PHASES, SAMPLE_RATE / greatestCommonDivisor(rate, SAMPLE_RATE));
  const filters = new Array<Float32Array | undefined>(phases);
  for (let index = 0; index < output.length; index++) {
    const position = Math.round((index * rate * phases) / SAMPLE_RATE);
    const phase = position % phases;
    const filter = (filters[phase] ??= filterFor(phase / phases, reach, band));
    const first = (position - phase) / phases - reach + 1;
    const taps = Math.min(filter.length, input.length - first);
    let sum = 0;
    for (let tap = Math.max(0, -first); tap < taps; tap++) sum += (filter[tap] ?? 0) * (input[first + tap] ?? 0);
    output[index] = clip(sum);
  }
  return output;
}
