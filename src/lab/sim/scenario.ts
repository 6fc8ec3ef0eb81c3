// What happens in a simulated call. docs/testing/simulator.md describes the format.

import { CALL_CONTROL_SETTINGS, type CallControlSettings } from "../../core/calls/monp/inputs.js";
import { InputError } from "../../core/errors.js";
import { callType, radioShape } from "../../core/radio-config.js";
import {
  type Check,
  type Checked,
  boolean,
  decimal,
  integer,
  list,
  hint,
  object,
  oneOf,
  optional,
  record,
  refuse,
  text,
  uint32,
  withDefault,
} from "../../core/schema.js";
import { callIdentity } from "../trace/call-machines.js";

export const MOST_RADIOS = 1000;
const MOST_EVENTS = 10_000;
const DAY = 86_400_000;
const LATEST_CLOCK = 2 ** 40;
export const LATEST_TIME = LATEST_CLOCK + DAY;
/** One frame of speech, and the seven that AMR-WB's encoder sends after it before it pauses. */
export const SHORTEST_SPURT = 160;

const time = integer(0, DAY);
const span = integer(1, DAY);
const share = decimal(0, 1);

/** A name becomes a file name. */
const name: Check<string> = (value, key) =>
  typeof value === "string" && /^[\p{L}\p{N}][\p{L}\p{M}\p{N}_-]{0,39}$/u.test(value)
    ? value.normalize()
    : refuse(key, value, "a name of up to 40 letters, digits, - and _");

const names: Check<string[]> = (value, key) =>
  Array.isArray(value) ? list(name, MOST_RADIOS)(value, key) : [name(value, key)];

const conditionShape = {
  delay: optional(integer(1, 60_000)),
  period: optional(integer(0, 60_000)),
  jitter: optional(integer(0, 60_000)),
  loss: optional(share),
  burst: optional(decimal(1, 10_000)),
  duplicates: optional(share),
};

const rangeRecord = record({
  line: optional(integer(1, MOST_RADIOS)),
  groups: optional(list(list(name, MOST_RADIOS), MOST_RADIOS)),
});

const range: typeof rangeRecord = (value, key) => {
  const checked = rangeRecord(value, key);
  return checked.line || checked.groups ? checked : refuse(key, value, 'an object with "line" or "groups"');
};

const fading = record({ length: span, between: span, independent: withDefault(boolean, false) });

const dtx = record({
  spurt: withDefault(integer(SHORTEST_SPURT, DAY), 1000),
  pause: withDefault(span, 600),
  interval: withDefault(time, 160),
});

const habitsRecord = record({
  radios: withDefault(names, "all"),
  idle: withDefault(span, 40_000),
  shortestTalk: withDefault(span, 2000),
  longestTalk: withDefault(span, 8000),
  reaction: withDefault(span, 400),
  patience: withDefault(span, 25_000),
  alerts: optional(span),
  upgrades: optional(span),
  leaves: optional(span),
  emergency: optional(span),
});

const habits: typeof habitsRecord = (value, key) => {
  const checked = habitsRecord(value, key);
  const { shortestTalk, longestTalk } = checked;
  if (shortestTalk > longestTalk) refuse(`${key}.shortestTalk`, shortestTalk, `at most longestTalk, ${longestTalk}`);
  return checked;
};

type CallSetup = CallControlSettings & { groupId?: string };
const callSetup = record({ groupId: optional(callIdentity), ...CALL_CONTROL_SETTINGS }) as Check<CallSetup>;
const ownCallSetup: Check<CallSetup | false> = (value, key) => value !== false && callSetup(value, key);
const GROUP_ID = "sip:group@example.org";

const radioEntry = record({
  ...radioShape,
  name,
  count: optional(integer(1, MOST_RADIOS)),
  userId: optional(radioShape.userId),
  ssrc: optional(uint32),
  originator: optional(boolean),
  calls: optional(ownCallSetup),
});

const CALL_ACTIONS = {
  call: { radios: names },
  accept: { radios: names },
  leave: { radios: names },
  alert: { radios: names },
  "cancel-alert": { radios: names },
};

/** The keys that each kind of event has besides its timing. */
const ACTIONS = {
  "ptt-down": { radios: names, hold: optional(time) },
  "ptt-up": { radios: names },
  "accept-grant": { radios: names },
  "cancel-request": { radios: names },
  "ask-queue-position": { radios: names },
  "call-type": { radios: names, callType },
  ...CALL_ACTIONS,
  pause: { radios: names },
  resume: { radios: names },
  crash: { radios: names },
  restart: { radios: names },
  partition: { radios: names },
  cut: { radios: names, to: names },
  heal: {},
  channel: conditionShape,
};
type ActionName = keyof typeof ACTIONS;

const AIR_ACTIONS = ["partition", "cut", "heal", "channel"] as const;
type AirAction = (typeof AIR_ACTIONS)[number];

const timing = { at: time, spread: optional(time), every: optional(span) };
const actionName = oneOf(Object.keys(ACTIONS) as ActionName[]);

type Values<Shape> = { [Key in keyof Shape]: Checked<Shape[Key]> };
export type ScenarioEvent = {
  [Name in ActionName]: { do: Name } & Values<typeof timing> & Values<(typeof ACTIONS)[Name]>;
}[ActionName];

const event: Check<ScenarioEvent> = (value, key) => {
  const action = actionName(object(value, key).do, `${key}.do`);
  return record({ do: actionName, ...timing, ...ACTIONS[action] })(value, key) as ScenarioEvent;
};

