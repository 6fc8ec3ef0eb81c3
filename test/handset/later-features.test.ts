// Multi-talker, media flow control, cancellation and ambient listening, in whole handsets on a simulated clock.

import { describe, expect, it } from "vitest";
import { obeyOrder } from "../../src/cli/radio-orders.js";
import { describeStatus } from "../../src/handset/display/wording.js";
import { unflatten } from "../../src/lab/trace/flat.js";
import { formatAddress } from "../../src/net/address.js";
import { amplitudeAt, between, sine, soundSpans } from "../support/audio.js";
import { SimulatedServer } from "./support/server.js";
import { SERVER, type SimulatedRadio, World, core } from "./support/world.js";

async function call(count: number, setup: object, config: object = {}, joinings: Record<number, object> = {}) {
  const world = new World();
  const server = new SimulatedServer(world, setup, joinings);
  const radios: SimulatedRadio[] = [];
  while (radios.length < count) {
    radios.push(await world.add(`r${radios.length + 1}`, { server: formatAddress(SERVER), ...config }));
  }
  return { world, radios, server };
}

const PITCHES = [300, 500, 700, 900, 1100, 1300, 1500, 1700];
/** Those that sound in every 40 ms of the stretch. */
const steadyPitches = ({ heard }: SimulatedRadio, fromMs: number, toMs: number) =>
  PITCHES.filter((hertz) => {
    const starts = Array.from({ length: (toMs - fromMs) / 40 }, (_, index) => fromMs + 40 * index);
    return starts.every((at) => amplitudeAt(between(heard, at, at + 40), hertz) > 1500);
  });

describe("in a multi-talker call, a handset", () => {
  it("mixes eight talkers, also while it talks itself", async () => {
    const { world, radios } = await call(9, { maxTalkers: 8 });
    PITCHES.forEach((hertz, index) => radios[index].talk(sine(hertz, 1500, 3000)));
    world.run(1500);
    expect(steadyPitches(radios[8], 800, 1400)).toEqual(PITCHES);
    expect(steadyPitches(radios[0], 800, 1400)).toEqual(PITCHES.slice(1));
    expect(radios[8].handset.status.talkers).toHaveLength(8);
  });

  it("plays one talker without a break while others come and go", async () => {
    const { world, radios } = await call(4, { maxTalkers: 3 });
    const [first, second, third, listener] = radios;
    first.talk(sine(300, 3000, 3000));
    world.run(600);
    second.talk(sine(500, 600, 3000));
    world.run(900);
    third.talk(sine(700, 600, 3000));
    world.run(200);
    expect(describeStatus(listener.handset.status)).toContain("talker: sip:1@example and sip:3@example");
    world.run(2000);
    expect(steadyPitches(listener, 400, 3000)).toEqual([300]);
    expect(steadyPitches(listener, 920, 1200)).toEqual([300, 500]);
    expect(listener.told("talker-finished").map(({ ssrc }) => ssrc)).toEqual([2, 3, 1]);
    expect(radios.map(({ handset }) => handset.status.state)).toEqual(radios.map(() => "has-no-permission"));
  });

  it("stops, and says why, when the server drops it and others talk on", async () => {
    const { world, radios, server } = await call(2, { maxTalkers: 2 });
    server.getsSpeech = false;
    radios[0].press();
    world.run(2000);
    radios[1].press();
    world.run(2200);
    expect(radios.map(({ keyed }) => keyed)).toEqual([false, true]);
    expect(radios[0].told("denied")).toMatchObject([{ phrase: expect.stringContaining("freed the floor") }]);
  });

  it("keeps showing an emergency when an ordinary talker joins in", async () => {
    const { world, radios } = await call(3, { maxTalkers: 2 });
    radios[0].handset.setCallType("emergency");
    for (const radio of radios.slice(0, 2)) radio.press();
    world.run(200);
    expect(radios[2].handset.status.talkers.map(({ callType }) => callType)).toEqual(["emergency", undefined]);
  });
});

