import { TONE_NAMES, tone } from "../../../src/media/tones.js";

const bytes = (sound: Int16Array) => Buffer.from(sound.buffer, sound.byteOffset, sound.byteLength);

/** The tones that sounded whole and unmixed, in their order. */
export function tonesIn(heard: Int16Array) {
  const found = TONE_NAMES.flatMap((name) => {
    const places = [];
    for (let at = -1; (at = bytes(heard).indexOf(bytes(tone(name)), at + 1)) >= 0;) places.push({ name, at });
    return places;
  });
  return found.sort((a, b) => a.at - b.at).map(({ name }) => name);
}
