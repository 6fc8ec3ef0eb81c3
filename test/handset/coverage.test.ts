import { describe, expect, it } from "vitest";
import { describeStatus } from "../../src/handset/display/wording.js";
import { Random } from "../../src/lab/sim/random.js";
import { speak } from "../../src/media/voices.js";
import { formatAddress } from "../../src/net/address.js";
import { edgeLevels, findSpeech, loudAtBothEnds, msOf, silence, sine, soundSpans } from "../support/audio.js";
import { SimulatedServer } from "./support/server.js";
import { tonesIn } from "./support/tones.js";
import { GROUP, SERVER, type SimulatedRadio, World } from "./support/world.js";

const AUTO = { mode: "auto", server: formatAddress(SERVER), group: formatAddress(GROUP) } as const;
const speech = loudAtBothEnds(await speak("Engine one is in the basement.", "rms"));

async function crew(config = {}, ignoresProbes = false) {
  const world = new World();
  const server = Object.assign(new SimulatedServer(world), { ignoresProbes });
  world.delay = ({ to }) => (to.host === GROUP.host ? 1 : 30);
  const engine = await world.add("engine", { ...AUTO, ...config });
  const ladder = await world.add("ladder", { ...AUTO, ...config });
  world.run(1000);
  return { world, server, engine, ladder };
}

const modesOf = (radio: SimulatedRadio) => radio.told("mode").map(({ mode }) => mode);
const sideOf = (radio: SimulatedRadio) => radio.handset.status.mode;

/** How long it takes, to 10 ms. */
function timeUntil(world: World, happened: () => boolean) {
  const start = world.now;
  while (!happened() && world.now - start < 60_000) world.run(10);
  return world.now - start;
}

function timeToGoAhead(world: World, radio: SimulatedRadio) {
  radio.press();
  return timeUntil(world, () => radio.keyed);
}

