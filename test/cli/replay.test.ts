import { spawnSync } from "node:child_process";
import { expect, it } from "vitest";
import { cliPath, mcptt } from "../support/cli.js";
import { parseJsonLines } from "../support/reference.js";

const CONFIG = '{"config":{"ssrc":1,"userId":"sip:a@example.org","standard":true}}';
const replay = (lines, flags = []) => mcptt(["replay", ...flags, "-"], lines.join("\n"));
const press = [CONFIG, '{"t":0,"in":"call-start"}', '{"t":10,"in":"ptt-down"}'];
const summary = (stdout) =>
  parseJsonLines(stdout).map((line) => `${line.t} ${line.event ?? line.state ?? line.message.type}`);

it("prints each output at the time at which it happened, and passes over recorded outputs", () => {
  const { stdout, status } = replay([...press, '{"t":11,"out":"state","state":"queued"}', '{"t":500,"in":"end"}']);
  expect(status).toBe(0);
  expect(summary(stdout)).toEqual([
    "0 silence",
    "10 Floor Request",
    "10 pending-request",
    "50 Floor Request",
    "90 Floor Request",
    "130 Floor Taken",
    "130 has-permission",
  ]);
});

it("fires timers at the time of a late line, as a live radio did", () => {
  const { stdout } = replay([...press, '{"t":500,"in":"tick","late":true}', '{"t":540,"in":"end"}']);
  expect(summary(stdout).slice(3)).toEqual(["500 Floor Request", "540 Floor Request"]);
});

it("adds what the user is told with --events", () => {
  const { stdout } = replay([...press, '{"t":500,"in":"datagram","hex":"80"}'], ["--events"]);
  expect(summary(stdout).slice(-2)).toEqual(["130 go-ahead", "500 dropped"]);
});

it.runIf(process.platform === "linux")("says so when its output cannot be written", () => {
  const args = ["-c", '"$@" > /dev/full', "sh", process.execPath, cliPath, "replay", "-"];
  expect(spawnSync("sh", args, { input: press.join("\n"), encoding: "utf8" })).toMatchObject({
    status: 1,
    stderr: "mcptt: cannot write standard output: no space left on device\n",
  });
});

it("reads a trace saved on Windows like a clean one", () => {
  const saved = Buffer.from(`\ufeff# a note\r\n${press.join("\r\n\r\n")}\r\n`, "utf16le");
  expect(mcptt(["replay", "-"], saved)).toMatchObject({ status: 0, stdout: replay(press).stdout });
});

it.each([
  [[], "standard input is empty"],
  [['{"t":0,"in":"tick"}'], "standard input:1: a trace starts with"],
  [['{"config":{},"version":2}'], "version is 2, but must be one of 1"],
  [['{"config":{"userId":"a","timers":{"T201":0}}}'], "timers.T201 is 0, but must be a whole number from 1 to"],
  [[CONFIG, '{"t":0,"in":"ptt"}'], 'standard input:2: in is "ptt", but must be one of'],
  [[CONFIG, '{"t":5,"in":"tick"}', '{"t":4,"in":"tick"}'], ":3: t is 4, but must be a number from 5"],
  [[CONFIG, '{"t":0,"in":"media"}'], ":2: ssrc is missing"],
  [[CONFIG, '{"t":0,"in":"tick"', '{"t":1,"in":"end"}'], ":2: column 19: not JSON"],
])("names the line and the cause of bad input: %j", (lines, message) => {
  expect(replay(lines)).toMatchObject({ status: 1, stderr: expect.stringContaining(message) });
});

it.each([
  [["replay"], "TRACE is missing"],
  [["replay", "--targt", "node", "-"], "did you mean --target?"],
  [["replay", "--target", "z80", "-"], "must be one of node"],
  [["replai"], 'did you mean "replay"?'],
])("exits with 2 on wrong usage: %j", (args, message) => {
  expect(mcptt(args)).toMatchObject({ status: 2, stdout: "", stderr: expect.stringContaining(message) });
});
