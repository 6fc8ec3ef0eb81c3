import { writeFileSync } from "node:fs";
import { expect, it } from "vitest";
import { Decipherer } from "../../src/lab/capture/decipher.js";
import { clipsOf } from "../../src/lab/view/speech.js";
import { AmrWbMissing } from "../../src/media/amr-wb.js";
import { openCodec } from "../../src/media/codecs.js";
import { joinSounds } from "../../src/media/pcm.js";
import { openProtection } from "../media/support/keys.js";
import { amplitudeAt, between, sine } from "../support/audio.js";
import { scratchFolder } from "../support/cli.js";
import { describeWith } from "../support/needs.js";
import { callOf } from "./support/calls.js";
import { spokenCapture, subjectOf, viewWithSpeech } from "./support/spoken.js";

const amrWb = { name: "AMR-WB's libraries", present: (await openCodec("auto")).name === "amr-wb" };
const TUNE = joinSounds([sine(400, 500), sine(900, 500)]);

function expectTune({ clips, notes }, codec: string) {
  expect([clips, notes]).toMatchObject([[{ lane: 0, span: [0, 1000], codec }], []]);
  const expand = (level: number) => (0x7fff * Math.sign(level) * (256 ** (Math.abs(level) / 127) - 1)) / 255;
  const sound = Int16Array.from(Int8Array.from(Buffer.from(clips[0].sound, "base64")), expand);
  expect(amplitudeAt(between(sound, 200, 400), 400)).toBeGreaterThan(5000);
  expect(amplitudeAt(between(sound, 700, 900), 900)).toBeGreaterThan(5000);
}

/** Loses a packet, sends one twice, and lets two overtake another. */
const network = (packets) => [
  ...packets.slice(0, 4),
  ...packets.slice(5, 30),
  ...packets.slice(31),
  packets[8],
  { ...packets[30], time: 630 },
];

it("plays Opus in its order, through loss and repeats", async () => {
  expectTune(await viewWithSpeech(await spokenCapture("opus", TUNE, { network })), "Opus");
});

describeWith([amrWb], "AMR-WB", () => {
  it.each([false, true])("is told from its packets, with octetAlign %s", async (octetAlign) => {
    expectTune(await viewWithSpeech(await spokenCapture("amr-wb", TUNE, { network, octetAlign })), "AMR-WB");
  });
});

it("says when a codec is missing, or the page is full, and can leave the speech out", async () => {
  const capture = await spokenCapture("opus", TUNE);
  const subject = await subjectOf(capture);
  const clipsWith = (options) => clipsOf(callOf(subject).lanes, [subject.recording.parties[0].packets], options);
  expect(await clipsWith({ open: () => Promise.reject(new AmrWbMissing("no codec")) })).toEqual({
    clips: [],
    notes: ["1 turn cannot be played: no codec."],
  });
  expect(await clipsWith({ minutes: 0.01 })).toEqual({ clips: [], notes: [expect.stringContaining("a page holds")] });
  expect(await viewWithSpeech(capture, { speech: false })).toMatchObject({ clips: [], notes: [] });
});

it("opens a protected call with its key, and plays no noise without", async () => {
  const keyFile = `${scratchFolder()}/group.key`;
  writeFileSync(keyFile, `key = ${"1f".repeat(16)}\nsalt = ${"2e".repeat(12)}\n`, { mode: 0o600 });
  const protection = await openProtection(keyFile, { stateFolder: scratchFolder() });
  const protect = (from: number) => (packets) =>
    packets.map(({ time, payload }, at) => ({ time, payload: at < from ? payload : protection.protect(payload) }));
  const whole = await spokenCapture("opus", TUNE, { network: protect(0) });
  expectTune(await viewWithSpeech(whole, { keys: await Decipherer.load([keyFile]) }), "Opus");
  await expect(viewWithSpeech(whole)).rejects.toThrow("give the key with --key-file");
  expect(await viewWithSpeech(await spokenCapture("opus", TUNE, { network: protect(1) }))).toMatchObject({
    clips: [],
    notes: [expect.stringContaining("no --key-file opens it")],
  });
});