describe('with "mode": "auto", a handset', () => {
  it("talks through a server that answers, and sends nothing direct", async () => {
    const { world, engine, ladder } = await crew();
    engine.talk(sine(500, 4000));
    world.run(60_000);
    expect(soundSpans(ladder.heard)).toHaveLength(1);
    expect(world.air.filter(({ to }) => to.host === GROUP.host)).toEqual([]);
    expect([modesOf(engine), engine.told("lost"), engine.told("go-ahead").length]).toEqual([["on-network"], [], 1]);
    expect(ladder.told("talker")).toHaveLength(1);
  });

  it("takes an unanswered press direct within 1.5 s, with all of its speech, and the next at once", async () => {
    const { world, server, engine, ladder } = await crew();
    server.isReachable = false;
    engine.talk(speech);
    expect(timeUntil(world, () => engine.keyed)).toBeLessThanOrEqual(1500);
    world.run(msOf(speech) + 500);
    const { found, atMs } = findSpeech(ladder.heard, speech);
    expect(found).toBe(true);
    expect(Math.min(...Object.values(edgeLevels(ladder.heard, speech, atMs)))).toBeGreaterThan(0.5);
    expect(engine.told("denied")).toEqual([]);
    world.run(5000);
    expect(timeToGoAhead(world, engine)).toBeLessThanOrEqual(130);
  });

  it("sends a word that was over before the server was given up", async () => {
    const { world, server, engine, ladder } = await crew();
    server.isReachable = false;
    engine.talk(sine(500, 400));
    world.run(3000);
    const [{ fromMs, toMs }] = soundSpans(ladder.heard);
    expect(toMs - fromMs).toBeGreaterThanOrEqual(390);
    expect(engine.keyed).toBe(false);
  });

  it.each([0, 1300, 2600, 3900])("finds the loss while idle, and the return, %i ms into its round", async (phase) => {
    const { world, server, engine } = await crew({ tones: true });
    world.run(phase);
    server.isReachable = false;
    expect(timeUntil(world, () => sideOf(engine) === "off-network")).toBeLessThanOrEqual(6600);
    expect(describeStatus(engine.handset.status)).toBe("idle | LOST server | off-network");
    world.run(20_000 + phase);
    server.isReachable = true;
    expect(timeUntil(world, () => sideOf(engine) === "on-network")).toBeLessThanOrEqual(6000);
    world.run(2000);
    expect(engine.events.slice(-4).map(({ event }) => event)).toContain("restored");
    expect(modesOf(engine)).toEqual(["on-network", "off-network", "on-network"]);
    expect(tonesIn(engine.heard).filter((name) => name === "direct" || name === "server")).toEqual([
      "direct",
      "server",
    ]);
  });

  it.each([0, 400, 3000])("carries a turn on direct when the server is lost %i ms into it", async (ms) => {
    const { world, server, engine, ladder } = await crew();
    engine.talk(sine(500, 10_000));
    timeUntil(world, () => engine.keyed);
    world.run(ms);
    server.isReachable = false;
    const lostAt = world.now;
    world.run(11_000 - ms);
    const after = soundSpans(ladder.heard).at(-1)!;
    expect(after.fromMs - lostAt).toBeLessThan(2850);
    expect(after.toMs).toBeGreaterThan(11_000);
  });

  it("learns from one turn that a server ignores a talker's checks, and then stays on it", async () => {
    const { world, server, engine } = await crew();
    server.ignoresRepeats = true;
    for (let turn = 0; turn < 3; turn++) {
      engine.talk(silence(10_000));
      world.run(20_000);
    }
    expect([modesOf(engine), server.grants]).toEqual([["on-network", "off-network", "on-network"], 3]);
  });

  it("says that a server has never answered, and stays ready to use it", async () => {
    const world = new World();
    const engine = await world.add("engine", { ...AUTO, tones: true });
    world.run(2000);
    expect(describeStatus(engine.handset.status)).toBe("idle | no answer from the server yet | on-network");
    world.run(20_000);
    expect([engine.told("warning").length, tonesIn(engine.heard)]).toEqual([1, ["lost"]]);
    new SimulatedServer(world).ignoresProbes = true;
    timeToGoAhead(world, engine);
    expect([modesOf(engine), engine.handset.status.isServerSilent]).toEqual([["on-network"], undefined]);
  });

  it("goes direct at once when the link to the server is down", async () => {
    const { world, engine } = await crew();
    engine.broken.add("server link");
    expect(timeToGoAhead(world, engine)).toBeLessThanOrEqual(130);
    expect([sideOf(engine), engine.told("denied")]).toEqual(["off-network", []]);
  });

  it("starts direct when there is no server, once a press has shown that", async () => {
    const world = new World();
    const engine = await world.add("engine", AUTO);
    expect(timeToGoAhead(world, engine)).toBeLessThanOrEqual(1500);
    engine.release();
    world.run(10_000);
    new SimulatedServer(world);
    expect(timeUntil(world, () => sideOf(engine) === "on-network")).toBeLessThanOrEqual(15_000);
  });

  it("does not go back in the middle of a turn, its own or another's", async () => {
    const { world, server, engine, ladder } = await crew();
    server.isReachable = false;
    world.run(10_000);
    engine.talk(sine(500, 20_000));
    server.isReachable = true;
    world.run(19_900);
    expect([modesOf(engine).at(-1), modesOf(ladder).at(-1)]).toEqual(["off-network", "off-network"]);
    world.run(5000);
    expect([sideOf(engine), sideOf(ladder)]).toEqual(["on-network", "on-network"]);
    expect(soundSpans(ladder.heard)).toHaveLength(1);
  });

  it("does not flap with a server that comes and goes", async () => {
    const { world, server, engine } = await crew();
    for (let round = 0; round < 20; round++) {
      server.isReachable = false;
      world.run(9000);
      server.isReachable = true;
      world.run(7000);
    }
    expect(modesOf(engine).length).toBeLessThanOrEqual(4);
    expect(timeUntil(world, () => sideOf(engine) === "on-network")).toBeLessThanOrEqual(15_000 - 7000);
  });

  it("stays on a server for an hour at 10 % loss", async () => {
    const { world, engine } = await crew();
    const dice = new Random(1);
    world.delay = () => (dice.chance(0.1) ? Infinity : 30);
    world.run(3_600_000);
    expect(modesOf(engine)).toEqual(["on-network"]);
  });

  it("does not go back to a server that it hears, but that does not hear it", async () => {
    const { world, engine, ladder } = await crew();
    world.delay = ({ from, to }) => (from.host === engine.host && to.host === SERVER.host ? Infinity : 1);
    for (let turn = 0; turn < 10; turn++) {
      world.run(7000);
      ladder.talk(silence(1000));
    }
    expect(modesOf(engine)).toEqual(["on-network", "off-network"]);
  });

  it("trusts a server that ignores its checks until a press fails, and still finds its return", async () => {
    const { world, server, engine } = await crew({}, true);
    world.run(60_000);
    expect(modesOf(engine)).toEqual(["on-network"]);
    server.isReachable = false;
    engine.talk(silence(500));
    world.run(60_000);
    expect(sideOf(engine)).toBe("off-network");
    server.isReachable = true;
    expect(timeUntil(world, () => sideOf(engine) === "on-network")).toBeLessThanOrEqual(15_000);
  });

  it("hears a radio that has lost the server, and answers it direct", async () => {
    const { world, engine, ladder } = await crew();
    engine.broken.add("server link");
    engine.talk(sine(500, 1000));
    world.run(2000);
    ladder.talk(sine(700, 1000));
    world.run(2000);
    expect([engine, ladder].map(({ heard }) => soundSpans(heard).length)).toEqual([1, 1]);
    expect(ladder.told("hearing")).toMatchObject([{ mode: "off-network" }]);
    world.run(5000);
    expect(sideOf(ladder)).toBe("on-network");
  });

  it.each([
    ["emergency", "off-network"],
    ["normal", "on-network"],
  ] as const)("in an emergency, follows a direct %s call with a turn %s", async (callType, side) => {
    const { world, engine, ladder } = await crew();
    engine.broken.add("server link");
    engine.handset.setCallType(callType);
    engine.talk(sine(500, 1000));
    world.run(2000);
    ladder.handset.setCallType("emergency");
    timeToGoAhead(world, ladder);
    expect(sideOf(ladder)).toBe(side);
  });

  it("tells that a talker who has gone direct has finished only when that is so", async () => {
    const { world, server, engine, ladder } = await crew();
    engine.talk(sine(500, 10_000));
    world.run(2000);
    server.isReachable = false;
    world.run(7900);
    expect([ladder.told("talker-finished"), ladder.told("play").at(-1)]).toMatchObject([[], { ssrc: 1 }]);
    world.run(2000);
    expect([ladder.told("talker-finished"), ladder.told("play").at(-1)]).toMatchObject([[{ ssrc: 1 }], { ssrc: null }]);
  });

  it("refuses a press when both ways are down", async () => {
    const { world, engine } = await crew();
    engine.broken.add("server link").add("group link");
    engine.press();
    world.run(5000);
    expect([engine.told("go-ahead"), engine.told("denied")]).toMatchObject([[], [{ reason: "the radio cannot send" }]]);
  });

  it("can be held to one side, and set free again", async () => {
    const { world, server, engine } = await crew();
    await engine.handset.setMode("on-network");
    server.isReachable = false;
    engine.talk(silence(500));
    world.run(5000);
    expect([sideOf(engine), engine.told("denied").length]).toEqual(["on-network", 1]);
    await engine.handset.setMode("auto");
    expect(timeToGoAhead(world, engine)).toBeLessThanOrEqual(130);
  });
});

