// Recordings that hold more than one call, or more than one address for a radio.

import { expect, it } from "vitest";
import { pcapHeader, pcapRecord } from "../../src/lab/capture/pcap-writer.js";
import { loadScenario, traceScenario } from "../../src/lab/sim/index.js";
import { unflatten } from "../../src/lab/trace/flat.js";
import { captureOf, core, cores, speech, statesOf, viewCapture, viewTraces } from "./support/calls.js";
import { onNetworkCall } from "./support/sides.js";

const inState = ({ lanes }, wanted: string) =>
  lanes.flatMap(({ name, states }) =>
    states.filter(([, , state]) => state === wanted).map(([from, to]) => `${name} ${from}-${to}`),
  );
const turns = (page) => inState(page, "has-permission");
const unplaced = ({ notes }) => notes.flatMap((note) => /^(\S+) cannot be placed/.exec(note)?.[1] ?? []);

/** The traces of a server, a talker and a listener. Every such call has the same SSRCs and sequence numbers. */
function served(names: string[], from: number, to: number, ssrc = 99) {
  const [talker, listener] = names.map((name, index) => ({ ssrc: index + 1, userId: `sip:${name}@x` }));
  const idle = (sequenceNumber: number) => ({ type: "Floor Idle", ssrc, sequenceNumber });
  const taken = { type: "Floor Taken", ssrc, sequenceNumber: 2, grantedPartyId: talker.userId, grantedSsrc: 1 };
  const told = [
    ...[1, 2].map((member) => [50, member, idle(1)]),
    [from, 1, { type: "Floor Granted", ssrc, grantedSsrc: 1 }],
    [from, 2, taken],
    ...[1, 2].map((member) => [to, member, idle(3)]),
  ];
  const end = { t: 5000, in: "end" };
  const inOrder = (lines) => lines.sort((x, y) => x.t - y.t);
  const asks = [
    { t: from, in: "ptt-down", type: "Floor Request" },
    { t: to, in: "ptt-up", type: "Floor Release" },
  ];
  const radio = (config) => [
    { config },
    { t: 0, in: "call-start", onNetwork: true },
    ...inOrder([
      ...(config === talker ? asks.map((ask) => ({ t: ask.t, in: ask.in })) : []),
      ...told.filter(([, member]) => member === config.ssrc).map(([t, , message]) => ({ t, in: "message", message })),
    ]),
    end,
  ];
  const server = [
    { config: { role: "server", ssrc } },
    ...[talker, listener].map((member) => ({ t: 0, in: "join", ...member })),
    ...inOrder([
      ...asks.map(({ t, type }) => ({ t, in: "message", from: 1, message: { type, ssrc: 1 } })),
      ...told.map(([t, to, message]) => ({ t, out: "message", to, message })),
    ]),
    end,
  ];
  return [server, radio(talker), radio(listener)];
}

const [a, b] = [served(["a1", "a2"], 1000, 3000), served(["b1", "b2"], 1000, 4000)];

it.each([
  ["the server's traces", [a[0], b[0]], "t1"],
  ["all traces", [...a, ...b], "t3"],
  ["the talkers' traces", [a[1], b[1]], "t1"],
  ["the listeners' traces", [a[2], b[2]], "t1"],
  ["one's server and the other's listener", [a[0], b[2]], "t1"],
])("two calls of one server stay apart in %s", async (_, traces, second) => {
  const page = await viewTraces(...traces);
  expect([turns(page), page.findings, unplaced(page)]).toEqual([["a1 1000-3000", "b1 1000-4000"], [], [second]]);
});

it("two runs of the same radios stay apart, and so does a trace that is given twice", async () => {
  const again = served(["a1", "a2"], 1000, 3000, 77);
  const runs = await viewTraces(a[1], again[2], again[1], a[2]);
  expect([turns(runs), runs.findings]).toEqual([["a1 (t0) 1000-3000", "a1 (t1) 1000-3000"], []]);
  expect(runs.summary).toContain("2 radios");
  const twice = await viewTraces(a[1], a[1]);
  expect([unplaced(twice), twice.findings]).toEqual([["t1"], []]);
});

const tracesOf = (scenario) => traceScenario(core, scenario, []).map(({ config, lines }) => [{ config }, ...lines]);

it("off the network, a trace is not placed if it heard the same messages at other times", async () => {
  const [first, second] = tracesOf(await loadScenario("conversation"));
  const slower = second.map((line) => ("t" in line ? { ...line, t: 3 * line.t } : line));
  expect([unplaced(await viewTraces(first, second)), unplaced(await viewTraces(first, slower))]).toEqual([[], ["t1"]]);
});

it("the others' lanes are blank once the recorder is switched off", async () => {
  const page = await viewTraces(tracesOf(await loadScenario("dead-talker"))[0]);
  expect(page.lanes[1].states.at(-1)).toEqual([expect.any(Number), 1000, "queued"]);
});

