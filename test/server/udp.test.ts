import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { createSdpNegotiator, readSdp, startServer } from "../../src/index.js";
import { openProtection } from "../media/support/keys.js";
import { scratchFolder } from "../support/cli.js";
import { freePorts } from "../support/udp.js";
import { eventually, openClient, runServer } from "./udp.js";

const call = "fireground";

/** Radio 1 has the floor, and radio 2 knows. */
async function talking() {
  const [one, two] = [await openClient(1), await openClient(2)];
  const server = await runServer({ calls: [{ call, members: [one.member, two.member] }] });
  one.send(server.listen, "Floor Request");
  await eventually(() => expect(two.types()).toEqual(["Idle", "Taken"]));
  return { one, two, server };
}

describe("the server on UDP", () => {
  it("listens on loopback unless told otherwise", async () => {
    const [port] = await freePorts(1);
    expect((await runServer({ listen: String(port) })).listen).toBe(`127.0.0.1:${port}`);
  });

  it("forwards RTP only from who holds the floor", async () => {
    const { one, two, server } = await talking();
    two.talk(server.listen);
    one.talk(server.listen);
    await eventually(() => expect(two.speech).toEqual([1]));
    await eventually(() => expect(two.messages.at(-1)).toMatchObject({ type: "Floor Revoke", rejectCause: 3 }));
    expect(one.speech).toEqual([]);
  });

  it("ignores a participant's SSRC from another address, and another SSRC from its address", async () => {
    const { one, two, server } = await talking();
    const stranger = await openClient(1);
    stranger.talk(server.listen);
    stranger.send(server.listen, "Floor Release");
    one.talk(server.listen, 9);
    two.send(server.listen, "Floor Release", { ssrc: 1 });
    await eventually(() => expect(server.dropped).toEqual({ stranger: 4 }));
    expect((await server.command({ in: "status", call })).status?.talkers).toMatchObject([{ member: 1 }]);
    expect([two.speech, stranger.messages]).toEqual([[], []]);
  });

  it("counts malformed datagrams, reports each cause once, and goes on", async () => {
    const { one, two, server } = await talking();
    const truncated = Uint8Array.of(0x84, 204, 0, 9, 0, 0, 0, 1);
    for (const datagram of [Uint8Array.of(0x80), Uint8Array.of(1, 2, 3), truncated, new Uint8Array(2000)])
      one.raw(server.listen, datagram);
    one.talk(server.listen);
    await eventually(() => expect(two.speech).toEqual([1]));
    expect(server.dropped).toEqual({ malformed: 2, truncated: 1, "too-long": 1 });
    expect(server.events.filter(({ event }) => event === "dropped")).toHaveLength(3);
  });

  it("keeps calls apart, even where their members have the same SSRCs", async () => {
    const { one, two, server } = await talking();
    const [three, four] = [await openClient(1), await openClient(2)];
    await server.command({ in: "call-start", call: "medical" });
    await expect(server.command({ in: "join", call: "medical", ...one.member })).rejects.toThrow(/the same SSRC/);
    for (const { member } of [three, four]) await server.command({ in: "join", call: "medical", ...member });
    four.send(server.listen, "Floor Request");
    four.talk(server.listen);
    one.talk(server.listen);
    await eventually(() => expect([one, two, three, four].map(({ speech }) => speech)).toEqual([[], [1], [2], []]));
  });

  it("forgets a member who leaves, and a call that is released", async () => {
    const { one, two, server } = await talking();
    await server.command({ in: "leave", call, ssrc: 1 });
    await eventually(() => expect(two.types().at(-1)).toBe("Idle"));
    await server.command({ in: "call-release", call });
    for (const client of [one, two]) client.send(server.listen, "Floor Request");
    await eventually(() => expect(server.dropped).toEqual({ stranger: 2 }));
  });

  it("runs its timers in real time", async () => {
    const [one, two] = [await openClient(1), await openClient(2)];
    const server = await runServer({ calls: [{ call, timers: { T1: 30 }, members: [one.member, two.member] }] });
    one.send(server.listen, "Floor Request");
    await eventually(() => expect(two.types()).toEqual(["Idle", "Taken", "Idle"]));
  });

  it("tells a talker to stop when it closes", async () => {
    const { one, server } = await talking();
    server.close();
    await eventually(() => expect(one.types().at(-1)).toBe("Revoke"));
    await expect(server.command({ in: "status", call })).rejects.toThrow("the server is closed");
  });

  it("names the entry of the configuration that it refuses, and frees its port", async () => {
    const listen = String((await freePorts(1))[0]);
    const members = [{ ssrc: 1, userId: "sip:a@b" }];
    await expect(startServer({ listen, calls: [{ call, members }] })).rejects.toThrow(
      'calls[0].members[0]: member 1 needs "address", "offer" or "learnAddress"',
    );
    const server = await runServer({ listen, calls: [{ call }] });
    await expect(server.command({ in: "join", call, ...members[0], address: "[::1]:5004" })).rejects.toThrow(
      /not both/,
    );
  });
});

