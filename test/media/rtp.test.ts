import { describe, expect, it } from "vitest";
import { openCodec } from "../../src/media/codecs.js";
import { readRtp, writeRtp } from "../../src/media/rtp.js";
import { RtpSender } from "../../src/media/sender.js";
import { sine } from "../support/audio.js";
import { talk } from "./support/call.js";

const bytes = (hex) => new Uint8Array(Buffer.from(hex.replaceAll(" ", ""), "hex"));
const REST = "0102 03040506 0708090a";

describe("an RTP packet", () => {
  it("with CSRCs, an extension and padding is read and written", () => {
    const wire = bytes(`b2 e1 ${REST} 0000000b fffffffe bede0001 10aa0000 c0ffee 000003`);
    const packet = {
      marker: true,
      payloadType: 97,
      sequence: 0x0102,
      timestamp: 0x03040506,
      ssrc: 0x0708090a,
      csrcs: [11, 0xfffffffe],
      extension: { profile: 0xbede, data: bytes("10aa0000") },
      payload: bytes("c0ffee"),
    };
    expect(readRtp(wire)).toEqual(packet);
    expect(writeRtp(packet, 3)).toEqual(wire);
  });

  it.each([
    ["80 61 0102 03040506 070809", "rtp-too-short"],
    [`40 61 ${REST}`, "rtp-wrong-version"],
    [`80 cc ${REST}`, "rtp-is-rtcp"],
    [`81 61 ${REST} 000000`, "rtp-csrcs-cut-short"],
    [`90 61 ${REST} bede00`, "rtp-extension-cut-short"],
    [`90 61 ${REST} bede0001 000000`, "rtp-extension-cut-short"],
    [`a0 61 ${REST} aa00`, "rtp-bad-padding"],
    [`a0 61 ${REST} aa03`, "rtp-bad-padding"],
  ])("%s is refused as %s", (hex, fault) => expect(readRtp(bytes(hex))).toBe(fault));
});

describe("a sender", async () => {
  const codec = await openCodec("opus");
  const headers = (sent) => sent.map(({ packet }) => [packet.marker, packet.sequence, packet.timestamp]);

  it("marks each burst, and follows the clock across a gap and both wraps", () => {
    const sender = new RtpSender(codec, { ssrc: 1, sequence: 65_535, timestamp: 2 ** 32 - 960 });
    expect(headers([...talk(sender, sine(440, 40)), ...talk(sender, sine(440, 20), 1000)])).toEqual([
      [true, 65_535, 2 ** 32 - 960],
      [false, 0, 0],
      [false, 1, 960],
      [true, 2, 48_000 - 960],
      [false, 3, 48_000],
    ]);
  });

  it("never steps back, even if a burst starts before the last one's end", () => {
    const sender = new RtpSender(codec, { ssrc: 1, timestamp: 0 });
    talk(sender, sine(440, 40));
    expect(talk(sender, sine(440, 20), 45)[0].packet.timestamp).toBe(3 * 960);
  });

  it("starts at random", () => {
    const firsts = Array.from({ length: 4 }, () => talk(new RtpSender(codec, { ssrc: 1 }), sine(440, 20))[0].packet);
    expect(new Set(firsts.map(({ sequence }) => sequence)).size).toBeGreaterThan(1);
    expect(new Set(firsts.map(({ timestamp }) => timestamp)).size).toBeGreaterThan(1);
  });

  it("packs several frames, and what is left at the end", () => {
    const sent = talk(new RtpSender(codec, { ssrc: 1, framesPerPacket: 6 }), sine(440, 140));
    expect(sent.map(({ packet }) => codec.unpack(packet.payload)[0].samples)).toEqual([6 * 320, 2 * 320]);
    expect(() => new RtpSender(codec, { ssrc: 1, framesPerPacket: 7 })).toThrow(/framesPerPacket is 7.*1 to 6/);
  });

  it("sends nothing of an aborted burst, and changes its SSRC at once", () => {
    const sender = new RtpSender(codec, { ssrc: 1, framesPerPacket: 2 });
    expect(sender.send(sine(440, 20), 0)).toBeUndefined();
    sender.abort();
    expect(sender.end()).toBeUndefined();
    expect(sender.send(sine(440, 20), 100)).toBeUndefined();
    sender.ssrc = 2;
    expect(readRtp(sender.end())).toMatchObject({ ssrc: 2, marker: true });
  });
});
