import { describe, expect, it } from "vitest";
import { describeStatus } from "../../../src/handset/display/wording.js";
import { setUpChannels } from "../../../src/handset/settings/channel-list.js";
import { checkHandsetConfig } from "../../../src/handset/settings/schema.js";
import { isRtcp } from "../../../src/media/rtp.js";
import { formatAddress } from "../../../src/net/address.js";
import { fileOf, key, useScratchState } from "../../keys/support.js";
import { sine, soundSpans } from "../../support/audio.js";
import { SimulatedServer } from "../support/server.js";
import { tonesIn } from "../support/tones.js";
import { GROUP, LINES, SERVER } from "../support/world.js";
import { CONTROL, STRANGER, announcement, controlOf, crew, groupId, mediaOf, sdp, warningsOf } from "./support.js";

const heardMs = (radio) =>
  soundSpans(radio.heard, 10).map(({ fromMs, toMs }) => Math.round((toMs - fromMs) / 100) * 100);
const typesOf = (radio) => [...new Set(controlOf(radio).map(({ type }) => type))];
const placesOf = (radio) => [...new Set(mediaOf(radio).map(({ to }) => formatAddress(to)))];

describe("a group call", () => {
  const peers = (own: number) => ({ listen: `192.0.2.${own}:5004`, peers: [`192.0.2.${3 - own}:5004`] });
  it.each([
    ["by multicast", {}, {}],
    ["between peers", peers(1), peers(2)],
    ["as the standard has it", { standard: true }, { standard: true }],
    ["to a radio without call control", {}, { callControl: false }],
    ["from a radio without call control", { callControl: false }, {}],
  ])("carries all speech from the press on, %s", async (_, first, second) => {
    const { world, engine, ladder } = await crew(first, second);
    engine.talk(sine(500, 600));
    world.run(1500);
    expect(heardMs(ladder)).toEqual([600]);
    expect(
      engine
        .told("state")
        .map(({ state }) => state)
        .slice(1),
    ).toEqual(["pending-request", "has-permission", "silence"]);
  });

  it("is announced before the go-ahead, and serves the next talker too", async () => {
    const { world, engine, ladder } = await crew({}, {});
    engine.talk(sine(500, 100));
    world.run(1500);
    ladder.talk(sine(500, 300));
    world.run(1000);
    expect(engine.events.map(({ event }) => event).join()).toMatch(/call-started.*go-ahead/);
    for (const radio of [engine, ladder])
      expect(radio.told("call-started")).toMatchObject([{ userId: "sip:engine@example" }]);
    expect([heardMs(ladder), heardMs(engine)]).toEqual([[100], [300]]);
  });

  it("is joined within 500 ms by a radio that comes into range", async () => {
    const { world, engine, ladder } = await crew({}, {});
    world.delay = () => Infinity;
    engine.talk(sine(500, 2000));
    world.run(1500);
    world.delay = () => 1;
    world.run(500);
    expect(ladder.told("call-started")).toHaveLength(1);
  });

  it("keeps the speech of a press that finds a call already there", async () => {
    const { world, engine, ladder } = await crew({}, {});
    world.delay = () => Infinity;
    engine.talk(sine(500, 100));
    world.run(2000);
    world.delay = () => 1;
    ladder.talk(sine(500, 500));
    world.run(1500);
    expect([ladder.told("call-started")[0].userId, heardMs(engine)]).toEqual(["sip:engine@example", [500]]);
  });

  it("leaves one talker when two make a call at once", async () => {
    const { world, engine, ladder } = await crew({}, {});
    engine.press();
    ladder.press();
    world.run(1200);
    expect([engine.keyed, ladder.keyed].sort()).toEqual([false, true]);
    expect(engine.told("call-started").at(-1)!.userId).toBe(ladder.told("call-started").at(-1)!.userId);
  });

  it("gives no go-ahead while it cannot be announced, or after the radio has stopped", async () => {
    const { world, engine } = await crew({});
    engine.broken.add(`way from ${formatAddress(CONTROL)}`);
    engine.talk(sine(500, 100));
    world.run(500);
    expect([engine.told("denied")[0].phrase, engine.handset.status.lost?.[0].part]).toEqual([
      "no call can be made: barred",
      "callLink",
    ]);
    engine.broken.clear();
    engine.press();
    world.run(50);
    await engine.handset.close();
    world.run(500);
    expect([engine.told("go-ahead"), mediaOf(engine)]).toEqual([[], []]);
  });

  it("is made anew after its time is up", async () => {
    const callControl = { timers: { TFG6: 1000 } };
    const { world, engine, ladder } = await crew({ callControl }, { callControl });
    for (const radio of [engine, ladder]) {
      radio.talk(sine(500, 200));
      world.run(2000);
    }
    expect([engine.told("call-ended").length, heardMs(engine)]).toEqual([2, [200]]);
  });

  it('is made in "auto" only when the server is lost', async () => {
    const auto = { mode: "auto", server: formatAddress(SERVER), group: formatAddress(GROUP) };
    const { world, engine, ladder } = await crew(auto, auto);
    const server = new SimulatedServer(world);
    world.run(16_000);
    engine.talk(sine(500, 300));
    world.run(1000);
    expect([server.grants, engine.told("call-started")]).toEqual([1, []]);
    server.isReachable = false;
    engine.talk(sine(500, 400));
    world.run(4000);
    expect([ladder.told("call-started").length, heardMs(ladder)]).toEqual([1, [300, 400]]);
  });

  it("takes a held press along from the server, and back", async () => {
    const both = { server: formatAddress(SERVER), group: formatAddress(GROUP), keepAliveMs: 1000 };
    const { world, engine } = await crew(both, both);
    new SimulatedServer(world);
    world.run(1000);
    engine.press();
    for (const mode of ["off-network", "on-network"] as const) {
      world.run(300);
      await engine.handset.setMode(mode);
    }
    world.run(300);
    const told = engine.events.flatMap(({ event }) =>
      ["go-ahead", "call-started"].includes(event as string) ? event : [],
    );
    expect(told).toEqual(["go-ahead", "call-started", "go-ahead", "go-ahead"]);
  });

  it("wakes an idle radio less than 5 times a second, and one without call control says nothing", async () => {
    const { world, engine, ladder } = await crew({}, { callControl: false });
    engine.talk(sine(500, 100));
    world.run(5000);
    engine.wakeUps = 0;
    world.run(60_000);
    expect(engine.wakeUps / 60).toBeLessThan(1.5);
    expect(ladder.sent).toEqual([]);
  });
});

