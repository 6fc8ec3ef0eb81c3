// The scenarios of NIST's test suites, which follow NISTIR 8236, between standard machines of the shipped module.

import { beforeAll, describe, expect, it } from "vitest";
import { type CallsCore, bindCallsCore } from "../../src/core/calls/calls-core.js";
import type { CallControlSettings } from "../../src/core/calls/monp/inputs.js";
import type { Engine } from "../../src/lab/engines/engine.js";
import { native } from "../../src/lab/engines/native.js";
import { instantiate } from "../../src/modules.js";
import { describeWith, tool } from "../support/needs.js";
import { Net } from "./net.js";

const times = (count: number, line: string) => Array<string>(count).fill(line);

function scenarios(engine: Engine) {
  let core: CallsCore;
  beforeAll(async () => {
    core = bindCallsCore(await engine("calls.wasm"));
  });

  function idle(kind: "group" | "broadcast" | "private" | "alert", ...each: CallControlSettings[]) {
    const net = new Net(core, kind, { standard: true });
    const [a, b, c] = net.add(...each);
    return { net, a, b, c };
  }

  function called(...setting: Parameters<typeof idle>) {
    const all = idle(...setting);
    all.a.do("call");
    all.net.run(2000);
    all.net.said();
    return all;
  }

  describe("group call", () => {
    it("A calls, with confirm mode", () => {
      const { net, a } = idle("group", { confirm: true }, {}, {});
      a.do("call");
      net.run(200);
      expect(net.sent.map(({ at }) => at)).toEqual([0, 40, 80, 120, 150, 152, 152]);
      expect(net.said()).toEqual([...times(4, "A PROBE"), "A ANNOUNCEMENT", "B ACCEPT", "C ACCEPT"]);
      expect([net.states, net.types]).toEqual(["in-call,in-call,in-call", "normal,normal,normal"]);
    });

    it("B rejects, and C does nothing", () => {
      const { net, b } = called("group", {}, { mustAnswer: true }, { mustAnswer: true });
      expect(net.states).toBe("in-call,ringing,ringing");
      b.do("leave");
      net.run(28_151);
      expect(net.states).toBe("in-call,ignoring,ringing");
      net.run(1);
      expect(net.states).toBe("in-call,ignoring,ignoring");
    });

    it("a late caller gets the call and its type", () => {
      const { net, a } = called("group", {}, {});
      a.raise();
      net.said();
      const [c] = net.add({});
      c.do("call");
      expect([net.said(), c.state]).toEqual([["C PROBE"], "calling"]);
      net.run(100);
      expect([c.state, c.callType, c.callId]).toEqual(["in-call", "emergency", a.callId]);
    });

    it("C's probes are lost, and its call merges into the older", () => {
      const { net, a, b } = called("group", {}, {});
      const [c] = net.add({});
      const older = a.callId;
      net.loses = (_from, _to, name) => name === "PROBE";
      c.do("call");
      net.run(200);
      expect(net.said()).toEqual([...times(4, "C PROBE"), "C ANNOUNCEMENT"]);
      expect([c.state, c.callId === older]).toEqual(["in-call", false]);
      net.run(13_400);
      expect([a.callId, b.callId, c.callId]).toEqual([older, older, older]);
    });

    it.each(["S3", "S5", "TFG6"])("leaves by %s, and forgets the call after TFG5", (way) => {
      const { net, b } = called("group", { confirm: true }, { mustAnswer: way === "S5", timers: { TFG6: 3000 } });
      net.loses = () => true;
      if (way === "TFG6") net.run(1152);
      else b.do("leave");
      net.run(29_999);
      expect(b.state).toBe("ignoring");
      net.run(1);
      expect(b.state).toBe("idle");
    });

    it("leaves while ringing, then calls", () => {
      const { net, b } = called("group", {}, { mustAnswer: true });
      b.do("leave");
      expect(b.state).toBe("ignoring");
      b.do("call");
      expect([b.state, net.said()]).toEqual(["in-call", []]);
    });

    it("gives up probing; then TFG1, or calls again", () => {
      const { net, a } = idle("group", {});
      a.do("call");
      a.do("leave");
      expect(a.state).toBe("leaving");
      a.do("call");
      expect([a.state, net.said()]).toEqual(["calling", times(2, "A PROBE")]);
      a.do("leave");
      net.run(150);
      expect([a.state, net.said()]).toEqual(["idle", []]);
    });

    it("upgrades to imminent peril, then to emergency", () => {
      const { net, a } = called("group", {}, {}, {});
      for (const type of ["imminent-peril", "emergency"] as const) {
        a.raise(type);
        net.run(1000);
        expect([net.said(), net.types]).toEqual([["A ANNOUNCEMENT"], times(3, type).join()]);
      }
    });

    describe.each([
      ["emergency", "A EMERGENCY END"],
      ["imminent-peril", "A IMMINENT PERIL END"],
    ] as const)("%s", (type, end) => {
      it.each(["a downgrade", "its timer"])("ends by %s", (way) => {
        const short = { timers: { TFG13: 2000, TFG14: 2000 } };
        const { net, a } = called("group", short, short, short);
        a.raise(type);
        net.run(1500);
        expect([net.said(), net.types]).toEqual([["A ANNOUNCEMENT"], times(3, type).join()]);
        if (way === "a downgrade") a.do("downgrade");
        net.run(600);
        expect([net.said(), net.types]).toEqual([way === "a downgrade" ? [end] : [], "normal,normal,normal"]);
      });
    });

    it("the highest of three types prevails", () => {
      const { net, b, c } = called("group", {}, {}, {});
      net.loses = () => true;
      b.raise("imminent-peril");
      c.raise();
      expect(net.types).toBe("normal,imminent-peril,emergency");
      net.loses = (from) => from !== c;
      net.run(13_400);
      expect(net.types).toBe("emergency,emergency,emergency");
    });
  });

  describe("broadcast", () => {
    it.each([
      ["accept", "in-call"],
      ["leave", "ignoring"],
    ] as const)("B must answer: %s", (answer, state) => {
      const { net, b } = called("broadcast", {}, { mustAnswer: true }, {});
      expect(net.states).toBe("in-call,ringing,in-call");
      b.do(answer);
      expect(b.state).toBe(state);
    });

    it("A ends it", () => {
      const { net, a } = called("broadcast", {}, {}, {});
      a.do("leave");
      net.run(1000);
      expect([net.said(), net.states]).toEqual([["A BROADCAST END"], "idle,idle,idle"]);
    });

    it("B leaves, and TFB1 fires", () => {
      const { net, b } = called("broadcast", {}, {}, {});
      b.do("leave");
      net.run(297_000);
      expect([net.said(), net.states]).toEqual([times(99, "A BROADCAST"), "in-call,ignoring,in-call"]);
      net.run(301_000);
      expect(net.states).toBe("idle,idle,idle");
    });
  });

  describe("private call", () => {
    it.each([
      [false, "normal"],
      [false, "emergency"],
      [true, "normal"],
      [true, "emergency"],
    ] as const)("manual: %s, %s", (manual, callType) => {
      const { net, a, b } = idle("private", { manual }, {});
      a.do({ in: "call", callType });
      net.run(10);
      b.do("accept");
      net.run(1000);
      expect(net.said()).toEqual(["A SETUP REQUEST", ...(manual ? ["B RINGING"] : []), "B ACCEPT", "A ACCEPT ACK"]);
      expect([net.states, net.types]).toEqual(["in-call,in-call", `${callType},${callType}`]);
    });

    it("A hangs up before the ACCEPT arrives", () => {
      const { net, a } = idle("private", {}, {});
      a.do("call");
      a.do("leave");
      net.run(500);
      expect(net.said()).toEqual(["A SETUP REQUEST", "A RELEASE", "B ACCEPT", "B RELEASE ACK"]);
      expect(net.states).toBe("ignoring,ignoring");
    });

    it("B cannot use the offer", () => {
      const { net, a } = idle("private", { sdp: "foreign" }, {});
      a.do("call");
      net.run(500);
      expect([net.said(), net.states]).toEqual([["A SETUP REQUEST", "B REJECT"], "ignoring,ignoring"]);
      expect(a.told("ended")).toEqual([{ event: "ended", cause: "media-failure" }]);
    });

    it.each([
      [false, ["A RELEASE", "B RELEASE ACK"], "ignoring,ignoring"],
      [true, times(3, "A RELEASE"), "ignoring,in-call"],
    ])("A hangs up; all lost: %s", (isLost, said, states) => {
      const { net, a } = called("private", {}, {});
      net.loses = () => isLost;
      a.do("leave");
      net.run(500);
      expect([net.said(), net.states]).toEqual([said, states]);
    });

    it("TFP5 fires", () => {
      const { net } = called("private", {}, {});
      net.run(253_500);
      expect([net.said(), net.states]).toEqual([[], "ignoring,ignoring"]);
    });

    it.each([
      ["accepts", ["A SETUP REQUEST", "B ACCEPT", "A ACCEPT ACK"], "in-call,in-call", "emergency,emergency"],
      ["rejects", ["A SETUP REQUEST", "B REJECT"], "in-call,in-call", "normal,normal"],
      ["never hears", times(3, "A SETUP REQUEST"), "ignoring,in-call", "emergency,normal"],
    ])("A upgrades, and B %s", (what, said, states, types) => {
      const { net, a, b } = called("private", {}, {});
      net.loses = () => what === "never hears";
      if (what === "rejects") b.judgeSdp = () => "unusable";
      a.raise();
      net.run(500);
      expect([net.said(), net.states, net.types]).toEqual([said, states, types]);
    });

    it.each([
      [1, [...times(2, "A CANCEL"), "B CANCEL ACK"], "in-call,in-call", "normal,normal"],
      [3, times(3, "A CANCEL"), "ignoring,in-call", "normal,emergency"],
    ])("A downgrades, with %d CANCEL lost", (lost, said, states, types) => {
      const { net, a } = called("private", { alerting: true }, {});
      net.loses = () => lost-- > 0;
      a.do("downgrade");
      net.run(500);
      expect([net.said(), net.states, net.types]).toEqual([said, states, types]);
    });

    it("TFP8 fires", () => {
      const { net } = called("private", { alerting: true }, {});
      expect(net.types).toBe("emergency,emergency");
      net.run(180_000);
      expect([net.said(), net.states, net.types]).toEqual([[], "in-call,in-call", "normal,normal"]);
    });
  });

  it("an alert is acknowledged, repeated with the present location, and cancelled", () => {
    const { net, a, b } = idle("alert", { organization: "Fire", location: "01" }, {});
    a.do("call");
    a.do({ in: "set", location: "02" });
    net.run(5100);
    a.do("leave");
    net.run(60_000);
    expect(net.said()).toEqual(["A ALERT", "B ALERT ACK", "A ALERT", "A ALERT CANCEL", "B ALERT CANCEL ACK"]);
    expect(a.told("acknowledged")).toEqual([{ event: "acknowledged", userId: "B" }]);
    expect(b.events.filter(({ event }) => event !== "send")).toEqual([
      { event: "alert", first: true, userId: "A", organization: "Fire", location: "01" },
      { event: "alert", first: false, userId: "A", organization: "Fire", location: "02" },
      { event: "alert-ended", userId: "A", cause: "released" },
    ]);
  });
}

describe("on V8", () => scenarios(instantiate));
describeWith([tool("wasm2c"), tool("gcc")], "through wasm2c", () => scenarios(native));
