import { execFile } from "node:child_process";
import { mkdtempSync, readFileSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { CAST, type Name } from "../../src/cli/demo/story.js";
import { speak } from "../../src/media/voices.js";
import { readWavFile } from "../../src/media/wav-reader.js";
import { between, holdsSpeech, msOf } from "../support/audio.js";
import { cliPath, mcptt } from "../support/cli.js";
import { describeWith, tool } from "../support/needs.js";
import { withoutAmrWb } from "../support/no-amr-wb.js";
import { isFullRun } from "../support/seed.js";
import { tsharkFields } from "../support/tshark.js";

const names = Object.keys(CAST) as Name[];
const lines = await Promise.all(names.map((name) => speak(CAST[name].line, CAST[name].voice)));
// A stall of a busy machine may stretch one stretch of speech, so any of three will do.
const holdsPartOf = (heard: Int16Array, line: Int16Array) =>
  [0, 400, 800].some((from) => holdsSpeech(heard, between(line, from, from + 800)));

const home = mkdtempSync(join(tmpdir(), "mcptt-"));
const runs = {
  "as installed": { env: process.env, flags: [], folder: "mcptt-demo", codec: /AMR-WB|Opus/, printed: "" },
  "without AMR-WB": { env: withoutAmrWb(home), flags: ["--out=a/b"], folder: "a/b", codec: /Opus/, printed: "" },
};

const coverage = { env: process.env, flags: ["--coverage", "--out=coverage"], printed: "" };
const calls = { env: process.env, flags: ["--calls", "--out=calls"], printed: "" };

beforeAll(async () => {
  const play = async (run) => {
    const args = [cliPath, "demo", ...run.flags];
    run.printed = (await promisify(execFile)(process.execPath, args, { cwd: home, env: run.env })).stdout;
  };
  if (!isFullRun) return void (await Promise.all([...Object.values(runs), calls].map(play)));
  // No more than three at once, or a small machine stalls their speech.
  await Promise.all([play(coverage), Promise.all(Object.values(runs).map(play)).then(() => play(calls))]);
});
afterAll(() => rmSync(home, { recursive: true }));

describe.each(Object.entries(runs))("mcptt demo, %s,", (_, run) => {
  const file = (name: string) => join(home, run.folder, name);

  it("names its codec, and shows a grant, a queue, a hand-over and a pre-emption", () => {
    expect(run.printed).toMatch(run.codec);
    const story = [
      "engine-1 +go ahead",
      "ladder-2 +queued at position 1",
      "ladder-2 +go ahead",
      "ladder-2 +overridden",
    ];
    expect(run.printed).toMatch(new RegExp(story.join(".*"), "s"));
    expect(run.printed).toMatch(/EMERGENCY.*medic-3 +go ahead/s);
  });

  it("leaves what each radio heard: the others, and not what was said after the pre-emption", async () => {
    expect(readdirSync(file("")).sort()).toEqual(["call.pcap", ...names.map((name) => `heard-${name}.wav`)]);
    const cutOff = between(lines[1], msOf(lines[1]) - 800, Infinity);
    for (const name of names) {
      const heard = await readWavFile(file(`heard-${name}.wav`));
      expect(names.filter((_, index) => holdsPartOf(heard, lines[index]))).toEqual(names.filter((n) => n !== name));
      expect(holdsSpeech(heard, cutOff)).toBe(false);
    }
  });

  describeWith([tool("tshark")], "in tshark,", () => {
    it("has only floor control and RTP in its capture, with no malformed mark", () => {
      const fields = ["_ws.malformed", "_ws.expert", "rtcp.app.name", "rtp.version"];
      const rows = tsharkFields(file("call.pcap"), fields, "-d", "udp.port==61000-65535,rtp");
      expect(new Set(rows.map(String))).toEqual(new Set([",,MCPT,", ",,,2"]));
      expect(tsharkFields(file("call.pcap"), ["frame.number"], "-Y", "_ws.malformed")).toEqual([]);
    });
  });
});

it.runIf(isFullRun)("mcptt demo --coverage goes direct and back, and each radio hears both of the others", async () => {
  const story = ["engine-1 +go ahead", "ladder-2 +goes direct", "ladder-2 +go ahead", "medic-3 +go ahead"];
  expect(coverage.printed).toMatch(new RegExp(story.join(".*"), "s"));
  expect(coverage.printed).toMatch(/switched on again.*ladder-2 +goes back to the server/s);
  for (const name of names) {
    const heard = await readWavFile(join(home, "coverage", `heard-${name}.wav`));
    expect(names.filter((_, index) => holdsPartOf(heard, lines[index]))).toEqual(names.filter((n) => n !== name));
  }
});

it("mcptt demo --calls shows a late entry, an alert and a private call, and captures their messages", async () => {
  const story = [
    "medic-3 +in a group call",
    "ALERT from sip:medic-3",
    "has your alert",
    "RINGING",
    "ladder-2 .*go ahead",
  ];
  expect(calls.printed).toMatch(new RegExp(story.join(".*"), "s"));
  const heard = await Promise.all(
    ["engine-1", "medic-3"].map((name) => readWavFile(join(home, "calls", `heard-${name}.wav`))),
  );
  expect(heard.map((sound) => holdsPartOf(sound, lines[1]))).toEqual([true, false]);
  expect(holdsPartOf(heard[1], between(lines[0], 1400, Infinity))).toBe(true);
  const capture = readFileSync(join(home, "calls", "call.pcap"), "latin1");
  for (const text of ["m=application", "Station 7"]) expect(capture).toContain(text);
});

it("mcptt demo says why it cannot make its folder", () => {
  expect(mcptt(["demo", "--out", join(cliPath, "folder")])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("cannot make"),
  });
});
