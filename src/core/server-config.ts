import { CallKind, CallType, Limit, SettingLimit } from "../../assembly/abi.js";
import { CallSetting, CombinedAck, PolicyOutcome, ServerLimit } from "../../assembly/server-abi.js";
import { InputError } from "./errors.js";
import { CALL_KINDS, CALL_TYPES, type CallTypeName, callType } from "./radio-config.js";
import {
  type Check,
  boolean,
  integer,
  list,
  oneOf,
  optional,
  record,
  text,
  uint32,
  uint8,
  withDefault,
} from "./schema.js";

const OUTCOMES = {
  queue: PolicyOutcome.Queue,
  reject: PolicyOutcome.Reject,
  revoke: PolicyOutcome.Revoke,
  override: PolicyOutcome.Override,
} as const;
const COMBINED_ACKS = {
  "at-once": CombinedAck.AtOnce,
  first: CombinedAck.AfterFirst,
  all: CombinedAck.AfterAll,
} as const;

type CallKindName = keyof typeof CALL_KINDS;

/** A request meets a condition if it meets every part that is given. The priorities are the least that do. */
export interface PolicyCondition {
  priority?: number;
  userPriority?: number;
  groupPriority?: number;
  participantType?: string;
  callTypes?: CallTypeName[];
  callKinds?: CallKindName[];
}

export interface PolicyLevel {
  /** What a request of this level comes to while someone talks. */
  outcome: keyof typeof OUTCOMES;
  /** Any one of these puts a request at this level. Without them, every request is. */
  when?: PolicyCondition[];
}

/** docs/server/server.md gives the defaults. Times are in milliseconds. */
export interface CallSettings {
  callKind?: CallKindName;
  callType?: CallTypeName;
  groupPriority?: number;
  queueCapacity?: number;
  maxMembers?: number;
  /** With more than 1, it is a multi-talker call. */
  maxTalkers?: number;
  timers?: Partial<Record<Extract<keyof typeof CallSetting, `T${number}`>, number>>;
  counters?: Partial<Record<Extract<keyof typeof CallSetting, `C${number}`>, number>>;
  timeWarning?: number;
  inviteInterval?: number;
  audioCutIn?: boolean;
  ackRequired?: boolean;
  combinedAck?: keyof typeof COMBINED_ACKS;
  shortTrackLength?: boolean;
  splitPriority?: boolean;
  revokeIdleMedia?: boolean;
  releaseOnPreEmption?: boolean;
}

/** Its call settings are the defaults of every call. */
export interface ServerConfig extends CallSettings {
  /** Random by default. */
  ssrc?: number;
  maxCalls?: number;
  /** From the lowest level to the highest. */
  policy?: PolicyLevel[];
  /** Without a policy: this floor priority and above pre-empt, as do imminent peril and an emergency. */
  preemptivePriority?: number;
  onPreemption?: "revoke" | "dual-floor";
}

export const namesOf = <T extends object>(table: T): Check<keyof T & string> =>
  oneOf(Object.keys(table) as (keyof T & string)[]);

export const MOST_MEMBERS = 65535;
const flag = optional(boolean);
const timer = optional(integer(1, SettingLimit.Timer));
const counter = optional(integer(1, SettingLimit.Counter));
const talkTime = optional(integer(1, 0xffff * 1000));

export const callSettingsShape = {
  callKind: optional(namesOf(CALL_KINDS)),
  callType: optional(callType),
  groupPriority: optional(uint8),
  queueCapacity: optional(integer(1, Limit.QueueCapacity)),
  maxMembers: optional(integer(1, MOST_MEMBERS)),
  maxTalkers: optional(integer(1, ServerLimit.Talkers)),
  timers: optional(
    record({
      ...{ T1: timer, T2: talkTime, T3: optional(integer(0, SettingLimit.Timer)), T4: timer, T7: timer },
      ...{ T8: timer, T11: timer, T12: talkTime, T20: timer, T9: optional(integer(0, SettingLimit.Timer)) },
    }),
  ),
  counters: optional(record({ C7: counter, C8: counter, C20: counter })),
  timeWarning: timer,
  inviteInterval: timer,
  audioCutIn: flag,
  ackRequired: flag,
  combinedAck: optional(namesOf(COMBINED_ACKS)),
  shortTrackLength: flag,
  splitPriority: flag,
  revokeIdleMedia: flag,
  releaseOnPreEmption: flag,
};

