import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { toHex } from "../../src/core/hex.js";
import { Deframer, encodeFrame } from "../../src/lab/board/framing.js";
import { Link } from "../../src/lab/board/protocol.js";
import { describeWith, tool } from "../support/needs.js";
import { fuzzRuns } from "../support/seed.js";
import { nativeFirmware } from "./support/native.js";

const byte = fc.oneof(fc.nat(255), fc.constantFrom(0xc0, 0xdb, 0xdc, 0xdd));
const bytes = fc.array(byte, { maxLength: 40, size: "max" }).map((list) => Uint8Array.from(list));
const long = (min: number, max: number) =>
  fc.tuple(fc.integer({ min, max }), byte).map(([length, fill]) => new Uint8Array(length).fill(fill));
const word = fc.integer({ min: 0, max: 0xffffffff });
const frameWith = (payload) =>
  fc.record(
    { type: byte, tag: byte, code: fc.integer({ min: -0x8000, max: 0x7fff }), time: word, value: word, payload },
    { noNullPrototype: true },
  );
const frame = frameWith(fc.oneof({ weight: 9, arbitrary: bytes }, long(Link.LongestPayload - 2, Link.LongestPayload)));

/** A place in a frame's bytes, between its delimiters. */
const damaged = (damage: (line: number[], at: number, byte: number) => number[]) =>
  fc.tuple(frame, fc.nat(), fc.integer({ min: 1, max: 0xbf })).map(([frame, place, byte]) => {
    const line = [...encodeFrame(frame)];
    return Uint8Array.from(damage(line, 1 + (place % (line.length - 2)), byte));
  });

const junk = fc.oneof(
  bytes,
  long(1500, 4000),
  frameWith(long(Link.LongestPayload + 1, Link.LongestPayload + 3)).map(encodeFrame),
  damaged((line, at, byte) => line.with(at, line[at] ^ byte)),
  damaged((line, at) => line.toSpliced(at, 1)),
  damaged((line, at, byte) => line.toSpliced(at, 0, byte)),
  damaged((line, at) => line.slice(0, at)),
);

/** Good frames, with junk before, between and after them. */
const stream = fc.array(fc.oneof(frame, junk), { maxLength: 40, size: "max" }).map((parts) => ({
  frames: parts.filter((part) => !(part instanceof Uint8Array)),
  line: Buffer.concat(parts.map((part) => (part instanceof Uint8Array ? part : encodeFrame(part)))),
}));

/** Junk that happens to complete a frame that was cut short by one byte makes a good frame too, so extra ones may come. */
function expectAllOf(frames, found) {
  const wanted = frames.map((frame) => toHex(encodeFrame(frame)));
  const got = found.map((frame) => toHex(encodeFrame(frame)));
  expect(got.filter((line) => wanted.includes(line))).toEqual(wanted);
}

describe("the host's deframer", () => {
  it("reads the frame that docs/embedding/firmware.md describes", () => {
    const frame = { type: 4, tag: 0xc0, code: -2, time: 0x01020304, value: 0xdb, payload: Uint8Array.of(9) };
    expect(toHex(encodeFrame(frame))).toBe("c004dbdcfeff04030201dbdd00000009f50dc2adc0");
  });

  it("finds every good frame among junk, however the bytes are split", () => {
    fc.assert(
      fc.property(stream, fc.integer({ min: 1, max: 300 }), ({ frames, line }, size) => {
        const deframer = new Deframer();
        const found = [];
        for (let at = 0; at < line.length; at += size) found.push(...deframer.take(line.subarray(at, at + size)));
        expectAllOf(frames, found);
      }),
      fuzzRuns(200),
    );
  });

  it("takes no damaged or overlong frame", () => {
    fc.assert(
      fc.property(junk, (line) => void expect(new Deframer().take(Uint8Array.of(...line, 0xc0))).toEqual([])),
      fuzzRuns(1000),
    );
  });
});

describeWith([tool("clang")], "the firmware's deframer, under sanitizers", () => {
  const echo = nativeFirmware("link");

  it("finds the same frames as the host's, and counts the same bad ones", () => {
    fc.assert(
      fc.property(stream, ({ line }) => {
        const host = new Deframer();
        const found = host.take(line);
        const count = { type: 0, tag: 0, code: 0, time: 0, value: host.badFrames, payload: new Uint8Array() };
        expect(toHex(echo(line))).toBe([...found, count].map((frame) => toHex(encodeFrame(frame))).join(""));
      }),
      fuzzRuns(40),
    );
  });
});
