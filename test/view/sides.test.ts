// Whichever side a call is recorded from, its page claims nothing false, and shows every talker heard there.

import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { createTracePlayer } from "../../src/lab/trace/player.js";
import { describeWith, referenceData, referencePath } from "../support/needs.js";
import { referenceLines } from "../support/reference.js";
import { fuzzRuns, sized } from "../support/seed.js";
import { captureOf, jsonLines, speech, statesOf, viewCapture, viewTraces } from "./support/calls.js";
import { offNetworkCall, onNetworkCall } from "./support/sides.js";
import { untruths } from "./support/truth.js";

const forSeeds = (runs: number, check: (seed: number) => Promise<void>) =>
  fc.assert(fc.asyncProperty(fc.noShrink(fc.noBias(fc.nat())), check), fuzzRuns(runs));

describe.each([
  ["off", offNetworkCall],
  ["on", onNetworkCall],
])("a call %s the network", (_, simulate) => {
  it("is drawn truly from each side's capture, and from its trace", () =>
    forSeeds(sized(2, 4), async (seed) => {
      const call = simulate(seed);
      for (const { name, capture, trace, heard } of [...call.radios, call.server ?? []].flat()) {
        expect(untruths(await viewCapture(capture), call, heard), `${name}'s capture`).toEqual([]);
        expect(untruths(await viewTraces(trace), call, heard), `${name}'s trace`).toEqual([]);
      }
    }));
});

it.each([
  ["a request crosses the start of a turn", offNetworkCall, 33],
  ["a release and the next start are both lost", offNetworkCall, 1081],
  ["two radios are denied within 10 ms", onNetworkCall, 1066],
  ["a Floor Taken is missed before a dual floor", onNetworkCall, 2066],
  ["the first floor passes on below an overriding talker", onNetworkCall, 3007],
  ["a Floor Taken overtakes a Floor Idle", onNetworkCall, 3227],
  ["a grant is repeated on a dual floor", onNetworkCall, 1181],
])("a capture is drawn truly when %s", async (_, simulate, seed) => {
  const call = simulate(seed);
  for (const { capture, heard } of [...call.radios, call.server ?? []].flat())
    expect(untruths(await viewCapture(capture), call, heard)).toEqual([]);
});

it("radios' traces on a network are put on one clock, and the server's trace replays", () =>
  forSeeds(sized(2, 3), async (seed) => {
    const call = onNetworkCall(seed);
    const late = ({ trace }, index) =>
      trace.map((line) => ("t" in line ? { ...line, t: line.t + 1700 * index } : line));
    for (const sides of [call.radios, [call.server, ...call.radios.slice(1)]]) {
      const heard = sides.flatMap((side) => side.heard);
      expect(untruths(await viewTraces(...sides.map(late)), call, heard), sides[0].name).toEqual([]);
    }
    const [{ config }, ...lines] = jsonLines(call.server.trace)
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line));
    const player = await createTracePlayer(config);
    expect(lines.flatMap((line) => (line.in ? player.step(line) : []))).toEqual(lines.filter(({ out }) => out));
  }));

describe("a server", () => {
  const taken = (time: number, to: string, sequenceNumber: number, names: object) => [
    ...[time, "10.0.0.9", to],
    { type: "Floor Taken", ssrc: 9, sequenceNumber, ...names },
  ];
  const spoken = ({ lanes }) => Object.fromEntries(lanes.map(({ name, speech }) => [name, speech]));

  it("may give each talker the same SSRC, or name nobody", async () => {
    const page = await viewCapture(
      captureOf([
        taken(0, "10.0.0.1", 1, { grantedPartyId: "sip:a@x", grantedSsrc: 77 }),
        ...speech(20, 500, "10.0.0.9", "10.0.0.1", 77),
        taken(510, "10.0.0.1", 2, { grantedPartyId: "sip:b@x", grantedSsrc: 77 }),
        ...speech(520, 900, "10.0.0.9", "10.0.0.1", 77),
        taken(900, "10.0.0.1", 3, {}),
      ]),
    );
    expect(spoken(page)).toEqual({
      server: [],
      "10.0.0.1:5005": [],
      a: [[20, 510]],
      b: [[510, 900]],
      "unnamed talker": [],
    });
  });

  it("may leave the SSRC out of Floor Taken", async () => {
    const packets = [
      taken(0, "10.0.0.1", 1, { grantedPartyId: "sip:a@x" }),
      ...speech(20, 500, "10.0.0.9", "10.0.0.1", 55),
    ];
    expect(spoken(await viewCapture(captureOf(packets)))).toEqual({ server: [], "10.0.0.1:5005": [], a: [[20, 500]] });
  });

  it("may carry two calls at once under one SSRC", async () => {
    const turn = (name: string, ssrc: number, at: number) => [
      taken(at, `10.0.0.${ssrc}`, 1, { grantedPartyId: `sip:${name}@x`, grantedSsrc: ssrc }),
      ...speech(at, 1000, "10.0.0.9", `10.0.0.${ssrc}`, ssrc),
    ];
    const { lanes, findings } = await viewCapture(captureOf([...turn("a", 1, 0), ...turn("b", 2, 400)]));
    expect([findings, lanes.find(({ name }) => name === "a").states]).toEqual([[], [[0, 1000, "has-permission"]]]);
  });
});

describeWith([referenceData], "recordings of live handsets", () => {
  const traces = () =>
    ["engine-1", "ladder-2", "medic-3"].map((name) => referenceLines(`faults/files/handset-${name}.jsonl`));
  const turns = ({ lanes }) =>
    lanes
      .flatMap(({ name, states }) =>
        states.filter((span) => span[2] === "has-permission").map((span) => [...span, name]),
      )
      .sort((a, b) => a[0] - b[0])
      .map(([from, to, , name]) => `${name} ${((to - from) / 1000).toFixed(1)}`);

  it("one's capture has a lane for each talker", async () => {
    const page = await viewCapture(readFileSync(referencePath("faults/files/handset-engine-1.pcap")));
    expect(turns(page)).toEqual(["SSRC 1 1.6", "ladder-2 1.1", "medic-3 1.6"]);
    expect(statesOf(page).server).toEqual(["floor-idle", "floor-taken", "floor-idle"]);
  });

  it("each trace, and all together, show the three turns and no finding", async () => {
    for (const chosen of [...traces().map((trace) => [trace]), traces()]) {
      const page = await viewTraces(...chosen);
      expect([turns(page), page.findings]).toEqual([["engine-1 1.6", "ladder-2 1.1", "medic-3 1.6"], []]);
    }
  });
});
