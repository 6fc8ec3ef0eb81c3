import { describe, expect, it } from "vitest";
import { Random } from "../../src/lab/sim/random.js";
import {
  type Call,
  type Setup,
  channelOf,
  endCall,
  measureTurns,
  percentile,
  startCall,
  takeTurn,
  timesOf,
} from "./access.js";

const LOSSY = { delay: 30, loss: 0.1 };
const DELAYS = [0, 5, 19, 20, 30, 60, 100, 200, 300, 450, 700];
/** T100 and T101. */
const STANDARD_REPEAT = 1000;

const start = (setup: Setup, seed = 1) => startCall(setup, new Random(seed));
const earlyRepeats = ({ radios }: Call) =>
  radios.flatMap(({ repeats }) => repeats).filter((after) => after % STANDARD_REPEAT !== 0).length;

function p95(setup: Setup, calls: number, turnsInCall: number) {
  const turns = measureTurns(setup, calls, turnsInCall);
  return { access: percentile(timesOf(turns, "access"), 0.95), release: percentile(timesOf(turns, "release"), 0.95) };
}

/** Each radio has had a turn, and so knows the link. */
function warmedUp(setup: Setup): Call {
  const call = start(setup);
  for (const handset of call.radios) {
    call.network.run(2000);
    takeTurn(call, handset);
  }
  call.network.run(2000);
  return call;
}

/** Gives the next packets these delays, or loses those without one. The rest take 30 ms. */
function planNext({ network }: Call, ...fates: number[][]) {
  network.channel = () => fates.shift() ?? [30];
}

describe("at 10 % loss and 30 ms each way", { timeout: 60_000 }, () => {
  it("the standard's 95th percentiles are a repeat after a second", () => {
    expect(p95({ ...LOSSY, standard: true }, 4, 100)).toEqual({ access: 1060, release: 1030 });
  });

  it.each<[string, Partial<Setup>]>([
    ["a server that greets", {}],
    ["one that does not", { greets: false }],
    ["one that wants acknowledgements", { server: { ackRequired: true } }],
    ["one that never repeats its Floor Idle", { server: { counters: { C7: 1 } } }],
    ["jitter", { delay: 20, jitter: 20 }],
  ])("95 percent of presses and of releases take at most 300 ms: %s", (_, setup) => {
    const { access, release } = p95({ ...LOSSY, ...setup }, 8, 100);
    expect(access).toBeLessThanOrEqual(300);
    expect(release).toBeLessThanOrEqual(300);
  });

  it("so do those of a call's first turn, if the server greets", () => {
    const { access, release } = p95(LOSSY, 600, 1);
    expect(access).toBeLessThanOrEqual(300);
    expect(release).toBeLessThanOrEqual(300);
  });

  it("without a greeting the first press waits as the standard's does, since a loss looks like a slow link", () => {
    const { access, release } = p95({ ...LOSSY, greets: false }, 600, 1);
    expect(access).toBe(1060);
    expect(release).toBeLessThanOrEqual(300);
  });
});

