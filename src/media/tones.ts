import { SAMPLES_PER_MS, SAMPLE_RATE, joinSounds } from "./pcm.js";

type Note = readonly [hertz: number, ms: number];

const AMPLITUDE = 8000;
/** Each note fades in and out, so that it does not click. */
const FADE_SAMPLES = 4 * SAMPLES_PER_MS;
const rest = (ms: number): Note => [0, ms];

// They differ in rhythm as well as in pitch, to be told apart in noise. Go ahead is short, as the user is talking.
// prettier-ignore
const TUNES = {
  "go-ahead": [[900, 40], [1350, 60]],
  denied: [[400, 500]],
  queued: [[700, 100], rest(100), [700, 100]],
  overridden: [[1400, 120], [1000, 120], [600, 240]],
  "time-running-out": [[1800, 50], rest(50), [1800, 50], rest(50), [1800, 50]],
  // It sounds over the first words of a mayday, so it is short too.
  emergency: [[2400, 30], [1900, 30], [2400, 30], [1900, 30]],
  lost: [[500, 150], rest(80), [500, 150], rest(80), [300, 400]],
  restored: [[500, 100], [750, 100], [1000, 200]],
  direct: [[1100, 250], rest(60), [800, 80]],
  server: [[800, 80], rest(60), [1100, 250]],
  selected: [[1200, 60]],
  // The caller may be talking already.
  connected: [[600, 40], rest(20), [600, 40], rest(20), [900, 40]],
  disconnected: [[900, 80], rest(40), [600, 80], rest(40), [600, 160]],
  alarm: [[2600, 110], [1300, 110], [2600, 110], [1300, 110], [2600, 110], [1300, 110]],
  ring: [[1500, 70], [1200, 70], [1500, 70], [1200, 70], rest(120), [1500, 70], [1200, 70], [1500, 70], [1200, 70]],
  ringback: [[440, 700]],
} satisfies Record<string, Note[]>;

export type ToneName = keyof typeof TUNES;
export const TONE_NAMES = Object.keys(TUNES) as ToneName[];

function note([hertz, ms]: Note): Int16Array {
  const length = ms * SAMPLES_PER_MS;
  return Int16Array.from({ length }, (_, index) => {
    const fade = Math.min(1, index / FADE_SAMPLES, (length - 1 - index) / FADE_SAMPLES);
    return AMPLITUDE * fade * Math.sin((2 * Math.PI * hertz * index) / SAMPLE_RATE);
  });
}

export function tone(name: ToneName): Int16Array {
  return joinSounds(TUNES[name].map(note));
}
