import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { Indicator } from "../../assembly/abi.js";
import { Deadlines } from "../../src/core/deadlines.js";
import { InputError, type ServerConfig, type ServerInput, bindServerCore } from "../../src/core/index.js";
import { type FlatMessage, flatten, unflatten } from "../../src/lab/trace/flat.js";
import { instantiate } from "../../src/modules.js";

const call = "fireground";
const user = (ssrc: number) => `sip:unit-${ssrc}@fire.example`;

async function bench(config: ServerConfig = {}) {
  const instance = await instantiate("server.wasm");
  const core = bindServerCore(instance);
  const server = core.createServer(config);
  /** Gives the events, with each message decoded. */
  const handle = (input: object, now = 0) =>
    server
      .handle(now, { call, ...input } as ServerInput)
      .events.map((event) =>
        event.event === "send" ? { to: event.to, ...flatten(core.decode(event.datagram)[0]) } : event,
      );
  const send = (from: number, type: FlatMessage["type"], details: Partial<FlatMessage> = {}, name = call) =>
    handle({ in: "datagram", call: name, from, datagram: core.encode(unflatten({ type, ssrc: from, ...details })) });
  const join = (ssrc: number, settings: object = {}) =>
    handle({ in: "join", ssrc, userId: user(ssrc), queueing: true, priority: 200, ...settings });
  const memory = () => (instance.exports.memory as WebAssembly.Memory).buffer.byteLength;
  return { server, handle, send, join, memory };
}

const holding = (...parts: object[]) => expect.arrayContaining(parts.map((part) => expect.objectContaining(part)));

describe("the policy", () => {
  const policy: ServerConfig["policy"] = [
    { outcome: "reject" },
    { outcome: "queue", when: [{ priority: 2 }, { callKinds: ["private"] }] },
    { outcome: "revoke", when: [{ userPriority: 100 }, { groupPriority: 50, callTypes: ["imminent-peril"] }] },
    { outcome: "override", when: [{ participantType: "dispatcher" }] },
    { outcome: "revoke", when: [{ callTypes: ["emergency"] }] },
  ];
  const peril = { floorIndicator: Indicator.ImminentPeril };
  const tracked = { trackInfo: { queueing: true, participantType: "dispatcher", references: [7] } };
  const [denied, queued] = [{ event: "denied", cause: 1 }, { event: "queued" }];
  const [revoked, overridden] = [false, true].map((mayContinue) => ({ event: "overridden", member: 1, mayContinue }));

  it.each([
    ["nothing: reject", {}, {}, {}, denied],
    ["floor priority: queue", {}, {}, { priority: 2 }, queued],
    ["a private call: queue", { callKind: "private" }, {}, {}, queued],
    ["the user's priority: revoke", {}, { userPriority: 100 }, {}, revoked],
    ["the group's priority, without the peril that it needs: reject", { groupPriority: 50 }, {}, {}, denied],
    ["the group's priority and imminent peril: revoke", { groupPriority: 50 }, {}, peril, revoked],
    ["the participant type: override", {}, { participantType: "dispatcher" }, {}, overridden],
    ["the type in a function's Track Info: override", {}, { nonControlling: true }, tracked, overridden],
    ["the type in a client's Track Info: reject", {}, {}, tracked, denied],
    ["an emergency: revoke", {}, {}, { floorIndicator: Indicator.Emergency }, revoked],
  ])("weighs %s", async (_, setup, member, request, outcome) => {
    const { handle, join, send } = await bench({ policy });
    handle({ in: "call-start", ...setup });
    join(1);
    join(2, member);
    send(1, "Floor Request");
    expect(send(2, "Floor Request", request)).toEqual(holding(outcome));
  });

  it("is refused if it is too long, or given twice", async () => {
    const when = Array.from({ length: 33 }, () => ({}));
    await expect(bench({ policy: [0, 1].map(() => ({ outcome: "queue", when })) })).rejects.toThrow("66 conditions");
    await expect(bench({ policy, preemptivePriority: 3 })).rejects.toThrow("one or the other");
  });
});

