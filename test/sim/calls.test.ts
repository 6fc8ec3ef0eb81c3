// Whole calls between extended radios, beyond the rows of the table.

import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { fuzzRuns } from "../support/seed.js";
import { press, run } from "./support.js";

const SEEDS = Array.from({ length: 30 }, (_, seed) => seed);
const named = (names: string, settings = {}) => [...names].map((name) => ({ name, ...settings }));

describe("on a clean channel the extensions send nothing more", () => {
  it.each([
    ["an idle floor (A.2.2.1)", named("ab"), [press(0, "a", 1000)]],
    ["a denied request (A.2.2.2)", named("ab", { queueCapacity: 0 }), [press(0, "a", 2000), press(500, "b", 2000)]],
    [
      "a queue that is served (A.2.2.3)",
      named("abc"),
      [press(0, "a", 2000), press(500, "b", 100), press(700, "c", 100), press(3000, "b", 1000), press(4500, "c", 1000)],
    ],
    [
      "pre-emption (A.2.2.4)",
      [{ name: "a" }, { name: "b", priority: 9 }],
      [press(0, "a", 3000), press(500, "b", 1000)],
    ],
  ])("%s", (_, radios, events) => {
    const sent = (standard: boolean) =>
      run({ duration: 7000, radios: radios.map((radio) => ({ ...radio, standard })), events }).sent;
    expect(sent(false)).toEqual(sent(true));
  });
});

describe("a one-way link", () => {
  const deafUntil = (heal: number, seed: number, queueCapacity: number) =>
    run({
      seed,
      duration: 4000,
      radios: named("ab", { queueCapacity }),
      events: [{ at: 0, do: "cut", radios: "a", to: "b" }, press(0, "a"), press(500, "b"), { at: heal, do: "heal" }],
    });

  it("silences neither talker, and the challenges slow down", () => {
    const { talkers, sent } = deafUntil(4000, 1, 0);
    expect(talkers).toEqual(["a", "b"]);
    expect(sent.filter((line) => parseInt(line) >= 3000).length).toBeLessThanOrEqual(13);
  });

  it.each([0, 8])("leaves one talker soon after it heals, with a queue of %i", (queueCapacity) => {
    for (const seed of SEEDS) {
      expect(deafUntil(2000 + 3 * seed, seed, queueCapacity).history.settledAt).toBeLessThan(2100 + 3 * seed);
    }
  });
});

describe("a queued radio is not stranded", () => {
  const afterQueueing = (...events: object[]) =>
    run({ duration: 4000, radios: named("abc"), events: [press(0, "a"), press(300, "b"), press(400, "c"), ...events] });

  it("keeps its turn when the talker dies", () => {
    for (const seed of SEEDS) {
      const { history } = run({
        seed,
        duration: 4000,
        radios: named("abc"),
        events: [press(0, "a"), press(300, "b", 2700), press(400, "c"), { at: 1000, do: "crash", radios: "a" }],
      });
      expect(history.talkers.flatMap(({ names }) => names)).toEqual(["a", "b", "c"]);
    }
  });

  it("talks within a second even if the head of the queue died too", () => {
    const { history, talkers } = afterQueueing({ at: 1000, do: "crash", radios: ["a", "b"] });
    expect(talkers).toEqual(["c"]);
    expect(history.settledAt).toBeLessThanOrEqual(2000);
  });

  it("takes the floor when it hears none of its grants", () => {
    const deaf = [
      { at: 999, do: "cut", radios: "a", to: "b" },
      { at: 1300, do: "heal" },
    ];
    const { history, talkers } = afterQueueing(...deaf, { at: 1000, do: "ptt-up", radios: "a" });
    expect(talkers).toEqual(["b"]);
    expect(history.settledAt).toBeLessThan(2000);
  });

  it("queues again behind a talker that restarted", () => {
    const restart = ["crash", "restart"].map((action) => ({ at: 1000, do: action, radios: "a" }));
    const { history } = afterQueueing(...restart, press(1001, "a", 1000));
    expect(history.talkers.flatMap(({ names }) => names)).toHaveLength(3);
    expect(history.settledAt).toBeLessThan(2020);
  });
});

