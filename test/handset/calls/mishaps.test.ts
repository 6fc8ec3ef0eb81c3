// Lost messages, restarts and false names: nobody may be left unheard without knowing it.

import { describe, expect, it } from "vitest";
import type { CallMessage } from "../../../src/core/calls/monp/codec.js";
import { Random } from "../../../src/lab/sim/random.js";
import { formatAddress } from "../../../src/net/address.js";
import { user } from "../../keys/support.js";
import { sine, soundSpans } from "../../support/audio.js";
import { tonesIn } from "../support/tones.js";
import { GROUP, SERVER, type SimulatedRadio, type World } from "../support/world.js";
import { announcement, calls, controlOf, crew, groupId, mediaOf, sdp, warningsOf, withContacts } from "./support.js";

const heardMs = (radio) =>
  soundSpans(radio.heard, 10).map(({ fromMs, toMs }) => Math.round((toMs - fromMs) / 100) * 100);
const changesAt = (radio, kind = "group") =>
  radio.told("call-changed").flatMap((event) => (event.kind === kind ? event.callType : []));
const sentOf = (radio, type: string) => controlOf(radio).filter((message) => message.type === type);

function say(world: World, radio: SimulatedRadio, ms: number) {
  radio.talk(sine(500, ms));
  world.run(ms + 1000);
}

function fade(world: World, ms: number, deed = () => {}) {
  world.delay = () => Infinity;
  deed();
  world.run(ms);
  world.delay = () => 1;
}

async function restart(radio: SimulatedRadio, name: string, more = {}) {
  await radio.handset.close();
  await radio.start({ userId: user(name), groupId, callControl: true, ...more }, {});
}

describe("a broadcast on other ports that never ends", () => {
  const broadcast: CallMessage = {
    type: "GROUP CALL BROADCAST",
    ...{ callId: 9, callType: 2, originatorId: "x", groupId, sdp: sdp({ port: 6000 }) },
  };

  it.each([false, true])("takes nothing from a mayday; standard: %s", async (standard) => {
    const { world, engine, ladder, forge } = await crew({ standard }, {});
    ladder.handset.setCallType("emergency");
    ladder.talk(sine(500, 1000));
    world.run(600);
    forge(broadcast);
    world.run(1400);
    forge(broadcast);
    say(world, ladder, 300);
    expect(heardMs(engine)).toEqual([1000, 300]);
  });

  it.each(["new", "running"])("yields to a %s group call, even if it is repeated", async (call) => {
    const { world, engine, ladder, forge } = await crew({}, {});
    if (call === "running") say(world, engine, 100);
    forge(broadcast);
    world.run(1000);
    ladder.talk(sine(500, 800));
    world.run(400);
    forge(broadcast);
    world.run(1400);
    expect(heardMs(engine)).toEqual([800]);
  });

  it("lapses after four missed repeats", async () => {
    const { world, engine, ladder, forge } = await crew({}, { callControl: false });
    for (let repeat = 0; repeat < 2; repeat++) {
      forge(broadcast);
      world.run(11_900);
    }
    expect(engine.told("call-ended")).toEqual([]);
    world.run(100);
    say(world, ladder, 300);
    expect([engine.told("call-ended")[0].cause, heardMs(engine)]).toEqual(["expired", [300]]);
  });
});

describe("a real broadcast", () => {
  it("is joined again after a fade", async () => {
    const { world, engine, ladder, forge } = await crew({}, {});
    forge({ ...announcement(sdp({ port: 7000 })), callType: 1 });
    engine.handset.broadcast();
    engine.talk(sine(500, 4000));
    world.run(500);
    fade(world, 2400);
    world.run(2000);
    expect(heardMs(ladder)).toHaveLength(2);
  });

  it("is heard during an emergency call on other ports", async () => {
    const { world, engine, ladder, forge } = await crew({}, {});
    forge(announcement(sdp({ port: 7000 })));
    engine.handset.broadcast();
    say(world, engine, 300);
    expect(heardMs(ladder)).toEqual([300]);
  });
});