describe("assurance of receivers", () => {
  const affiliated = [1, 2, 3].map(user);

  it("holds the call until the required members are there, and then tells the requester", async () => {
    const { handle, join, send } = await bench();
    handle({ in: "call-start", affiliated, required: "all" });
    join(1);
    join(2);
    expect(send(1, "Floor Request")).toEqual(
      holding({ event: "queued", missing: [user(3)] }, { to: 1, queuePosition: 1 }),
    );
    expect(join(3)).toEqual(holding({ to: 1, type: "Floor Granted" }, { to: 3, type: "Floor Taken" }));
  });

  it("holds the next request when a required member has left, until call control proceeds", async () => {
    const { handle, join, send } = await bench();
    handle({ in: "call-start", required: [user(3)] });
    for (const ssrc of [1, 2, 3]) join(ssrc);
    handle({ in: "leave", ssrc: 3 });
    expect(send(1, "Floor Request")).toEqual(holding({ event: "queued" }));
    expect(handle({ in: "proceed" })).toEqual(holding({ event: "talker", member: 1, missing: [user(3)] }));
  });

  it("proceeds without the others, says who is missing, and invites them until they have joined", async () => {
    const { handle, join, send } = await bench({ inviteInterval: 1000 });
    handle({ in: "call-start", affiliated });
    join(1);
    join(2);
    expect(send(1, "Floor Request")).toEqual(holding({ event: "talker", member: 1, missing: [user(3)] }));
    for (const now of [1000, 2000])
      expect(handle({ in: "tick" }, now)).toEqual([{ event: "invite", call, missing: [user(3)] }]);
    expect(handle({ in: "join", ssrc: 3, userId: user(3) }, 2500)).toMatchObject([{ to: 3, grantedPartyId: user(1) }]);
    expect(handle({ in: "tick" }, 3900)).toEqual([]);
  });

  it("tells the talker of a pre-empted receiver", async () => {
    const { handle, join, send } = await bench();
    handle({ in: "call-start" });
    for (const ssrc of [1, 2, 3]) join(ssrc);
    send(1, "Floor Request");
    expect(handle({ in: "leave", ssrc: 3, preEmpted: true })).toEqual([
      { event: "receiver-pre-empted", call, member: 1, ssrc: 3 },
    ]);
  });

  it("collects a temporary group's requests until call control proceeds", async () => {
    const { handle, join } = await bench();
    handle({ in: "call-start", temporaryGroup: true });
    join(1, { implicitRequest: true, queueing: false });
    join(2, { implicitRequest: true, groupPriority: 3 });
    const floorIndicator = Indicator.Normal | Indicator.TemporaryGroup;
    expect(handle({ in: "proceed" })).toEqual(holding({ to: 2, type: "Floor Granted", floorIndicator }));
  });
});