describe("another vendor's call", () => {
  it("is joined on its own ports and payload type", async () => {
    const { world, engine, ladder, forge } = await crew({}, {});
    forge(announcement(sdp({ port: 7000, format: "120 opus/48000/2" })));
    engine.talk(sine(500, 300));
    world.run(1000);
    const speech = mediaOf(engine).find(({ datagram }) => !isRtcp(datagram))!;
    expect([placesOf(engine), speech.datagram[1] & 0x7f, heardMs(ladder)]).toEqual([["239.1.2.3:7000"], 120, [300]]);
  });

  it.each([
    ["a codec that this radio lacks", sdp({ format: "96 EVS/16000" })],
    ["this radio sends only to 239.1.2.3", sdp({ host: "239.9.9.9" })],
    ["this radio sends only to 239.1.2.3", sdp({ host: STRANGER.host })],
    ["port 8809 serves something else", sdp({ port: 8809 })],
    ["port 53 serves something else", sdp({ port: 53 })],
    ["this radio has no key", sdp({ profile: "RTP/SAVP" })],
    ["malformed", "m=audio"],
    ["barred", sdp({ port: 7002 })],
  ])("is refused, and nothing is sent there: %s", async (reason, text) => {
    const { world, engine, forge } = await crew({});
    engine.broken.add("way from 239.1.2.3:7002");
    forge(announcement(text));
    engine.talk(sine(500, 100));
    world.run(600);
    expect([warningsOf(engine), placesOf(engine)]).toEqual([expect.stringContaining(reason), [formatAddress(GROUP)]]);
  });
});

