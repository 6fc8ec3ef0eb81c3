import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { joinSounds, level } from "../../src/media/pcm.js";
import { isRtcp } from "../../src/media/rtp.js";
import { speak } from "../../src/media/voices.js";
import { between, edgeLevels, findSpeech, loudAtBothEnds, msOf, silence, sine, soundSpans } from "../support/audio.js";
import { fuzzRuns } from "../support/seed.js";
import { World, pair } from "./support/world.js";

const speech = loudAtBothEnds(await speak("Engine one on scene, all clear.", "rms"));
const lengthsOf = (recording: Int16Array) => soundSpans(recording, 40).map(({ fromMs, toMs }) => toMs - fromMs);
const about = (ms: number) => expect.toSatisfy((value: number) => value >= ms - 4 && value <= ms + 16);

describe("nothing is clipped", () => {
  it.each([0, 1, 10, 19])("from the press to the release, %i ms into a microphone frame", async (phase) => {
    const { world, engine, ladder } = await pair();
    world.run(phase);
    const pressedAt = world.now;
    engine.talk(speech);
    world.run(msOf(speech) + 500);

    const { found, atMs } = findSpeech(ladder.heard, speech);
    expect(found).toBe(true);
    expect(atMs - pressedAt).toBeLessThan(250);
    const { first, last } = edgeLevels(ladder.heard, speech, atMs);
    expect(Math.min(first, last)).toBeGreaterThan(0.5);
  });

  it("sends no speech before the grant, an even stream after it, and the release last", async () => {
    const { world, engine } = await pair();
    engine.talk(sine(500, 1000));
    world.run(2000);
    const times = engine.packets.map(({ t }) => t);
    const [taken, release] = engine.messages.slice(-2);
    expect([taken.type, release.type]).toEqual(["Floor Taken", "Floor Release"]);
    expect(times[0]).toBe(taken.t);
    expect(new Set(times.slice(2).map((t, index) => t - times[index + 1]))).toEqual(new Set([20]));
    expect(release.t - times.at(-1)!).toBeGreaterThanOrEqual(50);
  });

  it("in a press that is over before the floor is granted", async () => {
    const { world, engine, ladder } = await pair();
    engine.talk(sine(500, 60));
    world.run(1000);
    expect(lengthsOf(ladder.heard)).toEqual([about(60)]);
    expect([engine.handset.status.state, engine.keyed]).toEqual(["silence", false]);
  });

  it("when the user presses again while the buffer drains", async () => {
    const { world, engine, ladder } = await pair();
    engine.talk(sine(500, 300));
    world.run(400);
    engine.talk(joinSounds([silence(100), sine(500, 200)]));
    world.run(1000);
    expect(lengthsOf(ladder.heard)).toEqual([about(300), about(200)]);
    expect(engine.told("go-ahead")).toHaveLength(1);
  });

  it("when the radio is told to finish at the release", async () => {
    const { world, engine, ladder } = await pair();
    engine.talk(sine(500, 300));
    world.run(300);
    const finished = engine.handset.finish();
    world.run(1000);
    await finished;
    expect(lengthsOf(ladder.heard)).toEqual([about(300)]);
  });

  it("with several frames a packet", async () => {
    const { world, engine, ladder } = await pair({ framesPerPacket: 4 });
    engine.talk(sine(500, 410));
    world.run(1500);
    expect(lengthsOf(ladder.heard)).toEqual([about(410)]);
  });
});

