// The server's sessions run on loopback. Its bearers send to a stand-in for multicast.

import { describe, expect, it, onTestFinished, vi } from "vitest";
import { flattenFields } from "../../src/core/calls/flat.js";
import { loadCallsCore, loadRadioCore } from "../../src/index.js";
import { isRtcp } from "../../src/media/rtp.js";
import { LOOPBACK, formatAddress } from "../../src/net/address.js";
import { openChannel } from "../../src/net/channel.js";
import { fileOf, holder, key, save, useScratchState } from "../keys/support.js";
import { eventually, openClient, runServer } from "../server/udp.js";

const air = vi.hoisted(() => ({ sent: [] as Uint8Array[], open: 0, fault: undefined as string | undefined }));
vi.mock("../../src/net/link.js", () => ({
  linkOpener: () => async () => {
    air.open++;
    return {
      get fault() {
        return air.fault;
      },
      send: (_, datagram) => air.sent.push(datagram),
      check() {},
      close: () => air.open--,
    };
  },
}));

const [calls, floor] = [await loadCallsCore(), await loadRadioCore()];
const call = "fireground";
const SLOW = { timers: { T55: 600_000, T56: 600_000 } };
const typesIn = (datagram: Uint8Array) =>
  isRtcp(datagram) ? [...calls.decode(datagram), ...floor.decode(datagram)].map(({ type }) => type) : ["RTP"];

