// Three radios in a line, whose extensions send messages that the standard would not.

import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { writeCall } from "../../src/lab/sim/files.js";
import { checkScenario } from "../../src/lab/sim/index.js";
import { simulationSubject } from "../../src/lab/view/sources.js";
import { press } from "../sim/support.js";
import { scratchFolder } from "../support/cli.js";
import { callOf, captureOf, core, cores, statesOf, textsOf, viewCapture } from "./support/calls.js";

/** The call as the radios know it, and as a capture shows it. */
async function views(a: object, c: object) {
  const radios = [{ name: "a", ...a }, { name: "b" }, { name: "c", ...c }];
  const events = [press(100, "a", 3000), press(1000, "c", 4000)];
  const scenario = checkScenario({ version: 1, duration: 5100, range: { line: 1 }, radios, events }, "");
  const folder = scratchFolder();
  await writeCall(core, scenario, folder);
  const guess = await viewCapture(readFileSync(`${folder}/call.pcap`));
  return { truth: callOf(simulationSubject(cores, scenario, "s")), guess };
}

const labelsOf = ({ contents }) => contents.map(({ label }) => label);
const kindsOf = ({ findings }) => findings.map(({ kind }) => kind);
/** For how long each lane has the floor, to a tenth of a second. */
const talkTimes = ({ lanes }) =>
  lanes
    .flatMap(({ states }) => states.filter(([, , state]) => state === "has-permission"))
    .map(([from, to]) => Math.round((to - from) / 100));

describe("a witness", () => {
  it.each([
    [8, "Wait"],
    [0, "Deny: out of range"],
  ])("is no talker, and its answer is no fault, with a queue of %i", async (queueCapacity, label) => {
    const { truth, guess } = await views({}, { queueCapacity });
    expect(labelsOf(guess)).toContain(label);
    expect(talkTimes(guess)).toEqual(talkTimes(truth));
    expect(statesOf(guess, 50).c.includes("queued")).toBe(queueCapacity > 0);
    expect(guess.findings).toEqual([]);
    expect(new Set(kindsOf(truth))).toEqual(new Set(["lost"]));
  });

  it.each([false, true])("that mutes a talker stops it only if it is ours, with standard: %s", async (standard) => {
    const { truth, guess } = await views({ standard }, { callType: "emergency" });
    expect(talkTimes(guess)).toEqual(talkTimes(truth));
    expect(labelsOf(guess)).toEqual(expect.arrayContaining(["Emergency Request", "Who talks?", "Still talking"]));
    expect(truth.lanes[1].marks).toMatchObject([[1125, "hears emergency call", expect.anything()]]);
    expect(textsOf(guess, "slow-access")).toEqual([]);
  });

  it("does not end a turn by an answer that comes too late", async () => {
    const [userId, group] = ["sip:c@x", "239.1.1.1"];
    const call = await viewCapture(
      captureOf([
        [0, "10.0.0.3", group, { type: "Floor Taken", ssrc: 3, userId }],
        [100, "10.0.0.2", group, { type: "Floor Queue Position Info", ssrc: 2, userId, queuePosition: 255 }],
        [1000, "10.0.0.3", group, { type: "Floor Release", ssrc: 3, userId }],
      ]),
    );
    expect(talkTimes(call)).toEqual([10]);
  });
});

it("a queued witness keeps its place when it says that it is not talking", async () => {
  const [userId, group] = ["sip:b@x", "239.1.1.1"];
  const call = await viewCapture(
    captureOf([
      [0, "10.0.0.2", group, { type: "Floor Request", ssrc: 2, userId }],
      [10, "10.0.0.1", group, { type: "Floor Queue Position Info", ssrc: 1, userId, queuePosition: 1 }],
      [500, "10.0.0.2", group, { type: "Floor Release", ssrc: 2, userId, sequenceNumber: 0 }],
      [900, "10.0.0.1", group, { type: "Floor Taken", ssrc: 1, userId: "sip:a@x" }],
    ]),
  );
  expect([labelsOf(call).includes("Not talking"), statesOf(call).b.at(-1)]).toEqual([true, "queued"]);
});

it("a challenge shows that its sender talks, and is no wait for the floor", async () => {
  const challenge = { type: "Floor Request", ssrc: 1, userId: "sip:a@x", sequenceNumber: 900 };
  const call = await viewCapture(captureOf([0, 500, 1000].map((time) => [time, "10.0.0.1", "239.1.1.1", challenge])));
  expect([labelsOf(call), statesOf(call), call.findings]).toEqual([["Challenge"], { a: ["has-permission"] }, []]);
});

it("a radio out of range is one finding, and not one for each message", async () => {
  const { truth } = await views({}, {});
  expect(textsOf(truth, "lost").filter((text) => text.includes("from c"))).toEqual([
    expect.stringMatching(/^None of the \d+ messages from c reaches a$/),
  ]);
});