describe("a clean link", { timeout: 60_000 }, () => {
  /** Taps, turns and presses on a taken floor, which the server queues, denies or lets pre-empt. */
  function useAtRandom(call: Call, random: Random) {
    for (let press = 0; press < 12; press++) {
      call.network.run(random.upTo(random.chance(0.5) ? 300 : 2500));
      const handset = call.radios[random.upTo(2)];
      handset.handle({ in: "ptt-down" });
      call.network.run(random.upTo(random.chance(0.3) ? 200 : 2000));
      if (random.chance(0.7)) handset.handle({ in: "ptt-up" });
      if (random.chance(0.2)) handset.handle({ in: "cancel-request" });
    }
    call.network.run(3000);
  }

  it.each(DELAYS)("of %i ms each way gets no early repeat, however it is used", (delay) => {
    const random = new Random(delay);
    for (let trial = 0; trial < 40; trial++) {
      const [greets, queueing] = [random.chance(0.5), random.chance(0.5)];
      const setup: Setup = {
        delay,
        greets,
        queueing,
        originator: random.chance(0.5),
        ...(random.chance(0.5) ? { jitter: Math.max(40, delay >> 1) } : { grantDelay: random.upTo(70) }),
        server: { onPreemption: random.chance(0.5) ? "revoke" : "dual-floor", ackRequired: random.chance(0.5) },
      };
      const call = startCall(setup, random);
      useAtRandom(call, random);
      expect(earlyRepeats(call), JSON.stringify(setup)).toBe(0);
      endCall(call);
    }
  });

  it.each(DELAYS)("of %i ms each way carries as many packets as with the standard", (delay) => {
    const [extended, standard] = [false, true].map((standard) => {
      const call = start({ delay, standard });
      let packets = 0;
      call.network.channel = () => (packets++, [delay]);
      for (const handset of [...call.radios, ...call.radios]) {
        call.network.run(1500);
        takeTurn(call, handset);
      }
      return packets;
    });
    expect(extended).toBe(standard);
  });

  it.each([100, 250, 500, 900])(
    "gets none from a server that takes %i ms to grant, and does not greet",
    (grantDelay) => {
      const call = warmedUp({ delay: 30, grantDelay, greets: false });
      for (const handset of call.radios) {
        expect(takeTurn(call, handset).access).toBe(60 + grantDelay);
        call.network.run(1000);
      }
      expect(earlyRepeats(call)).toBe(0);
    },
  );

  it("gets none after a quick refusal, which says nothing of the time to grant", () => {
    const call = start({ delay: 30, grantDelay: 400, greets: false });
    const { network, server, radios } = call;
    for (const receiveOnly of [true, false]) {
      server.handle({ in: "update", call: "fireground", ssrc: 1, receiveOnly });
      expect(takeTurn(call, radios[0]).access).toBe(receiveOnly ? Infinity : 460);
      network.run(1000);
    }
    expect(earlyRepeats(call)).toBe(0);
  });

  it("gets none after a tap, whose grant seems to answer the next press at once", () => {
    const call = start({ delay: 450, greets: false });
    const [handset] = call.radios;
    for (const input of ["ptt-down", "ptt-up", "ptt-down", "ptt-up"] as const) {
      handset.handle({ in: input });
      call.network.run(400);
    }
    call.network.run(2000);
    expect(takeTurn(call, handset).access).toBe(900);
    expect(earlyRepeats(call)).toBe(0);
  });

  it("gets none while a pre-empted talker is slow to stop", () => {
    const call = warmedUp({ delay: 30, queueing: false });
    const [talker, , commander] = call.radios;
    talker.handle({ in: "ptt-down" });
    call.network.run(500);
    call.network.channel = () => [200];
    commander.handle({ in: "ptt-down" });
    expect(call.network.runUntil(() => commander.radio.state === "has-permission", 1000)).toBe(4 * 200);
    expect(commander.repeats).toEqual([]);
  });
});

describe("a clean link that is slower than it seemed", () => {
  function repeatsInEachTurn(call: Call, turns: number) {
    return Array.from({ length: turns }, () => {
      const before = earlyRepeats(call);
      takeTurn(call, call.radios[0]);
      call.network.run(2000);
      return earlyRepeats(call) - before;
    });
  }

  it.each([
    [120, [0, 0, 0]],
    [150, [1, 0, 0]],
    [500, [2, 0, 0]],
  ])("a server that greets at once and takes %i ms to grant costs only the first press: %j", (grantDelay, repeats) => {
    const call = start({ delay: 30, grantDelay });
    call.network.run(500);
    expect(repeatsInEachTurn(call, 3)).toEqual(repeats);
  });

  it("so does a Floor Idle that was on its way when the radio started", () => {
    const call = start({ delay: 450 });
    call.network.run(400);
    call.radios[0].handle({ in: "call-release" });
    call.radios[0].handle({ in: "call-start", onNetwork: true });
    call.network.run(500);
    expect(repeatsInEachTurn(call, 3)).toEqual([2, 0, 0]);
  });

  it("a link that slows from 30 to 450 ms is learned within two turns", () => {
    const call = warmedUp({ delay: 30 });
    call.network.channel = () => [450];
    expect(repeatsInEachTurn(call, 5)).toEqual([4, 4, 0, 0, 0]);
  });
});