describe("the server's pre-established sessions", () => {
  async function scene(start: object = SLOW, config = {}) {
    const server = await runServer({ ...config, calls: [{ call }, { call: "command" }] });
    const heard: Uint8Array[] = [];
    const channel = await openChannel(
      { listen: { host: LOOPBACK, port: 0 } },
      { datagram: (bytes) => heard.push(bytes) },
    );
    onTestFinished(() => channel.close());
    const send = (datagram) => channel.sendTo(datagram, { host: LOOPBACK, port: Number(server.listen.split(":")[1]) });
    const member = { ssrc: 1, userId: "sip:engine@example", address: formatAddress(channel.local) };
    await server.command({ in: "session-start", session: "engine", ...member, ...start });
    return {
      server,
      member,
      connect: (details = {}) =>
        server.command({ in: "session-connect", session: "engine", call, sessionId: "sip:c@x", ...details }),
      answer: (reasonCode = 0) =>
        send(calls.encode({ type: "Acknowledgement", ssrc: 1, fields: [{ id: 6, reasonCode }] })),
      press: () => send(floor.encode({ type: "Floor Request", ssrc: 1, fields: [] })),
      hears: (...types: string[]) => eventually(() => expect(heard.flatMap(typesIn)).toEqual(types)),
      last: () => flattenFields(calls.decode(heard.at(-1)!)[0].fields),
      members: async (name = call) => (await server.command({ in: "status", call: name })).status!.members,
      told: (event: string) => server.events.filter((each) => each.event === event),
    };
  }

  it("make the client a member when it has answered, for call after call", async () => {
    const { server, connect, answer, press, hears, last, members, told } = await scene();
    await connect({ groupId: "sip:fire@example" });
    await hears("Connect");
    expect([last(), await members()]).toEqual([
      { sessionType: 3, sessionId: "sip:c@x", groupId: "sip:fire@example" },
      [],
    ]);
    await server.command({ in: "join", call, ssrc: 2, userId: "sip:b@x", learnAddress: true });
    answer();
    press();
    await hears("Connect", "Floor Idle", "Floor Granted");

    await server.command({ in: "session-disconnect", session: "engine", reasonCause: 4 });
    await connect({ call: "command" });
    await hears("Connect", "Floor Idle", "Floor Granted", "Disconnect");
    expect([last().reasonCause, await members()]).toEqual([4, [2]]);
    answer();
    await hears("Connect", "Floor Idle", "Floor Granted", "Disconnect", "Connect");
    expect(await members("command")).toEqual([]);
    answer();
    await eventually(() => expect(told("session-connected")).toMatchObject([{ call }, { call: "command" }]));
  });

  it.each([[{ in: "leave", call, ssrc: 1 }], [{ in: "call-release", call }]] as const)(
    "send a Disconnect at %j, also after an update, and again for a late press",
    async (command) => {
      const { server, connect, answer, press, hears } = await scene();
      await connect({ referred: true });
      await server.command({ in: "update", call, ssrc: 1, fmtp: "mc_queueing" });
      await server.command(command);
      await hears("Connect", "Floor Idle", "Disconnect");
      answer();
      press();
      await hears("Connect", "Floor Idle", "Disconnect", "Disconnect");
      expect(server.dropped).toEqual({});
    },
  );

  it("grant the floor to a client that one call listens to", async () => {
    const { server, connect, answer, hears } = await scene();
    await server.command({ in: "call-start", call: "ambient", ambientListening: true });
    await connect({ call: "ambient", listenedTo: true });
    answer();
    await hears("Connect", "Floor Granted");
  });

  it("call off a Connect whose call is released", async () => {
    const { server, connect, hears } = await scene();
    await connect();
    await server.command({ in: "call-release", call });
    await hears("Connect", "Disconnect");
  });

  it("tell call control of a refusal, of silence, and of a call that has filled up", async () => {
    const busy = await scene();
    await busy.connect();
    busy.answer(1);
    await busy.hears("Connect", "Disconnect");
    expect(busy.told("session-refused")).toMatchObject([{ call, reasonCode: 1, reason: "busy" }]);

    const absent = await scene({ timers: { T55: 10, T56: 600_000 } });
    await absent.connect();
    await absent.hears("Connect", "Connect", "Connect", "Disconnect");
    expect(absent.told("session-refused")).toMatchObject([{ reason: "no answer" }]);

    const late = await scene(SLOW, { maxMembers: 1 });
    await late.connect();
    await late.server.command({ in: "join", call, ssrc: 2, userId: "sip:b@x", learnAddress: true });
    late.answer();
    await late.hears("Connect", "Disconnect");
    expect(late.told("session-refused")).toMatchObject([{ reason: expect.stringContaining("is full") }]);
  });

  it("answer the session's offer, and free its address at the end", async () => {
    const { server, member } = await scene();
    const port = member.address.split(":")[1];
    const offer = `v=0\no=- 1 1 IN IP4 127.0.0.1\ns=-\nc=IN IP4 127.0.0.1\nt=0 0\nm=audio ${port} RTP/AVP 96\na=rtpmap:96 AMR-WB/16000\nm=application ${port} udp MCPTT\na=fmtp:MCPTT mc_queueing;mc_implicit_request\n`;
    await expect(server.command({ in: "session-start", session: "twin", ...member })).rejects.toThrow("the same SSRC");
    await server.command({ in: "session-end", session: "engine" });
    const { answer } = await server.command({
      in: "session-start",
      session: "twin",
      ssrc: 1,
      userId: "sip:a@x",
      offer,
    });
    expect(answer).toContain("mc_queueing");
    expect(answer).not.toMatch(/mc_implicit_request|mc_granted/);
  });

  it("refuse what cannot be done, and then still work", async () => {
    const { server, member, connect, hears } = await scene();
    await expect(connect({ session: "ladder" })).rejects.toThrow('there is no session "ladder"');
    await expect(connect({ call: "drill" })).rejects.toThrow('there is no call "drill"');
    await expect(connect({ pckMessage: "00".repeat(1390) })).rejects.toThrow("1400 is the most");
    await expect(server.command({ in: "session-start", session: "engine", ...member })).rejects.toThrow("already");
    await connect();
    await expect(connect()).rejects.toThrow('session "engine" is in call "fireground"');
    server.close();
    await hears("Connect", "Disconnect");
  });
});

