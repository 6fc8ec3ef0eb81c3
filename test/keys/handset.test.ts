import { describe, expect, it } from "vitest";
import { fieldsOf } from "../../src/core/calls/flat.js";
import { UnreadableSpeech } from "../../src/handset/channels/unreadable.js";
import { loadCallsCore } from "../../src/index.js";
import { unflatten } from "../../src/lab/trace/flat.js";
import { isRtcp } from "../../src/media/rtp.js";
import { formatAddress } from "../../src/net/address.js";
import { ServerKeys } from "../../src/server/keys.js";
import { SimulatedServer } from "../handset/support/server.js";
import { GROUP, SERVER, World, core } from "../handset/support/world.js";
import { sine, soundSpans } from "../support/audio.js";
import { fileOf, followClock, holder, inSeconds, key, save, useScratchState, user } from "./support.js";

const calls = await loadCallsCore();
const server = formatAddress(SERVER);
const [first, second, csk] = [key("gmk", 1), key("gmk", 2), key("csk")];
const speechOf = (radio) => radio.sent.filter(({ datagram }) => !isRtcp(datagram));
const warningsOf = (radio) => radio.told("warning").map(({ message }) => message);

function scene() {
  useScratchState();
  return followClock(new World());
}

describe("a key that changes in the middle of a turn loses no speech", () => {
  it.each([
    ["at its activation", "gmk", () => [first, { ...second, activation: inSeconds(2) }], undefined, []],
    ["when it is added, and the listener gets it 2 s later", "gmk", () => [first], [first, second], [300, 2300]],
    ["when it replaces the old, first at the talker", "gmk", () => [first], [second], [300, 600]],
    ["when it replaces the old, first at the listener", "gmk", () => [first], [second], [1700, 100]],
    ["in a private call", "pck", () => [key("pck")], [key("pck", 2)], [300, 300]],
  ])("%s", async (_, kind, before, after, times) => {
    const world = scene();
    const paths = [fileOf(before()), fileOf(before())];
    const engine = await world.add("engine", { keyFile: paths[0] });
    const ladder = await world.add("ladder", { keyFile: paths[1] });
    times.forEach((time, at) => world.at(time, () => save(paths[at], after!, 0)));
    engine.talk(sine(500, 4400));
    world.run(5200);
    const ids = speechOf(engine).map(({ datagram }) => datagram.at(kind === "gmk" ? -9 : -1));
    expect([ids[0], ids.at(-1), ladder.handset.dropped]).toEqual([1, 2, {}]);
    const spans = soundSpans(ladder.heard, 10);
    expect([spans.length, Math.abs(spans[0].toMs - spans[0].fromMs - 4400) < 60]).toEqual([1, true]);
    expect(engine.told("keys").at(-1)!.protection).toContain("abc002");
  });
});

describe("a radio whose key is not in force", () => {
  it.each([
    ["is not active until", () => ({ activation: inSeconds(60) })],
    ["expired at", () => ({ expiry: inSeconds(-1) })],
    ["is revoked", () => ({ revoked: true })],
  ])("says that it %s, refuses a press and sends nothing", async (words, terms) => {
    const world = scene();
    const granted = { server, fmtp: "mc_granted" };
    const radios = [
      await world.add("direct", { originator: true }, { keys: [{ ...first, ...terms() }] }),
      await world.add("speech", granted, { keys: [{ ...first, ...terms() }, csk] }),
      await world.add("floor", granted, { keys: [first, { ...csk, ...terms() }] }),
    ];
    for (const radio of radios) radio.talk(sine(500, 200));
    world.run(500);
    for (const radio of radios) {
      expect([radio.told("go-ahead"), speechOf(radio), radio.keyed]).toEqual([[], [], false]);
      expect(radio.told("denied").at(-1)!.phrase).toContain(words);
      expect(radio.handset.status.lost).toEqual([{ part: "key", message: expect.stringContaining(words) }]);
    }
    expect([radios[0].sent, radios[2].sent]).toEqual([[], []]);
  });

  it.each([
    ["expires", () => [{ ...first, expiry: inSeconds(1) }], undefined],
    ["is revoked", () => [first], [{ ...first, revoked: true }]],
    ["leaves the file", () => [first], [csk]],
  ])("ends its turn when the key %s, and talks again with a new one", async (_, before, after) => {
    const world = scene();
    const keyFile = fileOf(before());
    const engine = await world.add("engine", { keyFile });
    engine.talk(sine(500, 1500));
    if (after) world.at(400, () => save(keyFile, after));
    world.run(1050);
    expect([engine.told("go-ahead").length, engine.told("denied").length, engine.keyed]).toEqual([1, 1, false]);
    world.run(1000);
    expect(engine.sent.filter(({ t }) => t > 1000)).toEqual([]);
    save(keyFile, [second]);
    engine.press();
    world.run(1000);
    expect([engine.told("go-ahead").length, engine.told("restored")]).toMatchObject([2, [{ part: "key" }]]);
  });

  it('goes direct in the mode "auto", if only its CSK has ended', async () => {
    const world = scene();
    const config = { server, group: formatAddress(GROUP), mode: "auto" } as const;
    const engine = await world.add("engine", config, { keys: [first, { ...csk, revoked: true }] });
    const ladder = await world.add("ladder", {}, { keys: [first] });
    engine.talk(sine(500, 300));
    world.run(1000);
    expect(soundSpans(ladder.heard)).toHaveLength(1);
  });
});