describe("a message that was late, not lost", () => {
  const count = ({ events }: Call["radios"][number], kind: string) =>
    events.filter(({ event }) => event === kind).length;

  /** Radio 1 pressed, and its request and both repeats all reach the server. */
  function pressWith(...fates: number[][]) {
    const call = warmedUp({ delay: 30 });
    const [handset] = call.radios;
    for (const radio of call.radios) radio.events.length = 0;
    planNext(call, ...fates);
    handset.handle({ in: "ptt-down" });
    return { ...call, handset };
  }

  it("a second Floor Request gives one go-ahead, and one turn to the listeners", () => {
    const { network, radios, handset } = pressWith([400]);
    network.run(1000);
    expect(handset.repeats).toHaveLength(2);
    expect([handset.radio.state, count(handset, "go-ahead"), count(radios[1], "talker")]).toEqual([
      "has-permission",
      1,
      1,
    ]);
  });

  it("one that arrives after the release: the radio gives the floor back unused", () => {
    const { network, server, handset } = pressWith([900]);
    network.run(500);
    handset.handle({ in: "ptt-up" });
    network.run(410);
    expect(server.status.state).toBe("taken");
    expect(network.runUntil(() => server.status.state === "idle", 1000)).toBe(50);
    network.run(5000);
    expect([handset.radio.state, count(handset, "go-ahead")]).toEqual(["has-no-permission", 1]);
  });

  it.each([520, 600, 2000])("a Floor Granted that arrives %i ms late, after the user let go, does no harm", (late) => {
    const { network, server, radios, handset } = pressWith([30], [late - 30]);
    network.run(500);
    handset.handle({ in: "ptt-up" });
    network.run(40);
    radios[1].handle({ in: "ptt-down" });
    network.run(3000);
    expect(radios.map(({ radio }) => radio.state)).toEqual([
      "has-no-permission",
      "has-permission",
      "has-no-permission",
    ]);
    expect([count(handset, "go-ahead"), server.status.talkers.length]).toEqual([1, 1]);
  });

  it("a second Floor Release does not end the turn of the next in the queue", () => {
    const call = pressWith();
    const { network, radios, handset } = call;
    network.run(500);
    radios[1].handle({ in: "ptt-down" });
    network.run(500);
    planNext(call, [600]);
    handset.handle({ in: "ptt-up" });
    network.run(2000);
    expect(handset.repeats).toHaveLength(2);
    expect([radios[1].radio.state, count(radios[1], "stop-transmitting")]).toEqual(["has-permission", 0]);
  });

  it("on a link that reorders and loses, the floor is never left to a radio whose user has let go", () => {
    const random = new Random(1);
    const call = warmedUp({ delay: 30 });
    call.network.channel = channelOf({ delay: 10, jitter: 300, loss: 0.1 }, random);
    for (let turn = 0; turn < 200; turn++) {
      const handset = call.radios[random.upTo(2)];
      handset.handle({ in: "ptt-down" });
      call.network.run(random.upTo(600));
      handset.handle({ in: "ptt-up" });
      const goAheads = count(handset, "go-ahead");
      call.network.run(7000);
      expect([call.server.status.state, count(handset, "go-ahead")]).toEqual(["idle", goAheads]);
    }
    expect(earlyRepeats(call)).toBeGreaterThan(0);
  });
});
