// Both ends of each protocol, on a simulated clock, through a network that loses and delays.

import fc from "fast-check";
import { expect, it } from "vitest";
import { LiveMachine } from "../../src/core/calls/live-machine.js";
import { loadCallsCore } from "../../src/index.js";
import { World, core as floor } from "../handset/support/world.js";

const core = await loadCallsCore();
const REQUEST = floor.encode({ type: "Floor Request", ssrc: 1, fields: [] });

function bench() {
  const world = new World();
  const clock = { now: () => world.now, at: (time, action) => world.at(time, action) };
  const machine = (config, act) => new LiveMachine(core.createMachine(config), clock, act);
  return { world, machine, after: (ms: number, action: () => unknown) => world.at(world.now + ms, action) };
}

it("a client is in the call that the function has it in, or finds out at its next press", () => {
  const step = fc.tuple(fc.constantFrom("invite", "release", "busy", "free"), fc.nat(7000));
  // Each datagram's delay; null loses it.
  const fates = fc.array(fc.option(fc.nat(300), { freq: 2 }), { maxLength: 40, size: "max" });
  const seen = { accepted: 0, stranded: 0 };
  const property = fc.property(fc.array(step, { maxLength: 12, size: "max" }), fates, (steps, given) => {
    const { world, machine } = bench();
    const delays = [...given];
    const arrivals = new Map();
    const carry = (to, datagram) => {
      const delay = delays.shift();
      if (delay === null) return;
      // One flow keeps its order.
      arrivals.set(to, Math.max(arrivals.get(to) ?? 0, world.now + (delay ?? 1)));
      world.at(arrivals.get(to), () => to.handle({ in: "datagram", datagram }));
    };
    let clientsCall: string | undefined;
    let [invited, answers] = [0, 0];
    const client = machine({ role: "session-client", ssrc: 1 }, (event) => {
      if (event.event === "send") carry(server, event.datagram);
      if (event.event === "connected") clientsCall = event.sessionId;
      if (event.event === "disconnected") clientsCall = undefined;
    });
    const server = machine({ role: "session-function", ssrc: 9 }, (event) => {
      if (event.event === "send") carry(client, event.datagram);
      if (event.event === "accepted") expect(++answers).toBe(1);
      seen.accepted += Number(event.event === "accepted");
    });
    for (const end of [client, server]) end.handle({ in: "open" });
    for (const [what, ms] of steps) {
      if (what === "invite" && server.state === "not-in-use") {
        answers = 0;
        server.handle({ in: "invite", sessionId: `call ${++invited}` });
      }
      if (what === "release") server.handle({ in: "release" });
      if (what === "busy" || what === "free") client.handle({ in: "set", answer: Number(what === "busy") });
      world.run(ms + 600);
    }
    world.run(20_000);
    expect(world.pending).toBe(0);
    expect(server.state).not.toBe("call-releasing");
    if (server.state === "in-use") return void expect(clientsCall).toBe(`call ${invited}`);
    if (!clientsCall) return;
    seen.stranded++;
    delays.length = 0;
    carry(server, REQUEST);
    world.run(10);
    expect(clientsCall).toBeUndefined();
  });
  fc.assert(property, { numRuns: 1500 });
  expect(seen.accepted).toBeGreaterThan(500);
  expect(seen.stranded).toBeGreaterThan(5);
});

const FRAME_MS = 20;
const map = { in: "map", groupId: "g", tmgi: "000001", address: "239.0.0.1", mediaPort: 7000 } as const;
const delays = fc.record({ unicast: fc.nat(200), bearer: fc.nat(300), sip: fc.nat(300), join: fc.nat(300) });

/** One listener hears a talker who never stops. Returns how often each packet was played, and which way it came. */
function listen(delay, steps: [string, number][]) {
  const { world, machine, after } = bench();
  const link = { works: true, isJoined: false, reported: "general", wantsBearer: false };
  const played: number[] = [];
  let byBearerAlone = 0;
  let leaves = 0;
  const client = machine({ role: "bearer-client" }, (event) => {
    if (event.event === "listening")
      after(delay.sip, () => (link.reported = server.state === "active" ? event.to : "general"));
    if (event.event !== "join" && event.event !== "leave") return;
    if (event.event === "leave") return void ([leaves, link.isJoined] = [leaves + 1, false]);
    const before = leaves;
    client.handle({ in: "joined" });
    after(delay.join, () => (link.isJoined ||= before === leaves));
  });
  const onBearer = (isSubchannel: boolean, input) =>
    link.works && after(delay.bearer, () => (link.isJoined || !isSubchannel) && hear(input));
  const hear = (input) => !client.handle(input).muted && input.in === "media" && played[input.sequence]++;
  const server = machine({ role: "bearer-function", ssrc: 9, listeners: 1 }, (event) => {
    if (event.event === "send") onBearer(event.via === "subchannel", { in: "datagram", datagram: event.datagram });
    if (event.event === "state") link.reported = "general";
  });
  client.handle({ in: "group", groupId: "g" });
  client.handle({ in: "call-start" });
  client.handle({ in: "announced", tmgi: "000001" });

  for (const [what, ms] of steps) {
    if (what === "map" || what === "suspend") link.wantsBearer = what === "map";
    if (what === "suspend") server.handle({ in: "suspend" });
    if (what === "withdraw") client.handle({ in: "close" });
    if (what === "announce") client.handle({ in: "announced", tmgi: "000001" });
    if (what === "fail" || what === "mend") link.works = what === "mend";
    for (let left = ms; left > 0; left -= FRAME_MS) {
      const media = { in: "media", ssrc: 2, sequence: played.push(0) - 1 };
      if (link.wantsBearer) server.handle(map);
      if (!server.handle({ in: "media" }).muted) onBearer(true, { ...media, onBearer: true });
      if (link.reported === "call") byBearerAlone++;
      else after(delay.unicast, () => hear(media));
      world.run(FRAME_MS);
    }
  }
  world.run(400);
  for (const end of [client, server]) end.close();
  return { played, byBearerAlone };
}

const stepsOf = (...kinds: string[]) =>
  fc.array(fc.tuple(fc.constantFrom(...kinds), fc.integer({ min: 20, max: 3000 })), { maxLength: 8, size: "max" });

it("every packet is played once, however the call moves onto a bearer and off it", () => {
  let onBearer = 0;
  const property = fc.property(delays, stepsOf("map", "suspend", "withdraw", "announce"), (delay, steps) => {
    const { played, byBearerAlone } = listen(delay, [["map", 1000], ...steps]);
    onBearer += byBearerAlone;
    expect(played.flatMap((times, sequence) => (times === 1 ? [] : `${sequence}: ${times}`))).toEqual([]);
  });
  fc.assert(property, { numRuns: 300 });
  expect(onBearer).toBeGreaterThan(10_000);
});

it("a bearer that dies without a word costs no more than the time to notice and to report", () => {
  let gaps = 0;
  const property = fc.property(delays, stepsOf("fail", "mend", "map", "suspend"), (delay, steps) => {
    const { played } = listen(delay, [["map", 1500], ...steps]);
    const longest = Math.max(
      ...played
        .join("")
        .split("1")
        .map((gap) => gap.length),
    );
    gaps += Number(longest > 0);
    expect(Math.max(...played)).toBe(1);
    expect(longest * FRAME_MS).toBeLessThanOrEqual(300 + delay.bearer + delay.sip + FRAME_MS);
  });
  fc.assert(property, { numRuns: 300 });
  expect(gaps).toBeGreaterThan(50);
});
