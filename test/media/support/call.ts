import type { Codec } from "../../../src/media/codec.js";
import { openCodec } from "../../../src/media/codecs.js";
import { FRAME_MS, FRAME_SAMPLES, joinSounds, toFrames } from "../../../src/media/pcm.js";
import type { Playout } from "../../../src/media/playout.js";
import { type RtpPacket, readRtp } from "../../../src/media/rtp.js";
import { RtpSender } from "../../../src/media/sender.js";

export const amrWb = {
  name: "libvo-amrwbenc0 and libopencore-amrwb0",
  present: (await openCodec("auto")).name === "amr-wb",
};

/** The datagrams of one burst, each with the time at which its last frame had been spoken. */
export function talk(sender: RtpSender, speech: Int16Array, from = 0) {
  const frames = toFrames(speech);
  return [...frames.map((frame, index) => sender.send(frame, from + index * FRAME_MS)), sender.end()]
    .map((datagram, index) => ({ datagram: datagram!, at: from + Math.min(index + 1, frames.length) * FRAME_MS }))
    .filter(({ datagram }) => datagram)
    .map((sent) => ({ ...sent, packet: readRtp(sent.datagram) as RtpPacket }));
}

export type Step = { at: number; packet: RtpPacket } | { at: number; play: number[] } | { at: number; cut: number };

/** What the speaker plays from time 0 on, when `steps` happen to `playout`. */
export function listen(playout: Playout, steps: Step[], untilMs = Math.max(...steps.map(({ at }) => at)) + 1000) {
  const waiting = steps.toSorted((a, b) => a.at - b.at).reverse();
  const heard = [];
  for (let now = 0; now < untilMs; now += FRAME_MS) {
    while (waiting.length > 0 && waiting.at(-1)!.at <= now) {
      const step = waiting.pop()!;
      if ("play" in step) playout.play(step.play, step.at);
      else if ("cut" in step) playout.cut(step.cut);
      else playout.receive(step.packet, step.at);
    }
    heard.push(playout.pull(now));
  }
  playout.close();
  return joinSounds(heard);
}

export const CONCEALED = -1;

/**
 * A codec that carries only a frame's first sample, and fills the frame with it. A test numbers its frames, and reads
 * from the output exactly which were played.
 */
export function numberCodec() {
  const filled = (value: number) => new Int16Array(FRAME_SAMPLES).fill(value);
  const codec: Codec & { openDecoders: number } = {
    name: "opus",
    description: "numbers",
    payloadType: 96,
    clockRate: 16_000,
    maxFramesPerPacket: 12,
    openDecoders: 0,
    createEncoder: () => ({
      encode: (frames) => ({
        bytes: new Uint8Array(Int16Array.from(frames, (frame) => frame[0]).buffer),
        skippedFrames: 0,
        startsTalkspurt: false,
      }),
      close() {},
    }),
    createDecoder() {
      codec.openDecoders++;
      return {
        decode: ({ bytes }) => filled(bytes[0] | (bytes[1] << 8)),
        conceal: () => filled(CONCEALED),
        close: () => void codec.openDecoders--,
      };
    },
    unpack: (payload) =>
      Array.from({ length: payload.length >> 1 }, (_, at) => ({
        bytes: payload.slice(2 * at, 2 * at + 2),
        samples: FRAME_SAMPLES,
      })),
  };
  return codec;
}

export const range = (from: number, count: number) => Array.from({ length: count }, (_, index) => from + index);
export const numbered = (numbers: number[]) => joinSounds(numbers.map((n) => new Int16Array(FRAME_SAMPLES).fill(n)));
export const numbersIn = (heard: Int16Array) => toFrames(heard).map((frame) => frame[0]);

/** A repeatable stream of numbers from 0 to 1. */
export function randomFrom(seed: number) {
  let state = seed >>> 0;
  return () => (state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0) / 2 ** 32;
}
