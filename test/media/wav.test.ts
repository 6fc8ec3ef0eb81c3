import { execFileSync } from "node:child_process";
import { readFileSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { joinSounds, level } from "../../src/media/pcm.js";
import { resample } from "../../src/media/resample.js";
import { LARGEST_WAV_BYTES, readWav, readWavFile } from "../../src/media/wav-reader.js";
import { WavWriter } from "../../src/media/wav-writer.js";
import { between, sine } from "../support/audio.js";
import { scratchFolder } from "../support/cli.js";
import { describeWith, tool } from "../support/needs.js";
import { bytesOf, chunk, format, wave } from "./support/wav.js";

const sound = sine(1000, 200, 20_000);
const data = chunk("data", bytesOf(sound));
/** In decibels below the wanted sound, away from its ends. */
const errorOf = (got, wanted) =>
  20 *
  Math.log10(
    level(
      between(
        got.map((sample, at) => sample - wanted[at]),
        20,
        180,
      ),
    ) / level(sound),
  );

describe("a WAV file as programs save it", () => {
  const odd = Buffer.from("INFOabc");
  const sizes = chunk("ds64", bytesOf(BigUint64Array.of(0n, BigInt(sound.byteLength), 0n)));
  const rf64 = wave([sizes, format(), chunk("data", bytesOf(sound), { size: 2 ** 32 - 1 }), chunk("LIST", odd)]);
  rf64.write("RF64");
  it.each([
    ["with a chunk of odd size", wave([format(), chunk("LIST", odd), data])],
    ["with a chunk of odd size and no pad", wave([format(), chunk("LIST", odd, { pad: 0 }), data])],
    ["with a chunk after the sound", wave([format(), data, chunk("LIST", odd)])],
    ["as RF64", rf64],
    ["with its format last", wave([data, format()])],
    [
      "streamed, with the largest sizes",
      wave([format(), chunk("data", bytesOf(sound), { size: 2 ** 32 - 1 })], 2 ** 32 - 1),
    ],
    ["streamed, with sizes of zero", wave([format(), chunk("data", bytesOf(sound), { size: 0 })], 36)],
    [
      "cut off in a sample",
      wave([format(), chunk("data", bytesOf(joinSounds([sound, sound])))]).subarray(0, 44 + 6401),
    ],
  ])("reads like a clean one %s", (_, file) => expect(readWav(file)).toEqual(sound));

  it("is empty if it says so, whatever follows", () => {
    expect(readWav(wave([format(), chunk("data", Buffer.alloc(0)), chunk("LIST", odd)]))).toHaveLength(0);
  });

  it("has its channels averaged, and floats kept in range", () => {
    const floats = Float32Array.of(0.5, 0, NaN, 0.5, Infinity, 3, -9, -1);
    const file = wave([format({ encoding: 3, bits: 32, channels: 2 }), chunk("data", bytesOf(floats))]);
    expect([...readWav(file)]).toEqual([8192, 8192, 32_767, -32_768]);
  });

  it.each([
    [Buffer.alloc(0), "the file is empty"],
    [Buffer.from("ID3 and so on, an MP3"), "not a WAV file; save it as"],
    [wave([data]), 'no whole "fmt " chunk'],
    [wave([format()]), 'no "data" chunk'],
    [wave([format({ encoding: 17, bits: 4 }), data]), "format 17 with 4 bits a sample is not supported"],
    [wave([format({ channels: 0 }), data]), "the number of channels is 0"],
    [wave([format({ rate: 1 }), data]), "the sample rate is 1, but must be a whole number from 4000 to 384000"],
    [wave([format({ bits: 24, block: 4 }), data]), "blocks of 4 bytes do not fit"],
    [wave([format({ rate: 4000, bits: 8 }), chunk("data", Buffer.alloc(7_200_001))]), "limit of 30 minutes"],
  ])("is refused with a cause, case %#", (file, message) => expect(() => readWav(file)).toThrow(message));

  it("is refused past the size limit, and named in errors", async () => {
    const path = join(scratchFolder(), "big.wav");
    writeFileSync(path, "text");
    await expect(readWavFile(path)).rejects.toThrow(`${path}: not a WAV file`);
    truncateSync(path, LARGEST_WAV_BYTES + 1);
    await expect(readWavFile(path)).rejects.toThrow("larger than the limit");
  });
});

describe("the resampler", () => {
  const through = (hertz, rate) =>
    resample(
      Float32Array.from({ length: rate / 5 }, (_, at) => 20_000 * Math.sin((2 * Math.PI * hertz * at) / rate)),
      rate,
    );

  it.each([8000, 11_025, 22_050, 32_000, 44_100, 44_101, 48_000, 96_000, 192_000])(
    "from %i Hz keeps the band, with no delay or images",
    (rate) => {
      for (const hertz of [100, 1000, 0.42 * Math.min(rate, 16_000)]) {
        expect(errorOf(through(hertz, rate), sine(hertz, 200, 20_000))).toBeLessThan(-60);
      }
    },
  );

  it.each([8200, 12_000, 20_000])("keeps %i Hz from folding into the band", (hertz) => {
    for (const rate of [44_100, 48_000]) expect(errorOf(through(hertz, rate), new Int16Array(3200))).toBeLessThan(-65);
  });
});

describeWith([tool("gst-launch-1.0")], "a WAV file from GStreamer", () => {
  it.each([
    [8000, 1, "format=U8", -35],
    [44_100, 2, "format=S16LE", -60],
    [48_000, 6, "format=S24LE", -60],
    [96_000, 1, "format=S32LE", -60],
    [22_050, 2, "format=F32LE", -60],
    [32_000, 4, "format=F64LE", -60],
    [8000, 1, "format=S16LE ! alawenc", -30],
    [8000, 2, "format=S16LE ! mulawenc", -30],
  ])("at %i Hz, with %i channels and %s, holds the sound", async (rate, channels, kind, decibels) => {
    const cwd = scratchFolder();
    const samples = Int16Array.from(
      { length: (channels * rate) / 5 },
      (_, at) => 20_000 * Math.sin((2 * Math.PI * 1000 * Math.floor(at / channels)) / rate),
    );
    writeFileSync(join(cwd, "in.wav"), wave([format({ rate, channels }), chunk("data", bytesOf(samples))]));
    const pipeline = `filesrc location=in.wav ! wavparse ! audioconvert ! audio/x-raw,${kind} ! wavenc ! filesink location=out.wav`;
    execFileSync("gst-launch-1.0", ["-q", ...pipeline.split(" ")], { cwd });
    expect(errorOf(await readWavFile(join(cwd, "out.wav")), sound)).toBeLessThan(decibels);
  });
});

describe("a recording", () => {
  it("is a finished file after every write, with no close", () => {
    const path = join(scratchFolder(), "heard.wav");
    const writer = new WavWriter(path);
    for (const ms of [0, 20, 40]) {
      writer.write(between(sound, ms - 20, ms));
      expect(readFileSync(path)).toEqual(wave([format(), chunk("data", bytesOf(between(sound, 0, ms)))]));
    }
    writer.close();
    expect(() => writer.write(sound)).toThrow("closed");
  });

  it("says why it cannot be written", () => {
    const path = join(scratchFolder(), "missing", "heard.wav");
    expect(() => new WavWriter(path)).toThrow(`cannot write ${path}: no such file or directory`);
  });
});
