import { describe, expect, it } from "vitest";
import { InputError } from "../../src/core/errors.js";
import { isRtcp } from "../../src/media/rtp.js";
import { formatAddress } from "../../src/net/address.js";
import { silence, sine, soundSpans } from "../support/audio.js";
import { keyFile, saved } from "./support/files.js";
import { SimulatedServer } from "./support/server.js";
import { GROUP, SERVER, World, pair } from "./support/world.js";

const [server, group] = [SERVER, GROUP].map(formatAddress);
const HANDSET = { host: "192.0.2.1", port: 40_000 };
const QUEUEING = 0x0400;

async function onNetwork(config = {}) {
  const world = new World();
  const radio = await world.add("engine", { server, ...config });
  return { world, radio, serverSays: (message) => world.say({ ssrc: 99, ...message }, SERVER, HANDSET) };
}

/** The RTP of a burst, made on a world of its own. */
async function burst(ssrc: number, sound: Int16Array) {
  const { world, engine } = await pair({ ssrc });
  engine.talk(sound);
  world.run(2000);
  return engine.sent.map(({ datagram }) => datagram).filter((datagram) => !isRtcp(datagram));
}

describe("on the network, a handset", () => {
  it("sends speech and floor control to the server's two ports, with the SSRC of the grant", async () => {
    const { world, radio, serverSays } = await onNetwork({ server: `${server}/6002` });
    radio.talk(silence(200));
    serverSays({ type: "Floor Granted", grantedSsrc: 77, duration: 10 });
    world.run(350);
    expect(new Set(radio.packets.map(({ ssrc }) => ssrc))).toEqual(new Set([77]));
    expect(radio.messages).toMatchObject([
      { type: "Floor Request", ssrc: 1 },
      { type: "Floor Release", ssrc: 1 },
    ]);
    const afterGreeting = radio.sent.filter(({ t }) => t > 0);
    const ports = afterGreeting.map(({ datagram, to }) => `${isRtcp(datagram) ? "floor" : "speech"} ${to.port}`);
    expect(new Set(ports)).toEqual(new Set(["floor 6002", "speech 6000"]));
  });

  it.each([
    ["mc_queueing;mc_priority=5", 5, QUEUEING],
    ["mc_priority=200", 9, 0],
  ])("asks within what %s allows", async (fmtp, priority, queueing) => {
    const { radio } = await onNetwork({ fmtp, priority: 9 });
    radio.press();
    expect([radio.messages[0].priority, radio.messages[0].floorIndicator! & QUEUEING]).toEqual([priority, queueing]);
  });

  it("sends no request of its own after an implicit one", async () => {
    const { world, radio, serverSays } = await onNetwork({ fmtp: "mc_implicit_request;mc_ssrc=55;mc_floor_ssrc=66" });
    radio.talk(silence(200));
    serverSays({ type: "Floor Granted" });
    world.run(350);
    expect([radio.packets[0].ssrc, radio.messages]).toMatchObject([55, [{ type: "Floor Release", ssrc: 66 }]]);
  });

  it("has the floor from the start with mc_granted", async () => {
    const { world, radio } = await onNetwork({ fmtp: "mc_implicit_request;mc_granted" });
    radio.press();
    world.run(100);
    expect([radio.keyed, radio.packets.length, radio.messages]).toEqual([true, 5, []]);
  });

  it.each([
    [{}, [0, 15_000, 30_000]],
    [{ keepAliveMs: 0 }, []],
    [{ group, mode: "off-network" }, []],
  ])("shows the server where it is while it only listens, with %j", async (config, times) => {
    const { world, radio } = await onNetwork({ microphone: "none", speaker: "none", ...config });
    world.run(31_000);
    const reports = radio.sent.map(({ t, datagram }) => [t, Buffer.from(datagram).toString("hex")]);
    expect(reports).toEqual(times.map((t) => [t, "80c9000100000001"]));
  });

  it("keeps both of its ports open, to a server and to peers", async () => {
    const world = new World();
    for (const config of [{ server: `${server}/6002` }, { peers: [`${server}/6002`] }]) await world.add("unit", config);
    world.run(16_000);
    for (const { sent } of world.radios) expect(sent.map(({ to }) => to.port)).toEqual([6000, 6002, 6000, 6002]);
  });

  it.each(["", "0d0a", "80140001000000000000002a", "80630001000000000000002a", "80c900010000002a"])(
    'takes the keep-alive "%s" for neither speech nor a fault',
    async (hex) => {
      const { world, radio } = await onNetwork();
      const before = radio.events.length;
      world.send(Buffer.from(hex, "hex"), SERVER, HANDSET);
      world.run(100);
      expect([radio.events.slice(before), radio.handset.dropped]).toEqual([[], {}]);
    },
  );

  it("warns of a mistyped fmtp parameter", async () => {
    const { radio } = await onNetwork({ fmtp: "mc_prority=5" });
    expect(radio.told("warning")).toMatchObject([{ message: expect.stringContaining("mc_prority") }]);
  });

  it("takes no grant from anyone but the server", async () => {
    const { world, radio } = await onNetwork();
    radio.press();
    world.say({ type: "Floor Granted", ssrc: 99 }, { ...SERVER, port: 6001 }, HANDSET);
    expect([radio.keyed, radio.handset.dropped]).toEqual([false, { stranger: 1 }]);
  });

  it("plays both talkers of a dual floor", async () => {
    const bursts = [await burst(7, sine(500, 1000, 4000)), await burst(8, sine(1500, 1000, 4000))];
    const heardOf = async (talkers: number) => {
      const { world, radio, serverSays } = await onNetwork();
      serverSays({ type: "Floor Taken", grantedSsrc: 7, grantedPartyId: "sip:a@b" });
      serverSays({ type: "Floor Taken", grantedSsrc: 8, grantedPartyId: "sip:c@d", floorIndicator: 0x8200 });
      for (let index = 0; index < 50; index++) {
        for (const packets of bursts.slice(0, talkers)) world.send(packets[index], SERVER, HANDSET);
        world.run(20);
      }
      expect(radio.handset.status.talkers).toHaveLength(2);
      return radio.heard.reduce((energy, sample) => energy + sample * sample, 0);
    };
    expect((await heardOf(2)) / (await heardOf(1))).toBeCloseTo(2, 0);
  });
});