describe("through a server, a handset", () => {
  it("shows the talker's alias and place", async () => {
    const { world, radios } = await call(2, {}, { functionalAlias: "sip:driver@example" });
    obeyOrder(radios[0].handset, "location", ["45", "-90"]);
    radios[0].press();
    world.run(100);
    expect(radios[1].handset.status.talkers).toMatchObject([
      { functionalAlias: "sip:driver@example", location: { latitude: 45, longitude: -90 } },
    ]);
  });

  it("gets no speech while paused, shows that, and resumes before it stops", async () => {
    const { world, radios } = await call(2, {});
    const [talker, listener] = radios;
    obeyOrder(listener.handset, "pause", []);
    talker.talk(sine(300, 2000));
    world.run(1000);
    expect([soundSpans(listener.heard), describeStatus(listener.handset.status)]).toEqual([
      [],
      expect.stringContaining("PAUSED"),
    ]);
    obeyOrder(listener.handset, "resume", []);
    world.run(1000);
    expect(soundSpans(listener.heard)).toHaveLength(1);
    listener.handset.setPaused(true);
    await listener.handset.close();
    expect(listener.messages.at(-1)).toMatchObject({ mediaFlow: true });
  });

  it("resumes while it talks itself", async () => {
    const { world, radios } = await call(2, { maxTalkers: 2 });
    radios[1].handset.setPaused(true);
    for (const radio of radios) radio.talk(sine(300, 2000));
    world.run(500);
    radios[1].handset.setPaused(false);
    world.run(1000);
    expect(steadyPitches(radios[1], 900, 1500)).toEqual([300]);
  });

  it("hears again after a resume that was lost in an outage", async () => {
    const { world, radios, server } = await call(2, {});
    radios[1].handset.setPaused(true);
    world.run(100);
    server.isReachable = false;
    radios[1].handset.setPaused(false);
    world.run(4900);
    server.isReachable = true;
    radios[0].talk(sine(300, 2000));
    world.run(2000);
    expect(steadyPitches(radios[1], 6000, 7000)).toEqual([300]);
  });

  it("ends a pause that an earlier run has left at the server, and makes no news of it", async () => {
    const { world, radios, server } = await call(2, {});
    const datagram = core.encode(unflatten({ type: "Unicast Media Flow Control", ssrc: 2, mediaFlow: false }));
    world.run(100);
    server.arrive({ ...radios[1].sent[0], datagram });
    radios[0].talk(sine(300, 2000));
    world.run(2000);
    expect([steadyPitches(radios[1], 400, 600), steadyPitches(radios[1], 1000, 2000)]).toEqual([[], [300]]);
    expect(radios[1].told("media-flow")).toEqual([]);
  });

  it("clears others' requests from the queue", async () => {
    const { world, radios } = await call(3, {}, {}, { 3: { authorised: true } });
    for (const radio of radios.slice(0, 2)) {
      radio.press();
      world.run(100);
    }
    obeyOrder(radios[2].handset, "clear-queue", ["sip:2@example"]);
    world.run(100);
    expect(radios[1].told("denied")).toMatchObject([{ reason: "the request was cancelled" }]);
    expect(radios[2].told("cancel-result")).toMatchObject([{ result: 0 }]);
  });
});

describe("in an ambient listening call, a handset", () => {
  const ambient = (config: object) => call(2, { ambientListening: true }, config, { 2: { listenedTo: true } });

  it("sends nothing unless its own settings allow it", async () => {
    const { world, radios } = await ambient({});
    expect(() => radios[1].handset.setAmbient(true)).toThrow("allowAmbientListening");
    radios[1].speak(sine(300, 2000));
    world.run(2000);
    expect([radios[1].packets.filter(({ payload }) => payload.length > 0), radios[1].isRecording]).toEqual([[], false]);
  });

  it("transmits past any time limit, and shows and sounds nothing", async () => {
    const { world, radios } = await ambient({ allowAmbientListening: true, tones: true, serverCheckMs: 1000 });
    const [listener, overheard] = radios;
    world.run(1000);
    const [before, status] = [overheard.events.length, describeStatus(overheard.handset.status)];
    overheard.handset.setAmbient(true);
    world.run(35_000);
    overheard.speak(sine(300, 1000, 3000));
    world.run(1000);
    expect(steadyPitches(listener, 36_400, 37_000)).toEqual([300]);
    expect(overheard.events.slice(before)).toEqual([]);
    expect([describeStatus(overheard.handset.status), overheard.keyed, soundSpans(overheard.heard)]).toEqual([
      status,
      false,
      [],
    ]);
    overheard.handset.setAmbient(false);
    world.run(100);
    expect([listener.handset.status.talkers, overheard.isRecording]).toEqual([[], false]);
  });

  it("gives way to its user's press", async () => {
    const { world, radios } = await ambient({ allowAmbientListening: true });
    radios[1].handset.setAmbient(true);
    world.run(500);
    radios[1].talk(sine(300, 500));
    world.run(1500);
    expect(radios[1].told("go-ahead")).toHaveLength(1);
    expect([radios[0].handset.status.talkers, radios[1].isRecording]).toEqual([[], false]);
  });
});
