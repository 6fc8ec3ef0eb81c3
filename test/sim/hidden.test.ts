// Three radios in a line: B hears A and C, who do not hear each other.

import { describe, expect, it } from "vitest";
import type { Observer } from "../../src/lab/sim/simulate.js";
import { press, run } from "./support.js";

const FIRST_SEED = Number(process.env.SEED ?? 24380);
const seeds = (count: number) => Array.from({ length: count }, (_, index) => FIRST_SEED + index);

function inLine({ a = {}, b = {}, c = {}, ...keys }: Record<string, unknown>) {
  const radios = Object.entries({ a, b, c }).map(([name, settings]) => ({ name, ...(settings as object) }));
  const packetsAtB: { t: number; from: string; isPlayed: boolean }[] = [];
  const ear: Observer = {
    handled({ now: t, stations }, { name }, input, { muted }) {
      if (name !== "b" || input.in !== "media") return;
      packetsAtB.push({ t, from: stations.find(({ radio }) => radio.ssrc === input.ssrc)!.name, isPlayed: !muted });
    },
  };
  return { ...run({ duration: 4000, range: { line: 1 }, radios, ...keys }, ear), packetsAtB };
}

const told = ({ history }, name: string, ...kinds: string[]) =>
  history.entries.flatMap(({ station, event }) => (station.name === name && kinds.includes(event.event) ? event : []));

describe("a mayday", () => {
  const PRESS = 1000;
  const presses = [press(0, "a"), press(PRESS, "c")];
  const emergency = { callType: "emergency" };

  /** What B did wrong, if anything. */
  function faultsOf(call: ReturnType<typeof inLine>, withinMs = 300) {
    const turnedAt = call.history.firstPlayed("b", "c");
    const since = call.packetsAtB.filter(({ t }) => t > turnedAt);
    const [news] = told(call, "b", "talker-call-type");
    return Object.entries({
      "turns late": turnedAt > PRESS + withinMs,
      "mutes the mayday again": since.some(({ from, isPlayed }) => from === "c" && !isPlayed),
      "plays A again": since.some(({ from, isPlayed }) => from === "a" && isPlayed),
      "does not say who and why": news?.callType !== "emergency" || news.userId !== "sip:c@example.org",
    }).flatMap(([fault, happened]) => (happened ? fault : []));
  }

  it.each([false, true])(
    "takes B's ear within 300 ms and keeps it, with a fifth of the packets lost and A standard: %s",
    (standard) => {
      const failed = seeds(300).flatMap((seed) => {
        const faults = faultsOf(
          inLine({ seed, channel: { loss: 0.2 }, a: { standard }, c: emergency, events: presses }),
        );
        return faults.length ? { seed, faults } : [];
      });
      // The table's target is 99.9 %, so one trial may be late.
      expect(failed.filter(({ faults }) => faults.join() !== "turns late")).toEqual([]);
      expect(failed.length).toBeLessThanOrEqual(1);
    },
  );

  it("is played whenever it speaks, though A fills its pauses", () => {
    for (const seed of seeds(20)) {
      const keys = { seed, duration: 12_000, dtx: { interval: 0 }, a: { standard: true }, c: emergency };
      const { packetsAtB } = inLine({ ...keys, events: presses });
      expect(new Set(packetsAtB.filter(({ from }) => from === "c").map(({ isPlayed }) => isPlayed))).toEqual(
        new Set([true]),
      );
    }
  });

  describe.each([false, true])("with A standard: %s", (standard) => {
    /** Three Floor Requests and Floor Taken, T201 apart. */
    const MESSAGES = [0, 1, 2, 3];
    const losing = (lost: number[]) => [
      ...presses,
      ...lost.flatMap((index) => [
        { at: PRESS + 40 * index - 1, do: "cut", radios: "c", to: "b" },
        { at: PRESS + 40 * index + 1, do: "heal" },
      ]),
    ];
    const allButSome = Array.from({ length: 15 }, (_, bits) => MESSAGES.filter((index) => bits & (1 << index)));

    it.each([false, true])(
      "needs only one of its floor messages to arrive, with C standard: %s",
      (isCallerStandard) => {
        for (const lost of allButSome) {
          const call = inLine({
            a: { standard },
            c: { ...emergency, standard: isCallerStandard },
            events: losing(lost),
          });
          expect(faultsOf(call), `lost: ${lost}`).toEqual([]);
        }
      },
    );

    it("needs none from a radio of ours, since B asks who talks", () => {
      const call = inLine({ a: { standard }, c: emergency, events: losing(MESSAGES) });
      expect(faultsOf(call)).toEqual([]);
      expect(call.sent.some((line) => line.endsWith("b Floor Queue Position Request"))).toBe(true);
    });
  });

  it("stops a normal talker of ours, who would otherwise believe that it is heard", () => {
    for (const seed of seeds(30)) {
      const call = inLine({ seed, c: emergency, events: [{ ...presses[0], spread: 20 }, presses[1]] });
      expect(call.talkers).toEqual(["c"]);
      expect(call.history.first("a", { event: "overridden" }) - PRESS).toBeLessThan(300);
    }
  });

  it("does not stop the next talker, when B has missed its end", () => {
    const lose = { at: 1999, do: "cut", radios: "c", to: "b" };
    const call = inLine({
      range: { line: 2 },
      c: emergency,
      events: [press(PRESS, "c", 1000), press(1500, "a"), lose],
    });
    expect(told(call, "a", "go-ahead", "overridden")).toMatchObject([{ event: "go-ahead" }]);
  });

  it("is never held back by a witness, even behind another emergency", () => {
    const call = inLine({ a: emergency, c: emergency, events: presses });
    expect(call.history.first("c", { event: "go-ahead" })).toBe(PRESS + 120);
    expect(call.history.firstPlayed("b", "c")).toBe(Infinity);
  });

  it("is announced when it pre-empts, to a listener that missed its request", () => {
    const lose = [
      { at: PRESS - 1, do: "cut", radios: "c", to: "b" },
      { at: PRESS + 1, do: "heal" },
    ];
    expect(faultsOf(inLine({ range: { line: 2 }, c: emergency, events: [...presses, ...lose] }))).toEqual([]);
  });

  it("is not announced if it was cancelled in the queue", () => {
    const cancel = { at: 1500, do: "call-type", radios: "c", callType: "normal" };
    const events = [press(0, "a", 2000), presses[1], cancel];
    const call = inLine({ range: { line: 2 }, a: emergency, c: emergency, events });
    expect(call.talkers).toEqual(["c"]);
    expect(told(call, "b", "talker-call-type")).toMatchObject([{ userId: "sip:a@example.org" }]);
  });

  it("is muted by a standard-only listener", () => {
    expect(faultsOf(inLine({ b: { standard: true }, c: emergency, events: presses }))).toContain("turns late");
  });
});

