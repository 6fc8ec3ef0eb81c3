import { describe, expect, it } from "vitest";
import { obeyOrder } from "../../../src/cli/radio-orders.js";
import type { CallMessage } from "../../../src/core/calls/monp/codec.js";
import { isRtcp } from "../../../src/media/rtp.js";
import { fileOf, key, useScratchState, user } from "../../keys/support.js";
import { sine, soundSpans } from "../../support/audio.js";
import { tonesIn } from "../support/tones.js";
import { GROUP } from "../support/world.js";
import { STRANGER, controlOf, crew, mediaOf, sdp, warningsOf, withContacts } from "./support.js";

const turnsHeard = (radio) => soundSpans(radio.heard, 10).filter(({ fromMs, toMs }) => toMs - fromMs > 50).length;
const three = (...more: object[]) => crew(...[0, 1, 2].map((place) => ({ ...withContacts(place), ...more[place] })));
const causeOf = (radio) => radio.told("call-ended").at(-1)?.cause;

async function connected(...more: object[]) {
  const scene = await three(...more);
  scene.engine.handset.call(user("ladder"));
  scene.world.run(100);
  scene.ladder.handset.answer();
  scene.world.run(100);
  return scene;
}

const request = (callerId: string, text: string): CallMessage => ({
  type: "PRIVATE CALL SETUP REQUEST",
  ...{ callId: 5, commencementMode: 0, callType: 5, callerId, calleeId: user("engine"), sdp: text },
});
const ENGINE = { host: "192.0.2.1", port: 8809 };

describe("a private call", () => {
  it("rings until it is answered, and gives no go-ahead before", async () => {
    const { world, engine, ladder } = await three({ tones: true }, { tones: true });
    obeyOrder(engine.handset, "call", ["1"]);
    world.run(3600);
    expect([tonesIn(ladder.heard), tonesIn(engine.heard).at(-1)]).toEqual([["ring", "ring"], "ringback"]);
    engine.talk(sine(500, 100));
    world.run(500);
    expect([engine.told("denied")[0].phrase, mediaOf(engine)]).toEqual(["no private call is connected", []]);
    obeyOrder(ladder.handset, "answer", []);
    world.run(20);
    expect(engine.handset.status.privateCall).toEqual({ userId: user("ladder"), state: "connected" });
  });

  it("is heard both ways by the two alone, and then presses go to the group again", async () => {
    const { world, engine, ladder, medic } = await connected();
    for (const radio of [engine, ladder]) {
      radio.talk(sine(500, 200));
      world.run(700);
    }
    expect([engine, ladder, medic].map(turnsHeard)).toEqual([1, 1, 0]);
    obeyOrder(ladder.handset, "hang-up", []);
    world.run(20);
    engine.talk(sine(500, 200));
    world.run(800);
    expect([causeOf(engine), turnsHeard(medic)]).toEqual(["released", 1]);
  });

  it("sends none of a held press to the group when the other user hangs up, or switches off", async () => {
    const { world, engine, ladder } = await connected();
    engine.talk(sine(500, 1200));
    world.run(400);
    await ladder.handset.close();
    world.run(1200);
    expect([engine.keyed, engine.told("denied").length]).toEqual([false, 1]);
    expect(mediaOf(engine).filter(({ to }) => to.host === GROUP.host)).toEqual([]);
  });

  it("keeps the presses, even just after the group was heard", async () => {
    const { world, engine, medic } = await connected();
    world.run(4000);
    for (const radio of [medic, engine]) {
      radio.talk(sine(500, 100));
      world.run(700);
    }
    expect([turnsHeard(engine), new Set(mediaOf(engine).map(({ to }) => to.host))]).toEqual([
      1,
      new Set(["192.0.2.2"]),
    ]);
  });

  it("can be rejected, and is busy for a third user", async () => {
    const { world, engine, ladder, medic } = await three();
    engine.handset.call(user("ladder"));
    world.run(20);
    medic.handset.call(user("ladder"));
    world.run(20);
    obeyOrder(ladder.handset, "reject", []);
    world.run(20);
    expect([engine, medic].map(causeOf)).toEqual(["rejected", "busy"]);
    expect(() => ladder.handset.answer()).toThrow("no call is ringing");
    expect(() => engine.handset.call("sip:lader@example")).toThrow('did you mean "sip:ladder@example"');
  });

  it("becomes an emergency with the alert, which goes to the group", async () => {
    const { world, engine, ladder, medic } = await connected();
    ladder.handset.setCallType("emergency");
    world.run(100);
    expect([engine.told("call-changed"), medic.told("alert")]).toMatchObject([
      [{ kind: "private" }],
      [{ first: true }],
    ]);
  });

  it("is given up for a mayday while it rings", async () => {
    const { world, engine, medic } = await three();
    engine.handset.call(user("ladder"));
    engine.handset.setCallType("emergency");
    engine.talk(sine(500, 200));
    world.run(800);
    expect(turnsHeard(medic)).toBe(1);
  });

  it("keeps to the permissions", async () => {
    const limits = [withContacts(0, { maxCallType: "normal" }), withContacts(1, { allowCalling: false })];
    const { world, engine, ladder } = await connected(...limits);
    engine.handset.setCallType("emergency");
    world.run(100);
    expect(new Set(controlOf(engine).flatMap(({ callType }) => callType ?? []))).toEqual(new Set([5]));
    expect(() => ladder.handset.call(user("medic"))).toThrow("may make no private call");
  });
});