const SERVED = { mode: "on-network", group: undefined };

describe("a handset with only a server", () => {
  it.each([0, 3000])("and serverCheckMs stops a talker whose server is lost after %i ms", async (afterMs) => {
    const { world, server, engine } = await crew({ ...SERVED, serverCheckMs: 5000 });
    timeToGoAhead(world, engine);
    world.run(afterMs);
    server.isReachable = false;
    expect(timeUntil(world, () => !engine.keyed)).toBeLessThanOrEqual(2600);
    expect(engine.told("denied")).toMatchObject([{ phrase: "the server has stopped answering" }]);
    server.isReachable = true;
    expect(timeUntil(world, () => !engine.handset.status.lost)).toBeLessThanOrEqual(5000);
  });

  it("only warns, once, of a server that never confirms a turn", async () => {
    const { world, server, engine } = await crew({ ...SERVED, serverCheckMs: 5000 }, true);
    server.ignoresRepeats = true;
    engine.press();
    world.run(20_000);
    expect([engine.keyed, engine.told("lost"), engine.told("warning").length]).toEqual([true, [], 1]);
  });

  it.each([{}, { standard: true }, { serverCheckMs: 0 }])("sends no checks with %j", async (config) => {
    const { world, engine } = await crew({ ...SERVED, ...config });
    engine.talk(silence(5000));
    world.run(20_000);
    expect(engine.messages.map(({ type }) => type)).toEqual(["Floor Request", "Floor Release"]);
  });
});