describe("a radio that cannot hear the talker", () => {
  const RELEASE = 5000;
  const call = (keys: object) =>
    inLine({ duration: 7000, events: [press(0, "a", RELEASE), press(1000, "c")], ...keys });

  it.each([false, true])(
    "is told to wait, for longer than T203, and is then served, with A standard: %s",
    (standard) => {
      for (const seed of seeds(30)) {
        const waited = call({ seed, duration: 9000, a: { standard }, events: [press(0, "a", 7000), press(1000, "c")] });
        const { history } = waited;
        expect(told(waited, "c", "queued", "denied", "go-ahead")).toMatchObject([
          { event: "queued", position: null },
          { event: "go-ahead" },
        ]);
        expect(history.first("c", { event: "queued" })).toBeLessThan(1040);
        expect(history.doubleTalk).toBe(0);
        expect(history.firstPlayed("b", "c") - 7000).toBeLessThan(700);
      }
    },
  );

  it("is seldom let through at 10 % loss, and always served", () => {
    const calls = seeds(100).map((seed) => call({ seed, channel: { loss: 0.1 } }));
    expect(calls.filter(({ history }) => history.doubleTalk > 0).length).toBeLessThanOrEqual(5);
    expect(calls.filter(({ talkers }) => talkers.join() !== "c")).toEqual([]);
  });

  it.each([false, true])("is denied if it does not queue, with standard: %s", (standard) => {
    const denied = call({ c: { queueCapacity: 0, standard } });
    expect(told(denied, "c", "denied", "go-ahead")).toMatchObject([{ cause: 1, phrase: "out of range" }]);
  });

  describe("if it is standard-only, and has been denied,", () => {
    const radios = (d: object) => [{ name: "a" }, { name: "b" }, { name: "c", standard: true }, { name: "d", ...d }];
    const denied = [press(0, "a"), press(1000, "c", 400)];

    it("still plays a neighbour's mayday", () => {
      const { history } = inLine({ radios: radios({ callType: "emergency" }), events: [...denied, press(1500, "d")] });
      expect(history.first("c", { event: "denied" })).toBeLessThan(1120);
      expect(history.firstPlayed("c", "d")).toBeLessThan(1800);
    });

    it("sends its own mayday as soon as on an idle floor", () => {
      const raise = { at: 1450, do: "call-type", radios: "c", callType: "emergency" };
      const { history } = inLine({ radios: radios({}), events: [...denied, raise, press(1500, "c")] });
      expect(history.first("c", { event: "go-ahead" })).toBe(1620);
    });
  });

  it("talks over it, if the radio between them is standard-only", () => {
    expect(call({ b: { standard: true } }).history.doubleTalk).toBe(RELEASE - 1120);
  });
});

describe("between equals who come into range, the first talker goes on", () => {
  it.each(["normal", "emergency"].flatMap((callType) => [1, 9].map((ssrc) => ({ callType, ssrc }))))(
    "in a $callType call, with SSRC $ssrc against 5",
    ({ callType, ssrc }) => {
      for (const seed of seeds(30)) {
        const { talkers, history } = run({
          seed,
          duration: 3000,
          channel: { loss: 0.1 },
          radios: [
            { name: "first", callType, ssrc },
            { name: "second", callType, ssrc: 5 },
          ],
          events: [
            { at: 0, do: "partition", radios: "first" },
            press(0, "first"),
            { ...press(100, "second"), spread: 1500 },
            { at: 2000, do: "heal" },
          ],
        });
        expect({ talkers, overridden: history.first("first", { event: "overridden" }) }).toEqual({
          talkers: ["first"],
          overridden: Infinity,
        });
        expect(history.settledAt).toBeGreaterThan(2000);
        expect(history.settledAt).toBeLessThan(2200);
      }
    },
  );
});
