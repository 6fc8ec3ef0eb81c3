import { describe, expect, it } from "vitest";
import { describeEvent, describeStatus } from "../../src/handset/display/wording.js";
import { silence, sine, soundSpans } from "../support/audio.js";
import { tonesIn } from "./support/tones.js";
import { LINES, pair } from "./support/world.js";

// A radio whose speech never arrives leaves the tones unmixed.
const floorOnly = ({ datagram }) => (datagram[1] === 204 ? 1 : Infinity);

describe("a handset's indicators", () => {
  it("key the talker's transmit line and the listener's receive light, and no others", async () => {
    const { world, engine, ladder } = await pair();
    const lit = () => [engine, ladder].flatMap(({ keyed, outputs }) => [keyed, outputs[LINES.receiveLight]]);
    engine.talk(silence(500));
    world.run(100);
    expect(lit()).toEqual([false, false, false, false]);
    world.run(100);
    expect(lit()).toEqual([true, false, false, true]);
    world.run(600);
    expect(lit()).toEqual([false, false, false, false]);
  });

  it("sound a tone for go ahead, time running out, queued and overridden", async () => {
    const { world, engine, ladder } = await pair({ tones: true, timers: { T206: 300 } }, { tones: true });
    world.delay = floorOnly;
    engine.press();
    world.run(300);
    ladder.talk(silence(50));
    world.run(500);
    expect([tonesIn(engine.heard), tonesIn(ladder.heard)]).toEqual([["go-ahead", "time-running-out"], ["queued"]]);
    ladder.handset.cancelRequest();
    ladder.press(LINES.emergencyButton);
    ladder.press();
    world.run(600);
    expect(tonesIn(engine.heard)).toContain("overridden");
  });

  it("show the state, the talker, the queue position and the time left", async () => {
    const { world, engine, ladder } = await pair();
    const shown = () => [engine, ladder].map(({ handset }) => describeStatus(handset.status));
    expect(shown()).toEqual(["idle | off-network", "idle | off-network"]);
    engine.press();
    world.run(2500);
    ladder.talk(silence(50));
    world.run(100);
    expect(shown()).toEqual([
      "TALKING | 28 s left | off-network",
      "queued | position 1 | off-network | talker: sip:engine@example",
    ]);
    engine.release();
    world.run(500);
    expect(shown()[1]).toMatch(/^YOUR TURN \| 3 s left/);
  });

  it("name a talker from memory when its Floor Taken is lost", async () => {
    const { world, engine, ladder } = await pair();
    engine.talk(silence(200));
    world.run(1000);
    world.delay = ({ datagram }) => (datagram[1] === 204 ? Infinity : 1);
    engine.press();
    world.run(300);
    expect(ladder.told("talker").map(describeEvent)).toEqual(Array(2).fill("sip:engine@example has the floor"));
  });

  it("keep an emergency through repeated presses, and end it on one of 2 s", async () => {
    const { world, engine } = await pair();
    const callTypes = [3000, 100, 100, 1900, 2000].map((ms) => {
      engine.press(LINES.emergencyButton);
      world.run(ms);
      engine.release(LINES.emergencyButton);
      return engine.handset.status.callType;
    });
    expect(callTypes).toEqual([...Array(4).fill("emergency"), "normal"]);
  });
});

describe("a handset's speaker", () => {
  it("plays nothing from a radio that sends speech over the talker", async () => {
    const { world, engine, ladder } = await pair({ priority: 9 });
    const rogue = await world.add("rogue");
    engine.talk(silence(2000));
    world.run(500);
    // It hears nothing, and the others get only its speech.
    world.delay = ({ from, datagram }) => (from.host === rogue.host && datagram[1] === 204 ? Infinity : 1);
    rogue.arrive = () => undefined;
    rogue.talk(sine(500, 500));
    world.run(3000);
    expect(rogue.packets.length).toBeGreaterThan(20);
    expect(soundSpans(ladder.heard)).toEqual([]);
  });

  it("plays a WAV source from its start at each press", async () => {
    const { world, engine, ladder } = await pair({ microphone: sine(500, 200) });
    for (let press = 0; press < 2; press++) {
      engine.talk(silence(400));
      world.run(1000);
    }
    expect(soundSpans(ladder.heard).map(({ fromMs, toMs }) => Math.round((toMs - fromMs) / 50))).toEqual([4, 4]);
  });
});
