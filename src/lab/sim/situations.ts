// The situations in which the standard's machine fails. Each trial draws its own variant of one.

import type { History } from "./history.js";
import type { Random } from "./random.js";

/** `mixed` has standard-only radios beside ours. Each situation says which. */
export const MODES = ["standard", "extended", "mixed"] as const;
export type Mode = (typeof MODES)[number];

export interface Trial {
  /** As in a file, without the version and the seed. */
  scenario: object;
  /** The figures of this trial. One that is left out does not apply to it. */
  measure(history: History): Record<string, number | boolean | undefined>;
}

export type Draw = (random: Random, mode: Mode) => Trial;

/** Settings for a radio that is ours in a mixed call, and for one that is standard-only there. */
function cast(random: Random, mode: Mode): { ours: object; theirs: object } {
  const queueCapacity = 8 * random.upTo(1);
  return {
    ours: { queueCapacity, standard: mode === "standard" },
    theirs: { queueCapacity, standard: mode !== "extended" },
  };
}

export function contention(count: number, loss: number): Draw {
  return (random, mode) => {
    const { ours, theirs } = cast(random, mode);
    return {
      scenario: {
        duration: 5000,
        channel: { loss },
        radios: [
          { name: "engine", count: count - 1, ...ours },
          { name: "visitor", ...theirs },
        ],
        events: [{ at: 0, spread: 20, do: "ptt-down", radios: "all" }],
      },
      measure: (history) => ({
        clashed: history.doubleTalk > 0,
        doubleTalk: history.doubleTalk || undefined,
        talkers: Math.max(...history.talkers.map(({ names }) => names.length)),
        settled: history.settledAt <= 1000,
      }),
    };
  };
}

const RANKS = ["normal", "imminent-peril", "emergency"].flatMap((callType) =>
  [0, 7].map((priority) => ({ callType, priority })),
);

export const merge: Draw = (random, mode) => {
  const { ours, theirs } = cast(random, mode);
  const [east, west] = [random.upTo(RANKS.length - 1), random.upTo(RANKS.length - 1)];
  const healAt = 500 + random.upTo(19);
  return {
    scenario: {
      duration: 1500,
      radios: [
        { name: "east", count: 2, ...ours, ...RANKS[east] },
        { name: "west", count: 2, ...theirs, ...RANKS[west] },
      ],
      events: [
        { at: 0, do: "partition", radios: "east" },
        { at: 0, spread: 100, do: "ptt-down", radios: ["east-1", "west-1"] },
        { at: healAt, do: "heal" },
      ],
    },
    measure: (history) => {
      const left = history.talkers.at(-1)?.names.join();
      return {
        settling: history.settledAt - healAt,
        byRank: east === west ? undefined : left === (east > west ? "east-1" : "west-1"),
      };
    },
  };
};

export function quietTalker(action: "crash" | "pause", loss: number): Draw {
  return (random, mode) => {
    const { ours, theirs } = cast(random, mode);
    const at = 1000 + random.upTo(399);
    return {
      scenario: {
        duration: 6500,
        radios: [
          { name: "talker", ...theirs, queueCapacity: 8 },
          { name: "next", count: 1 + random.upTo(2), ...ours, queueCapacity: 8 },
        ],
        events: [
          { at: 0, do: "ptt-down", radios: "talker" },
          { at: 300, spread: 300, do: "ptt-down", radios: "next" },
          { at, do: action, radios: "talker" },
          { at, do: "channel", loss },
        ],
      },
      measure: (history) => ({ wait: history.settledAt - at, kept: history.settledAt < at }),
    };
  };
}

export const missedEnd: Draw = (random, mode) => {
  const { ours, theirs } = cast(random, mode);
  const handsOver = random.chance(0.5);
  const end = 1000 + random.upTo(19);
  return {
    scenario: {
      duration: 5500,
      radios: [
        { name: "talker", count: 2, ...theirs, queueCapacity: 8 },
        { name: "listener", ...ours },
      ],
      events: [
        { at: 0, do: "ptt-down", radios: "talker-1", hold: end },
        { at: end - 1, do: "cut", radios: "talker-1", to: "listener" },
        { at: handsOver ? 500 : end + random.upTo(100), do: "ptt-down", radios: "talker-2" },
        { at: end + 10, do: "accept-grant", radios: "talker-2" },
      ],
    },
    measure: (history) => ({
      wait:
        history.first("listener", { event: "play", ssrc: history.ssrcOf("talker-2") }) -
        history.first("talker-2", { event: "go-ahead" }),
    }),
  };
};

export const emergency: Draw = (random, mode) => {
  const { ours, theirs } = cast(random, mode);
  const at = 1000 + random.upTo(300);
  return {
    scenario: {
      duration: 2500,
      radios: [
        { name: "talker", ...theirs, queueCapacity: 8 },
        { name: "next", count: 1 + random.upTo(1), ...theirs, queueCapacity: 8 },
        { name: "rescue", ...ours, callType: "emergency" },
      ],
      events: [
        { at: 0, do: "ptt-down", radios: "talker", hold: 1000 },
        // The others queue and let go, so the hand-over lasts until one of them accepts.
        { at: 500, do: "ptt-down", radios: "next", hold: 100, spread: 100 },
        { at: at + 20 + random.upTo(1000), do: "accept-grant", radios: "next" },
        { at, do: "ptt-down", radios: "rescue" },
      ],
    },
    measure: (history) => ({
      won: history.talkers.at(-1)?.names.join() === "rescue",
      wait: history.first("rescue", { event: "go-ahead" }) - at,
    }),
  };
};

export const idleFloor: Draw = (random, mode) => {
  const { ours, theirs } = cast(random, mode);
  const at = 500 + random.upTo(500);
  return {
    scenario: {
      duration: 1500,
      channel: { loss: 0.3 },
      radios: [
        { name: "earlier", ...theirs },
        { name: "talker", ...ours },
      ],
      events: [
        { at: 0, do: "ptt-down", radios: "earlier", hold: 490 },
        { at, do: "ptt-down", radios: "talker" },
      ],
    },
    measure: (history) => ({ wait: history.first("talker", { event: "go-ahead" }) - at }),
  };
};

/** The talker's call type, and the higher one of the radio that it cannot hear. */
const MAYDAYS = [
  ["normal", "emergency"],
  ["normal", "imminent-peril"],
  ["imminent-peril", "emergency"],
] as const;

/** No DTX, comfort noise in the pauses, and nothing in them. */
const VOICES = [undefined, {}, { interval: 0 }];

export function mayday(isCallerStandard: boolean): Draw {
  return (random, mode) => {
    const { ours, theirs } = cast(random, mode);
    const [lower, higher] = MAYDAYS[random.upTo(MAYDAYS.length - 1)] ?? [];
    const at = 500 + random.upTo(1999);
    return {
      scenario: {
        duration: at + 2000,
        channel: { loss: 0.2 },
        range: { line: 1 },
        dtx: VOICES[random.upTo(VOICES.length - 1)],
        radios: [
          { name: "a", ...theirs, callType: lower },
          { name: "b", ...ours },
          { name: "c", ...ours, callType: higher, ...(isCallerStandard ? { standard: true } : {}) },
        ],
        events: [
          { at: 0, spread: 20, do: "ptt-down", radios: "a" },
          { at, do: "ptt-down", radios: "c" },
        ],
      },
      measure: (history) => {
        const wait = history.firstPlayed("b", "c") - at;
        return { wait, inTime: wait <= 300 };
      },
    };
  };
}
