import { InputError, within } from "../core/errors.js";
import { integer } from "../core/schema.js";
import { fileName } from "../input/files.js";
import { parseInput } from "../input/open.js";
import { resample } from "./resample.js";
import { viewOf } from "./rtp.js";

export const LARGEST_WAV_BYTES = 128 << 20;
export const LONGEST_WAV_MINUTES = 30;

const PCM = 1;
const FLOAT = 3;
const A_LAW = 6;
const MU_LAW = 7;
const EXTENSIBLE = 0xfffe;
const ADVICE = "save it as a WAV file of 16-bit PCM";

/** Reads one sample, on the scale of 16 bits. */
type SampleReader = (view: DataView, at: number, littleEndian: boolean) => number;

// ITU-T G.711: a sign, a segment of three bits and a step of four.
function aLaw(byte: number): number {
  const [segment, step] = [((byte ^ 0x55) >> 4) & 7, (byte ^ 0x55) & 15];
  const size = segment === 0 ? 16 * step + 8 : (16 * step + 264) << (segment - 1);
  return byte & 0x80 ? size : -size;
}

function muLaw(byte: number): number {
  const size = ((8 * (~byte & 15) + 132) << ((~byte >> 4) & 7)) - 132;
  return byte & 0x80 ? size : -size;
}

/** A NaN or an infinity would spread through the resampler's whole window. */
const fromFloat = (value: number): number => 0x8000 * Math.max(-1, Math.min(1, value || 0));

/** By format, then by the bytes in a sample. */
const SAMPLE_READERS: Record<number, Record<number, SampleReader>> = {
  [PCM]: {
    1: (view, at) => 256 * (view.getUint8(at) - 128),
    2: (view, at, little) => view.getInt16(at, little),
    3: (view, at, little) => view.getInt16(little ? at + 1 : at, little) + view.getUint8(little ? at : at + 2) / 256,
    4: (view, at, little) => view.getInt32(at, little) / 0x10000,
  },
  [FLOAT]: {
    4: (view, at, little) => fromFloat(view.getFloat32(at, little)),
    8: (view, at, little) => fromFloat(view.getFloat64(at, little)),
  },
  [A_LAW]: { 1: (view, at) => aLaw(view.getUint8(at)) },
  [MU_LAW]: { 1: (view, at) => muLaw(view.getUint8(at)) },
};

const tagAt = (bytes: Uint8Array, at: number): string => String.fromCharCode(...bytes.subarray(at, at + 4));

function findChunks(bytes: Uint8Array, little: boolean): { format: DataView; data: DataView } {
  const view = viewOf(bytes);
  const finished = view.getUint32(4, little) + 8 === bytes.length;
  let format: DataView | undefined;
  let data: DataView | undefined;
  let rf64DataSize: number | undefined;
  for (let at = 12; at + 8 <= bytes.length && !(format && data);) {
    const tag = tagAt(bytes, at);
    let size = view.getUint32(at + 4, little);
    if (tag === "ds64" && at + 24 <= bytes.length) rf64DataSize = Number(view.getBigUint64(at + 16, little));
    if (tag === "data") size = rf64DataSize ?? size;
    // A recorder that streams, or that died, leaves a size of zero or one past the end of the file.
    if (tag === "data" && size === 0 && !finished) size = bytes.length;
    if (tag === "fmt ") format = viewOf(bytes.subarray(at + 8, at + 8 + size));
    if (tag === "data") data = viewOf(bytes.subarray(at + 8, at + 8 + size));
    if (tag === "\0\0\0\0") break;
    at += 8 + size;
    // A chunk of odd size is followed by a zero, which some writers forget.
    if (size % 2 === 1 && !/^[ -~]{4}$/.test(tagAt(bytes, at))) at++;
  }
  if (!format || format.byteLength < 16) throw new InputError('the WAV file has no whole "fmt " chunk');
  if (!data) throw new InputError('the WAV file has no "data" chunk');
  return { format, data };
}

/** Reads a WAV file of any usual kind as 16 kHz mono. */
export function readWav(bytes: Uint8Array): Int16Array {
  if (!["RIFF", "RIFX", "RF64"].includes(tagAt(bytes, 0)) || tagAt(bytes, 8) !== "WAVE") {
    throw new InputError(bytes.length === 0 ? "the file is empty" : `not a WAV file; ${ADVICE}`);
  }
  const little = tagAt(bytes, 0) !== "RIFX";
  const { format, data } = findChunks(bytes, little);
  const extensible = format.getUint16(0, little) === EXTENSIBLE && format.byteLength >= 26;
  const encoding = format.getUint16(extensible ? 24 : 0, little);
  const channels = integer(1, 0xffff)(format.getUint16(2, little), "the number of channels");
  const rate = integer(4000, 384_000)(format.getUint32(4, little), "the sample rate");
  const bits = format.getUint16(14, little);
  const sampleBytes = Math.ceil(bits / 8);
  const read = SAMPLE_READERS[encoding]?.[sampleBytes];
  if (!read) throw new InputError(`WAV format ${encoding} with ${bits} bits a sample is not supported; ${ADVICE}`);
  const blockBytes = format.getUint16(12, little);
  if (blockBytes > channels * sampleBytes) {
    throw new InputError(`blocks of ${blockBytes} bytes do not fit ${channels} samples of ${bits} bits; ${ADVICE}`);
  }

  const length = Math.floor(data.byteLength / (channels * sampleBytes));
  if (length > LONGEST_WAV_MINUTES * 60 * rate) {
    throw new InputError(`the sound is longer than the limit of ${LONGEST_WAV_MINUTES} minutes`);
  }
  const mono = new Float32Array(length);
  for (let index = 0, at = 0; index < length; index++) {
    let sum = 0;
    for (let channel = 0; channel < channels; channel++, at += sampleBytes) sum += read(data, at, little);
    mono[index] = sum / channels;
  }
  return resample(mono, rate);
}

/** Reads standard input for "-". */
export function readWavFile(path: string): Promise<Int16Array> {
  // The reader itself names other formats of sound.
  return parseInput(path, ["wav", "binary"], LARGEST_WAV_BYTES, (bytes) =>
    within(fileName(path), () => readWav(bytes)),
  );
}
