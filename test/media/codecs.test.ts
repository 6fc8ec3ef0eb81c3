import { describe, expect, it, onTestFinished, vi } from "vitest";
import { NO_DATA, SID, frameType, packAmr, unpackAmr } from "../../src/media/amr-payload.js";
import { openCodec, playableCodecs } from "../../src/media/codecs.js";
import { joinSounds, level, toFrames } from "../../src/media/pcm.js";
import { RtpSender } from "../../src/media/sender.js";
import { speak } from "../../src/media/voices.js";
import { between, findSpeech, silence } from "../support/audio.js";
import { describeWith } from "../support/needs.js";
import { amrWb, range, talk } from "./support/call.js";

const bytes = (hex) => new Uint8Array(Buffer.from(hex.replaceAll(" ", ""), "hex"));
const speech = await speak("Water on.", "rms");
const framesOf = (codec, sent) => sent.flatMap(({ packet }) => codec.unpack(packet.payload));

describe("an AMR-WB payload", () => {
  const frames = [bytes("4c ff00ff00ff"), bytes("7c"), bytes("48 0102030405")]; // SID, NO_DATA, a damaged SID

  it.each([
    [true, "f0 cc fc 48 ff00ff00ff 0102030405"],
    // 1111 | 1 1001 1 | 1 1111 1 | 0 1001 0 | the 80 bits | 00
    [false, "fc ff 4b fc03fc03fc 04080c1014"],
  ])("with octet-align %s is %s", (octetAlign, hex) => {
    expect(packAmr(frames, octetAlign)).toEqual(bytes(hex));
    expect(unpackAmr(bytes(hex), octetAlign)).toEqual(frames);
  });

  it.each([
    ["", "payload-cut-short"],
    ["f0 cc", "payload-cut-short"],
    ["f0 4c 01020304", "payload-cut-short"],
    ["f0 4c 010203040506", "payload-too-long"],
    ["f0 54", "payload-bad-frame"],
    [`f0 ${"fc".repeat(12)} 7c`, "payload-too-many-frames"],
  ])("%j is refused as %s", (hex, fault) => expect(unpackAmr(bytes(hex), true)).toBe(fault));
});

describeWith([amrWb], "AMR-WB", () => {
  it("is the automatic choice, and says what it is", async () => {
    expect((await openCodec("auto")).description).toBe("AMR-WB 23.85 kbit/s, bandwidth-efficient");
    const own = await openCodec("amr-wb", { mode: 2, octetAlign: true, dtx: true });
    expect(own.description).toBe("AMR-WB 12.65 kbit/s, octet-aligned, DTX");
    expect((await playableCodecs(own)).map(({ payloadType }) => payloadType)).toEqual([98, 97, 111]);
  });

  it.each(range(0, 9))("mode %i carries speech, with any number of frames in a packet", async (mode) => {
    const codec = await openCodec("amr-wb", { mode, octetAlign: mode % 2 === 1 });
    const send = (framesPerPacket) => framesOf(codec, talk(new RtpSender(codec, { ssrc: 1, framesPerPacket }), speech));
    const frames = send(1);
    expect(send(4 + mode)).toEqual(frames);
    expect(new Set(frames.map((frame) => frameType(frame.bytes)))).toEqual(new Set([mode]));
    const decoder = codec.createDecoder();
    expect(findSpeech(joinSounds(frames.map(decoder.decode)), speech).score).toBeGreaterThan(0.95);
    decoder.close();
  });

  it.each(range(0, 9))("mode %i in the wrong format is refused, not played as noise", async (mode) => {
    const [efficient, aligned] = await Promise.all(
      [false, true].map((octetAlign) => openCodec("amr-wb", { mode, octetAlign })),
    );
    for (const [codec, other] of [
      [efficient, aligned],
      [aligned, efficient],
    ]) {
      const sent = talk(new RtpSender(codec, { ssrc: 1 }), speech);
      const wrong = sent.map(({ packet }) => other.unpack(packet.payload));
      expect(wrong.filter((result) => typeof result !== "string")).toEqual([]);
    }
  });

  it("with DTX sends a SID every 160 ms of a pause, and marks the speech after it", async () => {
    const codec = await openCodec("amr-wb", { dtx: true });
    const sent = talk(new RtpSender(codec, { ssrc: 1, timestamp: 0 }), joinSounds([speech, silence(2000), speech]));
    const types = framesOf(codec, sent).map((frame) => frameType(frame.bytes));
    const lastSid = types.lastIndexOf(SID);
    expect(types).not.toContain(NO_DATA);
    expect(sent[lastSid].packet.timestamp - sent[lastSid - 1].packet.timestamp).toBe(8 * 320);
    expect(sent.flatMap(({ packet }, index) => (packet.marker ? [index] : []))).toEqual([0, lastSid + 1]);
    expect(sent.map(({ packet }) => packet.timestamp / 16 + 20).slice(0, -1)).toEqual(
      sent.map(({ at }) => at).slice(0, -1),
    );
  });

  it("conceals a frame that is damaged, lost or absent alike", async () => {
    const codec = await openCodec("amr-wb");
    const frames = framesOf(codec, talk(new RtpSender(codec, { ssrc: 1 }), speech));
    const after = (next) => {
      const decoder = codec.createDecoder();
      onTestFinished(decoder.close);
      frames.slice(0, 8).forEach(decoder.decode);
      return next ? decoder.decode({ bytes: next, samples: 320 }) : decoder.conceal();
    };
    const concealed = after(undefined);
    expect(level(concealed)).toBeGreaterThan(level(between(speech, 160, 180)) / 4);
    for (const next of [frames[8].bytes.with(0, 0x40), bytes("74"), bytes("7c")])
      expect(after(next)).toEqual(concealed);
  });
});

