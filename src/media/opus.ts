import { requireOptional } from "../optional.js";
import type { Codec, CodecOptions, CodedFrame, Decoder, Encoder, PayloadFault } from "./codec.js";
import { FRAME_MS, FRAME_SAMPLES, SAMPLES_PER_MS, SAMPLE_RATE, joinSounds } from "./pcm.js";

const BITS_PER_SECOND = 24_000;
const LONGEST_PACKET_MS = 120;
const LARGEST_PACKET = 3 * 1276;
/** A frame of 20 ms with no bytes, which asks for concealment (RFC 6716 clause 3.2.1). */
const EMPTY_FRAME = Uint8Array.of(9 << 3);

// opus_defines.h
const APPLICATION_VOIP = 2048;
const SET_BITRATE = 4002;
const SET_COMPLEXITY = 4010;
const SET_DTX = 4016;

interface Handler {
  _encode(speech: number, bytesToRepack: number, packet: number, samples: number): number;
  _decode(packet: number, length: number, speech: number): number;
  _encoder_ctl(request: number, value: number): number;
}

interface Module {
  OpusScriptHandler: {
    new (rate: number, channels: number, application: number): Handler;
    destroy_handler(handler: Handler): void;
  };
  _malloc(bytes: number): number;
  HEAPU8: Uint8Array;
  HEAPU16: Uint16Array;
}

/** The module, and the addresses of the two buffers that all calls share. */
interface Native {
  module: Module;
  speech: number;
  packet: number;
}

let loaded: Native | undefined;

// opusscript's own wrapper takes byte addresses for 16-bit indexes, so that it writes outside its buffers, into the
// state of other instances. We call the module beneath it.
function load(): Native {
  const module = (
    requireOptional("the codec Opus", "opusscript", "/build/opusscript_native_wasm.js") as () => Module
  )();
  const speech = module._malloc(4 * LONGEST_PACKET_MS * SAMPLES_PER_MS);
  return { module, speech, packet: module._malloc(LARGEST_PACKET) };
}

function openHandler({ OpusScriptHandler }: Module): { use(): Handler; close(): void } {
  let handler: Handler | undefined = new OpusScriptHandler(SAMPLE_RATE, 1, APPLICATION_VOIP);
  return {
    use() {
      if (!handler) throw new RangeError("the codec is closed");
      return handler;
    },
    close() {
      if (handler) OpusScriptHandler.destroy_handler(handler);
      handler = undefined;
    },
  };
}

function createEncoder({ module, speech, packet }: Native, dtx: boolean): Encoder {
  const { use, close } = openHandler(module);
  use()._encoder_ctl(SET_BITRATE, BITS_PER_SECOND);
  use()._encoder_ctl(SET_COMPLEXITY, 5);
  use()._encoder_ctl(SET_DTX, Number(dtx));
  let speaking = false;
  return {
    encode(frames) {
      const sound = joinSounds(frames);
      if (sound.length !== frames.length * FRAME_SAMPLES || frames.length * FRAME_MS > LONGEST_PACKET_MS) {
        throw new RangeError("Opus takes up to six frames of 20 ms");
      }
      module.HEAPU16.set(sound, speech / 2);
      const length = use()._encode(speech, 0, packet, sound.length);
      if (length < 0) throw new Error(`the Opus encoder failed with ${length}`);
      const startsTalkspurt = !speaking;
      // opus.h: a packet of two bytes or less need not be sent.
      speaking = length > 2;
      if (!speaking) return undefined;
      return { bytes: module.HEAPU8.slice(packet, packet + length), skippedFrames: 0, startsTalkspurt };
    },
    close,
  };
}

function createDecoder({ module, speech, packet }: Native): Decoder {
  const { use, close } = openHandler(module);
  const decode = ({ bytes, samples }: CodedFrame): Int16Array => {
    module.HEAPU8.set(bytes, packet);
    const sound = new Int16Array(samples);
    if (use()._decode(packet, bytes.length, speech) !== samples) return sound;
    // The module gives each byte of a sample a 16-bit cell of its own.
    const cells = module.HEAPU16.subarray(speech / 2);
    for (let at = 0; at < samples; at++) sound[at] = (cells[2 * at] ?? 0) | ((cells[2 * at + 1] ?? 0) << 8);
    return sound;
  };
  return { decode, conceal: () => decode({ bytes: EMPTY_FRAME, samples: FRAME_SAMPLES }), close };
}

/** RFC 6716 clause 3.1: the first byte gives the length of a frame, and with the second their number. */
function unpack(payload: Uint8Array): CodedFrame[] | PayloadFault {
  const [toc, countByte] = payload;
  if (toc === undefined) return "payload-cut-short";
  if (payload.length > LARGEST_PACKET) return "payload-too-long";
  const config = toc >> 3;
  const lengths = config < 12 ? [10, 20, 40, 60] : config < 16 ? [10, 20] : [2.5, 5, 10, 20];
  const count = [1, 2, 2, (countByte ?? 0) & 0x3f][toc & 3] ?? 0;
  const duration = count * (lengths[config % lengths.length] ?? 0);
  if (count === 0) return "payload-bad-frame";
  if (duration > LONGEST_PACKET_MS) return "payload-too-many-frames";
  return [{ bytes: Uint8Array.from(payload), samples: duration * SAMPLES_PER_MS }];
}

export function openOpus({ payloadType = 111, dtx = false }: CodecOptions): Codec {
  const native = (loaded ??= load());
  return {
    name: "opus",
    description: `Opus ${BITS_PER_SECOND / 1000} kbit/s${dtx ? ", DTX" : ""}`,
    payloadType,
    // RFC 7587 clause 4.1: whatever the rate of the sound.
    clockRate: 48_000,
    maxFramesPerPacket: LONGEST_PACKET_MS / FRAME_MS,
    createEncoder: () => createEncoder(native, dtx),
    createDecoder: () => createDecoder(native),
    unpack,
  };
}
