// How soon call control reaches radios when each receiver loses 30 % of all packets.

import type { RadioInput } from "../../core/radio-inputs.js";
import type { Outcome } from "../../core/radio.js";
import type { CallStep } from "../trace/call-machines.js";
import type { SimCore } from "./core.js";
import { Random } from "./random.js";
import { checkScenario } from "./scenario.js";
import { type Call, type Observer, simulate } from "./simulate.js";
import type { Station } from "./station.js";
import { Tally } from "./tally.js";

/**
 * Each situation has leading radios: the newcomer, the older call, or whoever raises the alarm. In `ours-leads` they
 * are ours and the rest standard-only, and in `theirs-leads` it is the other way round.
 */
export const CASTS = ["standard", "extended", "ours-leads", "theirs-leads"] as const;
export type Cast = (typeof CASTS)[number];

const LOSS = 0.3;
const GIVE_UP = 120_000;
/** Messages are counted for this long after the goal is reached. */
const AFTERMATH = 1000;
/** The calls are made by then, and talk may start. */
const SET_UP = 4000;
/** A talker lets go before the floor's time limit, and presses again. */
const TURN = { hold: 25_000, every: 25_020 };

export interface Reach {
  name: string;
  title: string;
  /** In milliseconds, for 99 % of the trials. */
  target: number;
  /** The casts that must meet it. In the others, standard-only radios set the pace. */
  judged: Cast[];
  lead: number;
  rest: number;
  /** What sets the scene, and what happens at `start`. */
  events(start: number, talkAt: number): object[];
  isDone(watch: Watch, stations: readonly Station[]): boolean;
}

/** Times one trial, and ends it. */
class Watch implements Observer {
  time = Infinity;
  messages = 0;
  readonly playing = new Set<Station>();
  readonly alerted = new Set<Station>();

  constructor(
    private readonly reach: Reach,
    private readonly start: number,
  ) {}

  handled(call: Call, station: Station, input: RadioInput, { muted }: Outcome): void {
    if (input.in !== "media" || muted || this.playing.has(station)) return;
    this.playing.add(station);
    this.check(call);
  }

  handledCall(call: Call, station: Station, { events }: CallStep): void {
    for (const { event } of events) {
      if (event === "send" && call.now >= this.start) this.messages++;
      if (event === "alert") this.alerted.add(station);
    }
    if (events.length > 0) this.check(call);
  }

  private check(call: Call): void {
    if (call.now < this.start || this.time < Infinity || !this.reach.isDone(this, call.stations)) return;
    this.time = call.now - this.start;
    call.endAt(call.now + AFTERMATH);
  }
}

const APART = { at: 0, do: "partition", radios: "lead" };
const talk = (at: number, radios: string[]): object => ({ at, do: "ptt-down", radios, spread: 19, ...TURN });

const lateEntry = (name: string, title: string, rest: number): Reach => ({
  ...{ name, title, target: 500, judged: ["extended", "ours-leads"], lead: 1, rest },
  events: (start, talkAt) => [
    APART,
    { at: 1000, do: "call", radios: "rest-1" },
    talk(talkAt, ["rest-1"]),
    { at: start, do: "heal" },
  ],
  isDone: ({ playing }, [newcomer]) => playing.has(newcomer as Station),
});

const merge = (name: string, title: string, size: number, talkers: string[], judged: Cast[]): Reach => ({
  ...{ name, title, target: 1000, judged, lead: size, rest: size },
  events: (start, talkAt) => [
    APART,
    { at: 1000, do: "call", radios: "lead-1" },
    { at: 2500, do: "call", radios: "rest-1" },
    talk(talkAt, talkers),
    { at: start, do: "heal" },
  ],
  isDone: (_, stations) => stations.every(({ calls }) => calls?.call && calls.call === stations[0]?.calls?.call),
});

const BOTH = ["lead-1", "rest-1"];
const ANY_OF_OURS: Cast[] = ["extended", "ours-leads", "theirs-leads"];

export const REACHES: Reach[] = [
  lateEntry("entry", "A newcomer plays a lone talker", 1),
  lateEntry("crowded-entry", "A newcomer plays one of 19", 19),
  merge("merge", "Two lone talkers' calls are one", 1, BOTH, ANY_OF_OURS),
  merge("merge-older-talks", "The same, if only the older call talks", 1, ["lead-1"], ["extended"]),
  merge("merge-newer-talks", "The same, if only the newer call talks", 1, ["rest-1"], ["extended", "ours-leads"]),
  merge("crowded-merge", "Two calls of 10, both talking, are one", 10, BOTH, ANY_OF_OURS),
  {
    ...{ name: "upgrade", title: "20 radios know an upgrade", target: 1000, lead: 1, rest: 19 },
    judged: ANY_OF_OURS,
    events: (start) => [
      { at: 1000, do: "call", radios: "rest-1" },
      { at: start, do: "call-type", radios: "lead", callType: "emergency" },
    ],
    isDone: (_, stations) => stations.every(({ calls }) => calls?.callType === "emergency"),
  },
  {
    ...{ name: "alert", title: "20 radios know an alert", target: 1000, lead: 1, rest: 19 },
    judged: ["extended", "ours-leads"],
    events: (start) => [{ at: start, do: "alert", radios: "lead" }],
    isDone: ({ alerted }, stations) => alerted.size === stations.length - 1,
  },
];

function runTrial(core: SimCore, reach: Reach, cast: Cast, random: Random, pace: Observer): Watch {
  // Anywhere in the standard's cycle of announcements, and from 0.3 to 2 s into the turn.
  const talkAt = SET_UP + random.upTo(13_000);
  const start = talkAt + 300 + random.upTo(1700);
  const scenario = {
    version: 1,
    seed: random.uint32(),
    duration: start + GIVE_UP,
    calls: {},
    radios: [
      { name: "lead", count: reach.lead, standard: cast === "standard" || cast === "theirs-leads" },
      { name: "rest", count: reach.rest, standard: cast === "standard" || cast === "ours-leads" },
    ],
    events: [{ at: start, do: "channel", loss: LOSS }, ...reach.events(start, talkAt)],
  };
  const watch = new Watch(reach, start);
  simulate(core, checkScenario(scenario, ""), [watch, pace]);
  return watch;
}

/** The time, and the number of call control's messages, that 99 % of the trials stayed within. Infinity means never. */
export function measureReach(
  core: SimCore,
  reach: Reach,
  cast: Cast,
  { trials, seed, pace = {} }: { trials: number; seed: number; pace?: Observer },
): { time: number; messages: number } {
  const [times, messages] = [new Tally(), new Tally()];
  for (let trial = 0; trial < trials; trial++) {
    const watch = runTrial(core, reach, cast, new Random(seed, trial), pace);
    times.add(watch.time);
    messages.add(watch.messages);
  }
  return { time: times.spread.p99, messages: messages.spread.p99 };
}
