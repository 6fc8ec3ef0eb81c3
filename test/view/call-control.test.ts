import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { pcapHeader, pcapRecord } from "../../src/lab/capture/pcap-writer.js";
import { writeCall } from "../../src/lab/sim/files.js";
import { loadScenario, loadSimCore } from "../../src/lab/sim/index.js";
import { simulationSubject } from "../../src/lab/view/sources.js";
import { scratchFolder } from "../support/cli.js";
import { callOf, captureOf, cores, textsOf, viewCapture, viewTraces } from "./support/calls.js";

const [a, b, groupId] = ["sip:a@x", "sip:b@x", "sip:fire@x"];
const GROUP = "239.1.1.1";
/** Each message as "sender label receivers", with a star on whom it is meant for. */
const story = ({ lanes, messages, contents, routes }) =>
  messages.map(([, from, content, route]) => {
    const receivers = routes[route].map(([lane, , addressed]) => lanes[lane].name + (addressed ? "*" : ""));
    return `${lanes[from].name}: ${contents[content].label} > ${receivers}`;
  });

it("a capture's call control is on the lanes of its floor control", async () => {
  const pair = { callId: 7, callerId: a, calleeId: b };
  const signals = [
    [100, "10.0.0.1", GROUP, { type: "GROUP CALL PROBE", groupId }],
    [200, "10.0.0.2", GROUP, { type: "GROUP EMERGENCY ALERT", groupId, originatorId: b, organization: "Fire" }],
    [300, "10.0.0.1", GROUP, { type: "GROUP EMERGENCY ALERT ACK", groupId, originatorId: b, senderId: a }],
    [
      400,
      "10.0.0.1",
      "10.0.0.2",
      { type: "PRIVATE CALL SETUP REQUEST", ...pair, commencementMode: 1, callType: 6, sdp: "v=0" },
    ],
    [500, "10.0.0.2", "10.0.0.1", { type: "PRIVATE CALL RELEASE", ...pair }],
  ].map(([time, from, to, message]) => {
    const ends = { from: { address: from, port: 8809 }, to: { address: to, port: 8809 } };
    return pcapRecord({ time, ...ends, payload: cores.calls.encodeCall(message) });
  });
  const expected = [
    "a: Probe > b",
    "b: Alert > a",
    "a: Alert ack > b*",
    "a: Emergency private call > b*",
    "b: Hang up > a",
  ];
  const floor = captureOf([[0, "10.0.0.1", GROUP, { type: "Floor Request", ssrc: 1 }]]);
  const page = await viewCapture(Buffer.concat([floor, ...signals]));
  expect(story(page)).toEqual(["a: Request > ", ...expected]);
  expect(page.contents[2]).toMatchObject({ urgent: true, rows: expect.arrayContaining([["Organization", "Fire"]]) });
  expect(story(await viewCapture(Buffer.concat([pcapHeader(), ...signals])))).toEqual(expected);
});

it("a simulation shows call control, what it lost, and what its users were told", async () => {
  const page = callOf(simulationSubject(cores, await loadScenario("calls"), "s"));
  expect(page.lanes).toHaveLength(5);
  expect(page.contents.map(({ label }) => label)).toEqual(expect.arrayContaining(["Probe", "Announcement", "Alert"]));
  expect(textsOf(page, "lost")).toContain("GROUP CALL PROBE from engine-1 does not reach rescue-1, rescue-2 and chief");
  const marks = page.lanes.flatMap(({ marks }) => marks.map(([, label]) => label));
  expect(marks).toEqual(expect.arrayContaining(["joins call", "raises alert", "hears alert", "leaves"]));
});

it("a simulation's traces, on clocks that differ, and its capture show the same call control", async () => {
  const [scenario, folder] = [await loadScenario("calls"), scratchFolder()];
  await writeCall(await loadSimCore(), scenario, folder);
  const sent = (page) =>
    story(page)
      .map((line) => line.replace(/ >.*/, ""))
      .sort();
  const truth = callOf(simulationSubject(cores, scenario, "s"));
  const traces = truth.lanes.map(({ name }, index) =>
    readFileSync(`${folder}/${name}.jsonl`, "utf8")
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line, (key, value) => (key === "t" ? value + 9000 * index : value))),
  );
  expect(story(await viewTraces(...traces)).sort()).toEqual(story(truth).sort());
  const alerts = (page) => sent(page).filter((line) => line.includes("Alert"));
  const captured = await viewCapture(readFileSync(`${folder}/call.pcap`));
  expect([alerts(captured), captured.lanes.length]).toEqual([alerts(truth), 5]);
});

it("one trace names a sender only where the message does, and shows a packet for two machines once", async () => {
  const heard = (t: number, machine: string, message: object) => ({ t, machine, in: "message", message });
  const probe = { type: "GROUP CALL PROBE", groupId };
  const page = await viewTraces([
    { config: { ssrc: 1, userId: a, calls: { groupId, sdp: "v=0" } } },
    heard(0, "group", probe),
    heard(0, "alert", probe),
    heard(100, "alert", { type: "GROUP EMERGENCY ALERT", groupId, originatorId: b, organization: "" }),
    { t: 1000, in: "end" },
  ]);
  expect(story(page)).toEqual(["other radios: Probe > a", "b: Alert > a", "a: Alert ack > b*"]);
});