describe("a change of mode", () => {
  it("carries a held press over to the group, and back to the server", async () => {
    const { world, engine, ladder } = await pair({ server, group, fmtp: "mc_granted;mc_ssrc=55" });
    engine.talk(sine(500, 3000));
    world.run(500);
    await engine.handset.setMode("off-network");
    world.run(1000);
    expect(ladder.handset.status.talkers).toEqual([{ ssrc: 1, userId: "sip:engine@example" }]);
    expect(soundSpans(ladder.heard)).toHaveLength(1);

    await engine.handset.setMode("on-network");
    expect(engine.handset.status).toMatchObject({ mode: "on-network", state: "pending-request" });
    expect([engine.keyed, engine.sent.at(-1)]).toMatchObject([false, { from: HANDSET, to: SERVER }]);
  });

  it("stops the radio from hearing the other mode", async () => {
    const { world, engine, ladder } = await pair({ server, group, mode: "off-network" });
    await engine.handset.setMode("on-network");
    ladder.talk(sine(500, 300));
    world.run(1000);
    expect([engine.told("talker"), soundSpans(engine.heard)]).toEqual([[], []]);
  });

  it("is refused if that mode is not set up, or cannot be reached, and the radio goes on", async () => {
    const { world, engine, ladder } = await pair({ server, group });
    engine.broken.add(group);
    await expect(engine.handset.setMode("off-network")).rejects.toThrow(InputError);
    await expect(ladder.handset.setMode("on-network")).rejects.toThrow('needs "server"');
    engine.broken.clear();
    await engine.handset.setMode("off-network");
    ladder.talk(sine(500, 300));
    world.run(1000);
    expect(soundSpans(engine.heard)).toHaveLength(1);
  });
});

describe("a session description", () => {
  const sdp = (address: string, fmtp: string, direction = "sendrecv") =>
    saved(
      "call.sdp",
      `v=0\no=- 1 1 IN IP4 192.0.2.9\ns=-\nc=IN IP4 ${address}\nt=0 0\nm=audio 6000 RTP/AVP 101\n` +
        `a=rtpmap:101 opus/48000/2\na=ptime:40\na=${direction}\nm=application 6002 udp MCPTT\na=fmtp:MCPTT ${fmtp}\n`,
    );

  it("sets up a group's address, ports and speech format", async () => {
    const config = { sdp: sdp("239.9.9.9/1", "mc_queueing"), codec: "auto" as const };
    const { world, engine, ladder } = await pair(config, config);
    engine.talk(sine(500, 400));
    world.run(1000);
    expect(engine.told("mode")).toMatchObject([{ mode: "off-network", to: ["239.9.9.9:6000/6002"] }]);
    const [first, second] = engine.packets;
    expect([first.payloadType, (second.timestamp - first.timestamp) >>> 0]).toEqual([101, 40 * 48]);
    expect(soundSpans(ladder.heard)).toHaveLength(1);
  });

  it("rules out ambient listening if it does not let the radio talk", async () => {
    const config = { sdp: sdp(SERVER.host, "", "sendonly"), allowAmbientListening: true };
    const world = new World();
    const engine = await world.add("engine", config);
    const ladder = await world.add("ladder", { ...config, preEstablished: true });
    const refusal = "the session description does not let this radio talk";
    expect(() => engine.handset.setAmbient(true)).toThrow(refusal);
    expect(() => ladder.handset.signal({ in: "ambient-call", sessionId: "sip:c@x" })).toThrow(refusal);
  });

  it.each([
    [SERVER.host, "sendonly", false, true],
    [SERVER.host, "recvonly", true, false],
    [SERVER.host, "inactive", false, false],
    ["239.9.9.9/1", "recvonly", false, true],
    ["239.9.9.9/1", "sendonly", true, false],
  ])("from %s is obeyed when it says %s", async (address, direction, talks, listens) => {
    const world = new World();
    new SimulatedServer(world);
    const [engine, ladder] = [
      await world.add("engine", { sdp: sdp(address, "", direction) }),
      await world.add("ladder", { sdp: sdp(address, "") }),
    ];
    for (const talker of [engine, ladder]) {
      talker.talk(sine(500, 400));
      world.run(1500);
    }
    expect([engine.packets.length > 0, soundSpans(engine.heard).length > 0]).toEqual([talks, listens]);
    expect(engine.told("denied")).toMatchObject(talks ? [] : [{ phrase: "the session description says so" }]);
    expect(engine.told("warning")).toHaveLength(Number(!talks) + Number(!listens));
  });

  it("sets up a server's address and what it agreed to", async () => {
    const { engine } = await pair({ sdp: sdp(SERVER.host, "mc_granted;mc_implicit_request") });
    expect(engine.handset.status).toMatchObject({ mode: "on-network", state: "has-permission" });
  });
});