describe("a client behind NAT", () => {
  it("is learned from its first valid packet, and then keeps that address", async () => {
    const [hidden, other, latecomer] = [await openClient(1), await openClient(2), await openClient(1)];
    const members = [{ ...hidden.member, address: undefined, learnAddress: true }, other.member];
    const server = await runServer({ calls: [{ call, members }] });
    latecomer.raw(server.listen, Uint8Array.of(0x80, 204, 0, 9, 0, 0, 0, 1));
    await eventually(() => expect(server.dropped).toEqual({ truncated: 1 }));
    hidden.send(server.listen, "Floor Request");
    await eventually(() => expect(hidden.types()).toEqual(["Granted"]));
    latecomer.send(server.listen, "Floor Release");
    await eventually(() => expect(server.dropped.stranger).toBe(1));

    hidden.send(server.listen, "Floor Release");
    other.send(server.listen, "Floor Request");
    other.talk(server.listen);
    await eventually(() => expect(hidden.speech).toEqual([2]));
    expect(server.events).toContainEqual({
      event: "address-learned",
      call,
      member: 1,
      traffic: "floor",
      address: hidden.member.address,
    });
  });

  it("has its floor port and its speech port learned one by one", async () => {
    const [floor, speech, other, before] = await Promise.all([1, 1, 2, 1].map((ssrc) => openClient(ssrc)));
    const members = [{ ...floor.member, address: `${before.port}/${other.port}`, learnAddress: true }, other.member];
    const server = await runServer({ calls: [{ call, members }] });
    floor.send(server.listen, "Floor Request");
    speech.talk(server.listen);
    floor.send(server.listen, "Floor Release");
    other.send(server.listen, "Floor Request");
    other.talk(server.listen);
    await eventually(() => expect([floor.types(), speech.speech]).toEqual([["Granted", "Idle", "Taken"], [2]]));
    expect([floor.speech, speech.messages, before.speech]).toEqual([[], [], []]);
  });
});