describe("a group's emergency", () => {
  async function raised() {
    const scene = await crew({}, {});
    scene.engine.handset.setCallType("emergency");
    say(scene.world, scene.engine, 100);
    scene.world.run(2000);
    return scene;
  }

  it("outlasts a restart of its user's radio, until they say normal", async () => {
    const { world, engine, ladder } = await raised();
    await restart(engine, "engine");
    world.run(3000);
    expect([changesAt(engine), changesAt(ladder)]).toEqual([["emergency", "emergency"], ["emergency"]]);
    engine.handset.setCallType("normal");
    world.run(100);
    expect(changesAt(ladder)).toEqual(["emergency", "normal"]);
  });

  it("is not ended by a radio that is only named as its changer", async () => {
    const { world, engine, forge } = await crew({});
    forge({ ...announcement(sdp()), changerId: user("engine") });
    world.run(3000);
    expect([changesAt(engine), sentOf(engine, "GROUP CALL EMERGENCY END")]).toEqual([["emergency"], []]);
  });

  it("is announced anew for a second user, and stands until both are safe", async () => {
    const { world, engine, ladder } = await raised();
    ladder.handset.setCallType("emergency");
    expect(sentOf(ladder, "GROUP CALL ANNOUNCEMENT").at(-1)?.changerId).toBe(user("ladder"));
    for (const [radio, callType] of [
      [ladder, "emergency"],
      [engine, "normal"],
    ] as const) {
      world.run(2000);
      radio.handset.setCallType("normal");
      world.run(6000);
      expect([engine, ladder].map((one) => changesAt(one).at(-1))).toEqual([callType, callType]);
    }
  });

  it("goes out again, with the alert, on a second press", async () => {
    const { world, engine } = await raised();
    const before = sentOf(engine, "GROUP CALL ANNOUNCEMENT").at(-1)?.changeTime as number;
    world.air.length = 0;
    engine.handset.setCallType("emergency");
    world.run(200);
    expect(sentOf(engine, "GROUP CALL ANNOUNCEMENT")[0].changeTime).toBeGreaterThan(before);
    expect(sentOf(engine, "GROUP EMERGENCY ALERT")).not.toEqual([]);
  });

  it("warns once, with a tone, when its alert stops on a change to the network", async () => {
    const both = { server: formatAddress(SERVER), group: formatAddress(GROUP), mode: "off-network", tones: true };
    const { world, engine } = await crew(both);
    engine.handset.setCallType("emergency");
    world.run(1000);
    await engine.handset.setMode("on-network");
    world.run(1500);
    expect(warningsOf(engine).match(/the alert reaches nobody/g)).toHaveLength(1);
    expect(tonesIn(engine.heard)).toContain("lost");
  });
});

