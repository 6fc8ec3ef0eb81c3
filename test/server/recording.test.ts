import { readFileSync, readdirSync, writeFileSync } from "node:fs";
import { expect, it, onTestFinished, vi } from "vitest";
import { ServerRecorders } from "../../src/cli/server-recorders.js";
import { createTracePlayer } from "../../src/index.js";
import { startTappedServer } from "../../src/server/server.js";
import { scratchFolder } from "../support/cli.js";
import { viewCapture, viewTraces } from "../view/support/calls.js";
import { PATIENT, eventually, openClient } from "./udp.js";

const linesOf = (path: string) =>
  readFileSync(path, "utf8")
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));

async function record(folder: string, config: object) {
  const recorders = new ServerRecorders([]);
  onTestFinished(() => recorders.close());
  const taps = await recorders.taps({ trace: `${folder}/s.jsonl`, capture: `${folder}/s.pcap` });
  const server = await startTappedServer({ listen: "0", ...config }, {}, taps);
  onTestFinished(() => server.close());
  recorders.begin();
  return server;
}

it("each call's trace replays to what was sent, and it and the capture show who talked", async () => {
  const folder = scratchFolder();
  const [one, two, three] = await Promise.all([1, 2, 3].map((ssrc) => openClient(ssrc)));
  // Floor Idle is repeated, so that timers fire.
  const timers = { ...PATIENT.timers, T7: 15 };
  const calls = [
    { call: "fire", members: [one.member, { ...two.member, queueing: true }] },
    { call: "link", upstream: { address: three.member.address }, members: [] },
  ];
  const server = await record(folder, { timers, calls });
  one.send(server.listen, "Floor Request");
  await eventually(() => expect(one.types()).toContain("Granted"));
  for (let packet = 0; packet < 3; packet++) one.talk(server.listen);
  two.send(server.listen, "Floor Request");
  await eventually(() => expect(two.types()).toContain("Queue Position Info"));
  one.send(server.listen, "Floor Release");
  await eventually(() => expect(two.types()).toContain("Granted"));
  await new Promise((done) => setTimeout(done, 5));
  two.send(server.listen, "Floor Release");
  await eventually(() => expect(one.types().slice(-3)).toEqual(["Idle", "Idle", "Idle"]));
  three.send(server.listen, "Floor Idle", { sequenceNumber: 1, ackRequired: true });
  await eventually(() => expect(three.types()).toContain("Ack"));
  await server.command({ in: "call-release", call: "link" });
  server.close();

  for (const [file, name] of [
    ["s.jsonl", "fire"],
    ["s.2.jsonl", "link"],
  ]) {
    const [{ config }, ...lines] = linesOf(`${folder}/${file}`);
    const player = await createTracePlayer(config);
    const sent = lines.filter(({ out }) => out);
    expect([config.call.name, sent.length > 0]).toEqual([name, true]);
    expect(lines.flatMap((line) => (line.in ? player.step(line) : []))).toEqual(sent);
  }
  const talkers = ({ lanes }) =>
    lanes.filter(({ states }) => states.some(([, , state]) => state === "has-permission")).map(({ name }) => name);
  expect(talkers(await viewTraces(linesOf(`${folder}/s.jsonl`)))).toContain("unit-2");
  expect(talkers(await viewCapture(readFileSync(`${folder}/s.pcap`)))).toEqual(["unit-1", "unit-2"]);
});

it("a failed start leaves the last recordings, and a good one sets them aside", async () => {
  vi.spyOn(process.stderr, "write").mockReturnValue(true);
  onTestFinished(() => void vi.restoreAllMocks());
  const folder = scratchFolder();
  const earlier = '{"config":{"role":"server"}}\n';
  writeFileSync(`${folder}/s.jsonl`, earlier);
  await expect(record(folder, { calls: [{ call: "a" }, { call: "a" }] })).rejects.toThrow("already");
  expect(readFileSync(`${folder}/s.jsonl`, "utf8")).toBe(earlier);
  await record(folder, {});
  expect(readdirSync(folder)).toEqual(["s.jsonl", "s.old-1.jsonl", "s.pcap"]);
  await expect(new ServerRecorders(["my.key"]).taps({ capture: "./my.key" })).rejects.toThrow("would overwrite");
});
