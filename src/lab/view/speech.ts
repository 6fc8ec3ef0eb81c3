// Decodes each turn's speech for the page. No browser plays AMR-WB, so the page gets plain samples, of 8 bits each.

import { InputError } from "../../core/errors.js";
import { NO_DATA, frameType, unpackAmr } from "../../media/amr-payload.js";
import type { Codec, CodecOptions } from "../../media/codec.js";
import { openCodec } from "../../media/codecs.js";
import { FRAME_SAMPLES, SAMPLES_PER_MS, SAMPLE_RATE, joinSounds } from "../../media/pcm.js";
import { counted } from "../capture/reader.js";
import type { Clip, Lane } from "./call.js";
import type { Heard } from "./recording.js";
import { FRAME_MS, append, indexAt } from "./spans.js";

/** It adds 12.8 MB to a page. */
export const MOST_SPEECH_MINUTES = 10;
const MOST_CLIPS = 1000;
/** Speech may overtake the message that starts its turn by this much. */
const LEAD_MS = 50;
const LONGEST_PAUSE_MS = 4000;
/** A timestamp that is further than this from its packet's arrival has jumped. */
const MOST_JITTER_MS = 500;
/** The share of packets that must fit a format. Encrypted ones do by chance only. */
const FITTING = 0.8;

type OpenCodec = (name: "amr-wb" | "opus", options?: CodecOptions) => Promise<Codec>;

interface ClipOptions {
  open?: OpenCodec;
  minutes?: number;
  onProgress?(done: number): void;
}

const mostOf = <T>(items: T[], test: (item: T, index: number) => boolean): boolean =>
  items.length > 0 && items.filter(test).length >= FITTING * items.length;

/** One stream for each turn: a server's capture has the speech both as it came and as it was passed on. */
function turnsOf({ states }: Lane, packets: Heard[]): Heard[][] {
  const starts = states.flatMap(([time, , state]) => (state === "has-permission" ? { time } : []));
  const turns: Map<number, Heard[]>[] = [];
  let last = { turn: -1, time: 0 };
  for (const packet of packets.toSorted((a, b) => a.time - b.time)) {
    const { time, ssrc } = packet;
    const turn = indexAt(starts, time + LEAD_MS);
    if (turn !== last.turn || time - last.time > LONGEST_PAUSE_MS) turns.push(new Map());
    append(turns.at(-1) as Map<number, Heard[]>, ssrc, packet);
    last = { turn, time };
  }
  return turns.map((streams) => [...streams.values()].reduce((a, b) => (b.length > a.length ? b : a)));
}

/** A capture need not hold the SDP, so the packets tell their format. Nothing if they carry no sound. */
async function codecOf(packets: Heard[], open: OpenCodec): Promise<Codec | undefined> {
  for (const octetAlign of [false, true]) {
    const payloads = packets.map(({ payload }) => unpackAmr(payload, octetAlign));
    if (!mostOf(payloads, (frames) => typeof frames !== "string")) continue;
    const isEmpty = payloads.flat().every((frame) => typeof frame === "string" || frameType(frame) === NO_DATA);
    return isEmpty ? undefined : open("amr-wb", { octetAlign });
  }
  const pairs = packets.flatMap((packet, index) => {
    const next = packets[index + 1];
    return next?.sequence === packet.sequence + 1 ? { ...packet, ticks: (next.timestamp - packet.timestamp) | 0 } : [];
  });
  if (pairs.length === 0) return undefined;
  // Almost any bytes unpack as Opus, but then their lengths disagree with the timestamps.
  const opus = await open("opus");
  const isOpus = mostOf(pairs, ({ payload, ticks }) => {
    const frames = opus.unpack(payload);
    return typeof frames !== "string" && frames[0]?.samples === (ticks * SAMPLE_RATE) / opus.clockRate;
  });
  if (isOpus) return opus;
  throw new InputError("the speech is neither AMR-WB nor Opus, or it is protected and no --key-file opens it");
}

/** In the order of the timestamps, with what is missing concealed. It stops at `mostSamples`. */
function decode(codec: Codec, packets: Heard[], mostSamples: number): Int16Array {
  let origin = packets[0] as Heard;
  const start = origin.time;
  const placed = packets.map((packet) => {
    const since = (1000 * ((packet.timestamp - origin.timestamp) | 0)) / codec.clockRate;
    if (Math.abs(origin.time + since - packet.time) > MOST_JITTER_MS) origin = packet;
    return { at: (origin.time - start + (origin === packet ? 0 : since)) * SAMPLES_PER_MS, packet };
  });
  const decoder = codec.createDecoder();
  const sounds: Int16Array[] = [];
  let length = 0;
  const add = (sound: Int16Array): void => {
    sounds.push(sound);
    length += sound.length;
  };
  for (const { at, packet } of placed.sort((a, b) => a.at - b.at)) {
    const frames = codec.unpack(packet.payload);
    if (typeof frames === "string" || (length > 0 && at < length - FRAME_SAMPLES / 2)) continue;
    if (at >= mostSamples) break;
    while (length < at - FRAME_SAMPLES / 2) add(decoder.conceal());
    for (const frame of frames) add(decoder.decode(frame));
  }
  decoder.close();
  return joinSounds(sounds).subarray(0, mostSamples);
}

/** The µ-law curve, as signed bytes in base64. */
function compand(sound: Int16Array): string {
  const scale = 127 / Math.log(256);
  const bytes = new Int8Array(sound.length);
  sound.forEach((x, at) => (bytes[at] = Math.sign(x) * Math.round(scale * Math.log1p((255 * Math.abs(x)) / 0x8000))));
  return Buffer.from(bytes.buffer).toString("base64");
}

/** `packets` are those of each lane. The notes say what cannot be played, and why. */
export async function clipsOf(
  lanes: Lane[],
  packets: Heard[][],
  { open = openCodec, minutes = MOST_SPEECH_MINUTES, onProgress }: ClipOptions = {},
): Promise<{ clips: Clip[]; notes: string[] }> {
  const turns = lanes.flatMap((lane, index) =>
    turnsOf(lane, packets[index] ?? []).map((heard) => ({ lane: index, heard, from: heard[0]?.time ?? 0 })),
  );
  const clips: Clip[] = [];
  const faults = new Map<string, number>();
  let room = minutes * 60 * SAMPLE_RATE;
  for (const [index, { lane, heard, from }] of turns.sort((a, b) => a.from - b.from).entries()) {
    onProgress?.(Math.max(index / turns.length, 1 - room / (minutes * 60 * SAMPLE_RATE)));
    try {
      const codec = await codecOf(heard, open);
      if (!codec) continue;
      const samples = ((heard.at(-1)?.time ?? from) - from + FRAME_MS) * SAMPLES_PER_MS;
      if (samples > room || clips.length === MOST_CLIPS) {
        room = 0;
        throw new InputError(
          `a page holds ${minutes} minutes of speech in ${MOST_CLIPS} turns; view a part of the call`,
        );
      }
      const sound = decode(codec, heard, room);
      room -= sound.length;
      const span: Clip["span"] = [from, from + sound.length / SAMPLES_PER_MS];
      clips.push({ lane, span, codec: codec.name === "opus" ? "Opus" : "AMR-WB", sound: compand(sound) });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      faults.set(error.message, (faults.get(error.message) ?? 0) + 1);
    }
  }
  return { clips, notes: [...faults].map(([cause, count]) => `${counted(count, "turn")} cannot be played: ${cause}.`) };
}
