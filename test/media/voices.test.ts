import { describe, expect, it } from "vitest";
import { joinSounds, level } from "../../src/media/pcm.js";
import { TONE_NAMES, tone } from "../../src/media/tones.js";
import { VOICES, speak } from "../../src/media/voices.js";
import { between, edgeLevels, findSpeech, loudAtBothEnds, msOf, silence, soundSpans } from "../support/audio.js";

const SENTENCE = "Engine one is at the north door.";
const spoken = await Promise.all(VOICES.map((voice) => speak(SENTENCE, voice)));

describe("the voices", () => {
  it("speak at a natural pace and level, the same each time", async () => {
    for (const speech of spoken) {
      expect(msOf(speech)).toBeGreaterThan(1200);
      expect(msOf(speech)).toBeLessThan(2600);
      expect(level(speech)).toBeGreaterThan(2000);
    }
    expect(await speak(SENTENCE, VOICES[0])).toEqual(spoken[0]);
  });

  it("are told apart, even on one sentence", () => {
    const found = spoken.map((recording) =>
      spoken.map((speech) => Number(findSpeech(recording, speech).found)).join(""),
    );
    expect(found).toEqual(["100", "010", "001"]);
  });

  it("take any text as text", async () => {
    for (const sentence of ["-o", "--help me", "Straße 5 ☎"])
      expect(msOf(await speak(sentence, "slt"))).toBeGreaterThan(100);
    await expect(speak("", "slt")).rejects.toThrow("text of 1 to 1000 bytes");
  });
});

describe("the tests' ear", () => {
  const speech = loudAtBothEnds(spoken[1]);

  it("finds speech to 2 ms, and not another sentence in the same voice", async () => {
    const recording = joinSounds([spoken[0], silence(4000 - msOf(spoken[0])), speech, silence(100)]);
    expect(findSpeech(recording, speech)).toMatchObject({ found: true, atMs: 4000 });
    expect(soundSpans(recording).map(({ fromMs }) => fromMs)).toEqual([expect.closeTo(0, -2), 4000]);
    expect(findSpeech(recording, await speak("Ladder two is on the roof.", VOICES[1])).found).toBe(false);
    expect(findSpeech(silence(3000), speech).found).toBe(false);
  });

  it("notices 20 ms clipped from either end", () => {
    expect(edgeLevels(speech.slice().fill(0, 0, 320), speech, 0)).toEqual({ first: 0, last: 1 });
    expect(edgeLevels(between(speech, 0, msOf(speech) - 20), speech, 0)).toEqual({ first: 1, last: 0 });
  });
});

it("each tone has its own rhythm, and starts and ends without a click", () => {
  const tones = TONE_NAMES.map(tone);
  const rhythmOf = (sound) =>
    Array.from({ length: msOf(sound) / 10 }, (_, at) => level(between(sound, 10 * at, 10 * at + 10)) > 0).join();
  expect(new Set(tones.map(rhythmOf)).size).toBe(TONE_NAMES.length);
  for (const sound of tones) {
    expect(level(sound)).toBeGreaterThan(3000);
    expect(Math.max(...[...sound.subarray(0, 3), ...sound.subarray(-3)].map(Math.abs))).toBeLessThan(300);
  }
});