describe("a forged request", () => {
  it.each([
    ['not among the "contacts"', request("sip:other@example", sdp({ host: STRANGER.host }))],
    ["sends only to 192.0.2.2", request(user("ladder"), sdp({ host: STRANGER.host }))],
  ])("gets nothing sent to its address: %s", async (reason, message) => {
    const { world, engine, forge } = await three();
    forge(message, ENGINE);
    world.run(1000);
    expect([warningsOf(engine), engine.sent.filter(({ to }) => to.host === STRANGER.host)]).toEqual([
      expect.stringContaining(reason),
      [],
    ]);
  });

  it("that is answered automatically neither transmits nor takes the user's presses from the group", async () => {
    const { world, engine, forge } = await three();
    forge(request(user("ladder"), sdp({ host: "192.0.2.2", port: 5010 })), ENGINE);
    forge({ type: "PRIVATE CALL ACCEPT ACK", callId: 5, callerId: user("ladder"), calleeId: user("engine") }, ENGINE);
    world.run(500);
    expect([engine.handset.status.privateCall?.state, mediaOf(engine)]).toEqual(["connected", []]);
    engine.talk(sine(500, 100));
    world.run(600);
    expect(new Set(mediaOf(engine).map(({ to }) => to.host))).toEqual(new Set([GROUP.host]));
  });
});

describe("on a protected radio, a private call", () => {
  const keyed = (...keys) => ({ keyFile: fileOf([key("gmk"), ...keys]) });

  it("goes both ways under the PCK of that pair", async () => {
    useScratchState();
    const pck = (n: number, name: string) => key("pck", n, { groups: [user(name)] });
    const { world, engine, ladder } = await connected(
      keyed(pck(2, "ladder"), pck(3, "medic")),
      keyed(pck(2, "engine")),
    );
    for (const radio of [engine, ladder]) {
      radio.talk(sine(500, 200));
      world.run(700);
    }
    const speech = mediaOf(engine).filter(({ datagram }) => !isRtcp(datagram));
    const ids = new Set(speech.map(({ datagram }) => Buffer.from(datagram).readUint32BE(datagram.length - 4)));
    expect([ids, turnsHeard(engine), turnsHeard(ladder)]).toEqual([new Set([key("pck", 2).id]), 1, 1]);
  });

  it("goes under a key in the first format", async () => {
    useScratchState();
    const master = { keyFile: fileOf("0123456789abcdef0123456789abcdef0123456789abcdef01234567\n") };
    const { world, engine, ladder } = await connected(master, master);
    engine.talk(sine(500, 200));
    world.run(700);
    expect([controlOf(engine).find(({ sdp }) => sdp)?.sdp, turnsHeard(ladder)]).toEqual([
      expect.stringContaining("RTP/SAVP"),
      1,
    ]);
  });

  it("is neither made nor taken without a PCK, or in clear", async () => {
    useScratchState();
    const { world, engine, ladder, medic } = await three(keyed(), keyed(key("pck")));
    expect(() => engine.handset.call(user("ladder"))).toThrow("there is no PCK");
    for (const [caller, callee] of [
      [ladder, "engine"],
      [medic, "ladder"],
      [ladder, "medic"],
    ] as const) {
      caller.events.length = 0;
      caller.handset.call(user(callee));
      world.run(1500);
      expect(causeOf(caller)).toBe("security-failure");
    }
    expect(engine.handset.status.lost).toBeUndefined();
  });
});
