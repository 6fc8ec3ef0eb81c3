import { Limit, SettingLimit } from "../../../assembly/abi.js";
import { MachineSetting, ReasonCode } from "../../../assembly/calls-abi.js";
import {
  type Check,
  boolean,
  integer,
  object,
  oneOf,
  optional,
  record,
  refuse,
  text,
  uint16,
  uint32,
  withDefault,
} from "../schema.js";
import { type CallDetails, type Mapping, tmgi } from "./fields.js";
import { callDetailsShape } from "./flat.js";
import { ipAddress } from "./ip-address.js";

/** By MachineKind. */
export const MACHINE_ROLES = ["session-client", "session-function", "bearer-client", "bearer-function"] as const;
export type MachineRole = (typeof MACHINE_ROLES)[number];

const TIMERS = ["T55", "T56", "T15", "T16", "T17", "speechGap", "silence", "distrust", "linger"] as const;
const COUNTERS = ["C55", "C56", "C17"] as const;

/** What may change while a machine runs. */
export interface MachineSettings {
  /** In the messages that it sends. */
  ssrc?: number;
  /** At a bearer's client: that of its own speech. */
  audioSsrc?: number;
  /** At a session's client: the Reason Code with which it answers a new call. */
  answer?: number;
  /** At a bearer's function: how many of the call's members hear the bearer. */
  listeners?: number;
}

/** docs/server/lte.md gives the defaults. */
export interface MachineConfig extends MachineSettings {
  role: MachineRole;
  /** At a bearer's client. */
  userId?: string;
  /** In milliseconds. */
  timers?: Partial<Record<(typeof TIMERS)[number], number>>;
  counters?: Partial<Record<(typeof COUNTERS)[number], number>>;
  /** Only the standard's transitions, none of our extensions. */
  standard?: boolean;
}

/** A machine ignores an input that its role and state have no use for. */
export type MachineInput =
  | { in: "tick" | "open" | "close" | "call-end" | "joined" | "suspend" }
  | ({ in: "set" } & MachineSettings)
  /**
   * RTCP. At a bearer's client, `general` says that it came by the general purpose subchannel, and `hasFloor` that the
   * user talks or is queued. At a bearer's function it is a floor message for the member whose SSRC is `listener`.
   */
  | { in: "datagram"; datagram: Uint8Array; general?: boolean; hasFloor?: boolean; listener?: number }
  /** An RTP packet. With `pause` it carries no sound, so the next may be a while. */
  | { in: "media"; ssrc?: number; sequence?: number; onBearer?: boolean; pause?: boolean }
  | ({ in: "call-start" | "invite" | "answered" } & CallDetails)
  | { in: "release"; reasonCause?: number }
  | { in: "announced"; tmgi: string }
  | { in: "group"; groupId?: string }
  | ({ in: "map" } & Omit<Mapping, "audioLine" | "floorLine"> & Partial<Mapping>);

const flag = optional(boolean);
const uri = text(1, Limit.UserId);
const port = integer(1, 0xffff);
const numbered = (names: readonly string[], max: number): Check<Record<string, number | undefined> | undefined> =>
  optional(record(Object.fromEntries(names.map((name) => [name, optional(integer(1, max))]))));

const settingsShape = {
  ssrc: optional(uint32),
  audioSsrc: optional(uint32),
  answer: optional(integer(ReasonCode.Accepted, ReasonCode.NotDecrypted)),
  listeners: optional(uint32),
};

/** The keys that a host's own configuration may pass on. */
export const timingShape = {
  timers: numbered(TIMERS, SettingLimit.Timer),
  counters: numbered(COUNTERS, SettingLimit.Counter),
  standard: flag,
};

export const checkMachineConfig = record({
  role: oneOf(MACHINE_ROLES),
  userId: optional(uri),
  ...settingsShape,
  ...timingShape,
});

/** The arguments for machineSet. What is left out stays as it is. */
export function machineSettingsOf(config: Omit<MachineConfig, "role">): [MachineSetting, number][] {
  const { ssrc, audioSsrc, answer, listeners, standard, timers, counters } = config;
  return Object.entries({ ssrc, audioSsrc, answer, listeners, standard, ...timers, ...counters }).flatMap(
    ([name, value]): [MachineSetting, number][] => {
      const key = (name.charAt(0).toUpperCase() + name.slice(1)) as keyof typeof MachineSetting;
      return value === undefined ? [] : [[MachineSetting[key], Number(value)]];
    },
  );
}

const bytes: Check<Uint8Array> = (value, key) =>
  value instanceof Uint8Array ? value : refuse(key, value, "a Uint8Array");

const SHAPES: Record<MachineInput["in"], Record<string, Check<unknown>>> = {
  ...{ tick: {}, open: {}, close: {}, "call-end": {}, joined: {}, suspend: {} },
  set: settingsShape,
  datagram: { datagram: bytes, general: flag, hasFloor: flag, listener: optional(uint32) },
  media: { ssrc: optional(uint32), sequence: optional(uint16), onBearer: flag, pause: flag },
  "call-start": { ...callDetailsShape, sessionId: optional(callDetailsShape.sessionId) },
  invite: callDetailsShape,
  answered: callDetailsShape,
  release: { reasonCause: optional(uint16) },
  announced: { tmgi },
  group: { groupId: optional(uri) },
  map: {
    ...{ groupId: uri, tmgi, address: ipAddress, mediaPort: port, floorPort: optional(port) },
    audioLine: withDefault(integer(1, 15), 1),
    floorLine: optional(integer(0, 15)),
  },
};

export const MACHINE_INPUTS = Object.keys(SHAPES) as MachineInput["in"][];
const inputName = oneOf(MACHINE_INPUTS);
const CHECKS = new Map(MACHINE_INPUTS.map((name) => [name, record({ in: inputName, ...SHAPES[name] })]));

export function checkMachineInput(input: unknown): MachineInput {
  return CHECKS.get(inputName(object(input, "the input").in, "in"))?.(input, "") as MachineInput;
}
