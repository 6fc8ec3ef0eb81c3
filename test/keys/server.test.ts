import { beforeEach, describe, expect, it } from "vitest";
import { startServer } from "../../src/index.js";
import { eventually, openClient, runServer } from "../server/udp.js";
import { freePorts } from "../support/udp.js";
import { fileOf, holder, key, save, useScratchState } from "./support.js";

const call = "fireground";
const gmk = key("gmk");
const userId = (ssrc: number) => `sip:unit-${ssrc}@fire.example`;
const cskOf = (ssrc: number, n = ssrc) => key("csk", n, { user: userId(ssrc) });
const unnamed = (n: number) => key("csk", n);
const report = (ssrc: number) => Uint8Array.of(0x80, 201, 0, 1, 0, 0, 0, ssrc);

async function client(ssrc: number, ...keys) {
  const held = await holder("", keys, { userId: userId(ssrc) });
  return Object.assign(await openClient(ssrc, { protect: held.seal, unprotect: held.open } as never), {
    ring: held.ring,
  });
}

beforeEach(useScratchState);

describe("a server with CSKs", () => {
  it("takes floor control only under the member's own, and relays speech that it cannot read", async () => {
    const [one, two] = [await client(1, gmk, cskOf(1)), await client(2, gmk, cskOf(2))];
    const server = await runServer({
      keyFile: fileOf([cskOf(1), cskOf(2)]),
      calls: [{ call, members: [one.member, two.member] }],
    });
    const impostor = await holder("", [unnamed(2)]);
    one.raw(server.listen, impostor.seal(report(1)));
    one.raw(server.listen, report(1));
    one.send(server.listen, "Floor Request");
    await eventually(() => expect([one.types().at(-1), two.types().at(-1)]).toEqual(["Granted", "Taken"]));
    one.talk(server.listen);
    await eventually(() => expect(two.speech).toEqual([1]));
    expect(server.dropped).toEqual({ "wrong-mki": 1, unprotected: 1 });
  });

  it("learns whose an unnamed one is, sends nothing until then, and keeps members to their own", async () => {
    const [one, two] = [await client(1, unnamed(1)), await client(2, unnamed(2))];
    const server = await runServer({
      keyFile: fileOf([1, 2, 3].map(unnamed)),
      calls: [{ call, members: [one.member, two.member] }],
    });
    two.transmit(server.listen, report(2));
    one.send(server.listen, "Floor Request");
    await eventually(() => expect([one.types(), two.types()]).toEqual([["Granted"], ["Taken"]]));
    one.raw(server.listen, (await holder("", [unnamed(2)])).seal(report(1)));
    one.ring.give([unnamed(3)]);
    one.send(server.listen, "Floor Release");
    await eventually(() => expect([one.types().at(-1), server.dropped]).toEqual(["Idle", { "wrong-mki": 1 }]));
  });

  it("notices a changed file while it is idle, and shuts out a member whose key is revoked", async () => {
    const [one, two] = [await client(1, cskOf(1)), await client(2, cskOf(2))];
    const keyFile = fileOf([cskOf(1), cskOf(2)]);
    const server = await runServer({ keyFile, calls: [{ call, members: [one.member, two.member] }] });
    save(keyFile, [{ ...cskOf(1), revoked: true }, cskOf(2)]);
    await eventually(() => expect(server.events.at(-1)).toMatchObject({ event: "keys" }));
    one.send(server.listen, "Floor Request");
    two.send(server.listen, "Floor Request");
    await eventually(() => expect(two.types()).toEqual(["Idle", "Granted"]));
    expect([one.types(), server.dropped]).toEqual([["Idle"], { "revoked-key": 1 }]);
    save(keyFile, "[csk]");
    await server.command({ in: "status", call });
    expect(server.events.at(-1)).toMatchObject({
      event: "warning",
      message: expect.stringContaining("the old keys stay"),
    });
  });

  it("follows a member to a new address on its floor control, but not on speech", async () => {
    const [one, moved] = [await client(1, gmk, cskOf(1)), await client(1, gmk, cskOf(1))];
    const server = await runServer({
      keyFile: fileOf([cskOf(1)]),
      calls: [{ call, members: [{ ...one.member, learnAddress: true }] }],
    });
    one.send(server.listen, "Floor Request");
    one.talk(server.listen);
    moved.talk(server.listen);
    await eventually(() => expect(server.dropped).toEqual({ stranger: 1 }));
    moved.send(server.listen, "Floor Release");
    await eventually(() => expect(moved.types()).toEqual(["Idle"]));
  });

  it("sends no listener's speech to someone who copies its SSRC onto speech", async () => {
    const [one, two, forger] = [await client(1, gmk, cskOf(1)), await client(2, gmk, cskOf(2)), await openClient(2)];
    const server = await runServer({
      keyFile: fileOf([cskOf(1), cskOf(2)]),
      calls: [{ call, members: [one.member, { ssrc: 2, userId: userId(2), learnAddress: "always" }] }],
    });
    const learned = () => server.events.filter(({ event }) => event === "address-learned");
    forger.talk(server.listen);
    one.send(server.listen, "Floor Request");
    await eventually(() => expect(one.types().at(-1)).toBe("Granted"));
    expect(learned()).toEqual([]);
    expect(server.events).toContainEqual({ event: "warning", message: expect.stringContaining("nobody hears 1") });

    two.transmit(server.listen, report(2));
    forger.talk(server.listen);
    one.talk(server.listen);
    await eventually(() => expect(two.speech).toEqual([1]));
    expect([forger.speech, learned().length, server.dropped]).toEqual([[], 1, { stranger: 1 }]);
  });

  it("relays no more of a talker whose key is revoked", async () => {
    const [one, two] = [await client(1, gmk, cskOf(1)), await client(2, gmk, cskOf(2))];
    const keyFile = fileOf([cskOf(1), cskOf(2)]);
    const server = await runServer({ keyFile, calls: [{ call, members: [one.member, two.member] }] });
    one.send(server.listen, "Floor Request");
    one.talk(server.listen);
    await eventually(() => expect(two.speech).toEqual([1]));
    server.setKeys([{ ...cskOf(1), revoked: true }, cskOf(2)]);
    one.talk(server.listen);
    await eventually(() => expect([two.speech, server.dropped]).toEqual([[1], { "revoked-key": 1 }]));
  });

  it("protects each call as it says, and takes keys from a program", async () => {
    const [plain, keyed] = [await openClient(1), await client(2, cskOf(2))];
    const server = await runServer({
      calls: [{ call: "open", protectFloorControl: false, members: [plain.member, (await openClient(4)).member] }],
    });
    const start = () => server.command({ in: "call-start", call, protectFloorControl: true });
    await expect(start()).rejects.toThrow("no CSK");
    server.setKeys([cskOf(2)]);
    await start();
    expect(await server.command({ in: "join", call, ...keyed.member })).toEqual({});
    expect((await server.command({ in: "join", call, ...(await openClient(3)).member })).warning).toContain(
      `no CSK for ${userId(3)}`,
    );
    for (const each of [plain, keyed]) each.send(server.listen, "Floor Request");
    await eventually(() => expect([plain, keyed].map((each) => each.types().at(-1))).toEqual(["Granted", "Granted"]));
    await expect(startServer({ listen: "0", protectFloorControl: true })).rejects.toThrow("no CSK");
  });

  it("refuses a bearer that has no keys", async () => {
    const server = await runServer({ keyFile: fileOf([cskOf(1), key("mscck")]), calls: [{ call }] });
    const bearer = {
      groupId: "g",
      tmgi: "000001",
      general: "239.7.0.1:7000",
      subchannel: "239.7.0.2:7002",
      interface: "none-such",
    };
    await expect(server.command({ in: "bearer-start", call, ...bearer })).rejects.toThrow("no MuSiK");
  });

  it("as a non-controlling function shares one with the controlling server", async () => {
    const link = key("csk", 9, { user: "sip:function@x" });
    const [one, two] = [await client(1, gmk, cskOf(1)), await client(2, gmk, cskOf(2))];
    const [port] = await freePorts(1);
    const member = { ssrc: 50, userId: link.user!, address: String(port), nonControlling: true };
    const top = await runServer({ keyFile: fileOf([cskOf(1), link]), calls: [{ call, members: [one.member] }] });
    const group = await runServer({ listen: String(port), ssrc: 50, keyFile: fileOf([cskOf(2), link]) });
    await expect(group.command({ in: "call-start", call, upstream: { address: top.listen } })).rejects.toThrow(
      "upstream: floor control is to be protected",
    );
    await group.command({ in: "call-start", call, upstream: { address: top.listen, userId: link.user } });
    await group.command({ in: "join", call, ...two.member });
    await top.command({ in: "join", call, ...member });
    two.send(group.listen, "Floor Request");
    await eventually(() => expect([one.types().at(-1), two.types().at(-1)]).toEqual(["Taken", "Granted"]));
    two.talk(group.listen);
    await eventually(() => expect([one.speech, top.dropped, group.dropped]).toEqual([[2], {}, {}]));
  });
});

it.each([
  [{ protectMedia: true }, undefined, "RTP/SAVP", true],
  [{ protectMedia: true }, undefined, "RTP/AVP", false],
  [{ protectMedia: false }, [cskOf(1)], "RTP/SAVP", false],
  [{}, [cskOf(1)], "RTP/SAVP", true],
  [{}, [cskOf(1)], "RTP/AVP", true],
])("a call with %j answers only an offer that suits it, case %#", async (settings, keys, profile, isAnswered) => {
  const [port] = await freePorts(1);
  const offer = `c=IN IP4 127.0.0.1\nm=audio ${port} ${profile} 96\na=rtpmap:96 AMR-WB/16000\nm=application ${port} udp MCPTT\n`;
  const server = await runServer({ keyFile: keys && fileOf(keys), calls: [{ call, ...settings }] });
  const reply = await server
    .command({ in: "join", call, ssrc: 1, userId: userId(1), offer, learnAddress: true })
    .catch(() => ({ answer: "" }));
  expect(reply.answer!.includes(profile)).toBe(isAnswered);
});
