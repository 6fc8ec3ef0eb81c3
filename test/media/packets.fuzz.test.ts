import fc from "fast-check";
import { expect, it } from "vitest";
import { FRAME_BITS, packAmr, unpackAmr } from "../../src/media/amr-payload.js";
import { openCodec, playableCodecs } from "../../src/media/codecs.js";
import { Playout } from "../../src/media/playout.js";
import { readRtp, writeRtp } from "../../src/media/rtp.js";
import { RtpSender } from "../../src/media/sender.js";
import { sine } from "../support/audio.js";
import { talk } from "./support/call.js";
import { fuzzRuns } from "../support/seed.js";
import { damaged } from "./support/fuzz.js";

const uint32 = fc.integer({ min: 0, max: 2 ** 32 - 1 });
const packet = fc.record(
  {
    marker: fc.boolean(),
    payloadType: fc.integer({ min: 96, max: 127 }),
    sequence: fc.nat(65_535),
    timestamp: uint32,
    ssrc: uint32,
    payload: fc.uint8Array(),
    csrcs: fc.array(uint32, { minLength: 1, maxLength: 15 }),
    extension: fc.record({
      profile: fc.nat(65_535),
      data: fc.uint32Array().map(({ buffer }) => new Uint8Array(buffer)),
    }),
  },
  { requiredKeys: ["marker", "payloadType", "sequence", "timestamp", "ssrc", "payload"] },
);

it("RTP: what is written is read back", () => {
  fc.assert(
    fc.property(packet, fc.nat(255), (one, padding) => void expect(readRtp(writeRtp(one, padding))).toEqual(one)),
    fuzzRuns(1000),
  );
});

it("RTP: any bytes give a fault, or a packet that accounts for them all", () => {
  fc.assert(
    fc.property(damaged(fc.tuple(packet, fc.nat(4)).map(([one, padding]) => writeRtp(one, padding))), (bytes) => {
      const read = readRtp(bytes);
      if (typeof read === "string") return /^rtp-/.test(read);
      const padding = bytes[0] & 0x20 ? bytes.at(-1) : 0;
      const kept = bytes.length - padding;
      const again = writeRtp(read, padding);
      return again.length === bytes.length && Buffer.compare(again.subarray(0, kept), bytes.subarray(0, kept)) === 0;
    }),
    fuzzRuns(5000),
  );
});

const TYPES = FRAME_BITS.flatMap((bits, type) => (bits === undefined ? [] : [type]));
const amrFrame = fc
  .tuple(fc.constantFrom(...TYPES), fc.boolean(), fc.uint8Array({ minLength: 60, maxLength: 60 }))
  .map(([type, good, noise]) => {
    const bits = FRAME_BITS[type];
    const speech = noise.slice(0, Math.ceil(bits / 8));
    if (bits % 8) speech[speech.length - 1] &= 0xff << (8 - (bits % 8));
    return Uint8Array.of((type << 3) | (good ? 4 : 0), ...speech);
  });
const amrFrames = fc.array(amrFrame, { minLength: 1, maxLength: 12, size: "max" });

it.each([false, true])("AMR-WB, octet-align %s: what is packed is unpacked", (octetAlign) => {
  fc.assert(
    fc.property(amrFrames, (frames) => void expect(unpackAmr(packAmr(frames, octetAlign), octetAlign)).toEqual(frames)),
    fuzzRuns(300),
  );
});

it.each([false, true])("AMR-WB, octet-align %s: any bytes give a fault, or frames that fill them", (octetAlign) => {
  fc.assert(
    fc.property(damaged(amrFrames.map((frames) => packAmr(frames, octetAlign))), (bytes) => {
      const frames = unpackAmr(bytes, octetAlign);
      return typeof frames === "string"
        ? /^payload-/.test(frames)
        : packAmr(frames, octetAlign).length === bytes.length;
    }),
    fuzzRuns(1500),
  );
});

it("the decoders and the playout survive any packets, and then play a new talker", async () => {
  const codecs = await playableCodecs(await openCodec("auto"));
  const bursts = codecs.map((codec) =>
    talk(new RtpSender(codec, { ssrc: 1, sequence: 0, timestamp: 0 }), sine(440, 200)),
  );
  const noise = fc.tuple(amrFrames, fc.nat(20)).map(([frames, sequence]) =>
    writeRtp({
      marker: false,
      payloadType: 97,
      sequence,
      timestamp: 320 * sequence,
      ssrc: 1,
      payload: packAmr(frames, false),
    }),
  );
  const datagram = fc.oneof(noise, damaged(fc.constantFrom(...bursts.flat().map((sent) => sent.datagram))));
  fc.assert(
    fc.property(fc.array(datagram, { maxLength: 20, size: "max" }), fc.constantFrom(...bursts), (datagrams, burst) => {
      const playout = new Playout(codecs, { delayMs: 0 });
      let now = 0;
      playout.play([1], now);
      for (const read of datagrams.map(readRtp)) {
        if (typeof read !== "string") playout.receive(read, now);
        expect(playout.pull((now += 20))).toHaveLength(320);
      }
      playout.cut(1);
      playout.play([2], (now += 200));
      for (const sent of burst.slice(0, 2)) playout.receive({ ...sent.packet, ssrc: 2 }, now);
      playout.pull(now);
      expect(Math.max(...playout.pull(now + 20))).toBeGreaterThan(2000);
      playout.close();
    }),
    fuzzRuns(200),
  );
});
