import fc from "fast-check";
import { describe, expect, it } from "vitest";
import type { CallControlInput } from "../../src/core/calls/monp/inputs.js";
import { loadCallsCore, loadRadioCore } from "../../src/modules.js";
import { fuzzRuns } from "../support/seed.js";
import { EPOCH, GROUP, Net } from "./net.js";

const core = await loadCallsCore();

const action = fc.constantFrom<CallControlInput>(
  ...(["accept", "leave", "downgrade", "ptt-down", "ptt-up", "link-up"] as const).map((name) => ({ in: name })),
  ...(["normal", "imminent-peril", "emergency"] as const).map((callType) => ({ in: "call" as const, callType })),
  { in: "media", ssrc: 1 },
);
const history = fc.array(fc.tuple(fc.nat(2), action, fc.constantFrom(0, 1, 50, 400, 3000)), {
  maxLength: 25,
  size: "max",
});
type History = typeof history extends fc.Arbitrary<infer T> ? T : never;

/** Users do anything at 60 % loss; then the loss ends. */
function live(net: Net, steps: History) {
  net.loses = () => net.random.chance(0.6);
  for (const [who, input, wait] of steps) {
    net.members[who % net.members.length].do(input);
    net.run(wait);
  }
  net.loses = () => false;
}

describe("whatever went before", () => {
  const skews = fc.array(fc.constantFrom(0, 0, 3e3, -3e3, 4e5, -1e12), { minLength: 3, maxLength: 3 });

  it("and whatever the clocks say, an emergency puts every radio into one emergency call within a second", () => {
    const property = fc.property(fc.nat(), history, skews, (seed, steps, skew) => {
      const net = new Net(core, "group", {}, seed);
      net.add({}, {}, {}).forEach((member, index) => (member.skew = skew[index]));
      live(net, steps);
      net.members[0].raise();
      net.run(1000);
      expect([net.states, net.types]).toEqual(["in-call,in-call,in-call", "emergency,emergency,emergency"]);
      expect(new Set(net.members.map(({ callId }) => callId)).size).toBe(1);
      net.close();
    });
    fc.assert(property, fuzzRuns(300));
  });

  it.each(["group", "broadcast", "private", "alert"] as const)("%s machines of either kind come to rest", (kind) => {
    const property = fc.property(fc.nat(), history, fc.boolean(), fc.boolean(), (seed, steps, standard, manual) => {
      const net = new Net(core, kind, { manual }, seed);
      net.add({}, { standard, mustAnswer: manual }, ...(kind === "private" ? [] : [{}]));
      live(net, steps);
      net.run(30_000);
      net.said();
      net.run(30_000);
      // At most each radio's periodic message: a broadcast's comes every 3 s.
      expect(net.said().length).toBeLessThanOrEqual(30);
      net.close();
    });
    fc.assert(property, fuzzRuns(60));
  });
});

it("a forged time, far in the past or the future, stops no upgrade and no downgrade", () => {
  const forged = fc.constantFrom(0, EPOCH - 1e6, EPOCH + 1e6, 2 ** 40 - 2, 2 ** 40 - 1);
  const property = fc.property(forged, forged, fc.subarray([0, 1]), (startTime, changeTime, hearers) => {
    const net = new Net(core, "group");
    const [a, b] = net.add({}, {});
    a.do("call");
    net.run(2000);
    for (const hearer of hearers) net.members[hearer].hear({ ...net.sent.at(-1)!.message, startTime, changeTime });
    for (let round = 0; round < 2; round++) {
      a.raise();
      net.run(30_000);
      expect([net.states, net.types]).toEqual(["in-call,in-call", "emergency,emergency"]);
      b.do("downgrade");
      net.run(30_000);
      expect(net.types).toBe("normal,normal");
    }
    net.close();
  });
  fc.assert(property, fuzzRuns(100));
});

it("two calls with the same start and ID merge, which the standard's never do", () => {
  for (const standard of [false, true]) {
    const net = new Net(core, "group", { standard });
    for (const member of net.add({}, {})) {
      const times = { refreshInterval: 10_000, startTime: EPOCH, changeTime: EPOCH };
      const names = { groupId: GROUP, originatorId: member.name, changerId: member.name };
      member.hear({ type: "GROUP CALL ANNOUNCEMENT", callId: 1, callType: 1, sdp: "", ...times, ...names });
    }
    net.run(30_000);
    const originators = net.members.map((member) => member.told("started").at(-1)!.originatorId);
    expect(new Set(originators).size).toBe(standard ? 2 : 1);
  }
});

it("at 30 % loss, a private call's upgrade arrives however early it is asked for", () => {
  for (let seed = 0; seed < 300; seed++) {
    const net = new Net(core, "private", {}, seed);
    const [a] = net.add({}, {});
    net.loses = () => net.random.chance(0.3);
    a.do("call");
    net.run(net.random.upTo(100));
    net.members[seed % 2].raise();
    net.run(3000);
    expect([seed, net.states, net.types]).toEqual([seed, "in-call,in-call", "emergency,emergency"]);
    net.close();
  }
});

it("two users who call each other at once are connected", () => {
  for (let seed = 0; seed < 10; seed++) {
    const net = new Net(core, "private", { manual: seed % 2 === 0 }, seed);
    for (const member of net.add({}, {})) member.do("call");
    net.run(100);
    expect(net.states).toBe("in-call,in-call");
  }
});

it("what floor control is told gives a pressing originator the floor, at the call's rank", async () => {
  const radio = (await loadRadioCore()).createRadio({ userId: "A", ssrc: 1 });
  const net = new Net(core, "group", { alerting: true });
  const [a] = net.add({});
  a.do("ptt-down");
  net.run(150);
  expect(a.told("floor").map(({ input }) => input)).toEqual([
    { in: "call-type", callType: "emergency" },
    { in: "call-start", originator: true },
  ]);
  for (const { input } of a.told("floor")) radio.handle(150, input);
  expect(radio.handle(150, { in: "media-sent" }).muted).toBe(false);
  for (const event of a.do("ptt-up")) if (event.event === "floor") radio.handle(200, event.input);
  expect(radio.handle(200, { in: "media-sent" }).muted).toBe(true);
});

it("the binding names a wrong setting or input, and drops a bad datagram", () => {
  const net = new Net(core, "group");
  expect(() => net.add({ sdp: "x".repeat(961) })).toThrow("must be text of 0 to 960 bytes");
  expect(() => net.add({ timers: { TFE2: 10_001 } })).toThrow("timers.TFE2 is 10001");
  const [a] = net.add({});
  expect(() => a.do({ in: "ring" } as never)).toThrow('in is "ring"');
  expect(() => a.do({ in: "set", bussy: true } as never)).toThrow('did you mean "busy"');
  expect(a.do({ in: "datagram", datagram: new Uint8Array(1501) })).toEqual([{ event: "dropped", fault: "too-long" }]);
  expect(a.do({ in: "datagram", datagram: Uint8Array.of(1) })).toEqual([{ event: "dropped", fault: "truncated" }]);
  a.control.close();
  expect(() => a.do("tick")).toThrow("closed");
});
