import { InputError } from "../core/errors.js";
import { integer } from "../core/schema.js";
import { PackageMissing, optionalFile } from "../optional.js";
import { MAX_AMR_FRAMES, NO_DATA, SID, frameType, isDamaged, packAmr, unpackAmr } from "./amr-payload.js";
import type { Codec, CodecOptions, Decoder, Encoder } from "./codec.js";
import { FRAME_SAMPLES, SAMPLE_RATE } from "./pcm.js";

const KILOBITS = [6.6, 8.85, 12.65, 14.25, 15.85, 18.25, 19.85, 23.05, 23.85];
const LARGEST_FRAME = 61;
const NO_DATA_FRAME = Uint8Array.of((NO_DATA << 3) | 0x04);

/** enc_if.h of vo-amrwbenc and dec_if.h of opencore-amrwb. */
interface Native {
  encoderInit(): unknown;
  encode(state: unknown, mode: number, speech: Int16Array, frame: Uint8Array, dtx: number): number;
  encoderExit(state: unknown): void;
  decoderInit(): unknown;
  decode(state: unknown, frame: Uint8Array, speech: Int16Array, bad: number): void;
  decoderExit(state: unknown): void;
}

export class AmrWbMissing extends InputError {}

let loaded: Promise<Native> | undefined;

async function load(): Promise<Native> {
  const suffix = process.platform === "darwin" ? "0.dylib" : "so.0";
  try {
    optionalFile("the codec AMR-WB", "koffi");
    const { default: koffi } = await import("koffi");
    const encoder = koffi.load(`libvo-amrwbenc.${suffix}`);
    const decoder = koffi.load(`libopencore-amrwb.${suffix}`);
    return {
      encoderInit: encoder.func("void *E_IF_init()"),
      encode: encoder.func("int E_IF_encode(void *, int, const int16_t *, uint8_t *, int)"),
      encoderExit: encoder.func("void E_IF_exit(void *)"),
      decoderInit: decoder.func("void *D_IF_init()"),
      decode: decoder.func("void D_IF_decode(void *, const uint8_t *, int16_t *, int)"),
      decoderExit: decoder.func("void D_IF_exit(void *)"),
    };
  } catch (error) {
    if (error instanceof PackageMissing) throw new AmrWbMissing(error.message, { cause: error });
    throw new AmrWbMissing(
      `AMR-WB is not available (${(error as Error).message}); ` +
        `install it with "apt install libvo-amrwbenc0 libopencore-amrwb0", or choose the codec "opus"`,
      { cause: error },
    );
  }
}

function createEncoder(native: Native, mode: number, dtx: boolean, octetAlign: boolean): Encoder {
  let state = native.encoderInit();
  let speaking = false;
  const output = new Uint8Array(LARGEST_FRAME);
  const encodeFrame = (speech: Int16Array): Uint8Array => {
    if (!state || speech.length !== FRAME_SAMPLES) throw new RangeError("an open encoder takes frames of 20 ms");
    return output.slice(0, native.encode(state, mode, speech, output, Number(dtx)));
  };
  return {
    encode(speech) {
      const frames = speech.map(encodeFrame);
      const types = frames.map(frameType);
      const wasSpeaking = speaking;
      speaking = (types.at(-1) ?? NO_DATA) < SID;
      // RFC 4867 clause 4.3.2: NO_DATA is sent only to keep the place of a later frame.
      const first = types.findIndex((type) => type !== NO_DATA);
      if (first < 0) return undefined;
      return {
        bytes: packAmr(frames.slice(first, types.findLastIndex((type) => type !== NO_DATA) + 1), octetAlign),
        skippedFrames: first,
        startsTalkspurt: (types[first] ?? NO_DATA) < SID && (first > 0 || !wasSpeaking),
      };
    },
    close() {
      if (state) native.encoderExit(state);
      state = undefined;
    },
  };
}

function createDecoder(native: Native): Decoder {
  let state = native.decoderInit();
  // The library reads by the frame's type, not by its length, so it always gets room for the largest.
  const input = new Uint8Array(LARGEST_FRAME);
  const decode = (frame: Uint8Array): Int16Array => {
    if (!state) throw new RangeError("the decoder is closed");
    const speech = new Int16Array(FRAME_SAMPLES);
    input.set(frame);
    // It ignores the Q bit too, and would play a damaged frame as it is.
    native.decode(state, input, speech, Number(isDamaged(frame)));
    return speech;
  };
  return {
    decode: (frame) => decode(frame.bytes),
    conceal: () => decode(NO_DATA_FRAME),
    close() {
      if (state) native.decoderExit(state);
      state = undefined;
    },
  };
}

export async function openAmrWb(options: CodecOptions): Promise<Codec> {
  const mode = integer(0, KILOBITS.length - 1)(options.mode ?? 8, "mode");
  const octetAlign = options.octetAlign ?? false;
  const dtx = options.dtx ?? false;
  const native = await (loaded ??= load());
  const format = octetAlign ? "octet-aligned" : "bandwidth-efficient";
  return {
    name: "amr-wb",
    description: `AMR-WB ${KILOBITS[mode]} kbit/s, ${format}${dtx ? ", DTX" : ""}`,
    payloadType: options.payloadType ?? (octetAlign ? 98 : 97),
    clockRate: SAMPLE_RATE,
    maxFramesPerPacket: MAX_AMR_FRAMES,
    createEncoder: () => createEncoder(native, mode, dtx, octetAlign),
    createDecoder: () => createDecoder(native),
    unpack(payload) {
      const frames = unpackAmr(payload, octetAlign);
      return typeof frames === "string" ? frames : frames.map((bytes) => ({ bytes, samples: FRAME_SAMPLES }));
    },
    isNoData: ({ bytes }) => frameType(bytes) === NO_DATA,
  };
}
