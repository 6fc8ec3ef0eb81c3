// Two handsets on loopback, in real time. The speech is found in what the listener's speaker was given.

import { setTimeout as sleep } from "node:timers/promises";
import fc from "fast-check";
import { every, realClock } from "../../src/handset/clock.js";
import { checkHandsetConfig } from "../../src/handset/settings/schema.js";
import { type Hardware, realHardware } from "../../src/handset/hardware.js";
import { openHandset } from "../../src/handset/handset.js";
import { FRAME_MS, FRAME_SAMPLES, SAMPLES_PER_MS, joinSounds } from "../../src/media/pcm.js";
import { speak } from "../../src/media/voices.js";
import { freePorts } from "../../src/net/free-ports.js";
import { between, edgeLevels, findSpeech, loudAtBothEnds, msOf } from "../support/audio.js";
import type { Figure } from "./benchmark.js";

const BURSTS = 60;
const PAUSE_MS = 400;
/** An end is present if it has this share of its level. */
const PRESENT = 0.5;
const LOSS = 0.1;
const JITTER_MS = 40;
const LOSSY_BURSTS = 5;
const PIECE_MS = 800;

const dice = fc.sample(fc.noBias(fc.nat(9999)), { numRuns: 10_000, seed: 24380 });
const random = () => dice.pop()! / 10_000;

const badLink: Hardware["openLink"] = async (options, listener) => {
  const link = await realHardware().openLink(options, listener);
  const send = link.send.bind(link);
  link.send = (traffic, datagram) => random() >= LOSS && setTimeout(send, random() * JITTER_MS, traffic, datagram);
  return link;
};

/** Sound cards that add no delay: a frame is delivered when its last sample is spoken, and sounds when it is given. */
async function openCall(network: Partial<Hardware> = {}) {
  const clock = realClock();
  let mouth = { from: 0, sound: new Int16Array() as Int16Array };
  let ear: { at: number; frame: Int16Array }[] = [];
  const hardware: Hardware = {
    ...realHardware(),
    ...network,
    clock,
    openMicrophone: async (_, listener) => ({
      isLive: true,
      want() {},
      check() {},
      close: every(clock, FRAME_MS, (end) => {
        const start = Math.round((end - FRAME_MS - mouth.from) * SAMPLES_PER_MS);
        listener.frame(Int16Array.from({ length: FRAME_SAMPLES }, (_, at) => mouth.sound[start + at] ?? 0));
      }),
    }),
    openSpeaker: async () => ({
      play: (frame) => ear.push({ at: clock.now(), frame }) > 0,
      rest() {},
      check() {},
      close: async () => {},
    }),
  };
  const [first, second] = await freePorts(2);
  const open = (userId: string, listen: number, peer: number, sound: object) =>
    openHandset(checkHandsetConfig({ userId, listen, peers: [peer], ...sound }, ""), { hardware });
  const talker = await open("sip:talker@example", first, second, { speaker: "none" });
  const listener = await open("sip:listener@example", second, first, { microphone: "none" });

  /** Holds the button for exactly as long as the speech lasts. */
  async function burst(speech: Int16Array) {
    await sleep(random() * FRAME_MS);
    ear = [];
    const pressedAt = clock.now();
    mouth = { from: pressedAt, sound: speech };
    talker.press();
    await sleep(msOf(speech));
    talker.release();
    await sleep(PAUSE_MS);
    const frames = ear.slice();
    const delayOf = (atMs: number) => frames[Math.floor(atMs / FRAME_MS)].at + (atMs % FRAME_MS) - pressedAt;
    return { heard: joinSounds(frames.map(({ frame }) => frame)), delayOf };
  }

  async function bursts(count: number, speech: Int16Array) {
    const results = [];
    while (results.length < count) results.push(await burst(speech));
    await Promise.all([talker.close(), listener.close()]);
    return results;
  }
  return { bursts };
}

async function onAnIdleFloor(): Promise<Figure[]> {
  const speech = loudAtBothEnds(await speak("All clear now.", "rms"));
  const bursts = (await (await openCall()).bursts(BURSTS, speech)).map(({ heard, delayOf }) => {
    const { found, atMs } = findSpeech(heard, speech);
    const { first, last } = edgeLevels(heard, speech, atMs);
    return { delay: found ? delayOf(atMs) : Infinity, isWhole: found && Math.min(first, last) > PRESENT };
  });
  const delays = bursts.map(({ delay }) => delay).sort((a, b) => a - b);
  const percentile = (share: number) => delays[Math.ceil(share * BURSTS) - 1];
  const whole = bursts.filter(({ isWhole }) => isWhole).length;
  return [
    { name: "mouth to ear, median", value: percentile(0.5), unit: "ms" },
    { name: "mouth to ear, 95th percentile", value: percentile(0.95), unit: "ms", atMost: 250 },
    { name: "bursts with their first and last 20 ms", value: whole, unit: `of ${BURSTS}`, atLeast: BURSTS },
  ];
}

async function onABadChannel(): Promise<Figure[]> {
  const sentence = "Engine one on scene, with smoke from the second floor and a family waiting at the back door.";
  const speech = await speak(sentence, "rms");
  const starts = Array.from({ length: Math.floor(msOf(speech) / PIECE_MS) }, (_, piece) => piece * PIECE_MS);
  const bursts = await (await openCall({ openLink: badLink })).bursts(LOSSY_BURSTS, speech);
  // Where each piece fits best in the whole recording, whether or not loss has made it hard to recognise.
  const places = bursts.map(({ heard }) =>
    starts.map((from) => findSpeech(heard, between(speech, from, from + PIECE_MS)).atMs),
  );
  const misplaced = places.flatMap((at) => at.slice(1).filter((place, index) => place <= at[index])).length;
  const span = starts.at(-1)!;
  const stretch = Math.max(...places.map((at) => Math.abs(at.at(-1)! - at[0] - span)));
  const name = `${100 * LOSS} % loss, ${JITTER_MS} ms jitter:`;
  return [
    { name: `${name} pieces out of order`, value: misplaced, unit: `of ${places.flat().length}`, atMost: 0 },
    { name: `${name} worst change of length in ${span} ms`, value: stretch, unit: "ms", atMost: 2 * FRAME_MS },
  ];
}

export async function measure(): Promise<Figure[]> {
  return [...(await onAnIdleFloor()), ...(await onABadChannel())];
}
