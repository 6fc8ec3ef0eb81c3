import { describe, expect, it } from "vitest";
import { describeStatus } from "../../src/handset/display/wording.js";
import { edgeLevels, sine, soundSpans } from "../support/audio.js";
import { tonesIn } from "./support/tones.js";
import { LINES, OPENING_MS, World, pair } from "./support/world.js";

const RECOVER = { onFailure: "recover" } as const;
/** Each part, and what to break for it. */
const PARTS = {
  microphone: "microphone",
  speaker: "speaker",
  button: `button ${LINES.button}`,
  emergencyButton: `button ${LINES.emergencyButton}`,
  transmitLine: `line ${LINES.transmitLine}`,
  receiveLight: `line ${LINES.receiveLight}`,
  directLink: "group link",
};
const NEEDED_TO_TALK = ["microphone", "transmitLine", "directLink"];

async function expectTalkBothWays({ world, engine, ladder }) {
  for (const [talker, listener] of [
    [engine, ladder],
    [ladder, engine],
  ]) {
    const before = soundSpans(listener.heard).length;
    talker.talk(sine(500, 400));
    await world.pass(1500);
    expect(soundSpans(listener.heard)).toHaveLength(before + 1);
  }
}

describe.each(Object.entries(PARTS))("a handset that recovers, and loses its %s", (part, device) => {
  it("while idle says so within a second, and works within 5 s of its return", async () => {
    const radios = await pair(RECOVER);
    const { world, engine } = radios;
    engine.broken.add(device);
    await world.pass(1000);
    expect(engine.told("lost")).toMatchObject([{ part }]);
    expect(describeStatus(engine.handset.status)).toContain("LOST");
    await world.pass(20_000);
    engine.broken.clear();
    await world.pass(1100);
    expect([engine.told("lost").length, engine.told("restored")]).toMatchObject([1, [{ part }]]);
    await expectTalkBothWays(radios);
  });

  it("before the start still starts, and takes it when it comes", async () => {
    const world = new World();
    const engine = await world.add("engine", RECOVER, {}, [device]);
    expect(engine.handset.status.lost).toMatchObject([{ part }]);
    engine.broken.clear();
    await world.pass(1100);
    await expectTalkBothWays({ world, engine, ladder: await world.add("ladder") });
  });
});

describe.each(NEEDED_TO_TALK)("without its %s, a handset", (part) => {
  it("refuses a press at once, with the cause, though the loss was a moment ago", async () => {
    const { world, engine } = await pair(RECOVER);
    engine.broken.add(PARTS[part]);
    engine.press();
    expect(engine.told("denied")).toMatchObject([{ phrase: engine.told("lost")[0].message }]);
    await world.pass(1000);
    expect([engine.sent, engine.told("go-ahead")]).toEqual([[], []]);
  });

  it("ends a turn, says why, and does not key again by itself", async () => {
    const { world, engine } = await pair(RECOVER);
    engine.press();
    world.run(500);
    engine.broken.add(PARTS[part]);
    await world.pass(1000);
    expect([engine.keyed, engine.told("denied").length]).toEqual([false, 1]);
    engine.broken.clear();
    await world.pass(3000);
    expect([engine.keyed, engine.told("go-ahead").length]).toEqual([false, 1]);
  });
});

describe("a handset", () => {
  it("sounds a loss, again every 30 s, and then the all-clear", async () => {
    const { world, engine } = await pair({ tones: true });
    engine.broken.add("group link");
    await world.pass(65_000);
    engine.broken.clear();
    await world.pass(60_000);
    expect(tonesIn(engine.heard)).toEqual(["lost", "lost", "lost", "restored"]);
  });

  it("keeps its emergency button without its headset, and its next turn is an emergency", async () => {
    const { world, engine, ladder } = await pair(RECOVER);
    engine.broken.add("microphone").add("speaker");
    await world.pass(2000);
    engine.press(LINES.emergencyButton);
    expect(engine.handset.status.callType).toBe("emergency");
    engine.broken.clear();
    await world.pass(1100);
    engine.press();
    world.run(300);
    expect(ladder.handset.status.talkers).toMatchObject([{ callType: "emergency" }]);
  });

  it("stops for a lost device unless it is told to recover", async () => {
    const { world, engine } = await pair();
    engine.broken.add(PARTS.button);
    world.run(1000);
    await expect(engine.handset.closed).rejects.toThrow("has gone");
    expect([...engine.open]).toEqual([]);
  });
});

describe("to save its battery, a handset", () => {
  it("wakes once a second and for each keep-alive while idle, and lets the speaker and the microphone rest", async () => {
    const { world, engine, ladder } = await pair({ tones: true });
    ladder.talk(sine(500, 500));
    world.run(1000);
    engine.talk(sine(500, 500));
    world.run(10_000);
    const before = engine.wakeUps;
    world.run(60_000);
    expect([engine.wakeUps - before, engine.isSpeakerAwake, engine.isRecording]).toEqual([64, false, false]);
  });

  it("plays the first 20 ms of a call after a rest", async () => {
    const { world, engine, ladder } = await pair();
    world.run(10_000);
    const sound = sine(500, 500);
    engine.talk(sound);
    world.run(1500);
    const [{ fromMs, toMs }] = soundSpans(ladder.heard);
    expect(toMs - fromMs).toBeGreaterThanOrEqual(496);
    expect(edgeLevels(ladder.heard, sound, fromMs).first).toBeGreaterThan(0.5);
  });

  it("with a microphone that opens for each press, gives no go-ahead until that works", async () => {
    const { world, engine } = await pair({ microphone: { whilePressed: true } });
    const pressedAt = world.now;
    engine.talk(sine(500, 1000));
    world.run(2000);
    expect(engine.told("go-ahead")[0].t).toBeGreaterThanOrEqual(pressedAt + OPENING_MS);
    expect(engine.isRecording).toBe(false);
  });
});