describe("the server's bearers", () => {
  const bearer = {
    in: "bearer-start",
    call,
    groupId: "sip:fire@x",
    tmgi: "000001",
    general: "239.7.0.1:7000",
    subchannel: "239.7.0.2:7002",
  } as const;
  const onAir = () => air.sent.flatMap(typesIn).filter((type) => !type.startsWith("Map"));

  /** Member 1 talks. 2 and 3 listen to the bearer, and 4 does not. */
  async function scene(settings = {}, extras: object[] = []) {
    Object.assign(air, { sent: [], fault: undefined });
    const clients = await Promise.all([1, 2, 3, 4].map((ssrc) => openClient(ssrc)));
    const members = clients.map(({ member }, index) => ({ ...member, ...extras[index] }));
    const server = await runServer({ ...settings, calls: [{ call, members }, { call: "command" }] });
    const report = (to) => Promise.all([2, 3].map((ssrc) => server.command({ in: "listening", call, ssrc, to })));
    await report("general");
    await server.command({ ...bearer, timers: { T15: 600_000, T16: 600_000, T17: 5 } });
    clients[0].send(server.listen, "Floor Request");
    await eventually(() =>
      expect(clients.map((client) => client.types().at(-1))).toEqual(["Granted", "Taken", "Taken", "Taken"]),
    );
    await report("call");
    /** Returns who got the packet by unicast. Member 4 is sent it last. */
    async function talk(talker = clients[0]) {
      const before = clients.map(({ speech }) => speech.length);
      talker.talk(server.listen);
      await eventually(() => expect(clients[3].speech.length).toBe(before[3] + 1));
      await new Promise(setImmediate);
      return clients.flatMap(({ speech, member }, index) => (speech.length > before[index] ? member.ssrc : []));
    }
    return { server, clients, report, talk };
  }

  it("carry speech, Floor Idle and Floor Taken once, and leave the rest to unicast", async () => {
    const { server, clients, talk } = await scene();
    expect(await talk()).toEqual([4]);
    clients[0].send(server.listen, "Floor Release");
    await eventually(() => expect(clients[3].types().at(-1)).toBe("Idle"));
    clients[1].send(server.listen, "Floor Request");
    clients[2].send(server.listen, "Floor Request");
    await eventually(() => expect(clients[2].types()).toEqual(["Idle", "Taken", "Deny"]));
    expect(clients[1].types()).toEqual(["Idle", "Taken", "Granted"]);
    expect(onAir()).toEqual(["RTP", "Floor Idle", "Floor Taken"]);
  });

  it("carry Floor Release Multi Talker once, behind its Floor Taken", async () => {
    const { server, clients } = await scene({ maxTalkers: 2 });
    clients[3].send(server.listen, "Floor Request");
    clients[3].send(server.listen, "Floor Release");
    await eventually(() => expect(clients[3].types().at(-1)).toBe("Release Multi Talker"));
    expect([onAir(), clients[1].types()]).toEqual([
      ["Floor Taken", "Floor Release Multi Talker"],
      ["Idle", "Taken"],
    ]);
  });

  it.each([
    ["one master key", "ab".repeat(28), undefined],
    ["an MSCCK and a MuSiK", [key("csk"), key("mscck"), key("musik")], [key("csk"), key("mscck")]],
  ])("protect their messages with %s", async (_, keys, later) => {
    useScratchState();
    Object.assign(air, { sent: [], fault: undefined });
    const keyFile = fileOf(keys);
    const holders = await Promise.all([1, 2].map(() => holder("", fileOf(keys))));
    const clients = await Promise.all(
      holders.map((own, at) => openClient(at + 1, { protect: own.seal, unprotect: own.open } as never)),
    );
    const server = await runServer({ keyFile, calls: [{ call, members: clients.map(({ member }) => member) }] });
    await server.command({ in: "listening", call, ssrc: 2, to: "general" });
    await server.command({ ...bearer, timers: { T15: 600_000, T16: 600_000, T17: 5 } });
    clients[0].send(server.listen, "Floor Request");
    await eventually(() => expect(clients[1].types().at(-1)).toBe("Taken"));
    await server.command({ in: "listening", call, ssrc: 2, to: "call" });
    clients[0].send(server.listen, "Floor Release");
    await eventually(() => expect(clients[0].types().at(-1)).toBe("Idle"));
    const read = air.sent.flatMap((sent) => typesIn(holders[1].unprotectOnBearer(sent) as Uint8Array));
    expect([
      read[0],
      read.at(-1),
      Buffer.concat(air.sent)
        .toString("latin1")
        .match(/MCMC|MCPT/),
    ]).toEqual(["Map Group To Bearer", "Floor Idle", null]);
    if (!later) return;

    // Without its MuSiK, the call goes by unicast.
    save(keyFile, later);
    await server.command({ in: "status", call });
    clients[0].send(server.listen, "Floor Request");
    await eventually(() => expect(clients[1].types()).toEqual(["Idle", "Taken", "Taken"]));
  });

  it("keep a message for one listener off the air", async () => {
    const { server, clients } = await scene();
    clients[1].send(server.listen, "Floor Release");
    await eventually(() => expect(clients[1].types()).toEqual(["Idle", "Taken", "Taken"]));
    expect(onAir()).toEqual([]);
  });

  it("acknowledge for the listeners, so that nothing is repeated for them", async () => {
    const { server, clients } = await scene({
      ackRequired: true,
      timers: { T1: 600_000, T2: 600_000, T7: 20, T20: 600_000 },
    });
    const idles = (client) => client.types().filter((type) => type === "Idle").length;
    const before = clients.map(idles);
    clients[0].send(server.listen, "Floor Release");
    await eventually(() => expect(idles(clients[3]) - before[3]).toBeGreaterThan(2));
    expect([onAir(), idles(clients[1]), idles(clients[2])]).toEqual([["Floor Idle"], before[1], before[2]]);
  });

  it("keep speech off the air that a listener is not to hear", async () => {
    const settings = { preemptivePriority: 9, onPreemption: "dual-floor" };
    const { server, clients, talk } = await scene(settings, [{}, { priority: 9 }, { hears: "overridden" }]);
    clients[1].send(server.listen, "Floor Request", { priority: 9 });
    await eventually(() => expect(clients[1].types().at(-1)).toBe("Granted"));
    expect([await talk(clients[1]), onAir()]).toEqual([[1, 4], []]);
  });

  it("keep speech off the air that the listeners need in different forms", async () => {
    const format = (payloadType) => ({ format: { codec: "opus", payloadType } });
    const { talk } = await scene({}, [format(96), format(96), format(97), format(96)]);
    expect([await talk(), onAir()]).toEqual([[2, 3, 4], []]);
  });

  it("use unicast while the link is down, and say so", async () => {
    const { server, talk } = await scene();
    air.fault = "no carrier";
    expect(await talk()).toEqual([2, 3, 4]);
    expect(server.events).toContainEqual({ event: "warning", message: 'call "fireground" is on unicast: no carrier' });
  });

  it("go back to unicast at the end, whatever report comes late", async () => {
    const { server, report, talk } = await scene();
    await server.command({ in: "bearer-end", call });
    await report("call");
    await eventually(() => expect(air.open).toBe(0));
    expect(await talk()).toEqual([2, 3, 4]);
    expect(onAir()).toEqual(["Application Paging", ...Array(3).fill("Unmap Group To Bearer")]);
  });

  it("forget the report of a member who leaves, and unmap a released call", async () => {
    const { server, clients, talk } = await scene();
    await server.command({ in: "leave", call, ssrc: 3 });
    await server.command({ in: "join", call, ...clients[2].member });
    await talk();
    await eventually(() => expect(clients[2].speech).toEqual([1]));
    await server.command({ in: "call-release", call });
    expect([onAir().at(-1), air.open]).toEqual(["Unmap Group To Bearer", 0]);
  });

  it.each([
    [{}, 'call "fireground" has a bearer already'],
    [{ call: "command", groupId: "sip:command@x" }, 'call "fireground" has that address already'],
    [{ call: "command", subchannel: "239.7.0.3:7002" }, "that groupId on this bearer already"],
    [{ call: "command", subchannel: bearer.general }, "must differ"],
    [{ subchannel: "127.0.0.1:7002" }, "must be a multicast address"],
    [{ call: "drill" }, 'there is no call "drill"'],
  ])("refuse %j", async (change, complaint) => {
    const { server } = await scene();
    await expect(server.command({ ...bearer, ...change })).rejects.toThrow(complaint);
  });
});