describe("a forged announcement", () => {
  it("sends nothing to its address when the radio has peers", async () => {
    const { world, engine, forge } = await crew({ listen: "192.0.2.1:5004", peers: ["192.0.2.2:5004"] });
    forge(announcement(sdp({ host: STRANGER.host, port: 7000 })), { host: engine.host, port: 8809 });
    engine.talk(sine(500, 100));
    world.run(600);
    expect(new Set(engine.sent.map(({ to }) => formatAddress(to)))).toEqual(
      new Set(["192.0.2.2:5004", "192.0.2.2:8809"]),
    );
  });

  it("makes no radio transmit: not an idle one, nor one whose button is still down after a denial", async () => {
    const { world, engine, ladder, medic, forge } = await crew({ queueCapacity: 0 }, { queueCapacity: 0 }, {});
    engine.talk(sine(500, 600));
    world.run(400);
    ladder.press();
    world.run(1000);
    expect(ladder.told("denied")).toHaveLength(1);
    world.air.length = 0;
    for (const [callId, originatorId] of ["sip:ladder@example", "sip:medic@example"].entries())
      forge({ ...announcement(sdp() + "a=fmtp:MCPTT mc_implicit_request;mc_granted\r\n", callId), originatorId });
    world.run(1000);
    expect([ladder.told("call-started").length, mediaOf(ladder), mediaOf(medic)]).toEqual([3, [], []]);
  });

  it.each([
    ["a GMK", () => fileOf([key("gmk")])],
    ["a key in the first format", () => fileOf("0123456789abcdef0123456789abcdef0123456789abcdef01234567\n")],
  ])("does not make a radio drop %s", async (_, keyFile) => {
    useScratchState();
    const { world, engine, ladder, medic, forge } = await crew({ keyFile: keyFile() }, { keyFile: keyFile() }, {});
    forge(announcement(sdp()));
    engine.talk(sine(500, 300));
    world.run(1000);
    expect([heardMs(ladder), medic.told("talker").flatMap(({ userId }) => userId ?? []), warningsOf(engine)]).toEqual([
      [300],
      [],
      expect.stringContaining("keeps its key"),
    ]);
    expect(warningsOf(medic)).toContain("cannot hear the speech");
  });
});

describe("an alert", () => {
  const location = { latitude: 52.205302, longitude: -0.121794 };

  it("goes out without a microphone, shows who and where, is acknowledged, and is cancelled by a long press", async () => {
    const { world, engine, ladder } = await crew({ tones: true }, {});
    const config = { groupId, callControl: { organization: "Station 7" }, onFailure: "recover" as const, location };
    const medic = await world.add("medic", config, {}, ["microphone", "speaker"]);
    medic.press(LINES.emergencyButton);
    medic.release(LINES.emergencyButton);
    expect(describeStatus(medic.handset.status)).toContain("acknowledged by NOBODY");
    world.run(1000);
    expect(describeStatus(engine.handset.status)).toMatch(/ALERT: sip:medic@example of Station 7, at 52.205\d* -0.121/);
    expect([tonesIn(engine.heard), medic.handset.status.alerting?.acknowledgedBy.sort()]).toEqual([
      ["alarm"],
      ["sip:engine@example", "sip:ladder@example"],
    ]);
    medic.handset.setLocation({ latitude: 0, longitude: 0 });
    world.run(40_000);
    expect(ladder.told("alert")).toMatchObject([{ first: true }, { first: false, location: { latitude: 0 } }]);
    expect(tonesIn(engine.heard)).toEqual(["alarm", "alarm"]);
    medic.press(LINES.emergencyButton);
    world.run(2100);
    medic.release(LINES.emergencyButton);
    world.run(100);
    expect([ladder.told("alert-ended")[0].cause, ladder.handset.status.alerts, mediaOf(medic)]).toEqual([
      "released",
      undefined,
      [],
    ]);
  });

  it("upgrades the call, lets its user pre-empt the talker, and takes the upgrade back", async () => {
    const { world, engine, ladder } = await crew({}, {});
    engine.press();
    world.run(500);
    ladder.handset.setCallType("emergency");
    world.run(100);
    ladder.press();
    world.run(300);
    expect([engine.keyed, ladder.keyed]).toEqual([false, true]);
    ladder.handset.cancelAlert();
    world.run(1500);
    expect([engine.handset.status.alerts, ladder.handset.status.callType]).toEqual([undefined, "emergency"]);
    ladder.handset.setCallType("normal");
    world.run(100);
    expect(engine.told("call-changed").map(({ callType }) => callType)).toEqual(["emergency", "normal"]);
  });

  it.each([
    [{ maxDirectCallType: "normal" }, false, 1],
    [{ maxCallType: "imminent-peril" }, false, 4],
    [{ callControl: { allowAlert: false } }, false, 3],
    [{ maxCallType: "normal", callControl: { allowAlert: true } }, true, 1],
    [{}, true, 3],
  ])("keeps to the permissions %j", async (config, alerts, callType) => {
    const { world, engine } = await crew(config);
    engine.handset.setCallType("emergency");
    engine.press();
    world.run(300);
    expect(typesOf(engine).includes("GROUP EMERGENCY ALERT")).toBe(alerts);
    expect(warningsOf(engine).includes("may not raise an alert")).toBe(!alerts);
    expect(new Set(controlOf(engine).flatMap((message) => message.callType ?? []))).toEqual(new Set([callType]));
  });

  it("says that it reaches nobody on the network, and goes out once the radio is direct", async () => {
    const { world, engine, ladder } = await crew({ server: formatAddress(SERVER), group: formatAddress(GROUP) }, {});
    engine.handset.setCallType("emergency");
    expect([warningsOf(engine), controlOf(engine)]).toEqual([expect.stringContaining("reaches nobody yet"), []]);
    await engine.handset.setMode("off-network");
    world.run(10);
    expect(ladder.told("alert")).toHaveLength(1);
  });

  it("keeps its lists bounded in a flood, and counts malformed messages", async () => {
    const { world, engine, forge } = await crew({});
    engine.handset.setCallType("emergency");
    for (let n = 0; n < 100; n++) {
      forge({ type: "GROUP EMERGENCY ALERT ACK", groupId, originatorId: "sip:engine@example", senderId: `sip:${n}` });
      forge({ type: "GROUP EMERGENCY ALERT", groupId, originatorId: `sip:${n}`, organization: "", location: "ff" });
    }
    world.send(Uint8Array.of(2, 0), STRANGER, CONTROL);
    world.run(5);
    const { alerting, alerts } = engine.handset.status;
    expect([alerting?.acknowledgedBy.length, alerts?.length, engine.handset.dropped]).toEqual([
      64,
      32,
      { truncated: 1 },
    ]);
  });
});

