// Faults that users of other push-to-talk products report. test/cli/radio.live.test.ts ends real processes.

import { describe, expect, it } from "vitest";
import { InputError } from "../../src/core/errors.js";
import { msOf, silence, sine, soundSpans } from "../support/audio.js";
import { LINES, SERVER, SimulatedRadio, World, pair } from "./support/world.js";

const lost = new InputError("the device is gone");

describe("the program stops, or the sound device fails, and the radio stays keyed", () => {
  const ways = {
    "it is closed": (radio) => radio.handset.close(),
    "the microphone fails": (radio) => radio.listeners.microphone.fail(lost),
    "the speaker fails": (radio) => radio.listeners.speaker.fail(lost),
    "the button fails": (radio) => radio.buttons[LINES.button].fail(lost),
    "the emergency button fails": (radio) => radio.buttons[LINES.emergencyButton].fail(lost),
    "the codec throws": (radio) => radio.listeners.microphone.frame(undefined),
  };

  it.each(Object.entries(ways))("not when %s while it talks", async (_, stop) => {
    const { world, engine, ladder } = await pair();
    engine.talk(sine(500, 5000));
    world.run(500);
    expect(engine.keyed).toBe(true);
    stop(engine);
    world.run(200);
    const sentSoFar = engine.sent.length;
    engine.handset.press();
    world.run(1000);
    expect([engine.keyed, engine.sent.length, engine.open]).toEqual([false, sentSoFar, new Set()]);
    expect(engine.messages.at(-1)!.type).toBe("Floor Release");
    expect(engine.events.at(-1)!.event).toBe("stopped");
    expect(ladder.handset.status.state).toBe("silence");
  });

  it("and the failure is told", async () => {
    const { engine } = await pair();
    ways["the speaker fails"](engine);
    await expect(engine.handset.closed).rejects.toBe(lost);
    expect(engine.told("stopped")).toMatchObject([{ error: lost.message }]);
  });

  it.each([
    ["a request", 0],
    ["a place in the queue", 100],
  ])("nor does it leave %s behind", async (_, waitMs) => {
    const { world, engine, ladder } = await pair();
    engine.talk(silence(1000));
    world.run(500);
    ladder.press();
    world.run(waitMs);
    await ladder.handset.close();
    world.run(1000);
    expect(engine.messages.slice(-2).map(({ type }) => type)).toEqual(["Floor Queue Position Info", "Floor Release"]);
  });

  it("but hands the floor to the next in the queue", async () => {
    const { world, engine, ladder } = await pair();
    engine.press();
    world.run(500);
    ladder.talk(silence(100));
    world.run(200);
    await engine.handset.close();
    world.run(10);
    expect(ladder.told("grant-offered")).toHaveLength(1);
  });

  it("not when the transmit line fails", async () => {
    const { world, engine } = await pair();
    engine.press();
    engine.broken.add(`line ${LINES.transmitLine}`);
    world.run(500);
    await expect(engine.handset.closed).rejects.toThrow(/cannot set/);
    expect([engine.messages.at(-1)!.type, engine.told("go-ahead")]).toEqual(["Floor Release", []]);
  });

  it("not when the program's own listener throws", async () => {
    const world = new World();
    const onEvent = ({ event }) => {
      if (event === "go-ahead") throw new Error("a bug");
    };
    const radio = await world.add("engine", {}, { onEvent });
    radio.press();
    world.run(500);
    await expect(radio.handset.closed).rejects.toThrow("a bug");
    expect([radio.keyed, radio.messages.at(-1)!.type]).toEqual([false, "Floor Release"]);
  });

  it.each(["microphone", "speaker", "button 2", "line 4", "239.1.2.3:5004"])(
    "and nothing stays open if the %s will not open",
    async (device) => {
      const radio = new SimulatedRadio(new World(), "192.0.2.1");
      radio.broken.add(device);
      await expect(radio.start({ userId: "sip:a@b", originator: true }, {})).rejects.toThrow(device);
      expect([radio.open, radio.sent]).toEqual([new Set(), []]);
    },
  );
});

describe("an active-low output keys the radio at start-up; the first press after start-up sticks", () => {
  it("the radio starts unkeyed, and says so if a button is already down", async () => {
    const world = new World();
    const radio = new SimulatedRadio(world, "192.0.2.1");
    radio.held.add(LINES.button);
    await radio.start({ userId: "sip:a@b" }, {});
    world.run(1000);
    expect([radio.keyed, radio.sent]).toEqual([false, []]);
    expect(radio.told("warning")).toMatchObject([{ message: expect.stringContaining('"button" is down') }]);

    radio.talk(silence(300));
    world.run(1000);
    expect([radio.told("go-ahead").length, radio.keyed]).toEqual([1, false]);
  });
});

describe("PTT is dead after a talk time-out", () => {
  it("a stuck button stays off, and the next press works", async () => {
    const { world, engine, ladder } = await pair({ timers: { T206: 500, T207: 500 } });
    engine.press();
    world.run(3000);
    expect([engine.told("time-over").length, engine.told("go-ahead").length, engine.keyed]).toEqual([1, 1, false]);
    engine.release();
    engine.talk(sine(500, 300));
    world.run(1000);
    expect(soundSpans(ladder.heard)).toHaveLength(1);
  });

  it.each([
    ["someone else has the floor", { queueCapacity: 0 }],
    ["you may only listen", { callKind: "broadcast" }],
    ["no answer", { server: `${SERVER.host}:${SERVER.port}` }],
  ])("a press that fails says why, in words and with a tone: %s", async (reason, config) => {
    const { world, engine, ladder } = await pair({}, { ...config, tones: true });
    engine.press();
    world.run(500);
    ladder.press();
    world.run(4000);
    expect(ladder.told("denied")).toMatchObject([{ reason }]);
    expect(soundSpans(ladder.heard)).toHaveLength(1);
  });
});

it("the first words are lost while the display says TX; the last are cut off", async () => {
  const { world, engine, ladder } = await pair();
  const words = sine(500, 1000);
  world.run(18);
  engine.talk(words);
  world.run(2000);
  const [{ fromMs, toMs }] = soundSpans(ladder.heard, 10);
  expect(toMs - fromMs).toBeGreaterThanOrEqual(msOf(words) - 2);
});
