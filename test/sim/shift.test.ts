import { describe, expect, it } from "vitest";
import { Fades } from "../../src/lab/sim/fades.js";
import { Random } from "../../src/lab/sim/random.js";
import { checkScenario } from "../../src/lab/sim/scenario.js";
import { measureShift } from "../../src/lab/sim/shift.js";
import type { Observer } from "../../src/lab/sim/simulate.js";
import { core, press, run } from "./support.js";

const HOUR = 3_600_000;
/** Standard-only, so that these tests of the simulator do not depend on the extensions. */
const radiosOf = (names: string, settings: object = {}) =>
  [...names].map((name) => ({ name, standard: true, ...settings }));
const gapsOf = (times: number[]) => times.slice(1).map((time, index) => time - times[index]!);
const meanOf = (values: number[]) => values.reduce((sum, value) => sum + value) / values.length;
const shiftOf = (scenario: object, trials = 1) =>
  measureShift(core, checkScenario({ version: 1, ...scenario }, ""), trials).shift;

/** Runs a scenario, and gives the times at which a radio took an input. */
function inputsOf(scenario: object) {
  const log: { t: number; name: string; input: string }[] = [];
  const tap: Observer = { handled: ({ now: t }, { name }, input) => void log.push({ t, name, input: input.in }) };
  const result = run(scenario, tap);
  const times = (name: string, input: string) =>
    log.filter((entry) => entry.name === name && entry.input === input).map(({ t }) => t);
  return { ...result, times };
}

describe("range", () => {
  const hearers = (range: object, talker: string, ...events: object[]) => {
    const radios = radiosOf("abcde");
    const { times } = inputsOf({ duration: 500, range, radios, events: [...events, press(10, talker)] });
    return [..."abcde"].filter((name) => times(name, "media").length).join("");
  };

  it("reaches along a line", () => expect(hearers({ line: 2 }, "b")).toBe("acd"));
  it("reaches those who share a group", () =>
    expect(hearers({ groups: [[..."ab"], [..."be"], [..."cd"]] }, "b")).toBe("ae"));
  it("adds groups to a line", () => expect(hearers({ line: 1, groups: [[..."ae"]] }, "a")).toBe("be"));
  it("outlasts a heal", () => expect(hearers({ line: 1 }, "a", { at: 5, do: "heal" })).toBe("b"));
});

describe("fades", () => {
  const fading = { length: 1500, between: 10_000, independent: false };
  /** Whether the link is faded, every 100 ms. */
  const sample = (from: number, to: number, independent = false) => {
    const fades = new Fades({ ...fading, independent }, 3, 0, new Random(1));
    return Array.from({ length: 50_000 }, (_, step) => Number(fades.at(100 * step, from, to).isFaded));
  };
  const both = (one: number[], other: number[]) => meanOf(one.map((value, index) => value * other[index]!));

  it("last for exponential times", () => {
    const fades = new Fades(fading, 2, 0, new Random(1));
    const lengths: number[] = [];
    let now = 0;
    while (lengths.length < 10_000) {
      const { isFaded, until } = fades.at(now, 0, 1);
      if (isFaded) lengths.push(until - now);
      now = until;
    }
    expect(meanOf(lengths) / 1500).toBeCloseTo(1, 1);
    expect(now / lengths.length / 11_500).toBeCloseTo(1, 1);
    expect(meanOf(lengths.map((length) => Number(length > 1500)))).toBeCloseTo(1 / Math.E, 1);
  });

  it("hit both directions together, and each pair by itself", () => {
    expect(sample(0, 1)).toEqual(sample(1, 0));
    expect(both(sample(0, 1), sample(0, 2))).toBeLessThan(0.03);
  });

  it("hit each direction by itself if asked", () => {
    expect(both(sample(0, 1, true), sample(1, 0, true))).toBeLessThan(0.03);
  });

  it("lose their share of packets, whatever was sent before", () => {
    const scene = { duration: 20_000, fades: { length: 50, between: 150 }, radios: radiosOf("ab") };
    const heard = (...events: object[]) =>
      inputsOf({ ...scene, events: [...events, press(5000, "a")] })
        .times("b", "media")
        .filter((time) => time > 5000);
    expect(heard().length / 744).toBeCloseTo(0.75, 1);
    expect(heard(press(0, "a", 2000))).toEqual(heard());
  });
});

describe("a period", () => {
  it.each([0, 1234])("delivers after the next one starts, with the clock at %i", (clock) => {
    const channel = { period: 40, delay: 10 };
    const { times } = inputsOf({ clock, duration: 260, channel, radios: radiosOf("ab"), events: [press(0, "a")] });
    // They are sent at 120, 140, 160 and so on.
    expect(times("b", "media").map((time) => time - clock)).toEqual([170, 170, 210, 210, 250, 250]);
  });
});

describe("DTX", () => {
  const gaps = (dtx: object) => {
    const events = [{ ...press(0, "a", 19_000), every: 20_000 }];
    const { times } = inputsOf({ duration: 1_000_000, dtx, radios: radiosOf("a"), events });
    return gapsOf(times("a", "media-sent")).filter((gap) => gap < 1000);
  };

  it("sends every 20 ms in a spurt, and every 160 ms in a pause", () => {
    const all = gaps({});
    expect([Math.min(...all), Math.max(...all)]).toEqual([20, 160]);
    expect((20 * all.filter((gap) => gap === 20).length) / (50 * 18_880)).toBeCloseTo(1000 / 1600, 1);
  });

  it("takes another interval", () => expect(Math.max(...gaps({ interval: 60 }))).toBe(60));

  it("can send nothing in a pause", () => {
    expect(gaps({ spurt: 200, pause: 600, interval: 0 }).length / (50 * 944)).toBeCloseTo(0.25, 1);
  });
});