describe("the settings", () => {
  it.each([
    [{ protectMedia: true }, undefined, /speech is to be protected, but the radio has no GMK.*\[gmk\]/],
    [{ protectMedia: true, server }, [csk], /no GMK/],
    [{ protectFloorControl: true, server }, [first], /floor control on-network .* no CSK/],
    [{ protectFloorControl: true }, [csk], /floor control off-network .* no GMK/],
    [{ callKind: "private" }, [first], /no PCK/],
    [{ groupId: "sip:fire@x" }, [{ ...first, groups: ["sip:police@x"] }], /none in the key file has a "group"/],
    [
      { protectFloorControl: true, server, groupId: "g", bearer: { tmgi: "000001", general: "239.7.0.1:7000" } },
      [csk, key("mscck")],
      /bearer .* no MuSiK/,
    ],
  ])("%j keep a radio without the key from starting", async (config, keys, message) => {
    await expect(scene().add("engine", { ...config, keyFile: keys && fileOf(keys) })).rejects.toThrow(message);
  });

  it.each([
    [{}, [first], [true, true]],
    [{ protectMedia: false }, [first], [false, true]],
    [{ protectFloorControl: false }, [first], [true, false]],
    [{ protectMedia: false }, "ab".repeat(28), [false, true]],
    [{ server }, [first], [true, false]],
    [{ server, protectFloorControl: false }, [first, csk], [true, false]],
  ])("%j protect speech and floor control separately, case %#", async (settings, keys, isProtected) => {
    const world = scene();
    new SimulatedServer(world);
    const config = { ...settings, keyFile: fileOf(keys) };
    const [engine, ladder] = [await world.add("engine", config), await world.add("ladder", config)];
    const plain = await world.add("plain", { server: config.server });
    engine.talk(sine(500, 300));
    world.run(700);
    expect([soundSpans(ladder.heard).length, warningsOf(ladder)]).toEqual([1, []]);
    const hasName = Buffer.concat(engine.sent.map(({ datagram }) => datagram)).includes("MCPT");
    expect([warningsOf(plain).length > 0, !hasName]).toEqual(isProtected);
  });
});

describe("a listener", () => {
  it.each([
    ["another key", [second], "a key that this radio lacks"],
    ["the key revoked", [{ ...first, revoked: true }, second], "a key that is revoked"],
    ["no key", [], "seems to be protected"],
  ])("with %s is told by word and tone whom it cannot hear, again after 10 s", async (_, keys, cause) => {
    const world = scene();
    new SimulatedServer(world);
    const engine = await world.add("engine", { server }, { keys: [first] });
    const ladder = await world.add("ladder", { server, tones: true }, { keys });
    for (const pause of [1000, 10_000, 1000]) {
      engine.talk(sine(500, 300));
      world.run(pause);
    }
    expect(warningsOf(ladder)).toEqual(
      Array(2).fill(expect.stringMatching(`^cannot hear the speech of sip:1@example: .*${cause}`)),
    );
    expect(soundSpans(ladder.heard).length).toBeGreaterThanOrEqual(2);
  });
});

describe("a radio that began with a PCK alone", () => {
  it("keeps to it when a GMK comes", async () => {
    const world = scene();
    const engine = await world.add("engine", {}, { keys: [key("pck")] });
    const ladder = await world.add("ladder", {}, { keys: [key("pck")] });
    world.at(200, () => engine.handset.setKeys([key("pck"), first]));
    engine.talk(sine(500, 4000));
    world.run(4600);
    expect([soundSpans(ladder.heard, 10).length, ladder.handset.dropped]).toEqual([1, {}]);
  });

  it("does not start in a group, which could not hear it", async () => {
    const config = { groupId: "sip:fire@example", protectMedia: true };
    await expect(scene().add("engine", config, { keys: [key("pck")] })).rejects.toThrow("has no GMK");
  });
});

