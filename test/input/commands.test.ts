import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync, readdirSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { Recorders } from "../../src/cli/radio-recorders.js";
import { readGivenSettings } from "../../src/cli/radio-settings.js";
import { hint } from "../../src/core/schema.js";
import { setUpChannels } from "../../src/handset/settings/channel-list.js";
import { checkHandsetConfig } from "../../src/handset/settings/schema.js";
import { sdpIn } from "../../src/input/sip.js";
import { userIdWarnings } from "../../src/input/user-id.js";
import { loadScenario } from "../../src/lab/hil/load.js";
import { makeRoomForRuns, writeJunit, writeRun } from "../../src/lab/hil/results.js";
import { addKey } from "../../src/media/keys/add.js";
import { NonceCounter } from "../../src/media/srtp/counter.js";
import { readWavFile } from "../../src/media/wav-reader.js";
import { loadRadioCore } from "../../src/modules.js";
import { configWarnings } from "../../src/server/config.js";
import { IDLE, ipv4, pcap } from "../capture/support/files.js";
import { key } from "../keys/support.js";
import { cliPath, scratchFolder } from "../support/cli.js";

const CAPTURE = pcap([ipv4(IDLE)]);
const TRACE = '{"config":{"userId":"sip:a@b"}}\n{"t":0,"in":"call-start"}\n{"t":5,"in":"end"}\n';
const SDP =
  "v=0\nc=IN IP4 127.0.0.1\nm=audio 24030 RTP/AVP 99\na=rtpmap:99 opus/48000/2\nm=application 24032 udp MCPTT\n";

function saved(content: string | Buffer, path = `${scratchFolder()}/f`) {
  writeFileSync(path, content);
  return path;
}
const channelsOf = (sdp: string) => setUpChannels(checkHandsetConfig({ userId: "sip:a@b", ssrc: 1, sdp }, ""));

it.each<[string, (path: string) => Promise<unknown>]>([
  ["--config", (config) => readGivenSettings({ config })],
  ["--sdp", channelsOf],
  ["--microphone", readWavFile],
  ["hil", async (path) => loadScenario(await loadRadioCore(), path)],
  ["key new", (path) => addKey(path, key("gmk"))],
])("%s names a capture, and leaves it whole", async (_, read) => {
  const path = saved(CAPTURE);
  await expect(read(path)).rejects.toThrow("f is a capture; use mcptt decode or mcptt view");
  expect(readFileSync(path)).toEqual(CAPTURE);
});

it("hil reads a gzipped scenario up to its cut", async () => {
  const [core, warnings] = [await loadRadioCore(), []];
  const cut = await loadScenario(core, saved(gzipSync(`${TRACE}{"t":9,"in":"pt`)), (each) => warnings.push(each));
  expect(cut.end).toBe(5);
  expect(warnings).toEqual([expect.stringContaining("f:4: the file is cut off")]);
});

describe("SDP inside SIP", () => {
  const head = "SIP/2.0 200 OK\r\nContent-Type: multipart/mixed;boundary=b\r\n\r\n";

  it("reads as it does alone", async () => {
    const parts = `${head}--b\r\nContent-Type: application/sdp\r\n\r\n${SDP}\r\n--b\r\n\r\n<info/>\r\n--b--`;
    for (const text of [parts, `${head}${SDP}\nACK sip:a@b SIP/2.0\nTo: x`]) {
      expect(await channelsOf(saved(text))).toEqual(await channelsOf(saved(SDP)));
    }
  });

  it("is refused if it is missing, there twice or broken", async () => {
    expect(() => sdpIn(head)).toThrow("no session description");
    expect(() => sdpIn(head + SDP + head + SDP)).toThrow("there are 2");
    await expect(channelsOf(saved(`${head}${SDP}oops\n`))).rejects.toThrow("line 9");
  });
});