describe("a user", () => {
  /** `b` presses once by itself, within a few milliseconds of the start, and then again as soon as it has let go. */
  const eager = { radios: "b", idle: 1, shortestTalk: 3000, longestTalk: 3000 };
  const talker = { name: "a", standard: true, originator: true };

  it("presses 40 s after a release on average, and talks for 2 to 8 s", () => {
    const { times } = inputsOf({ duration: 10 * HOUR, users: {}, radios: radiosOf("a") });
    const [downs, ups] = [times("a", "ptt-down"), times("a", "ptt-up")];
    const talks = ups.map((up, index) => up - downs[index]! - 120);
    expect(meanOf(downs.map((down, index) => down - (ups[index - 1] ?? 0))) / 40_000).toBeCloseTo(1, 1);
    expect(talks.filter((talk) => talk < 2000 || talk > 8000)).toEqual([]);
    expect(meanOf(talks) / 5000).toBeCloseTo(1, 1);
  });

  it("rests for the same times, whatever the others do", () => {
    const rests = (users: object) => {
      const { times } = inputsOf({ duration: 600_000, users, radios: radiosOf("abcd") });
      return times("d", "ptt-down")
        .slice(0, 5)
        .map((down, index) => down - (times("d", "ptt-up")[index - 1] ?? 0));
    };
    expect(rests({})).toEqual(rests({ radios: "d" }));
  });

  it("lets go 400 ms after a refusal", () => {
    const radios = [{ ...talker, queueCapacity: 0 }, ...radiosOf("b")];
    const { times, history } = inputsOf({ duration: 1000, users: eager, radios });
    expect(times("b", "ptt-up")[0]).toBe(history.first("b", { event: "denied" }) + 400);
  });

  it("lets go 400 ms after an override", () => {
    const radios = [...radiosOf("a", { callType: "emergency" }), ...radiosOf("b")];
    const { times } = inputsOf({ duration: 2000, users: eager, radios, events: [press(1000, "a")] });
    expect(times("b", "ptt-up")[0]).toBe(1405);
  });

  it("does so even after a new go-ahead, which is no new turn", () => {
    const radios = [...radiosOf("a", { callType: "emergency" }), ...radiosOf("b")];
    const scenario = { duration: 1406, users: eager, radios, events: [press(1000, "a", 50), press(1100, "b")] };
    const { times, history } = inputsOf(scenario);
    expect(history.entries.filter(({ event }) => event.event === "go-ahead")).toHaveLength(3);
    expect(times("b", "ptt-up")).toEqual([1405]);
    expect(shiftOf(scenario)).toMatchObject({ turns: 2, cutOffs: 50 });
  });

  it("gives up after 25 s", () => {
    const { times } = inputsOf({ duration: 26_000, users: eager, radios: [talker, ...radiosOf("b")] });
    const end = [times("b", "ptt-down")[0]! + 25_000];
    expect([times("b", "ptt-up"), times("b", "cancel-request")]).toEqual([end, end]);
  });

  it("accepts a grant at once, and talks from then", () => {
    const events = [{ at: 1000, do: "ptt-up", radios: "a" }];
    const { times, history } = inputsOf({ duration: 5000, users: eager, radios: [talker, ...radiosOf("b")], events });
    expect([history.first("b", { event: "go-ahead" }), times("b", "ptt-up")]).toEqual([1005, [4005]]);
  });
});

describe("the shift's figures", () => {
  // a has permission from 120 to 2000, and c from 1120 to 3120.
  const scene = { duration: 4000, radios: radiosOf("abc"), events: [press(0, "a", 2000), press(1000, "c", 2120)] };

  it("count double talk at a listener between two talkers, pooled over trials", () => {
    const shift = shiftOf({ ...scene, range: { line: 1 } }, 2);
    expect(shift).toMatchObject({ turns: 4, talkTime: 6000, doubleTalk: 880 / 3000, cutOffs: 0 });
    // Of a's 94 packets and c's 100, b mutes the 44 that c sends while a talks.
    expect(shift.played).toBe(150 / 194);
  });

  it("count none if nobody hears both", () => {
    expect(shiftOf({ ...scene, range: { groups: [[..."ab"]] } })).toMatchObject({ doubleTalk: 0, played: 1 });
  });

  it("count none once that listener is dead", () => {
    const events = [...scene.events, { at: 1420, do: "crash", radios: "b" }];
    expect(shiftOf({ ...scene, range: { line: 1 }, events }).doubleTalk).toBe(0.1);
  });

  it("count a talker that hears another, but not during a fade", () => {
    const radios = radiosOf("ab", { originator: true });
    const { doubleTalk } = shiftOf({ duration: 20_000, fades: { length: 30, between: 10 }, radios });
    expect(doubleTalk).toBeCloseTo(0.25, 1);
  });

  it("compare the turns with those on a clean channel", () => {
    const events = [{ at: 0, do: "partition", radios: "a" }, press(0, "a"), press(1000, "b")];
    const shift = shiftOf({ duration: 2000, radios: radiosOf("ab"), events });
    expect(shift).toMatchObject({ turns: 2, cleanTurns: 1, turnsKept: 2 });
  });

  it("are 0 if nobody talks", () => {
    expect(new Set(Object.values(shiftOf({ duration: 10, radios: radiosOf("a") })))).toEqual(new Set([0]));
  });
});
