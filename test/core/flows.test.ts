import { describe, expect, it } from "vitest";
import { loadRadioCore } from "../../src/index.js";
import { group } from "./group.js";

/** B has talked since 120 ms. It is now 200 ms, and the log is empty. */
async function whileBTalks(shared, a = {}, others = { C: shared }) {
  const call = await group({ A: { ...shared, ...a }, B: shared, ...others });
  call.act("B", "ptt-down");
  call.runTo(200);
  call.log.length = 0;
  return call;
}

describe("Annex A.2.2", () => {
  const standard = { standard: true };

  it("1: a request when the floor is idle", async () => {
    const call = await group({ A: standard, B: standard, C: standard });
    call.act("A", "ptt-down");
    call.runTo(160);
    expect(call.log).toEqual([
      "0 A Floor Request",
      "0 A > pending-request",
      "40 A Floor Request",
      "80 A Floor Request",
      "120 A Floor Taken",
      "120 A > has-permission",
      "125 B > has-no-permission",
      "125 C > has-no-permission",
    ]);
    expect(call.radios.A.told).toContainEqual({ event: "go-ahead", timeLeft: 30_000 });
    expect(call.radios.C.told).toContainEqual({ event: "talker", ssrc: 1, userId: "sip:A@example.org" });
    expect(Object.values(call.radios).map((radio) => radio.played)).toEqual([[], [1, 1], [1, 1]]);
  });

  it("2: a request when the floor is taken, without queueing", async () => {
    const call = await whileBTalks({ ...standard, queueCapacity: 0 });
    call.act("A", "ptt-down");
    call.runTo(500);
    expect(call.log).toEqual([
      "200 A Floor Request",
      "200 A > pending-request",
      "205 B Floor Deny",
      "210 A > has-no-permission",
    ]);
    expect(call.radios.A.told).toContainEqual({ event: "denied", cause: 1, reason: "someone else has the floor" });
    expect(new Set(call.radios.C.played)).toEqual(new Set([2]));
  });

  it("3: a request when the floor is taken, with queueing", async () => {
    const call = await whileBTalks(standard);
    call.act("A", "ptt-down");
    call.runTo(300);
    call.act("B", "ptt-up");
    call.runTo(400);
    call.act("A", "accept-grant");
    call.runTo(500);
    expect(call.log).toEqual([
      "200 A Floor Request",
      "200 A > pending-request",
      "205 B Floor Queue Position Info",
      "210 A > queued",
      "300 B Floor Granted",
      "300 B > pending-granted",
      "380 B Floor Granted",
      "400 A > has-permission",
      "415 B > has-no-permission",
    ]);
    expect(call.radios.A.told).toContainEqual({ event: "queued", position: 1 });
    expect(call.radios.A.told).toContainEqual({ event: "grant-offered", timeLeft: 3000 });
    expect(call.radios.C.played.join("")).toMatch(/^2+1+$/);
  });

  it.each([{ priority: 9 }, { callType: "emergency" }])("4: a pre-emptive request, by %j", async (rank) => {
    const call = await whileBTalks(standard, rank);
    call.act("A", "ptt-down");
    call.runTo(500);
    expect(call.log).toEqual([
      "200 A Floor Request",
      "200 A > pending-request",
      "205 B Floor Granted",
      "205 B > pending-granted",
      "210 A > has-permission",
      "235 B > has-no-permission",
    ]);
    expect(call.radios.B.told).toContainEqual({ event: "overridden", mayContinue: false });
    expect(call.radios.C.played.join("")).toMatch(/^2+1+$/);
  });
});