describe("many calls", () => {
  it("refuses a full table of calls or members, and the calls in progress go on", async () => {
    const { server, handle, join, send } = await bench({ maxCalls: 1, maxMembers: 2 });
    handle({ in: "call-start" });
    join(1);
    join(2);
    send(1, "Floor Request");
    expect(() => handle({ in: "call-start", call: "medical" })).toThrow(
      new InputError("the server is full: maxCalls is 1"),
    );
    expect(() => join(3)).toThrow(new InputError('call "fireground" is full: maxMembers is 2'));
    expect(server.handle(0, { in: "media", call, from: 1, ssrc: 1 }).forwardTo).toEqual([2]);
    handle({ in: "leave", ssrc: 2 });
    expect(join(3)).toMatchObject([{ to: 3, type: "Floor Taken" }]);
  });

  it("refuses a request whose Track Info is too long to keep, and the call goes on", async () => {
    const { handle, join, send } = await bench();
    handle({ in: "call-start" });
    join(1);
    join(2);
    const references = new Array(63).fill(7);
    const trackInfo = { queueing: true, participantType: "x".repeat(65), references, shortLength: true };
    expect(send(1, "Floor Request", { trackInfo })).toEqual(
      holding({ event: "references-full" }, { rejectCause: 6, trackInfo }),
    );
    trackInfo.participantType = "x".repeat(64);
    expect(send(1, "Floor Request", { trackInfo })).toEqual(holding({ type: "Floor Granted", trackInfo }));
  });

  it.each([
    [{ in: "call-start" }, 'there is a call "fireground" already'],
    [{ in: "proceed", call: "other" }, 'there is no call "other"'],
    [{ in: "join", ssrc: 1, userId: "sip:a@b" }, "has a member 1 already"],
    [{ in: "leave", ssrc: 2 }, "has no member 2"],
    [{ in: "revoke", by: 1 }, "does not let member 1 end another's transmission"],
    [{ in: "join", ssrc: 2, userID: "sip:a@b" }, 'did you mean "userId"'],
    [{ in: "shout" }, 'in is "shout"'],
  ])("refuses %j", async (input, message) => {
    const { server, handle, join } = await bench();
    handle({ in: "call-start" });
    join(1);
    const before = server.status(call);
    expect(() => handle(input)).toThrow(message);
    expect(server.status(call)).toEqual(before);
  });

  it("tells each of a thousand members, from one input", async () => {
    const { server, handle, join, send } = await bench();
    handle({ in: "call-start" });
    for (let ssrc = 1; ssrc <= 1000; ssrc++) join(ssrc);
    expect(send(500, "Floor Request").filter((event) => "grantedPartyId" in event)).toHaveLength(999);
    expect(new Set(server.handle(0, { in: "media", call, from: 500, ssrc: 500 }).forwardTo).size).toBe(999);
  });

  it("uses the memory of ended calls and departed members again", async () => {
    const { handle, join, memory } = await bench();
    const sizes = [0, 1, 2].map((round) => {
      const names = Array.from({ length: 100 }, (_, index) => `${round}-${index}`);
      for (const name of names) {
        handle({ in: "call-start", call: name });
        for (let ssrc = 1; ssrc <= 10; ssrc++) join(ssrc, { call: name });
        handle({ in: "leave", call: name, ssrc: 4 });
      }
      for (const name of names) handle({ in: "call-release", call: name });
      return memory();
    });
    expect(new Set(sizes).size).toBe(1);
  });

  it("fires each call's timers at their deadlines, across the wrap of 32 bits", async () => {
    const { server, handle } = await bench({ counters: { C7: 1 } });
    const start = 2 ** 32 - 2000;
    for (const T4 of [5000, 3000, 4000]) handle({ in: "call-start", call: `${T4}`, timers: { T4 } }, start);
    const fired: string[] = [];
    for (let due; (due = server.deadline ?? Infinity) <= start + 5000;) {
      for (const event of server.handle(due, { in: "tick" }).events) fired.push(`${event.call} at ${due - start}`);
    }
    expect(fired).toEqual(["3000 at 3000", "4000 at 4000", "5000 at 5000"]);
  });

  it("always knows the first deadline", () => {
    const change = fc.tuple(fc.nat(15), fc.option(fc.nat(100)));
    const property = fc.property(fc.array(change, { minLength: 50, maxLength: 200 }), (changes) => {
      const deadlines = new Deadlines();
      const items = new Map<number, { deadline: number; key: number; index: number }>();
      for (const [id, deadline] of changes) {
        const item = items.get(id) ?? { deadline: 0, key: 0, index: 0 };
        if (!items.has(id)) deadlines.add(item);
        items.set(id, item);
        if (deadline !== null) deadlines.set(item, deadline);
        else if (items.delete(id)) deadlines.remove(item);
        expect(deadlines.first()?.deadline ?? Infinity).toBe(
          Math.min(...[...items.values()].map((each) => each.deadline)),
        );
      }
    });
    fc.assert(property);
  });
});