describe("SDP at the server", () => {
  async function offering(ssrc: number, settings: object = {}) {
    const client = await openClient(ssrc);
    const place = { address: "127.0.0.1", audioPort: client.port, floorPort: client.port };
    const negotiator = createSdpNegotiator({ role: "client", ...place, priority: 9, ...settings });
    return { ...client, negotiator, member: { ssrc, userId: client.member.userId, userPriority: 4 } };
  }

  it("grants the first member's implicit request in the answer, and not that of one who joins later", async () => {
    const [one, two] = [await offering(1), await offering(2)];
    const server = await runServer({ calls: [{ call }] });
    const answers = [];
    for (const { member, negotiator } of [one, two]) {
      const { answer = "" } = await server.command({
        in: "join",
        call,
        ...member,
        offer: negotiator.offer({ implicitRequest: true }),
      });
      answers.push(negotiator.takeAnswer(answer).floor);
    }
    expect(answers).toMatchObject([
      { implicitRequest: true, granted: true, audioSsrc: 1, priority: 4, queueing: true },
      { implicitRequest: false, granted: false },
    ]);
    two.send(server.listen, "Floor Request", { priority: 9 });
    await eventually(() =>
      expect(two.messages).toMatchObject([{ type: "Floor Taken" }, { queuePosition: 1, queuePriority: 4 }]),
    );

    const offer = two.negotiator.offer({ implicitRequest: true, emergencyUpgrade: true });
    await server.command({ in: "update", call, ssrc: 2, callType: "emergency", offer });
    await eventually(() => expect(one.messages).toMatchObject([{ type: "Floor Granted" }, { rejectCause: 4 }]));
  });

  it("answers a later offer by the member's configured priority, as it stands then", async () => {
    const { member, negotiator, port } = await offering(1);
    const members = [{ ...member, address: String(port) }];
    const server = await runServer({ calls: [{ call, groupPriority: 6, members }] });
    const answered = [];
    for (const change of [{}, { userPriority: 2 }, {}, { nonControlling: true }]) {
      const { answer = "" } = await server.command({
        in: "update",
        call,
        ssrc: 1,
        ...change,
        offer: negotiator.offer(),
      });
      answered.push(negotiator.takeAnswer(answer).floor?.priority);
    }
    expect(answered).toEqual([4, 2, 2, 6]);
  });

  it.each(["offer", "fmtp"])("takes the priority away when a later %s has no mc_priority", async (key) => {
    const [one, two] = [await offering(1), await openClient(2)];
    const members = [{ ...one.member, offer: one.negotiator.offer() }, two.member];
    const server = await runServer({ calls: [{ call, members }] });
    one.negotiator.change({ priority: 0 });
    await server.command({ in: "update", call, ssrc: 1, [key]: key === "offer" ? one.negotiator.offer() : "" });
    one.send(server.listen, "Floor Request", { priority: 9 });
    await eventually(() => expect(one.messages.at(-1)).toMatchObject({ type: "Floor Granted", priority: 0 }));
  });

  it("takes an emergency upgrade's implicit request from a member that joined without an offer", async () => {
    const [one, two] = [await offering(1), await openClient(2)];
    const members = [{ ...one.member, address: String(one.port) }, two.member];
    const server = await runServer({ calls: [{ call, members }] });
    const offer = one.negotiator.offer({ implicitRequest: true });
    const { answer = "" } = await server.command({ in: "update", call, ssrc: 1, callType: "emergency", offer });
    expect(readSdp(answer).floor).toMatchObject({ implicitRequest: true, granted: false });
    await eventually(() => expect(one.types()).toEqual(["Idle", "Granted"]));
  });

  it("takes no implicit request in a chat call", async () => {
    const { member, negotiator, types } = await offering(1);
    const server = await runServer({ calls: [{ call, chat: true }] });
    const { answer = "" } = await server.command({
      in: "join",
      call,
      ...member,
      offer: negotiator.offer({ implicitRequest: true }),
    });
    expect(readSdp(answer).floor).toMatchObject({ implicitRequest: false, granted: false });
    await eventually(() => expect(types()).toEqual(["Idle"]));
  });

  it("uses mc_floor_ssrc in both directions, and mc_ssrc for speech", async () => {
    const [one, two] = [await offering(1, { floorSsrc: 4e9 }), await openClient(2)];
    const server = await runServer({ calls: [{ call }] });
    await server.command({ in: "join", call, ...one.member, offer: one.negotiator.offer() });
    await server.command({ in: "join", call, ...two.member, fmtp: "mc_ssrc=22;mc_floor_ssrc=21" });
    two.send(server.listen, "Floor Request", { ssrc: 21 });
    two.talk(server.listen, 22);
    await eventually(() => expect(one.speech).toEqual([22]));
    expect(one.messages).toMatchObject([{ ssrc: 4e9 }, { ssrc: 4e9, grantedSsrc: 22 }]);
    await eventually(() => expect(two.messages.at(-1)).toMatchObject({ ssrc: server.ssrc, type: "Floor Granted" }));
  });
});