describe("a broadcast", () => {
  it.each([false, true])("is heard, bars an answer and ends with the turn; standard: %s", async (standard) => {
    const { world, engine, ladder } = await crew({ standard }, { standard });
    engine.handset.broadcast();
    engine.talk(sine(500, 600));
    world.run(300);
    ladder.talk(sine(500, 100));
    world.run(1200);
    expect([heardMs(ladder), ladder.told("denied")[0].phrase]).toEqual([[600], "this is a broadcast"]);
    expect([ladder.told("call-ended")[0].kind, engine.handset.status.broadcasts]).toEqual(["broadcast", undefined]);
    engine.talk(sine(500, 200));
    world.run(800);
    expect(ladder.told("call-started").map(({ kind }) => kind)).toEqual(["broadcast", "group"]);
  });

  it("gives way to a mayday, and a silent one bars nobody", async () => {
    const { world, engine, ladder, forge } = await crew({}, {});
    engine.handset.broadcast();
    engine.press();
    world.run(300);
    ladder.handset.setCallType("emergency");
    ladder.talk(sine(500, 300));
    world.run(1500);
    expect([engine.keyed, heardMs(engine)]).toEqual([false, [300]]);
    engine.release();
    forge({
      type: "GROUP CALL BROADCAST",
      callId: 1,
      callType: 2,
      originatorId: "x",
      groupId,
      sdp: sdp({ port: 7000 }),
    });
    engine.press();
    world.run(400);
    expect([engine.keyed, placesOf(engine)]).toEqual([true, [formatAddress(GROUP)]]);
  });

  it("needs the permission", async () => {
    const { engine } = await crew({ callControl: { allowBroadcast: false } });
    expect(() => engine.handset.broadcast()).toThrow("may not broadcast");
  });
});

it("sends a group's call control to port 8809, with a TTL of 255", async () => {
  const settings = checkHandsetConfig({ userId: "a", groupId, callControl: true, group: formatAddress(GROUP) }, "");
  const [{ groupCalls }] = await setUpChannels(settings);
  expect(groupCalls?.link).toMatchObject({ kind: "group", ttl: 255, to: [{ floor: CONTROL }] });
});

it.each([
  [{ group: "239.1.2.3:5004", groupId: undefined }, 'needs "groupId"'],
  [{ server: "5004" }, 'needs "group" or "peers"'],
  [{ group: "239.1.2.3:8809" }, "needs the port 8809 for itself"],
  [{ peers: ["5006"] }, 'needs "listen"'],
  [{ peers: ["5006"], listen: "5004" }, 'give each radio its own "port"'],
  [{ group: "239.1.2.3:5004", originator: true }, "makes the calls itself"],
  [{ group: "239.1.2.3:5004", userId: "x".repeat(129) }, "128"],
  [{ group: "239.1.2.3:5004", privateCalls: { listen: "0.0.0.0:5010", contacts: [] } }, "at which others reach"],
])("refuses the settings %j", async (config, message) => {
  const setUp = async () =>
    setUpChannels(checkHandsetConfig({ userId: "a", groupId, callControl: true, ...config }, ""));
  await expect(setUp()).rejects.toThrow(message);
});