describe("a private call", () => {
  async function connected(options = {}, second = {}) {
    const scene = await crew(withContacts(0, options), { ...withContacts(1, options), ...second });
    scene.engine.handset.call(user("ladder"));
    scene.world.run(100);
    scene.ladder.handset.answer();
    scene.world.run(100);
    return scene;
  }

  describe.each(["hung up", "restarted"])("whose other radio has %s unheard", (mishap) => {
    async function stale() {
      const scene = await connected();
      fade(scene.world, 1500, () => scene.ladder.handset.hangUp());
      if (mishap === "restarted") await restart(scene.ladder, "ladder", withContacts(1));
      scene.world.run(1500);
      return scene;
    }

    it("gives no go-ahead, until an emergency makes the call again", async () => {
      const { world, engine, ladder } = await stale();
      say(world, engine, 500);
      const phrase = `the radio of ${user("ladder")} does not answer`;
      expect([engine.told("go-ahead"), engine.told("denied")]).toMatchObject([[], [{ phrase }]]);
      engine.handset.setCallType("emergency");
      say(world, engine, 300);
      expect(heardMs(ladder)).toEqual([300]);
    });

    it("is replaced by the call back", async () => {
      const { world, engine, ladder } = await stale();
      ladder.handset.call(user("engine"));
      world.run(100);
      engine.handset.answer();
      world.run(100);
      for (const radio of [engine, ladder]) say(world, radio, 300);
      expect([engine.told("call-ended")[0].cause, heardMs(engine), heardMs(ladder)]).toEqual([
        "displaced",
        [300],
        [300],
      ]);
    });
  });

  it("is given up when a mayday gets no answer, so that the next press goes to the group", async () => {
    const { world, engine, ladder } = await connected();
    fade(world, 1500, () => {
      engine.handset.setCallType("emergency");
      engine.talk(sine(500, 500));
    });
    expect([engine.told("go-ahead"), engine.handset.status.privateCall]).toEqual([[], undefined]);
    say(world, engine, 300);
    expect([mediaOf(engine).at(-1)?.to.host, heardMs(ladder)]).toEqual([GROUP.host, [300]]);
  });

  it("that replaces another does not inherit its press", async () => {
    const { world, engine, ladder } = await connected();
    engine.press();
    world.run(200);
    fade(world, 1500, () => ladder.handset.hangUp());
    ladder.handset.call(user("engine"));
    world.run(100);
    engine.release();
    world.air.length = 0;
    engine.handset.answer();
    world.run(1000);
    expect([engine.handset.status.privateCall?.state, mediaOf(engine)]).toEqual(["connected", []]);
  });

  it("is not replaced by a late copy of a request that crossed it", async () => {
    const { world, engine, ladder } = await crew(withContacts(0), withContacts(1));
    engine.handset.call(user("ladder"));
    ladder.handset.call(user("engine"));
    world.run(100);
    const requests = world.air.filter(
      ({ to, datagram }) =>
        to.port === 8809 && to.host !== GROUP.host && calls.decodeCall(datagram).type === "PRIVATE CALL SETUP REQUEST",
    );
    for (const { datagram, from, to } of requests) world.send(datagram, from, to);
    world.run(100);
    expect([requests.length, engine.told("call-ended"), ladder.told("call-ended")]).toEqual([2, [], []]);
  });

  it("takes turns with a standard radio, and goes on after a fade", async () => {
    const { world, engine, ladder } = await connected({}, { standard: true });
    fade(world, 1500, () => engine.talk(sine(500, 1000)));
    for (const radio of [engine, ladder, engine]) say(world, radio, 300);
    expect([engine.told("denied").length, heardMs(engine), heardMs(ladder)]).toEqual([1, [300], [300, 300]]);
  });

  it("gives the go-ahead to 19 presses in 20 or more, with 3 packets in 10 lost", async () => {
    const { world, engine } = await connected();
    const random = new Random(1);
    world.delay = () => (random.chance(0.3) ? Infinity : 1);
    for (let press = 0; press < 40; press++) {
      engine.press();
      world.run(130);
      engine.release();
      world.run(600);
    }
    expect(engine.told("go-ahead").length).toBeGreaterThanOrEqual(38);
  });

  it("becomes an emergency after a fade, and again after TFP8", async () => {
    const { world, engine, ladder } = await connected({ timers: { TFP8: 5000 } });
    fade(world, 1500, () => engine.handset.setCallType("emergency"));
    world.run(2000);
    expect(changesAt(ladder, "private")).toEqual(["emergency"]);
    world.run(6000);
    expect(changesAt(ladder, "private")).toEqual(["emergency", "normal", "emergency"]);
  });

  it("asks for a rejected upgrade again only on a new press", async () => {
    const { world, engine, ladder, forge } = await connected();
    fade(world, 5, () => engine.handset.setCallType("emergency"));
    const { callId, callerId, calleeId } = sentOf(engine, "PRIVATE CALL SETUP REQUEST")[0];
    forge({ type: "PRIVATE CALL REJECT", callId, reason: 0, callerId, calleeId }, { host: engine.host, port: 8809 });
    world.run(5000);
    expect(changesAt(ladder, "private")).toEqual([]);
    engine.handset.setCallType("emergency");
    world.run(20);
    expect(changesAt(ladder, "private")).toEqual(["emergency"]);
  });

  it.each([undefined, 40_000])("warns both users 30 s and 10 s before a TFP5 of %s ends it", async (TFP5) => {
    const { world, engine, ladder } = await connected({ timers: { TFP5 } });
    world.run(TFP5 ?? 255_000);
    for (const radio of [engine, ladder]) {
      const end = radio.told("call-ended")[0].t as number;
      expect(radio.told("warning").map(({ t }) => end - (t as number))).toEqual([30_000, 10_000]);
    }
  });

  it("does not warn of its limit once it is over", async () => {
    const { world, engine, ladder } = await connected({ timers: { TFP5: 12_000 } });
    engine.handset.hangUp();
    world.run(3000);
    expect([engine, ladder].map(warningsOf)).toEqual(["", ""]);
  });
});
