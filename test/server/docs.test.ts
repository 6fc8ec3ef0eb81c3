import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { CallOutput } from "../../assembly/server-abi.js";
import { serverShape } from "../../src/core/server-config.js";
import { serverEventOf } from "../../src/core/server-events.js";
import { COMMAND_SHAPES } from "../../src/core/server-inputs.js";
import { NO_ROSTER } from "../../src/core/roster.js";
import { type UdpServerConfig, createTracePlayer } from "../../src/index.js";
import { parseJson } from "../../src/input/json.js";
import { runServer } from "./udp.js";

const read = (path: string) => readFileSync(new URL(`../../docs/server/${path}`, import.meta.url), "utf8");

describe("docs/server/conformance.md", () => {
  it("cites only tests that exist", () => {
    const page = read("conformance.md");
    const files = new Map([...page.matchAll(/^\[(\w+)\]: (.+)$/gm)].map(([, name, path]) => [name, read(path)]));
    const cited = [...page.matchAll(/\[([^\]]+)\]\[(\w+)\]/g)];
    expect(cited.length).toBeGreaterThan(80);
    const missing = cited.filter(([, title, file]) => !files.get(file)?.includes(`("${title.replaceAll("\\", "")}",`));
    expect(missing.map(([citation]) => citation)).toEqual([]);
  });
});

describe("docs/server/server.md", () => {
  const page = read("server.md");
  const examples = (language: string) =>
    [...page.matchAll(new RegExp(`\`\`\`${language}[^\n]*\n(.*?)\`\`\``, "gs"))].map(([, text]) => text);

  it("names every setting, command and event", () => {
    const kinds = Object.values(CallOutput).filter((kind) => typeof kind === "number" && kind > CallOutput.Forward);
    const events = kinds.map((kind) => serverEventOf("", kind as CallOutput.State, 0, 0, NO_ROSTER).event);
    const keys = [serverShape, COMMAND_SHAPES, ...Object.values(COMMAND_SHAPES)].flatMap(Object.keys);
    expect([...keys, ...events].filter((name) => !page.includes(`\`${name}\``))).toEqual([]);
  });

  it("has configurations that start", async () => {
    expect(examples("jsonc")).toHaveLength(3);
    for (const text of examples("jsonc")) {
      const { events } = await runServer({
        ...(parseJson(text) as object),
        listen: "0",
        calls: withoutAddresses(text),
      });
      expect(events.at(-1)?.event).toBe("ready");
    }
  });

  it("has a trace that plays", async () => {
    const [{ config }, ...lines] =
      examples("jsonl")
        .at(-1)
        ?.trim()
        .split("\n")
        .map((line) => JSON.parse(line)) ?? [];
    const player = await createTracePlayer(config);
    expect(lines.flatMap((line) => player.step(line)).at(-1)).toMatchObject({
      to: 2,
      message: { type: "Floor Taken" },
    });
  });
});

/** The examples' ports are not ours to send to, so each member's address is left to be learned. */
function withoutAddresses(text: string) {
  const { calls = [] } = parseJson(text) as UdpServerConfig;
  return calls.map((call) => ({
    ...call,
    members: call.members?.map((member) => ({ ...member, address: undefined, learnAddress: true })),
  }));
}