describe("speech that is never sent", () => {
  it("is what was said before the press, and after the release", async () => {
    const { world, engine, ladder } = await pair();
    engine.speak(sine(500, 3000));
    world.run(1000);
    engine.press();
    world.run(500);
    engine.release();
    world.run(1500);
    expect(lengthsOf(ladder.heard)).toEqual([about(540)]);
  });

  it("is that of a press that is denied, even at the next grant", async () => {
    const { world, engine, ladder } = await pair({ queueCapacity: 0 });
    world.delay = () => 15;
    engine.talk(silence(1000));
    world.run(500);
    ladder.talk(sine(500, 200));
    world.run(1500);
    expect([ladder.told("denied").length, ladder.packets.length]).toEqual([1, 0]);
    ladder.talk(silence(200));
    world.run(1000);
    expect(ladder.packets).not.toEqual([]);
    expect(soundSpans(engine.heard)).toEqual([]);
  });

  it.each([
    ["is handed the floor", (engine) => engine.release()],
    [
      "takes the floor from a talker that died",
      (_, world) => (world.delay = ({ from }) => (from.host.endsWith(".1") ? Infinity : 1)),
    ],
  ])("is that of a wait in the queue, when the radio %s", async (_, endTurn) => {
    const { world, engine, ladder } = await pair({ standard: true });
    const medic = await world.add("medic");
    engine.press();
    world.run(500);
    ladder.press();
    ladder.speak(sine(500, 10_000));
    world.run(1000);
    endTurn(engine, world);
    while (!ladder.keyed && world.now < 8000) {
      if (ladder.told("grant-offered").length > 0) ladder.handset.acceptGrant();
      else world.run(1);
    }
    ladder.speak(sine(500, 200));
    world.run(1000);
    expect(lengthsOf(medic.heard)).toEqual([about(200)]);
  });

  it.each([
    ["pre-emption", "overridden", {}],
    ["the time limit", "time-over", { timers: { T206: 300, T207: 300 } }],
  ])("is what is in the buffer at %s", async (_, event, config) => {
    const { world, engine, ladder } = await pair(config, { callType: "emergency" });
    engine.talk(sine(500, 3000));
    world.run(1000);
    ladder.talk(silence(200));
    world.run(3000);
    const [{ t }] = engine.told(event);
    expect(t - engine.packets.at(-1)!.t).toSatisfy((gap: number) => gap >= 0 && gap <= 20);
  });

  it("is all but the last 3 s of a long wait for the floor", async () => {
    const { world, engine, ladder } = await pair({ timers: { T201: 2000 } });
    engine.press();
    engine.speak(sine(500, 5000));
    world.at(world.now + 4000, engine.release);
    world.run(11_000);
    expect(lengthsOf(ladder.heard)).toEqual([about(3000)]);
  });

  it("is that of a request still unanswered 3 s after the release, and the user is told", async () => {
    const { world, engine } = await pair({ timers: { T201: 2000 } });
    engine.talk(sine(500, 100));
    world.run(8000);
    expect(engine.told("denied")).toMatchObject([{ reason: "no answer" }]);
    expect([engine.packets, engine.handset.status.state]).toEqual([[], "silence"]);
  });

  it("is any from an open floor with the button up, which is given back after 3 s", async () => {
    const { world, engine } = await pair({ originator: true });
    engine.speak(sine(500, 5000));
    world.run(2900);
    expect(engine.keyed).toBe(true);
    world.run(200);
    expect([engine.keyed, engine.packets, engine.messages.at(-1)!.type]).toEqual([false, [], "Floor Release"]);
  });
});

describe("on a bad channel", () => {
  it("a queued user who lets go while the radio is asking again keeps the claim, and has time to press", async () => {
    const { world, engine, ladder } = await pair();
    engine.press();
    world.run(500);
    ladder.press();
    world.run(100);
    world.delay = () => Infinity;
    while (ladder.handset.status.state === "queued") world.run(1);
    ladder.release();
    world.run(2000);
    expect([ladder.keyed, ladder.packets]).toEqual([true, []]);
    world.run(2000);
    expect(ladder.keyed).toBe(false);
  });

  it("speech keeps its length and order through 10 % loss and 40 ms of jitter", async () => {
    const { world, engine, ladder } = await pair();
    const dice = fc.sample(fc.noBias(fc.nat(399)), 1000);
    world.delay = ({ datagram }) => (!isRtcp(datagram) && dice.pop()! < 40 ? Infinity : dice.pop()! / 10);
    engine.talk(speech);
    world.run(msOf(speech) + 1000);
    const half = msOf(speech) / 2;
    const [first, second] = [0, half].map((from) => findSpeech(ladder.heard, between(speech, from, from + half)));
    expect([first.found, second.found]).toEqual([true, true]);
    expect(Math.abs(second.atMs - first.atMs - half)).toBeLessThanOrEqual(22);
    expect(ladder.handset.status.state).toBe("silence");
  });

  it("whatever the users do, speech goes out only while keyed, and every radio ends unkeyed", async () => {
    const actions = ["press", "press", "release", "acceptGrant", "cancelRequest", "emergency", "normal", "stall"];
    const step = fc.record({ who: fc.nat(2), does: fc.constantFrom(...actions), then: fc.nat(200), lost: fc.nat(4) });
    await fc.assert(
      fc.asyncProperty(fc.array(step, { minLength: 5, maxLength: 20 }), async (steps) => {
        const world = new World();
        const radios = [await world.add("a"), await world.add("b"), await world.add("c", { standard: true })];
        for (const { who, does, then, lost } of steps) {
          world.delay = ({ from, datagram }) => {
            if (!isRtcp(datagram)) expect(radios.find(({ host }) => host === from.host)!.keyed).toBe(true);
            return lost ? 5 : Infinity;
          };
          if (does === "stall") radios[who].stall(then);
          else if (does === "emergency" || does === "normal") radios[who].handset.setCallType(does);
          else radios[who].handset[does]();
          world.run(then);
        }
        for (const radio of radios) radio.release();
        world.run(20_000);
        for (const radio of radios) {
          expect([radio.keyed, radio.told("stopped"), level(radio.heard) < 50]).toEqual([false, [], true]);
          await radio.handset.close();
        }
      }),
      fuzzRuns(15),
    );
  });
});
