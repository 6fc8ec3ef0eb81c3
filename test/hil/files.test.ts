import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { builtInScenarios } from "../../src/lab/hil/built-in.js";
import { loadScenario } from "../../src/lab/hil/load.js";
import { junit } from "../../src/lab/hil/results.js";
import { mcptt, scratchFolder } from "../support/cli.js";
import { describeWith, tool } from "../support/needs.js";
import { core, model, runAtOnce } from "./model.js";

function load(text: string | Buffer) {
  const path = join(scratchFolder(), "mine.jsonl");
  writeFileSync(path, text);
  return loadScenario(core, path);
}

const HEAD = '{"config":{"userId":"a"}}\n{"t":0,"in":"call-start"}\n';

describe("a scenario file", () => {
  it("is what --print gives, however it is saved", async () => {
    const { stdout } = mcptt(["hil", "--print", "queued"]);
    const windows = Buffer.from(`\ufeff${stdout.replaceAll("\n", "\r\n")}`, "utf16le");
    for (const text of [stdout, windows]) expect(await load(text)).toEqual(await loadScenario(core, "queued"));
  });

  it("counts its times from the call's start", async () => {
    const scenario = await load('{"config":{"userId":"a"}}\n{"t":9000,"in":"call-start"}\n{"t":9100,"in":"ptt-down"}');
    expect(scenario).toMatchObject({ steps: [{ t: 100 }], end: 100 });
  });

  it("may be a handset's recording, which ends as the handset leaves", async () => {
    const leaving = [
      '"out":"state","state":"silence"',
      '"in":"cancel-request"',
      '"in":"call-release"',
      '"in":"ptt-down"',
    ];
    const scenario = await load(HEAD + leaving.map((line, index) => `{"t":${index},${line}}`).join("\n"));
    expect(scenario).toMatchObject({ steps: [], end: 2 });
  });

  it.each([
    ['{"version":2,"config":{}}', "version is 2, but must be one of 1"],
    ['{"config":{"role":"server"}}', 'config.role is "server", but must be one of "radio"'],
    ['{"config":{"userId":"a"}}\n{"t":0,"in":"ptt-down"}', "mine.jsonl:2: the line after the config must be"],
    [HEAD, "lasts no time"],
    [`${HEAD}{"t":5,"in":"accept-grant"}`, "mine.jsonl:3: from outside, a device has only its button and the air"],
    [`${HEAD}{"t":5,"in":"ptt-down","bounce":3}`, 'did you mean "bounces"'],
    [`${HEAD}{"t":5,"out":"state","state":"talking"}`, 'state is "talking", but must be one of'],
    [`${HEAD}{"t":5,"out":"mesage"}`, 'out is "mesage", but must be one of'],
    [`${HEAD}{"t":5,"out":"state","state":"silence","slak":5}`, 'did you mean "slack"'],
    [`${HEAD}{"t":5,"in":"ptt-down"}\n{"t":4,"in":"end"}`, "mine.jsonl:4: t is 4, but must be a number from 5 to"],
    [`${HEAD}{"t":3600001,"in":"end"}`, "to 3600000"],
  ])("is refused with the cause: case %#", async (text, message) => {
    await expect(load(text)).rejects.toThrow(message);
  });
});

it.each([
  [[], 2, "SCENARIO is missing"],
  [["idel"], 1, 'did you mean "idle"'],
  [["idle", "--device=usb"], 2, "must be qemu, serial:PATH or udp:ADDRESS"],
  [["idle", "--device=udp:5004"], 2, "--listen is missing"],
  [["idle", "--device=udp:5004", "--listen=5006"], 2, "nothing can press the radio's button"],
  [["idle", "--press=true"], 2, "--press and --release go together"],
  [["idle", "--baud=9600"], 2, "--baud is only for a serial device"],
  [["idle", "--tolerance=soon"], 1, '--tolerance is "soon"'],
])("mcptt hil %j exits with %d", (args, status, message) => {
  expect(mcptt(["hil", ...args])).toMatchObject({ status, stdout: "", stderr: expect.stringContaining(message) });
});

describeWith([tool("xmllint")], "JUnit XML", () => {
  it("is well-formed whatever the wire says, and tells the four verdicts apart", async () => {
    const userId = '<&"]]>\u0001\u001b[2J\uffff';
    const failed = await runAtOnce("idle", model({ settings: { userId } }));
    const passed = await runAtOnce("idle", model());
    const input = junit("serial:<port>", [
      { name: "a&b", run: failed },
      { name: "sound", run: passed },
      { name: "lost", run: { ...passed, error: "the link has closed" } },
      { name: "unrun" },
    ]);
    const read = (path: string) =>
      String(execFileSync("xmllint", ["--xpath", `string(${path})`, "-"], { input })).trim();
    expect(read("//testcase[@name='a&b']/failure/@message")).toContain('userId "<&\\"]]>\\u0001\\u001b[2J\ufffd"');
    expect(read("//failure")).toContain("rig presses");
    expect(read("//testcase[@name='lost']/error/@message")).toBe("the link has closed");
    expect(read("//testcase[skipped]/@name")).toBe("unrun");
    expect(["tests", "failures", "errors", "skipped"].map((key) => read(`//testsuite/@${key}`)).join()).toBe("4,1,1,1");
  });
});

describe("docs/testing/hil.md", () => {
  const page = readFileSync(new URL("../../docs/testing/hil.md", import.meta.url), "utf8");

  it("names every built-in scenario", () => {
    expect([...builtInScenarios.keys()].filter((name) => !page.includes(`\`${name}\``))).toEqual([]);
  });

  it("has an example that a sound device passes", async () => {
    const { failure, error, table } = await runAtOnce(await load(/```jsonl(.*?)```/s.exec(page)![1]), model());
    expect([failure, error]).toEqual([undefined, undefined]);
    expect(table.at(-1)).toContain("transmit line off");
  });
});
