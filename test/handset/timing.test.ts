import { describe, expect, it } from "vitest";
import { every, realClock } from "../../src/handset/clock.js";
import { createTracePlayer } from "../../src/lab/trace/player.js";
import { inputLine, outputLines } from "../../src/lab/trace/radio.js";
import { openChannel } from "../../src/net/channel.js";
import { silence } from "../support/audio.js";
import { GROUP, SERVER, World, core, pair } from "./support/world.js";

describe("after a stall of its process, a handset", () => {
  it("reads the answer that was waiting, before its last T201 takes the floor", async () => {
    const { world, engine } = await pair({ standard: true, counters: { C201: 1 } });
    engine.press();
    engine.stall(500);
    // More than one turn's reading lies before the answer.
    for (let count = 0; count < 100; count++) world.send(Uint8Array.of(0x80, 201, 0, 1, 0, 0, 0, 9), SERVER, GROUP);
    world.say({ type: "Floor Deny", ssrc: 9, userId: "sip:engine@example", rejectCause: 1 });
    world.run(1000);
    expect([engine.told("denied").length, engine.told("go-ahead").length]).toEqual([1, 0]);
  });

  it("does not take a talker who went on for one who fell silent", async () => {
    const { world, engine, ladder } = await pair({}, { timers: { T203: 500 } });
    engine.press();
    world.run(500);
    ladder.stall(1500);
    world.run(2000);
    expect([ladder.told("talker").length, ladder.told("talker-finished").length]).toEqual([1, 0]);
  });

  it("repeats a request from then on, rather than all at once", async () => {
    const { world, engine } = await pair();
    const start = world.now;
    engine.press();
    engine.stall(500);
    world.run(1000);
    expect(engine.messages.map(({ t }) => t - start)).toEqual([0, 500, 540, 580]);
  });

  it("has a trace that replays exactly", async () => {
    const world = new World();
    const steps = [];
    let config;
    const engine = await world.add(
      "engine",
      {},
      { recordFloor: (given) => ((config = given), (step) => steps.push(step)) },
    );
    const ladder = await world.add("ladder", { callType: "emergency" });
    for (const stallMs of [0, 70, 300, 5000]) {
      engine.talk(silence(600));
      engine.stall(stallMs);
      world.run(200);
      ladder.talk(silence(200));
      world.run(stallMs + 1000);
    }
    const player = await createTracePlayer(config, { events: true });
    expect(steps.some(({ late }) => late)).toBe(true);
    expect(steps.map((step) => player.step(inputLine(step)))).toEqual(
      steps.map(({ t, events }) => outputLines(core, t, events)),
    );
  });
});

it("a flood of packets does not hold a timer back", async () => {
  const { world, engine } = await pair({ counters: { C201: 1 } });
  engine.press();
  for (let ms = 0; ms < 100; ms++) {
    world.send(Uint8Array.of(0x80, 201, 0, 1, 0, 0, 0, 9), SERVER, GROUP);
    world.run(1);
  }
  expect(engine.keyed).toBe(true);
});

it("the real clock lets Node read a waiting packet before an overdue action", async () => {
  const order: string[] = [];
  const channel = await openChannel({}, { datagram: () => order.push("packet") });
  const clock = realClock();
  await new Promise<void>((done) =>
    setImmediate(() => {
      clock.at(clock.now() + 1, () => done(void order.push("timer")));
      channel.sendTo(Uint8Array.of(1), channel.local);
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 30);
    }),
  );
  channel.close();
  expect(order).toEqual(["packet", "timer"]);
});

it("a beat makes up for a short stall, and not for a long sleep", () => {
  let [now, beats, wake] = [0, 0, () => undefined];
  every({ now: () => now, at: (_, action) => ((wake = action), () => undefined) }, 20, () => beats++);
  const beatsBy = (time: number) => ((now = time), wake(), beats);
  expect([beatsBy(21), beatsBy(1000), beatsBy(3_600_000)]).toEqual([1, 50, 50 + 251]);
});