const scenarioRecord = record({
  version: oneOf([1]),
  description: optional(text(0, 1000)),
  seed: withDefault(uint32, 1),
  clock: withDefault(integer(0, LATEST_CLOCK), 0),
  duration: span,
  channel: withDefault(record(conditionShape), {}),
  range: optional(range),
  fades: optional(fading),
  dtx: optional(dtx),
  calls: optional(callSetup),
  radios: list(radioEntry, MOST_RADIOS),
  users: optional(habits),
  events: withDefault(list(event, MOST_EVENTS), []),
});

export type Conditions = Checked<typeof scenarioRecord>["channel"];
export type Fading = Checked<typeof fading>;
export type Dtx = Checked<typeof dtx>;
export type Habits = Checked<typeof habits>;
type RadioEntry = Checked<typeof radioEntry>;
export type RadioSetup = Omit<RadioEntry, "count" | "calls"> & { calls?: CallSetup };

/** A checked scenario, in which each radio stands by itself and events name single radios. */
export type Scenario = Omit<Checked<typeof scenarioRecord>, "radios" | "calls"> & { radios: RadioSetup[] };

/** Gives an entry the scenario's call control, with its own settings on top. */
function withCalls(
  { calls: own, ...entry }: RadioEntry,
  shared: CallSetup | undefined,
  key: string,
): RadioSetup & { count?: number } {
  if (own === false || !(own ?? shared)) return entry;
  if (entry.originator)
    refuse(`${key}.originator`, true, 'left out with call control, where a "ptt-down" makes the call');
  if (entry.callType !== "normal") {
    refuse(
      `${key}.callType`,
      entry.callType,
      'left out with call control, where a "call-type" event upgrades the call',
    );
  }
  optional(callIdentity)(entry.userId, `${key}.userId`);
  return { ...entry, calls: { groupId: GROUP_ID, ...shared, ...own } };
}

/** What only call control can do would otherwise be skipped in silence. */
function checkCallers({ radios, events, users }: Scenario): void {
  const callers = new Set(radios.filter(({ calls }) => calls).map(({ name }) => name));
  const needOne = (names: string[], what: string): void => {
    if (names.some((name) => callers.has(name))) return;
    throw new InputError(`${what} needs radios with call control; add "calls": {} to the scenario`);
  };
  for (const [index, event] of events.entries()) {
    if (event.do in CALL_ACTIONS && "radios" in event) needOne(event.radios, `events[${index}]: "${event.do}"`);
  }
  for (const key of ["alerts", "upgrades", "leaves"] as const) if (users?.[key]) needOne(users.radios, `users.${key}`);
}

/** The radios, and whom each name stands for. */
function expand(entries: (RadioSetup & { count?: number })[]): {
  radios: RadioSetup[];
  members: Map<string, string[]>;
} {
  const total = entries.reduce((sum, { count = 1 }) => sum + count, 0);
  integer(1, MOST_RADIOS)(total, "the number of radios");
  const radios: RadioSetup[] = [];
  const members = new Map<string, string[]>();
  const taken = new Set(["all"]);
  const define = (label: string, group: string[]): void => {
    // Some file systems ignore case.
    if (taken.has(label.toLowerCase())) throw new InputError(`radios: the name "${label}" is already in use`);
    taken.add(label.toLowerCase());
    members.set(label, group);
  };
  for (const { count, ...entry } of entries) {
    const group = count ? Array.from({ length: count }, (_, index) => `${entry.name}-${index + 1}`) : [entry.name];
    if (group.length > 1 && entry.userId)
      throw new InputError(`radios: "${entry.name}" has a count, so leave userId out`);
    if (count) define(entry.name, group);
    for (const member of group) {
      define(member, [member]);
      radios.push({ ...entry, name: member });
    }
  }
  const everyone = radios.map((radio) => radio.name);
  return { radios, members: members.set("all", everyone) };
}

export const checkScenario: Check<Scenario> = (value, key) => {
  const { calls, ...scenario } = scenarioRecord(value, key);
  const { radios, members } = expand(
    scenario.radios.map((entry, index) => withCalls(entry, calls, `radios[${index}]`)),
  );
  const resolve = (labels: string[], place: string): string[] => {
    const unknown = (label: string): never =>
      refuse(place, label, `the name of a radio${hint(label, [...members.keys()])}`);
    return [...new Set(labels.flatMap((label) => members.get(label) ?? unknown(label)))];
  };
  scenario.events.forEach((entry, index) => {
    if (entry.at > scenario.duration)
      refuse(`events[${index}].at`, entry.at, `at most the duration, ${scenario.duration}`);
    if ("radios" in entry) entry.radios = resolve(entry.radios, `events[${index}].radios`);
    if ("to" in entry) entry.to = resolve(entry.to, `events[${index}].to`);
  });
  const { range, users } = scenario;
  if (range?.groups) range.groups = range.groups.map((group, index) => resolve(group, `range.groups[${index}]`));
  if (users) users.radios = resolve(users.radios, "users.radios");
  checkCallers({ ...scenario, radios });
  return { ...scenario, radios };
};

/** Whether the event is about the channel, and not something that radios do. */
export function changesAir(event: ScenarioEvent): event is Extract<ScenarioEvent, { do: AirAction }> {
  return AIR_ACTIONS.some((action) => action === event.do);
}

/** The same call with every radio limited to the standard's transitions. */
export function standardOnly(scenario: Scenario): Scenario {
  return { ...scenario, radios: scenario.radios.map((radio) => ({ ...radio, standard: true })) };
}