describe("an SSRC collision", () => {
  const twins = [...named("ab", { ssrc: 7 }), { name: "c" }];

  it("between two who press at once leaves one talker, whom the others play", () => {
    for (const seed of SEEDS) {
      const events = [{ ...press(0, ["a", "b"]), spread: 20 }];
      const { history, talkers } = run({ seed, duration: 2000, channel: { loss: 0.3 }, radios: twins, events });
      expect(history.ssrcOf("a")).not.toBe(history.ssrcOf("b"));
      expect(talkers).toHaveLength(1);
      for (const name of ["a", "b", "c"].filter((other) => other !== talkers[0])) {
        expect(history.first(name, { event: "play", ssrc: history.ssrcOf(talkers[0]!) })).toBeLessThan(1500);
      }
    }
  });

  it("does not leave a listener deaf that missed the talker's messages", () => {
    const events = [{ at: 0, do: "partition", radios: "b" }, press(0, "a"), { at: 1000, do: "heal" }];
    const { history } = run({ duration: 2000, radios: twins, events });
    expect(history.first("b", { event: "play", ssrc: 7 })).toBeLessThan(1050);
  });
});

it("300 radios that all press settle on one talker, with a bounded number of messages", () => {
  const { history, report, sent } = run({
    duration: 3000,
    channel: { loss: 0.3 },
    radios: [{ name: "engine", count: 300 }],
    events: [{ ...press(0, "all"), spread: 20 }],
  });
  expect(history.settledAt).toBeLessThan(1000);
  expect(report.floorMessages).toBeLessThan(300 * 10);
  expect(sent.filter((line) => parseInt(line) > 1500)).toEqual([]);
});

it("after any turmoil, a clean channel brings one talker at most, nobody left waiting, and calm", () => {
  const name = fc.constantFrom(..."abcde");
  const at = fc.nat(3000);
  const event = fc.oneof(
    { weight: 4, arbitrary: fc.record({ at, do: fc.constant("ptt-down"), radios: name }) },
    {
      weight: 3,
      arbitrary: fc.record({
        at,
        do: fc.constantFrom("ptt-up", "accept-grant", "cancel-request", "ask-queue-position", "pause", "partition"),
        radios: name,
      }),
    },
    fc.record({ at, do: fc.constantFrom("crash", "restart"), radios: name }),
    fc.record({ at, do: fc.constant("cut"), radios: name, to: name }),
    fc.record({ at, do: fc.constant("heal") }),
    fc.record({ at, do: fc.constant("call-type"), radios: name, callType: fc.constantFrom("normal", "emergency") }),
  );
  const radio = fc.record({ priority: fc.nat(1), queueCapacity: fc.constantFrom(0, 1, 8) });
  const channel = fc.record({
    loss: fc.constantFrom(0, 0.3, 0.6),
    burst: fc.constantFrom(1, 6),
    jitter: fc.constantFrom(0, 30, 300),
    duplicates: fc.constantFrom(0, 0.3),
  });
  const calm = [
    { at: 3001, do: "heal" },
    { at: 3001, do: "channel", loss: 0, jitter: 0, duplicates: 0 },
    { at: 3001, do: "resume", radios: "all" },
  ];
  fc.assert(
    fc.property(
      fc.array(radio, { minLength: 5, maxLength: 5 }),
      fc.array(event, { minLength: 8, maxLength: 30 }),
      channel,
      fc.nat(),
      (settings, events, channel, seed) => {
        const radios = settings.map((setting, index) => ({ name: "abcde"[index], ...setting }));
        const { history, talkers, sent } = run({
          seed,
          duration: 22_000,
          channel,
          radios,
          events: [...events, ...calm],
        });
        const states = history.stations.map(({ radio }) => radio.state);
        expect(talkers.length).toBeLessThanOrEqual(1);
        expect(states).not.toContain("pending-request");
        if (states.includes("queued")) expect(talkers).toHaveLength(1);
        // A silent talker is probed three times a second.
        expect(sent.filter((line) => parseInt(line) > 20_000).length).toBeLessThan(60);
      },
    ),
    fuzzRuns(300),
  );
});