describe.each([true, false])("with standard: %s", (standard) => {
  const shared = { standard };

  it("the emergency button turns a denied radio into the talker", async () => {
    const call = await whileBTalks({ ...shared, queueCapacity: 0 });
    call.act("A", "ptt-down");
    call.runTo(300);
    call.act("A", "ptt-up");
    call.act("A", "call-type", { callType: "emergency" });
    call.act("A", "ptt-down");
    call.runTo(400);
    expect(call.radios.A.sent.map((message) => message.floorIndicator).slice(0, 2)).toEqual([0x8000, 0x1000]);
    expect(call.radios.A.radio.state).toBe("has-permission");
  });

  it("in a private call, the other radio grants an idle floor at once", async () => {
    const privately = { ...shared, callKind: "private" };
    const call = await group({ A: privately, B: privately });
    call.runTo(4000);
    call.act("A", "ptt-down");
    call.runTo(4100);
    expect(call.log).toContain("4010 A > has-permission");
    expect(call.radios.B.played).toContain(1);
  });

  it("the queue is full before a Floor Granted would outgrow a datagram", async () => {
    const named = (name) => ({ ...shared, queueCapacity: 20, userId: `sip:${name.repeat(251)}` });
    const waiting = [..."CDEFG"];
    const others = Object.fromEntries(waiting.map((name) => [name, named(name)]));
    const call = await whileBTalks(named("B"), { ...named("A"), priority: 1 }, others);
    for (const name of waiting) call.act(name, "ptt-down");
    call.runTo(300);
    expect(call.radios.G.told).toContainEqual({ event: "denied", cause: 7, reason: "the queue is full" });

    call.act("A", "ptt-down");
    call.runTo(400);
    call.act("A", "ptt-up");
    const [preempting, handingOver] = ["B", "A"].map((name) =>
      call.radios[name].sent.find((message) => message.type === "Floor Granted"),
    );
    expect(preempting.queue.map((entry) => entry.userId)).toEqual([..."CDEF"].map((name) => named(name).userId));
    expect(preempting.size).toBe(1384);
    expect(handingOver).toMatchObject({ userId: named("C").userId, queue: [{ ssrc: 4 }, { ssrc: 5 }, { ssrc: 6 }] });
  });
});

describe("the binding", async () => {
  const core = await loadRadioCore();
  const messagesOf = ({ events }) => events.flatMap((event) => (event.datagram ? core.decode(event.datagram) : []));

  it("sends the fields that each message needs", () => {
    const radio = core.createRadio({ userId: "a", ssrc: 7, priority: 3, timers: { T206: 9000, T207: 500 } });
    const [indicator, user, ssrc] = [
      { id: 13, floorIndicator: 0x8400 },
      { id: 6, userId: "a" },
      { id: 14, ssrc: 7 },
    ];
    const sent = (now, input) => messagesOf(radio.handle(now, input))[0].fields;
    const priority = { id: 0, priority: 3 };
    expect(sent(0, { in: "call-start", originator: true })).toEqual([
      { id: 1, duration: 10 },
      ssrc,
      user,
      priority,
      indicator,
    ]);
    expect(sent(0, { in: "ptt-up" })).toEqual([user, indicator]);
    for (const now of [0, 40, 80])
      expect(sent(now, { in: now ? "tick" : "ptt-down" })).toEqual([priority, user, indicator]);
    const named = [
      { id: 4, grantedPartyId: "a" },
      { id: 5, permissionToRequest: true },
    ];
    expect(sent(120, { in: "tick" })).toEqual([...named, user, ssrc, indicator]);
  });

  it("takes every message of a datagram, after the timers that are due", () => {
    const radio = core.createRadio({ userId: "a", ssrc: 7, counters: { C201: 1 }, queueCapacity: 0 });
    radio.handle(0, { in: "call-start" });
    radio.handle(0, { in: "ptt-down" });
    const requests = ["b", "c"].map((userId, ssrc) =>
      core.encode({ type: "Floor Request", ssrc, fields: [{ id: 6, userId }] }),
    );
    const sent = messagesOf(radio.handle(40, { in: "datagram", datagram: Buffer.concat(requests) }));
    expect(sent.map((message) => message.type)).toEqual(["Floor Taken", "Floor Deny", "Floor Deny"]);
  });

  it("keeps a thousand radios apart in one instance, on a clock past 32 bits", () => {
    const radios = Array.from({ length: 1000 }, (_, ssrc) => core.createRadio({ userId: `u${ssrc}`, ssrc }));
    const now = 2 ** 42 - 20;
    for (const radio of radios) radio.handle(now, { in: "call-start" });
    for (const [ssrc, radio] of radios.entries()) {
      const [request] = messagesOf(radio.handle(now, { in: "ptt-down" }));
      expect([request.ssrc, request.fields[1].userId, radio.deadline]).toEqual([ssrc, `u${ssrc}`, now + 40]);
    }
  });

  it.each([
    [{ userId: "a".repeat(256) }, "text of 1 to 255 bytes"],
    [{ userId: "a", priority: -1 }, "priority is -1, but must be a whole number from 0 to 255"],
    [{ userId: "a", callType: "urgent" }, 'callType is "urgent", but must be one of "normal"'],
    [{ userId: "a", counters: { C201: 0 } }, "counters.C201 is 0, but must be a whole number from 1 to 255"],
    [{ userId: "a", timer: {} }, 'did you mean "timers"'],
  ])("refuses a wrong setting: case %#", (config, message) => {
    expect(() => core.createRadio(config)).toThrow(message);
  });

  it("refuses input after close", () => {
    const radio = core.createRadio({ userId: "a" });
    radio.close();
    expect(() => radio.handle(0, { in: "tick" })).toThrow("the radio is closed");
  });
});