describe("bad packets", () => {
  it("are counted by cause, and told once", async () => {
    const { world, engine } = await pair();
    for (const bytes of [[1], [1], [0x80, 204, 0, 9, 0, 0, 0, 1]]) world.send(Uint8Array.from(bytes), SERVER, GROUP);
    world.run(10);
    expect(engine.handset.dropped).toEqual({ "rtp-too-short": 2, truncated: 1 });
    expect(engine.told("dropped")).toHaveLength(2);
  });

  it("include speech in a codec that the radio lacks", async () => {
    const { world, engine, ladder } = await pair({ payloadType: 120 });
    engine.talk(silence(100));
    world.run(500);
    expect(ladder.told("dropped")).toMatchObject([{ fault: "unknown-payload-type" }]);
  });

  it("that the system refuses to send bring one warning, not fifty a second", async () => {
    const { world, engine } = await pair();
    for (let packet = 0; packet < 600; packet++, world.run(20)) engine.listeners[group].warn("down");
    expect(engine.told("warning")).toHaveLength(2);
  });
});

it("a radio whose SSRC another has takes a new one, and hears that one talk", async () => {
  const { world, engine, ladder } = await pair({ ssrc: 5 }, { ssrc: 5 });
  engine.talk(sine(500, 300));
  world.run(1000);
  expect([ladder.told("ssrc-collision").length, soundSpans(ladder.heard).length]).toEqual([1, 1]);
  ladder.talk(sine(500, 300));
  world.run(1000);
  expect(new Set([...ladder.packets, ...ladder.messages].map(({ ssrc }) => ssrc !== 5 && ssrc)).size).toBe(1);
  expect(soundSpans(engine.heard)).toHaveLength(1);
});

describe("with a key", () => {
  it("radios hear each other, and nothing on the air is in clear", async () => {
    const config = { keyFile: keyFile() };
    const { world, engine, ladder } = await pair(config, config);
    const outsider = await world.add("outsider");
    engine.talk(sine(500, 300));
    world.run(1000);
    expect(soundSpans(ladder.heard)).toHaveLength(1);
    expect([ladder, outsider].map((radio) => radio.told("ready")[0].protection)).toEqual([expect.any(String), null]);
    expect(Buffer.concat(world.air.map(({ datagram }) => datagram)).toString("latin1")).not.toMatch(/MCPT|sip:/);
  });

  it.each([
    ["no key", () => undefined, "unprotected"],
    ["another key", keyFile, "forged"],
  ])("an emergency from a radio with %s reaches neither the core nor the speaker", async (_, theirKey, cause) => {
    const world = new World();
    const inputs = new Set();
    const recordFloor = () => (step) => inputs.add(step.input.in);
    const engine = await world.add("engine", { keyFile: keyFile() }, { recordFloor });
    const outsider = await world.add("outsider", { keyFile: theirKey(), callType: "emergency" });
    outsider.talk(sine(500, 300));
    world.run(1000);
    expect([inputs, soundSpans(engine.heard)]).toEqual([new Set(["call-start"]), []]);
    expect(engine.handset.dropped[cause]).toBeGreaterThan(0);
    expect(Object.values(engine.handset.dropped).reduce((a, b) => a + b)).toBe(outsider.sent.length);
  });

  it("a recording of a burst is not heard again", async () => {
    const config = { keyFile: keyFile() };
    const { world, engine, ladder } = await pair(config, config);
    engine.talk(sine(500, 300));
    world.run(1000);
    const recording = engine.sent;
    for (const { t, datagram } of recording) world.at(t + 1000, () => world.send(datagram, SERVER, GROUP));
    world.run(2000);
    expect([soundSpans(ladder.heard).length, ladder.told("talker").length]).toEqual([1, 1]);
    expect(ladder.handset.dropped).toEqual({ replayed: recording.length });
  });
});
