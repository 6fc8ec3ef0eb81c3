// The scenarios that `mcptt hil NAME` knows. In each flow of Annex A.2.2, A asks for the floor and B has it.

import { Indicator } from "../../../assembly/abi.js";
import { FRAME_MS } from "../../media/pcm.js";

type Line = { t: number; [key: string]: unknown };

const DEVICE = { ssrc: 1, userId: "sip:device@example.org" };
const RIG = { ssrc: 2, userId: "sip:rig@example.org" };
const PRIORITY = 5;
const QUEUEING = Indicator.Normal | Indicator.Queueing;

/** The same for all, so that a radio is set up once. Only the talk time differs from the default timers. */
const CONFIG = {
  ...DEVICE,
  priority: PRIORITY,
  queueCapacity: 8,
  timers: { T201: 40, T203: 4000, T205: 80, T206: 1500, T207: 500, T233: 3000 },
  counters: { C201: 3, C205: 4 },
};

/** After the button is let go, a radio may first send what was said while it waited for the floor. */
const LAST_WORDS = 400;

const press = (t: number, details = {}): Line => ({ t, in: "ptt-down", ...details });
const release = (t: number, details = {}): Line => ({ t, in: "ptt-up", ...details });
const state = (t: number, name: string, slack?: number): Line => ({ t, out: "state", state: name, slack });

function hears(t: number, type: string, fields: object): Line {
  return { t, in: "message", message: { type, ssrc: RIG.ssrc, ...fields } };
}

function sends(t: number, type: string, fields: object, slack?: number): Line {
  return { t, out: "message", message: { type, ssrc: DEVICE.ssrc, ...fields }, slack };
}

/** The rig's radio talks. */
function speech(from: number, to: number): Line[] {
  const length = Math.ceil((to - from) / FRAME_MS);
  return Array.from({ length }, (_, index) => ({ t: from + index * FRAME_MS, in: "media", ssrc: RIG.ssrc }));
}

const requests = (t: number): Line => sends(t, "Floor Request", { userId: DEVICE.userId, priority: PRIORITY });
const asks = (t: number, details = {}): Line[] => [press(t, details), requests(t), state(t, "pending-request")];

const rigAsks = (t: number, priority: number, floorIndicator: number): Line =>
  hears(t, "Floor Request", { userId: RIG.userId, priority, floorIndicator });
const rigReleases = (t: number): Line[] => [hears(t, "Floor Release", { userId: RIG.userId }), state(t, "silence")];
const grants = (t: number, slack?: number): Line =>
  sends(t, "Floor Granted", { userId: RIG.userId, grantedSsrc: RIG.ssrc }, slack);
const rigGrants = (t: number): Line =>
  hears(t, "Floor Granted", { userId: DEVICE.userId, grantedSsrc: DEVICE.ssrc, duration: 30 });

/** The device has the floor from 220 ms. */
const takesIdleFloor = (details = {}): Line[] => [
  ...asks(100, details),
  requests(140),
  requests(180),
  sends(220, "Floor Taken", { userId: DEVICE.userId }),
  state(220, "has-permission"),
];

const releasesFloor = (t: number, slack: number): Line[] => [
  sends(t, "Floor Release", { userId: DEVICE.userId }, slack),
  state(t, "silence", slack),
];

const letsGo = (t: number, details = {}): Line[] => [release(t, details), ...releasesFloor(t, LAST_WORDS)];

/** The rig's radio has the floor, and talks until `end`. The device asks for it at 200 ms. */
const asksWhileRigTalks = (end: number): Line[] => [
  hears(50, "Floor Taken", { ...RIG, grantedPartyId: RIG.userId, grantedSsrc: RIG.ssrc }),
  state(50, "has-no-permission"),
  ...speech(50, end),
  ...asks(200),
];

/** The device repeats its grant until it hears the rig's radio talk. */
const handsOver = (t: number, slack?: number): Line[] => [
  grants(t, slack),
  state(t, "pending-granted", slack),
  grants(t + 80),
  ...speech(t + 100, t + 400),
  state(t + 100, "has-no-permission"),
  ...rigReleases(t + 400),
];

const SCENARIOS: Record<string, [summary: string, lines: Line[]]> = {
  idle: ["A.2.2.1: the device takes an idle floor", [...takesIdleFloor(), ...letsGo(600)]],
  denied: [
    "A.2.2.2 as A: the device is denied, and stays silent",
    [
      ...asksWhileRigTalks(700),
      hears(205, "Floor Deny", { userId: DEVICE.userId, rejectCause: 1 }),
      state(205, "has-no-permission"),
      release(600),
      ...rigReleases(700),
    ],
  ],
  denying: [
    "A.2.2.2 as B: the device denies a radio that does not queue",
    [
      ...takesIdleFloor(),
      rigAsks(400, PRIORITY, Indicator.Normal),
      sends(400, "Floor Deny", { userId: RIG.userId, rejectCause: 1 }),
      ...letsGo(700),
    ],
  ],
  queued: [
    "A.2.2.3 as A: the device is queued, is granted, and talks once its user accepts",
    [
      ...asksWhileRigTalks(500),
      hears(205, "Floor Queue Position Info", {
        queuedUserId: DEVICE.userId,
        queuedSsrc: DEVICE.ssrc,
        queuePosition: 1,
        queuePriority: PRIORITY,
      }),
      state(205, "queued"),
      release(350),
      rigGrants(500),
      rigGrants(580),
      press(640),
      state(640, "has-permission"),
      ...letsGo(1000),
    ],
  ],
  queueing: [
    "A.2.2.3 as B: the device queues a radio, and hands the floor over",
    [
      ...takesIdleFloor(),
      rigAsks(400, PRIORITY, QUEUEING),
      sends(400, "Floor Queue Position Info", { queuedUserId: RIG.userId, queuedSsrc: RIG.ssrc, queuePosition: 1 }),
      release(600),
      ...handsOver(600, LAST_WORDS),
    ],
  ],
  preempting: [
    "A.2.2.4 as A: the device is granted the floor of a talker of lower priority",
    [...asksWhileRigTalks(200), rigGrants(205), state(205, "has-permission"), ...letsGo(600)],
  ],
  preempted: [
    "A.2.2.4 as B: the device stops at once for a higher priority",
    [...takesIdleFloor(), rigAsks(600, PRIORITY + 1, QUEUEING), ...handsOver(600), release(900)],
  ],
  "talk-time": [
    "The button sticks, and the device gives the floor up at the limit",
    // The time runs from the first packet of speech, which may be a frame or two after the grant.
    [...takesIdleFloor(), ...releasesFloor(2220, 2 * FRAME_MS), release(2600)],
  ],
  bounce: [
    "The contact bounces as it closes and opens, which counts as one press",
    [...takesIdleFloor({ bounces: 3 }), ...letsGo(600, { bounces: 3 })],
  ],
};

/** A stray repeat would come within this time. */
const QUIET_END = 200;

function traceText(summary: string, lines: Line[]): string {
  const sorted = lines.toSorted((one, other) => one.t - other.t);
  const end = { t: (sorted.at(-1)?.t ?? 0) + QUIET_END, in: "end" };
  const all = [{ version: 1, config: CONFIG }, { t: 0, in: "call-start" }, state(0, "silence"), ...sorted, end];
  return [`# ${summary}`, ...all.map((line) => JSON.stringify(line))].join("\n");
}

/** `text` is the scenario as a file would hold it. */
export const builtInScenarios = new Map(
  Object.entries(SCENARIOS).map(([name, [summary, lines]]) => [name, { summary, text: traceText(summary, lines) }]),
);