it.each([
  ["prioirty", '; did you mean "priority"?'],
  ["user_id", '; did you mean "userId"?'],
  ["prio", '; did you mean "priority"?'],
  ["tlt", '; did you mean "ttl"?'],
  ["volume", '; the choices are "userId", "priority", "ttl"'],
  ["x", '; the choices are "userId", "priority", "ttl"'],
])("for %s suggests only what is close", (word, end) => expect(hint(word, ["userId", "priority", "ttl"])).toBe(end));

it("warns of a user ID that is no URI", () => {
  const ids = ["sip:a@b", "tel:+4412", "alice", "alice@example.org", "<sip:a@b>", "sip:a@b ", "sip:a\u200b@b"];
  expect(ids.filter((id) => userIdWarnings(id).length === 0)).toEqual(ids.slice(0, 2));
  const members = ids.map((userId) => ({ userId }));
  expect(configWarnings({ calls: [{ members }] })).toEqual([
    expect.stringMatching(/members\[2] and 4 more: .*not a URI/),
  ]);
});

describe("recordings", () => {
  it("outlive a radio's next start, and are not replaced by another kind", async () => {
    const folder = scratchFolder();
    const recorders = new Recorders();
    await recorders.trace(saved(TRACE, `${folder}/a.jsonl`));
    recorders.capture(saved(CAPTURE, `${folder}/a.pcap`));
    expect(() => recorders.capture(`${folder}/a.jsonl`)).toThrow("which is a trace");
    expect(() => recorders.makeRoomForSpeaker({ speaker: { file: `${folder}/a.pcap` } })).toThrow("which is a capture");
    recorders.makeRoomForSpeaker({ speaker: { file: saved("sound", `${folder}/a.wav`) } });
    recorders.begin();
    recorders.close();
    expect(readFileSync(`${folder}/a.old-1.jsonl`, "utf8")).toBe(TRACE);
    expect(readFileSync(`${folder}/a.old-1.wav`, "utf8")).toBe("sound");
    expect(readFileSync(`${folder}/a.old-1.pcap`)).toEqual(CAPTURE);
  });

  it("outlive hil, which replaces only its own", async () => {
    const folder = scratchFolder();
    saved(CAPTURE, `${folder}/a.pcap`);
    for (const moved of [1, 0]) {
      expect(makeRoomForRuns(folder, ["a"], [])).toHaveLength(moved);
      await writeRun(folder, "a", { datagrams: [], trace: [{ config: {} }] });
    }
    expect(readdirSync(folder)).toEqual(["a.old-1.pcap", "a.pcap", "a.run.jsonl"]);
    expect(() => makeRoomForRuns(folder, ["a"], [`${folder}/a.run.jsonl`])).toThrow("would overwrite the input");
  });
});

describe.runIf(process.platform === "linux")("on Linux", () => {
  const limited = (...args: string[]) => [
    "-c",
    'ulimit -v 4000000; exec "$@"',
    "sh",
    process.execPath,
    cliPath,
    ...args,
  ];

  it("a folder under /proc is refused", async () => {
    await expect(writeJunit("/proc/no/such", "device", [])).rejects.toThrow("cannot make /proc/no");
    expect(() => new NonceCounter("/proc/no/such")).toThrow("cannot keep the key's packet counter");
  });

  it("a command runs under ulimit -v, with its input and its status", () => {
    const { stdout, status } = spawnSync("sh", limited("decode", "-"), { input: `${IDLE}\nzz`, encoding: "utf8" });
    expect([status, stdout]).toEqual([1, expect.stringContaining("Floor Idle")]);
  });

  it.each(["SIGTERM", "SIGKILL"] as const)("and leaves no process behind after %s", async (signal) => {
    const child = spawn("sh", limited("server", "--listen", "127.0.0.1:0"), { stdio: ["ignore", "pipe", "inherit"] });
    let printed = "";
    child.stdout.on("data", (chunk) => (printed += chunk));
    await once(child.stdout, "data");
    child.kill(signal);
    await once(child, "close");
    expect(printed).toContain('"stopped"');
  });
});
