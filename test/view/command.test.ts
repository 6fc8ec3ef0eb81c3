import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { expect, it } from "vitest";
import { mcptt, scratchFolder } from "../support/cli.js";
import { drillPath, jsonLines, onNetworkCall } from "./support/calls.js";

const { traces, capture } = await onNetworkCall();
const callIn = (page: string) => JSON.parse(/id="call">(.*?)<\/script>/.exec(page)![1]);

function saved(name: string, content: string | Buffer) {
  const path = `${scratchFolder()}/${name}`;
  writeFileSync(path, content);
  return path;
}

it("writes a page for a scenario, and sums it up", () => {
  const out = saved("call.html", "");
  expect(mcptt(["view", drillPath, "--slow", "100", "-o", out]).stdout).toBe(
    `${out}: Simulation with seed 1 · 4 radios · 15 messages · 1 double talk · 2 slow requests\n`,
  );
  expect(callIn(readFileSync(out, "utf8")).lanes).toHaveLength(4);
});

it("runs a built-in scenario with a seed and without the extensions", () => {
  const doubleTalk = (...flags: string[]) => {
    const { summary, findings } = callIn(mcptt(["view", "merge", "--seed", "7", ...flags]).stdout);
    expect(summary).toContain("seed 7");
    return findings.find(({ kind }) => kind === "double-talk").span[1];
  };
  expect(doubleTalk("--standard")).toBeGreaterThan(doubleTalk() + 1000);
});

it("takes traces that are gzipped, in UTF-16 or on standard input", () => {
  const [server, first, second] = traces.map(jsonLines);
  const paths = [saved("s.gz", gzipSync(server)), saved("r", Buffer.from(`\ufeff${first}`, "utf16le")), "-"];
  expect(callIn(mcptt(["view", ...paths], second).stdout).summary).toMatch(/^3 traces · 2 radios/);
});

it("draws what precedes a cut, says so on the page, and exits with 1", () => {
  const { status, stdout, stderr } = mcptt(["view", "-"], capture.subarray(0, -1));
  expect([status, stderr]).toEqual([1, expect.stringContaining("is cut off after")]);
  expect(callIn(stdout).notes).toEqual([expect.stringContaining("is cut off after")]);
});

it("draws a trace up to its cut, and keeps the first trace of `view -o *.jsonl`", () => {
  const [kept, whole] = [jsonLines(traces[1]), jsonLines(traces[2])];
  const [first, cut] = [saved("a.jsonl", kept), saved("b.jsonl", whole.slice(0, -5))];
  const refused = mcptt(["view", "-o", first, cut]);
  expect([refused.status, refused.stderr]).toEqual([1, expect.stringMatching(/would overwrite .*, which is a trace/)]);
  expect(readFileSync(first, "utf8")).toBe(kept);
  const { status, stdout, stderr } = mcptt(["view", cut]);
  expect([status, stderr]).toEqual([0, expect.stringContaining("cut off here")]);
  expect(callIn(stdout).lanes.map(({ name }) => name)).toEqual(["server", "engine-2", "engine-1"]);
});

it("refuses to overwrite its input, to mix a capture with others, and to draw nothing", () => {
  const path = saved("call.pcap", capture);
  const refusal = (args: string[], input?: Buffer) => {
    const { status, stderr } = mcptt(["view", ...args], input);
    return `${status} ${stderr}`;
  };
  expect(refusal([path, "--out", path])).toMatch(/^1 .*would overwrite the input/);
  expect(readFileSync(path)).toEqual(capture);
  expect(refusal([path, path])).toMatch(/^1 .*is a capture, which is viewed by itself/);
  expect(refusal(["-"], capture.subarray(0, 24))).toMatch(/^1 .*has no readable floor messages/);
  expect(refusal(["-"], Buffer.from("v=0\r\no=- 1 1 IN IP4 127.0.0.1"))).toMatch(/^1 .*is an SDP description/);
  expect(refusal([path, "--seed", "1"])).toMatch(/^2 .*go with a SCENARIO/);
});

it("draws a gzipped trace up to its cut", () => {
  const { status, stdout, stderr } = mcptt(["view", "-"], gzipSync(jsonLines(traces[1])).subarray(0, -12));
  expect([status, stderr]).toEqual([0, expect.stringContaining("is cut off; all before the cut was read")]);
  expect(callIn(stdout).lanes[1].states.map(([, , state]) => state)).toContain("has-permission");
});

it("runs a built-in scenario that a folder is named after, and tells what to name in any other folder", () => {
  const folder = scratchFolder();
  mkdirSync(`${folder}/merge`);
  expect(mcptt(["view", `${folder}/merge`]).stderr).toContain(`name its traces, as ${folder}/merge/*.jsonl`);
  const cli = fileURLToPath(new URL("../../build/cli.js", import.meta.url));
  const page = execFileSync(process.execPath, [cli, "view", "merge"], { cwd: folder, encoding: "utf8" });
  expect(callIn(page).summary).toMatch(/^Simulation/);
});