describe("a server with a key", () => {
  it("protects what it sends, and counts what is unprotected, forged or replayed", async () => {
    const folder = scratchFolder();
    const keyFile = join(folder, "call.key");
    writeFileSync(keyFile, "5a".repeat(28));
    vi.stubEnv("STATE_DIRECTORY", folder);
    onTestFinished(() => void vi.unstubAllEnvs());
    const keyed = async (ssrc: number) =>
      openClient(ssrc, await openProtection(keyFile, { stateFolder: scratchFolder() }));
    const [one, two, keyless] = [await keyed(1), await keyed(2), await openClient(3)];
    const members = [one.member, two.member, { ...keyless.member, address: undefined, learnAddress: true }];
    const server = await runServer({ keyFile, calls: [{ call, members }] });

    keyless.send(server.listen, "Floor Request");
    one.send(server.listen, "Floor Request");
    const packet = one.talk(server.listen);
    one.raw(server.listen, packet);
    one.raw(server.listen, Uint8Array.from(packet).fill(0, 12, 16));
    await eventually(() => expect(server.dropped).toEqual({ unprotected: 1, replayed: 1, forged: 1 }));
    await eventually(() => expect([two.types(), two.speech]).toEqual([["Idle", "Taken"], [1]]));
    expect(keyless.messages).toEqual([]);
    expect(JSON.stringify(server.events)).not.toContain("5a5a5a");
  });

  it("warns while it cannot keep its packet counter, and sends again once it can", async () => {
    const [keyFile, state] = ["call.key", "state"].map((name) => join(scratchFolder(), name));
    writeFileSync(keyFile, "5a".repeat(28));
    vi.stubEnv("STATE_DIRECTORY", state);
    onTestFinished(() => void vi.unstubAllEnvs());
    const one = await openClient(1, await openProtection(keyFile, { stateFolder: scratchFolder() }));
    const server = await runServer({ keyFile, calls: [{ call }] });
    rmSync(state, { recursive: true });
    writeFileSync(state, "");
    for (let ssrc = 2; ssrc < 20; ssrc++) await server.command({ in: "join", call, ...one.member, ssrc });
    expect(server.events).toContainEqual({ event: "warning", message: expect.stringContaining("packet counter") });
    await eventually(() => expect(one.messages).toHaveLength(16));
    rmSync(state);
    await server.command({ in: "join", call, ...one.member });
    await eventually(() => expect(one.messages).toHaveLength(17));
  });
});

describe("two servers", () => {
  it("carry several calls between one pair of ports", async () => {
    const [top, group] = [await runServer(), await runServer()];
    const clients = await Promise.all([1, 2, 3, 4].map((ssrc) => openClient(ssrc)));
    for (const [index, name] of ["fire", "medical"].entries()) {
      const [up, down] = [100 + index, 200 + index];
      const leg = { userId: "sip:group@fire.example", address: group.listen, nonControlling: true };
      await top.command({ in: "call-start", call: name });
      await group.command({
        in: "call-start",
        call: name,
        upstream: { address: top.listen, ssrc: down, sendSsrc: up },
      });
      await top.command({ in: "join", call: name, ssrc: up, sendSsrc: down, ...leg });
      await top.command({ in: "join", call: name, ...clients[2 * index].member });
      await group.command({ in: "join", call: name, ...clients[2 * index + 1].member });
    }
    const [near, listener, other, far] = clients;
    near.send(top.listen, "Floor Request");
    far.send(group.listen, "Floor Request");
    await eventually(() => expect([near, far].map(({ types }) => types().at(-1))).toEqual(["Granted", "Granted"]));
    near.talk(top.listen);
    far.talk(group.listen);
    await eventually(() => expect([listener.speech, other.speech]).toEqual([[1], [4]]));
  });
});
