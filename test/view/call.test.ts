import { readFileSync, readdirSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { writeCall } from "../../src/lab/sim/files.js";
import { checkScenario, loadScenario, traceScenario } from "../../src/lab/sim/index.js";
import { simulationSubject } from "../../src/lab/view/sources.js";
import { scratchFolder } from "../support/cli.js";
import { describeWith, referenceData, referencePath } from "../support/needs.js";
import { referenceLines } from "../support/reference.js";
import * as calls from "./support/calls.js";

const { callOf, captureOf, core, cores, speech, statesOf, textsOf, viewCapture, viewTraces } = calls;
const drill = checkScenario(calls.drill, "");
const simulated = (scenario, slowAccessMs?) => callOf(simulationSubject(cores, scenario, "s"), slowAccessMs);
const tracesOf = (scenario) => traceScenario(core, scenario).map(({ config, lines }) => [{ config }, ...lines]);
const fates = ({ messages, routes }) => messages.flatMap(([, , , route]) => routes[route].map(([, fate]) => fate));
const GROUP = "239.1.1.1";

describe("a simulation", () => {
  it("shows the queue, the pre-emption, the double talk and what was lost", () => {
    const call = simulated(drill);
    expect(statesOf(call, 50)["engine-2"]).toEqual([
      "silence",
      "has-no-permission",
      "queued",
      "has-permission",
      "has-no-permission",
      "silence",
    ]);
    expect(call.lanes[1].marks.map(([, label]) => label)).toEqual(["overridden", "hears emergency call"]);
    expect(call.findings.filter(({ kind }) => kind === "double-talk")).toEqual([
      { kind: "double-talk", span: [4520, 5800], lanes: [2, 3], text: "rescue and ladder talk at once for 1.3 s" },
    ]);
    expect(textsOf(call, "lost")).toContain("Floor Taken from ladder does not reach engine-1, engine-2 and rescue");
    expect(textsOf(call, "slow-access")).toEqual([]);
    expect(textsOf(simulated(drill, 119), "slow-access")).toEqual(
      ["engine-1", "ladder"].map((name) => `${name} waits 120 ms for the floor`),
    );
  });

  it("pairs each receipt with its sending, through loss and delays longer than the time between repeats", async () => {
    const scenario = { ...(await loadScenario("contention")), channel: { loss: 0.3, delay: 70 } };
    const receipts = tracesOf(scenario)
      .flat()
      .filter((line) => line.in === "datagram");
    const all = fates(simulated(scenario));
    expect(all.filter((fate) => typeof fate === "number")).toEqual(receipts.map(() => 70));
    expect(all).toContain("lost");
  });
});

describe("traces", () => {
  it("give the same picture as their simulation, even from clocks that are far apart", async () => {
    const offsets = [0, 60_000, 1_700_000_000_000, 0];
    const moved = tracesOf(drill).map((lines, radio) =>
      lines.map((line) => ("t" in line ? { ...line, t: line.t + offsets[radio] } : line)),
    );
    const { notes, ...call } = await viewTraces(...moved);
    expect({ ...call, title: "", summary: "", notes: [] }).toEqual({ ...simulated(drill), title: "", summary: "" });
    expect(notes).toHaveLength(2);
    expect(notes[0]).toBe("The clock of t1 was moved by -60000.0 ms to fit the messages.");
  });

  it("of one radio show the others, as inferred", async () => {
    const call = await viewTraces(tracesOf(drill)[0]);
    expect(call.lanes.map(({ name, inferred }) => [name, inferred])).toEqual([
      ["engine-1", false],
      ["engine-2", true],
      ["rescue", true],
    ]);
    expect(statesOf(call, 50)["engine-2"]).toEqual(statesOf(simulated(drill), 50)["engine-2"]);
    expect(fates(call)).not.toContain("lost");
  });

  it("with only inputs are played", async () => {
    const [whole] = tracesOf(drill);
    expect(await viewTraces(whole.filter((line) => !line.out))).toEqual(await viewTraces(whole));
  });

  it("list a malformed datagram, and name a wrong line", async () => {
    const head = { config: { ssrc: 1, userId: "sip:a@b" } };
    const call = await viewTraces([head, { t: 5, in: "datagram", hex: "80cc" }]);
    expect(call.findings).toMatchObject([{ kind: "malformed", span: [5, 5], lanes: [0] }]);
    await expect(viewTraces([head, { t: 0, out: "message", message: {} }])).rejects.toThrow(
      "t0:2: message.type is missing",
    );
  });
});

describe("a call on the network", async () => {
  const { traces, capture } = await calls.onNetworkCall();
  const truth = await viewTraces(...traces);

  it("shows a lost request, and the slow access that came of it", () => {
    expect(truth.findings.map(({ text }) => text)).toEqual([
      "engine-2 waits 1.0 s for a place in the queue",
      "Floor Request from engine-2 does not reach server",
    ]);
    expect(new Set(fates(truth))).toEqual(new Set([10, "lost"]));
    expect(statesOf(truth, 50).server).toEqual(["floor-idle", "floor-taken", "floor-idle"]);
  });

  it("is inferred from its capture", async () => {
    const call = await viewCapture(capture);
    expect(call.lanes.map(({ name, inferred }) => inferred && name)).toEqual(["server", "engine-1", "engine-2"]);
    // The capture ends with the last release.
    expect(statesOf(call, 50)["engine-2"]).toEqual(statesOf(truth, 50)["engine-2"].slice(0, -1));
    expect(call.findings.map(({ kind }) => kind)).toEqual(["slow-access"]);
    expect(call.messages).toHaveLength(truth.messages.length);
  });

  it("is inferred from the server's trace alone", async () => {
    expect(statesOf(await viewTraces(traces[0]), 50)).toEqual({
      server: ["floor-idle", "floor-taken", "floor-idle"],
      "engine-1": ["has-no-permission", "has-permission", "has-no-permission"],
      "engine-2": ["has-no-permission", "queued", "has-permission", "has-no-permission"],
    });
  });
});

describe("a capture", () => {
  const taken = (ssrc: number) => ({ type: "Floor Taken", ssrc, userId: `sip:r${ssrc}@x` });
  const talker = (ssrc: number, from: number, to: number, group = GROUP, audioSsrc = ssrc) => [
    [from, `10.0.0.${ssrc}`, group, taken(ssrc)],
    ...speech(from, to, `10.0.0.${ssrc}`, group, audioSsrc),
  ];

  it.each(["conversation", "merge", "dead-talker"])("of %s tells who talked when, as the radios do", async (name) => {
    const [scenario, folder] = [await loadScenario(name), scratchFolder()];
    await writeCall(core, scenario, folder);
    const [guess, truth] = [await viewCapture(readFileSync(`${folder}/call.pcap`)), simulated(scenario)];
    const turns = ({ lanes }, start: number) =>
      lanes.flatMap(({ name, states }) =>
        states
          .filter((span) => span[2] === "has-permission")
          .map(([from, to]) => ({ name, from: from + start, to: to + start })),
      );
    const near = (time: number) => expect.closeTo(time, -2);
    expect(turns(guess, truth.messages[0][0])).toEqual(
      turns(truth, 0).map(({ name, from, to }) => ({ name, from: near(from), to: near(to) })),
    );
    expect(textsOf(guess, "double-talk")).toHaveLength(textsOf(truth, "double-talk").length);
    expect(guess.messages).toHaveLength(truth.messages.length);
  });

  it("has double talk within a group, but not between groups or at a change of talker", async () => {
    const found = async (...talkers) => textsOf(await viewCapture(captureOf(talkers.flat())), "double-talk");
    expect(await found(talker(1, 0, 1000), talker(2, 500, 2000))).toEqual(["r1 and r2 talk at once for 500 ms"]);
    expect(await found(talker(1, 0, 1000), talker(2, 500, 2000, "239.2.2.2"))).toEqual([]);
    expect(await found(talker(1, 0, 1000), talker(2, 985, 1985))).toEqual([]);
  });

  it("gives speech with another SSRC to the radio at its address, or to whom the server gave that SSRC", async () => {
    expect((await viewCapture(captureOf(talker(1, 0, 400, GROUP, 77)))).lanes[0].speech).toEqual([[0, 400]]);
    const turn = (ssrc: number, at: number) => [
      [at, `10.0.0.${ssrc}`, "10.0.0.9", { type: "Floor Request", ssrc }],
      [at + 20, "10.0.0.9", `10.0.0.${ssrc}`, { type: "Floor Granted", ssrc: 9, grantedSsrc: 77 }],
      ...speech(at + 40, at + 400, "10.0.0.9", "10.0.0.5", 77),
    ];
    const { lanes } = await viewCapture(captureOf([...turn(1, 0), ...turn(2, 1000)]));
    expect(lanes.map((lane) => lane.speech)).toEqual([[], [[40, 400]], [[1040, 1400]]]);
  });

  it("shows the copies for a list of peers as one message, and a silent peer by its address", async () => {
    const { lanes, messages, routes } = await viewCapture(
      captureOf([2, 2, 3].map((peer, at) => [at, "10.0.0.1", `10.0.0.${peer}`, taken(1)])),
    );
    expect(lanes.map(({ name }) => name)).toEqual(["r1", "10.0.0.2:5005", "10.0.0.3:5005"]);
    expect(messages).toHaveLength(1);
    expect(routes).toEqual([[1, 2].map((lane) => [lane, "unknown", false])]);
  });

  it("with too many radios is refused", async () => {
    const crowd = Array.from({ length: 401 }, (_, ssrc) => [0, "10.0.0.1", GROUP, taken(ssrc)]);
    await expect(viewCapture(captureOf(crowd))).rejects.toThrow("more than the limit of 400 radios");
  });
});

describeWith([referenceData], "traces from NIST's model", () => {
  it("each call keeps its clocks, and has every message that was sent or received", async () => {
    const names = readdirSync(referencePath("traces"));
    for (const id of new Set(names.map((name) => name.slice(0, 4)))) {
      const traces = names.filter((name) => name.startsWith(id)).map((name) => referenceLines(`traces/${name}`));
      const call = await viewTraces(...traces);
      const count = (direction: string) => traces.flat().filter((line) => line[direction] === "message").length;
      expect(
        call.notes.filter((note) => note.includes("moved")),
        id,
      ).toEqual([]);
      expect(
        fates(call).filter((fate) => Math.abs(fate) < 20),
        id,
      ).toHaveLength(count("in"));
      expect(call.messages.length, id).toBeGreaterThanOrEqual(count("out"));
    }
  });
});