it("a listener is told of a talker whose packets all count as replays, but not of duplicates", () => {
  const packet = Uint8Array.of(0x80, 97, 0, 0, 0, 0, 0, 0, 0, 0, 0, 7);
  const news = (...fates) => {
    const watch = new UnreadableSpeech();
    return Array.from({ length: 40 }, (_, at) => watch.note(packet, fates[at % fates.length], 20 * at)).filter(Boolean);
  };
  expect(news("replayed")).toEqual([{ ssrc: 7, cause: expect.stringContaining("a new key or SSRC") }]);
  expect(news("opened", "replayed", "replayed")).toEqual([]);
});

describe("a program's keys", () => {
  it("are taken while the radio runs, and wrong ones change nothing", async () => {
    const world = scene();
    const [engine, ladder] = [await world.add("engine"), await world.add("ladder", {}, { keys: [first] })];
    const wiped = { ...first, key: first.key.slice() };
    engine.handset.setKeys([wiped]);
    wiped.key.fill(0);
    expect(() => engine.handset.setKeys([{ ...second, key: "5ec2e7" as never }])).toThrow(
      /^keys\[0\].key must be a Uint8Array of 16 bytes$/,
    );
    expect(() => engine.handset.setKeys([second, second])).toThrow("two keys have the ID");
    engine.talk(sine(500, 300));
    world.run(700);
    expect([soundSpans(ladder.heard).length, engine.told("keys").length]).toEqual([1, 1]);
  });
});

describe("on LTE", () => {
  const here = { host: "192.0.2.1", port: 5010 };
  const [general, subchannel] = [1, 2].map((n) => ({ host: `239.7.0.${n}`, port: 7000 + 2 * n }));
  const groupId = "sip:fire@example";
  const control = (type, flat) =>
    calls.encode({ type, ssrc: 99, ackRequired: type.endsWith("onnect"), fields: fieldsOf(type, flat) });
  const floor = (type) =>
    core.encode(unflatten({ type, ssrc: 99, ...(type === "Floor Taken" && { grantedSsrc: 2, sequenceNumber: 1 }) }));
  const bearerKeys = [key("musik"), key("mscck")];

  async function served(config: object, keys) {
    const world = scene();
    const radio = await world.add("engine", { server, listen: formatAddress(here), ...config }, { keys });
    const far = new ServerKeys((await holder("server", [csk, ...bearerKeys])).ring, {});
    const guard = far.guard({}, { userId: user("engine"), end: "server" });
    await world.pass(10);
    async function send(plain: Uint8Array, to = here) {
      world.send(to === here ? guard.protect(plain) : far.protectOnBearer(plain, { names: [] }), SERVER, to);
      await world.pass(50);
    }
    return { world, radio, send };
  }

  it("a radio is on the bearer while it has both of its keys", async () => {
    const { world, radio, send } = await served(
      { groupId, bearer: { tmgi: "000001", general: formatAddress(general) } },
      [csk, bearerKeys[1]],
    );
    const map = control("Map Group To Bearer", {
      groupId,
      tmgi: "000001",
      audioLine: 1,
      floorLine: 0,
      mediaPort: subchannel.port,
      address: subchannel.host,
    });
    const isJoined = () => radio.open.has(formatAddress(subchannel));
    await send(map, general);
    expect([isJoined(), warningsOf(radio)]).toEqual([false, ["the bearer cannot be heard: there is no MuSiK"]]);
    radio.handset.setKeys([csk, ...bearerKeys]);
    await send(map, general);
    await send(floor("Floor Taken"), subchannel);
    expect([isJoined(), radio.told("talker").length]).toEqual([true, 1]);
    radio.handset.setKeys([csk, bearerKeys[1]]);
    await world.pass(2000);
    expect([isJoined(), radio.told("listening").at(-1)!.to]).toEqual([false, "none"]);
  });

  it("each call of a session has its own key, and a private one never the group's", async () => {
    const keys = [csk, { ...first, groups: [groupId] }, { ...second, groups: ["sip:police@example"] }];
    const { world, radio, send } = await served({ preEstablished: true }, keys);
    expect(radio.handset.status.lost).toBeUndefined();
    async function turn(details: object) {
      const before = speechOf(radio).length;
      await send(control("Connect", { sessionId: `sip:${world.now}@example`, ...details }));
      radio.talk(sine(500, 100));
      await send(floor("Floor Granted"));
      await world.pass(200);
      await send(control("Disconnect", { sessionId: "sip:call@example", ...details }));
      return speechOf(radio)[before] && Buffer.from(speechOf(radio)[before].datagram).subarray(-12).toString("hex");
    }
    expect(await turn({ sessionType: 3, groupId })).toMatch(/^00abc001/);
    expect(await turn({ sessionType: 1 })).toBeUndefined();
    expect(radio.told("denied").at(-1)!.phrase).toBe("there is no PCK");
    radio.handset.setKeys([...keys, key("pck")]);
    expect(await turn({ sessionType: 1 })).toMatch(/10abc001$/);
  });
});