const SERVER = "10.0.0.9";
function turn(name: string, host: string, listener: string, from: number, to: number, number = 1) {
  const taken = { type: "Floor Taken", ssrc: 9, sequenceNumber: number, grantedPartyId: `sip:${name}@x` };
  return [
    [from - 10, host, SERVER, { type: "Floor Request", ssrc: 1 }],
    [from, SERVER, host, { type: "Floor Granted", ssrc: 9, grantedSsrc: 1 }],
    [from, SERVER, listener, { ...taken, grantedSsrc: 1 }],
    ...speech(from, to, host, SERVER, 1),
    ...speech(from, to, SERVER, listener, 1),
    [to, host, SERVER, { type: "Floor Release", ssrc: 1 }],
    ...[host, listener].map((end) => [to, SERVER, end, { type: "Floor Idle", ssrc: 9, sequenceNumber: number + 1 }]),
  ];
}
const viewPackets = (...packets) => viewCapture(captureOf(packets.flat().sort((x, y) => x[0] - y[0])));

it.each([500, 2000])("a capture tells apart two calls' radios with one SSRC, the second at %i ms", async (at) => {
  const page = await viewPackets(
    turn("a1", "10.0.0.1", "10.0.0.2", 10, 1010),
    turn("b1", "10.0.0.3", "10.0.0.4", at, at + 1000),
  );
  expect([turns(page), page.findings]).toEqual([["a1 10-1010", `b1 ${at}-${at + 1000}`], []]);
  expect(page.lanes.flatMap(({ speech }) => speech)).toEqual([
    [10, 1010],
    [at, at + 1000],
  ]);
  expect(page.summary).toContain("4 radios");
});

it("a radio that moves to another address keeps its lane", async () => {
  const page = await viewPackets(
    turn("a1", "10.0.0.1", "10.0.0.2", 10, 1010),
    turn("a1", "10.0.0.3", "10.0.0.2", 2000, 3000, 3),
  );
  expect([turns(page), page.lanes.length]).toEqual([["a1 10-1010", "a1 2000-3000"], 3]);
});

it("radios on one host have a named lane each, and only its peer hears a private call", async () => {
  const [x, y, z, groupId] = ["sip:x@x", "sip:y@x", "sip:z@x", "sip:fire@x"];
  const at = (port: number) => ({ address: "127.0.0.1", port });
  const send = (time: number, from: number, ports: number[], message) => {
    const payload = message.ssrc ? core.encode(unflatten(message)) : cores.calls.encodeCall(message);
    return ports.map((port) => pcapRecord({ time, from: at(from), to: at(port), payload }));
  };
  const sdp = (port: number) =>
    `v=0\r\no=- 1 1 IN IP4 127.0.0.1\r\ns=-\r\nc=IN IP4 127.0.0.1\r\nt=0 0\r\nm=application ${port} udp MCPTT\r\n`;
  const pair = { callId: 7, callerId: y, calleeId: x };
  const setup = { type: "PRIVATE CALL SETUP REQUEST", ...pair, commencementMode: 1, callType: 5, sdp: sdp(7002) };
  const packets = [
    send(0, 9001, [9002, 9003], { type: "GROUP CALL PROBE", groupId }),
    send(100, 6001, [6002, 6003], { type: "Floor Taken", ssrc: 1, userId: x }),
    send(1000, 6001, [6002, 6003], { type: "Floor Release", ssrc: 1, userId: x }),
    send(1100, 9003, [9001, 9002], { type: "GROUP EMERGENCY ALERT", groupId, originatorId: z, organization: "" }),
    send(1200, 9002, [9001], setup),
    send(1300, 9001, [9002], { type: "PRIVATE CALL ACCEPT", ...pair, sdp: sdp(7001) }),
    send(2000, 7002, [7001], { type: "Floor Taken", ssrc: 2, userId: y }),
    send(3000, 7002, [7001], { type: "Floor Release", ssrc: 2, userId: y }),
  ];
  const page = await viewCapture(Buffer.concat([pcapHeader(), ...packets.flat()]), { callPorts: [9001, 9002, 9003] });
  expect(Object.keys(statesOf(page))).toEqual(["x", "y", "z"]);
  expect(page.summary).toContain("3 radios");
  expect(inState(page, "has-no-permission")).toEqual(["x 2000-3000", "y 100-1000", "z 100-1000"]);
});

it.each([0, 3, 6, 9])("two simulated runs of the same radios and server stay apart, with seed %i", async (seed) => {
  const traces = [onNetworkCall(seed).radios[0].trace, onNetworkCall(seed + 9000).radios[1].trace];
  const [page, ...alone] = await Promise.all([viewTraces(...traces), ...traces.map((trace) => viewTraces(trace))]);
  // A run may have double talk of its own, on a dual floor.
  const spans = ({ findings }) => findings.map(({ kind, span }) => `${kind} ${span}`);
  expect([unplaced(page), spans(page).sort()]).toEqual([["t1"], alone.flatMap(spans).sort()]);
});

it("a server's numbered messages place a trace whose requests mislead", async () => {
  const { server, radios } = onNetworkCall(15);
  const late = radios[2].trace.map((line) => ("t" in line ? { ...line, t: line.t + 3400 } : line));
  expect((await viewTraces(server.trace, late)).notes).toEqual([expect.stringMatching(/t1 was moved by -34\d\d/)]);
});