describe("a talker whom the server no longer counts as one", () => {
  const DUAL = 0x8200;
  const idle = { type: "Floor Idle", ssrc: 99 };
  const taken = { type: "Floor Taken", ssrc: 99, grantedSsrc: 7 };
  const granted = { type: "Floor Granted", ssrc: 99 };

  it.each([
    ["in auto", {}],
    ["with only a server", SERVED],
  ])("is stopped %s when its speech does not arrive, and takes the floor no more", async (_, config) => {
    const { world, server, engine } = await crew(config);
    server.getsSpeech = false;
    timeToGoAhead(world, engine);
    expect(timeUntil(world, () => !engine.keyed)).toBeLessThanOrEqual(4100);
    world.run(20_000);
    expect([server.grants, engine.told("denied")]).toMatchObject([1, [{ phrase: expect.stringMatching(/freed/) }]]);
  });

  it("goes direct while the server's speech port is closed, though floor control works", async () => {
    const { world, engine } = await crew();
    timeToGoAhead(world, engine);
    engine.broken.add("server port");
    world.run(1000);
    engine.release();
    world.run(60_000);
    expect([modesOf(engine), engine.told("restored")]).toEqual([["on-network", "off-network"], []]);
    engine.broken.clear();
    expect(timeUntil(world, () => sideOf(engine) === "on-network")).toBeLessThanOrEqual(15_000);
  });

  // Each step is a wait, or a message. The first message is the grant.
  it.each([
    ["stops at a Floor Idle", [granted, 1500, idle], false],
    ["stops at another's Floor Taken", [granted, 1500, taken], false],
    ["stops when a check is refused", [granted, 100, granted, 1400, { type: "Floor Deny", ssrc: 99 }], false],
    [
      "stops when its override ends",
      [{ ...granted, floorIndicator: DUAL }, 1500, { ...idle, floorIndicator: DUAL }, taken],
      false,
    ],
    ["stops at a Floor Idle with a newer number", [granted, 1500, { ...idle, sequenceNumber: 0 }], false],
    ["goes on if checks were always refused", [granted, 1500, { type: "Floor Deny", ssrc: 99 }], true],
    ["goes on after news that the grant overtook", [granted, 500, idle, taken], true],
    ["goes on after a repeat from before the grant", [granted, 2000, { ...idle, sequenceNumber: 65_535 }], true],
    ["goes on after its own Floor Taken", [granted, 1500, { ...taken, grantedSsrc: 1 }], true],
    [
      "goes on beside an overrider",
      [granted, 1500, { ...taken, floorIndicator: DUAL }, { ...idle, floorIndicator: DUAL }],
      true,
    ],
    ["goes on when the overridden finishes", [{ ...granted, floorIndicator: DUAL }, 1500, taken, idle, idle], true],
    ["goes on among several talkers", [granted, 1500, { ...taken, floorIndicator: 0x8080 }], true],
    ["goes on with standard", [granted, 1500, idle, taken], true, { standard: true }],
  ])("%s", async (_, steps, goesOn, config = {}) => {
    const world = new World();
    const engine = await world.add("engine", { server: AUTO.server, listen: "0.0.0.0:7000", ...config });
    const say = (message) => world.say(message, SERVER, { host: engine.host, port: 7000 });
    say({ ...idle, sequenceNumber: 65_535 });
    engine.press();
    for (const step of steps) (typeof step === "number" ? world.run.bind(world) : say)(step);
    expect([engine.keyed, engine.told("denied").length]).toEqual([goesOn, goesOn ? 0 : 1]);
  });
});

it("a handset whose peers are all gone says so, and still lets the user call them", async () => {
  const world = new World();
  const engine = await world.add("engine", { peers: ["192.0.2.9:7000"], tones: true });
  engine.broken.add("peers port");
  world.run(2000);
  expect([describeStatus(engine.handset.status), tonesIn(engine.heard)]).toEqual([
    "idle | LOST peers | off-network",
    ["lost"],
  ]);
  expect(timeToGoAhead(world, engine)).toBeLessThanOrEqual(130);
});