const condition = record({
  priority: optional(uint8),
  userPriority: optional(uint8),
  groupPriority: optional(uint8),
  participantType: optional(text(1, ServerLimit.ParticipantType)),
  callTypes: optional(list(callType, 3)),
  callKinds: optional(list(namesOf(CALL_KINDS), 3)),
});

/** The keys of ServerConfig, for configurations that add their own. */
export const serverShape = {
  ...callSettingsShape,
  ssrc: optional(uint32),
  maxCalls: withDefault(integer(1, 100_000), 10_000),
  policy: optional(
    list(
      record({ outcome: namesOf(OUTCOMES), when: optional(list(condition, ServerLimit.Rules)) }),
      ServerLimit.Levels - 1,
    ),
  ),
  preemptivePriority: optional(uint8),
  onPreemption: optional(oneOf(["revoke", "dual-floor"])),
};

export const checkServerConfig = record(serverShape);

function levelsOf({ policy, preemptivePriority, onPreemption }: ServerConfig): PolicyLevel[] {
  if (policy && (preemptivePriority ?? onPreemption) !== undefined) {
    throw new InputError('"policy" takes the place of "preemptivePriority" and "onPreemption"; give one or the other');
  }
  const outcome = onPreemption === "dual-floor" ? "override" : "revoke";
  return (
    policy ?? [
      { outcome: "queue" },
      { outcome, when: [{ priority: preemptivePriority ?? SettingLimit.Priority }] },
      { outcome, when: [{ callTypes: ["imminent-peril"] }] },
      { outcome, when: [{ callTypes: ["emergency"] }] },
    ]
  );
}

const maskOf = <Name extends string>(table: Record<Name, CallType | CallKind>, names?: Name[]): number =>
  (names ?? (Object.keys(table) as Name[])).reduce((mask, name) => mask | (1 << table[name]), 0);

export type RuleNumbers = [number, number, number, number, number, number, number];

/** The arguments for serverAddRule. Level 0 is for a request that meets no condition. */
export function rulesOf(config: ServerConfig): { numbers: RuleNumbers; participantType: string }[] {
  const rules = levelsOf(config).flatMap(({ outcome, when = [{}] }, index) =>
    when.map(({ priority = 0, userPriority = 0, groupPriority = 0, participantType = "", callTypes, callKinds }) => {
      const masks = [maskOf(CALL_TYPES, callTypes), maskOf(CALL_KINDS, callKinds)] as const;
      const numbers: RuleNumbers = [index + 1, OUTCOMES[outcome], priority, userPriority, groupPriority, ...masks];
      return { numbers, participantType };
    }),
  );
  if (rules.length <= ServerLimit.Rules) return rules;
  throw new InputError(`policy has ${rules.length} conditions, but may have up to ${ServerLimit.Rules}`);
}

/** The arguments for callSet. What the settings leave out keeps its value. */
export function callSettingsOf(
  settings: CallSettings & { temporaryGroup?: boolean; ambientListening?: boolean },
): [CallSetting, number][] {
  const values = {
    ...settings.timers,
    ...settings.counters,
    TimeWarning: settings.timeWarning,
    InviteInterval: settings.inviteInterval,
    CallKind: settings.callKind && CALL_KINDS[settings.callKind],
    CallType: settings.callType && CALL_TYPES[settings.callType],
    CombinedAck: settings.combinedAck && COMBINED_ACKS[settings.combinedAck],
    TemporaryGroup: settings.temporaryGroup,
    AmbientListening: settings.ambientListening,
    AudioCutIn: settings.audioCutIn,
    AckRequired: settings.ackRequired,
    ShortTrackLength: settings.shortTrackLength,
    SplitPriority: settings.splitPriority,
    RevokeIdleMedia: settings.revokeIdleMedia,
    ReleaseOnPreEmption: settings.releaseOnPreEmption,
  };
  return Object.entries(values).flatMap(([name, value]): [CallSetting, number][] =>
    value === undefined ? [] : [[CallSetting[name as keyof typeof CallSetting], Number(value)]],
  );
}
