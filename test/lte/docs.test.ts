import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { MACHINE_INPUTS } from "../../src/core/calls/inputs.js";
import { createTracePlayer } from "../../src/index.js";
import { lteShapes } from "../../src/server/lte/commands.js";
import { runServer } from "../server/udp.js";
import { mcptt } from "../support/cli.js";
import { describeWith, tool } from "../support/needs.js";
import { parseJsonLines } from "../support/reference.js";

const page = readFileSync(new URL("../../docs/server/lte.md", import.meta.url), "utf8");
const [session, , trace] = [...page.matchAll(/```jsonl[^\n]*\n(.*?)```/gs)].map(([, text]) => text);

it("docs/server/lte.md names every command, key and input", () => {
  const shapes = lteShapes({});
  const names = [...[shapes, ...Object.values(shapes)].flatMap(Object.keys), ...MACHINE_INPUTS];
  expect(names.filter((name) => !page.includes(`\`${name}\``))).toEqual([]);
});

it("the server takes its commands", async () => {
  const server = await runServer();
  // The example's port is not ours to send to.
  for (const command of parseJsonLines(session.replace(/"address":"[^"]+"/, '"learnAddress":true')))
    expect(await server.command(command)).toEqual({});
});

function replays(target: string) {
  const { status, stdout } = mcptt(["replay", "--events", `--target=${target}`, "-"], trace);
  expect([status, parseJsonLines(stdout)]).toEqual([
    0,
    [
      { t: 0, out: "state", state: "not-in-use" },
      { t: 5, out: "message", via: "session", message: { type: "Acknowledgement", ssrc: 1, reasonCode: 0 } },
      { t: 5, out: "state", state: "in-use" },
      { t: 5, out: "event", event: "connected", sessionType: 3, sessionId: "sip:call-7@fire.example" },
    ],
  ]);
}

it.each(["node", "polywasm"])("its trace replays on %s", replays);
describeWith([tool("wasm2c"), tool("gcc")], "wasm2c", () => it("replays it too", () => replays("native")));

it("a bearer's trace has each message at its own time, and refuses a mistyped key", async () => {
  const config = { role: "bearer-function", ssrc: 9, listeners: 1, timers: { T15: 600 }, standard: true };
  const player = await createTracePlayer(config);
  const idle = { type: "Floor Idle", ssrc: 7, sequenceNumber: 1 };
  const outputs = [
    { t: 0, in: "map", groupId: "g", tmgi: "000001", address: "ff15::2", mediaPort: 7002 },
    { t: 100, in: "message", message: idle, listener: 2 },
    { t: 5000, in: "end" },
  ].flatMap((line) => player.step(line));
  expect(
    outputs.flatMap((line) => (line.out === "message" ? `${line.t} ${line.via} ${line.message.type}` : [])),
  ).toEqual([
    "0 general Map Group To Bearer",
    "100 subchannel Floor Idle",
    "500 general Map Group To Bearer",
    ...[700, 900, 1100].map((t) => `${t} subchannel Unmap Group To Bearer`),
  ]);
  const mistyped = { type: "Connect", ssrc: 1, sessionID: "x" };
  expect(() => player.step({ t: 5000, in: "message", message: mistyped })).toThrow('no field with the key "sessionID"');
});
