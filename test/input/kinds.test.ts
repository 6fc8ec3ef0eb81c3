import fc from "fast-check";
import { readFileSync, readdirSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { startProgress } from "../../src/cli/progress.js";
import { object, record } from "../../src/core/schema.js";
import { gather } from "../../src/input/files.js";
import { parseJson, readJsonFile, readJsonLines } from "../../src/input/json.js";
import { kindOf } from "../../src/input/kind.js";
import { inputFrom, openInput } from "../../src/input/open.js";
import { guardOutput, makeRoomFor, setAside } from "../../src/input/outputs.js";
import { IDLE, inChunks, pcap, pcapngBlocks } from "../capture/support/files.js";
import { scratchFolder } from "../support/cli.js";

const TRACE = '{"config":{"userId":"sip:a@b"}}\n{"t":0,"in":"call-start"}\n';

function saved(content: string | Buffer, path = join(scratchFolder(), "f")) {
  writeFileSync(path, content);
  return path;
}

describe("a file's kind", () => {
  it.each([
    ["trace", TRACE],
    ["trace", `[\n  {\n    "config": {}`],
    ["scenario", '// two\n{ "users": { "config": 1 }, "radios": 2 }'],
    ["messages", '{"type":"Floor Idle","userId":"a"}'],
    ["radio-settings", '/* ours */ {"userId":"sip:a@b"}'],
    ["server-settings", '{"listen":"x","calls":[{"userId":1}]}'],
    ["json", '{"a":1}\n{"config":{}}'],
    ["json", `{"a":${"[".repeat(60_000)}`],
    ["hex", `# idle\n${IDLE}`],
    ["text", "{ 0x80, 0xcc }"],
    ["sdp", "v=0\r\n"],
    ["sip", "INVITE sip:a@b SIP/2.0\r\n"],
    ["xml", '<?xml version="1.0"?>'],
    ["page", "<!doctype html>"],
    ["keys", "# ours\n[gmk]\n"],
    ["keys", "key = 0011"],
    ["text", "\n\r\r\n        "],
  ])("is %s, however it was saved (%#)", async (kind, text) => {
    const forms = [
      Buffer.from(text),
      Buffer.from(`\ufeff${text}`),
      Buffer.from(`\ufeff${text}`, "utf16le"),
      gzipSync(text),
    ];
    for (const form of forms) expect((await inputFrom(inChunks(form), "f")).kind).toBe(kind);
  });

  it("is told for captures", () => {
    expect([pcap([]), pcapngBlocks().section(), Buffer.alloc(9)].map(kindOf)).toEqual(["capture", "capture", "binary"]);
  });

  it("is named with the command that takes it", async () => {
    const advice = "f is a trace; use mcptt view or mcptt replay";
    await expect(openInput(saved(TRACE), ["capture"])).rejects.toThrow(advice);
    await expect(readJsonFile(saved(TRACE), object)).rejects.toThrow(advice);
    await expect(openInput(saved(gzipSync(gzipSync(TRACE))), ["trace"])).rejects.toThrow("gzip; unpack it first");
  });

  it("is not held against a file that reads well", async () => {
    expect(await readJsonFile(saved(gzipSync('{"config":{}}')), record({ config: object }))).toEqual({ config: {} });
  });

  it("limits what gzip unpacks", async () => {
    const member = gzipSync(Buffer.alloc(1 << 20, " "));
    const { chunks } = await inputFrom(inChunks(Buffer.concat(Array(1000).fill(member))), "f");
    await expect(gather(chunks, "f", 64 << 20)).rejects.toThrow("limit of 500 times its size");
    await expect(readJsonFile(saved(member), object, 1000)).rejects.toThrow("limit of 1000 bytes");
  });
});

describe("a stream of JSON", () => {
  async function read(text: string | Buffer) {
    const values = [];
    for await (const { place, value, isCut } of readJsonLines(inChunks(Buffer.from(text), 7), "f")) {
      try {
        values.push(isCut ? "cut" : value());
      } catch (error) {
        values.push(`${place}: ${error.message}`);
      }
    }
    return values;
  }

  it("reads the same in lines, pretty-printed and as an array", async () => {
    const entry = fc.record({ a: fc.string(), b: fc.array(fc.record({ c: fc.string({ unit: "grapheme" }) })) });
    for (const sample of fc.sample(fc.array(entry, { maxLength: 3 }), 30)) {
      const pretty = sample.map((value) => JSON.stringify(value, null, 2)).join("\r\n");
      const lines = sample.map((value) => JSON.stringify(value)).join(",\n");
      const forms = [
        lines,
        pretty,
        pretty.replace(/^ +/gm, ""),
        JSON.stringify(sample),
        JSON.stringify(sample, null, 1),
      ];
      for (const form of forms) expect(await read(form)).toEqual(sample);
    }
  });

  it("gives all before a cut, wherever that is", async () => {
    const file = Buffer.from('{"a":1}\n{"é":["€}"]}');
    for (let end = 9; end < file.length; end++) expect(await read(file.subarray(0, end))).toEqual([{ a: 1 }, "cut"]);
    expect(await read('{"a":1}\n\0\0\0\0')).toEqual([{ a: 1 }, "cut"]);
    expect(await read('[{"a":1},')).toEqual([{ a: 1 }, "cut"]);
  });

  it("goes on after a broken value, and names its line", async () => {
    expect(await read('{"a":[\n{"b":1}\n{\n\n  "c" 1\n}\nword\n{}')).toEqual([
      expect.stringMatching(/^f:1: .*not JSON/),
      { b: 1 },
      "f:3: line 5, column 7: not JSON (colon expected)",
      expect.stringMatching(/^f:7: .*not JSON/),
      {},
    ]);
  });
});

it.each([
  ["{ “userId”: 1 }", "column 3: not JSON (a curly quote “, U+201C; use straight"],
  ['{ "a": "b” }', "column 10: not JSON (a curly quote ”"],
  ["{ userId: 1 }", "the bare word userId"],
  ["```json\n{}", "a Markdown fence"],
  ["{ 'a': 1 }", "a single quote ', U+0027"],
  ['{ "a":\u00a01 }', "column 7: not JSON (a no-break space, U+00A0"],
  ['{ "a": 1\u200b }', "an invisible character, U+200B"],
  ['{ "a": –1 }', "a dash –, U+2013"],
  ['{ "a"： 1 }', "a full-width character"],
  ['{ "a": "C:\\keys" }', "column 11: not JSON (a lone backslash"],
])("names what spoils %s", (text, message) => expect(() => parseJson(text)).toThrow(message));

describe("an output", () => {
  it("never replaces an input, or a file of another kind", () => {
    const notes = saved("notes");
    expect(() => guardOutput(notes, "page", [notes])).toThrow("would overwrite the input");
    expect(() => guardOutput(saved(TRACE), "page")).toThrow("which is a trace");
    expect(() => guardOutput(saved(gzipSync(pcap([]))), "page")).toThrow("which is a capture");
    for (const text of ["notes", TRACE.slice(5), '{"event":"listening"}\n'])
      expect(() => guardOutput(saved(text), "page")).toThrow("would overwrite");
    for (const path of [saved("<!doctype html>"), saved(""), "/dev/null", `${notes}/x`]) guardOutput(path, "page");
  });

  it("keeps every earlier recording", () => {
    const folder = scratchFolder();
    for (const run of ["1", "2"]) expect(setAside(saved(run, `${folder}/a.pcap`))).toContain(`a.old-${run}.pcap`);
    expect(readdirSync(folder).map((name) => readFileSync(join(folder, name), "utf8"))).toEqual(["1", "2"]);
  });

  it("replaces only a whole set of results from one run", () => {
    const folder = scratchFolder();
    const paths = [`${folder}/a.pcap`, `${folder}/a.wav`];
    saved("theirs", paths[0]);
    expect(makeRoomFor(paths)).toHaveLength(1);
    for (const path of paths) saved("ours", path);
    expect(makeRoomFor(paths)).toEqual([]);
    utimesSync(paths[0], 1, 1);
    expect(makeRoomFor(paths)).toHaveLength(2);
  });
});

it.each([true, false])("shows progress after two seconds, if on a terminal (%s)", (isTTY) => {
  vi.stubEnv("TERM", "xterm");
  onTestFinished(() => void vi.unstubAllEnvs());
  const written = [];
  let now = 0;
  const progress = startProgress("Job", { isTTY, write: (text) => written.push(text) }, () => now);
  for (now of [1999, 2000, 2100]) progress.update(0.25);
  progress.end();
  expect(written).toEqual(isTTY ? ["\r\x1b[KJob: 25 %, about 6 s left", "\r\x1b[K"] : []);
});
