import { CallKind, CallType, Limit, Setting, SettingLimit } from "../../assembly/abi.js";
import { type RadioLocation, radioLocation } from "./location.js";
import { type Check, boolean, integer, oneOf, optional, record, text, uint32, withDefault } from "./schema.js";

export const CALL_TYPES = {
  normal: CallType.Normal,
  "imminent-peril": CallType.ImminentPeril,
  emergency: CallType.Emergency,
} as const;
export const CALL_KINDS = { group: CallKind.Group, private: CallKind.Private, broadcast: CallKind.Broadcast } as const;

export type CallTypeName = keyof typeof CALL_TYPES;
export type TimerName = Extract<keyof typeof Setting, `T${number}`> | "T134";
export type CounterName = Extract<keyof typeof Setting, `C${number}`>;

/** docs/embedding/floor.md gives the defaults. */
export interface RadioConfig {
  /** The MCPTT ID: a URI of up to 255 bytes. */
  userId: string;
  /** Random by default. */
  ssrc?: number;
  priority?: number;
  callType?: CallTypeName;
  callKind?: keyof typeof CALL_KINDS;
  /** 0 turns queueing off. */
  queueCapacity?: number;
  /** On the network: the server treats this priority and above as pre-emptive. */
  preemptivePriority?: number;
  /** In milliseconds. */
  timers?: Partial<Record<TimerName, number>>;
  counters?: Partial<Record<CounterName, number>>;
  /** Only the standard's transitions, none of our extensions. */
  standard?: boolean;
  /** On the network, for each Floor Request: the URI of the user's role, and where the radio is at first. */
  functionalAlias?: string;
  location?: RadioLocation;
  /** A call may make this radio transmit without a press. */
  allowAmbientListening?: boolean;
}

/** By CallType. */
export const CALL_TYPE_NAMES = Object.keys(CALL_TYPES) as CallTypeName[];
export const callType = oneOf(CALL_TYPE_NAMES);
export const leastUrgent = (...types: CallTypeName[]): CallTypeName =>
  CALL_TYPE_NAMES.find((name) => types.includes(name)) ?? "emergency";
const priority = optional(integer(0, SettingLimit.Priority));

function numbered(pattern: RegExp, max: number): Check<Record<string, number | undefined> | undefined> {
  const names = [...Object.keys(Setting), "T134"].filter((name) => pattern.test(name));
  return optional(record(Object.fromEntries(names.map((name) => [name, optional(integer(1, max))]))));
}

export function randomSsrc(): number {
  return crypto.getRandomValues(new Uint32Array(1))[0] ?? 0;
}

/** The keys of RadioConfig, for configurations that add their own. */
export const radioShape = {
  userId: text(1, Limit.UserId),
  ssrc: (value: unknown, key: string): number => uint32(value === undefined ? randomSsrc() : value, key),
  priority,
  callType: withDefault(callType, "normal"),
  callKind: withDefault(oneOf(Object.keys(CALL_KINDS) as (keyof typeof CALL_KINDS)[]), "group"),
  queueCapacity: withDefault(integer(0, Limit.QueueCapacity), 8),
  preemptivePriority: priority,
  timers: numbered(/^T\d/, SettingLimit.Timer),
  counters: numbered(/^C\d/, SettingLimit.Counter),
  standard: withDefault(boolean, false),
  functionalAlias: optional(text(1, Limit.UserId)),
  location: optional(radioLocation),
  allowAmbientListening: optional(boolean),
};

export const checkRadioConfig = record(radioShape);
export type CheckedRadioConfig = ReturnType<typeof checkRadioConfig>;

/** The arguments for radioSet. What the configuration leaves out keeps the module's default. T134 is the host's. */
export function settingsOf(config: CheckedRadioConfig): [Setting, number][] {
  const values = {
    ...config.timers,
    ...config.counters,
    Priority: config.priority,
    PreemptivePriority: config.preemptivePriority,
    CallKind: CALL_KINDS[config.callKind],
    Standard: Number(config.standard),
  };
  return Object.entries(values).flatMap(([name, value]): [Setting, number][] =>
    value === undefined || !(name in Setting) ? [] : [[Setting[name as keyof typeof Setting], value]],
  );
}