it("a wrong mode is refused, and does not fall back to Opus", async () => {
  await expect(openCodec("auto", { mode: 9 })).rejects.toThrow("mode is 9, but must be a whole number from 0 to 8");
});

it("without the libraries, auto is Opus and AMR-WB says what to install", async () => {
  vi.resetModules();
  const load = (name) => {
    throw new Error(`no ${name}`);
  };
  vi.doMock("koffi", () => ({ default: { load } }));
  onTestFinished(() => vi.doUnmock("koffi"));
  const bare = await import("../../src/media/codecs.js");
  expect((await bare.openCodec("auto")).description).toBe("Opus 24 kbit/s");
  await expect(bare.openCodec("amr-wb")).rejects.toThrow(/no libvo-amrwbenc.*apt install libvo-amrwbenc0/);
});

describe("Opus", async () => {
  const codec = await openCodec("opus");
  const frames = framesOf(codec, talk(new RtpSender(codec, { ssrc: 1 }), speech));

  it.each([
    ["48", 20],
    ["58", 60],
    ["61", 20],
    ["80", 2.5],
    ["fb06", 120],
  ])("a packet that starts %s lasts %f ms", (hex, ms) => expect(codec.unpack(bytes(hex))[0].samples).toBe(16 * ms));

  it("conceals a loss with sound", () => {
    const decoder = codec.createDecoder();
    frames.slice(0, 8).forEach(decoder.decode);
    expect(level(decoder.conceal())).toBeGreaterThan(level(between(speech, 160, 180)) / 4);
    decoder.close();
    expect(() => decoder.conceal()).toThrow("closed");
  });

  it("many encoders and decoders at once do not disturb each other", () => {
    const pairs = range(0, 24).map(() => ({
      encoder: codec.createEncoder(),
      decoder: codec.createDecoder(),
      heard: [],
    }));
    for (const frame of toFrames(between(speech, 0, 200))) {
      for (const { encoder, decoder, heard } of pairs) {
        heard.push(decoder.decode(codec.unpack(encoder.encode([frame]).bytes)[0]).join());
      }
    }
    expect(new Set(pairs.map(({ heard }) => heard.join())).size).toBe(1);
    for (const { encoder, decoder } of pairs) [encoder, decoder].forEach((half) => half.close());
  });
});
