import { Limit } from "../../assembly/abi.js";
import { Hears, MemberFlag, MemberSetting, ServerLimit } from "../../assembly/server-abi.js";
import { CALL_TYPES, type CallTypeName, callType } from "./radio-config.js";
import { type Check, boolean, list, object, oneOf, optional, record, text, uint32, uint8 } from "./schema.js";
import { type CallSettings, MOST_MEMBERS, callSettingsShape, namesOf } from "./server-config.js";

const HEARS = { both: Hears.Both, overriding: Hears.Overriding, overridden: Hears.Overridden } as const;

/** A member of a call, by the SSRC that it joined with; or the controlling function above a non-controlling one. */
export type Peer = number | "upstream";

/** What SDP settled for one leg of a call. The names are those of a negotiator's `floor`. */
export interface LegSettings {
  /** mc_queueing */
  queueing?: boolean;
  /** mc_priority */
  priority?: number;
  /** mc_ssrc */
  audioSsrc?: number;
  /** The peer's mc_floor_ssrc. */
  sendSsrc?: number;
}

export interface MemberSettings extends LegSettings {
  userPriority?: number;
  groupPriority?: number;
  /** The most urgent call type that the member's requests count as. */
  maxCallType?: CallTypeName;
  /** On a dual floor. */
  hears?: keyof typeof HEARS;
  receiveOnly?: boolean;
  /** The one who may talk in a broadcast call. */
  initiator?: boolean;
  /** May end another's transmission, and cancel others' queued requests. */
  authorised?: boolean;
  /** Floor Taken does not name this member. */
  anonymous?: boolean;
  /** The member is a non-controlling function, with users behind it. */
  nonControlling?: boolean;
  /** False if it may not talk beside others in a multi-talker call. */
  multiTalker?: boolean;
  /** The one who talks in an ambient listening call. */
  listenedTo?: boolean;
  /** The URI of its role, for Floor Taken. "" removes it. */
  functionalAlias?: string;
}

export interface CallSetup extends CallSettings {
  /** The user IDs of all who should be in the call. */
  affiliated?: string[];
  /** The floor is held until these have joined. */
  required?: "all" | string[];
  /** The floor is held until `proceed`, so that each constituent group can make its request. */
  temporaryGroup?: boolean;
  /** Only the member who is `listenedTo` talks, from when it joins. */
  ambientListening?: boolean;
  /** Makes this end a non-controlling function. */
  upstream?: LegSettings;
}

export interface Joining extends MemberSettings {
  ssrc: number;
  userId: string;
  participantType?: string;
  /** An accepted mc_implicit_request, and the call type that it has. */
  implicitRequest?: boolean;
  callType?: CallTypeName;
}

/** The result of a later offer. What it leaves out stays as it is. */
export interface Updating extends Omit<MemberSettings, "priority">, Pick<Joining, "implicitRequest" | "callType"> {
  ssrc: number;
  /** Null if mc_priority is no longer negotiated. */
  priority?: number | null;
}

/** Call control. */
export type CallCommand = { call: string } & (
  | ({ in: "call-start" } & CallSetup)
  | { in: "call-type"; callType: CallTypeName }
  /** Stops everything. `call-release` also frees the call. */
  | { in: "call-releasing" | "call-release" }
  /** Lets a held call go ahead with those who are there. */
  | { in: "proceed" }
  | ({ in: "switch" } & { upstream: LegSettings })
  | ({ in: "join" } & Joining)
  | ({ in: "update" } & Updating)
  | { in: "leave"; ssrc: number; preEmpted?: boolean }
  | { in: "cancel"; ssrc: number }
  /** `talker` is an audio SSRC; by default every talker. `by` is the member who asks; by default call control. */
  | { in: "revoke"; talker?: number; by?: number }
);

export type ServerInput =
  | CallCommand
  /** Fires the timers that are due, in every call. */
  | { in: "tick" }
  | { in: "datagram"; call: string; from: Peer; datagram: Uint8Array }
  /** An RTP packet with this SSRC arrived. */
  | { in: "media"; call: string; from: Peer; ssrc: number };

const flag = optional(boolean);
const userId = text(1, Limit.UserId);
const userIds = list(userId, MOST_MEMBERS);
const required: Check<"all" | string[]> = (value, key) => (Array.isArray(value) ? userIds : oneOf(["all"]))(value, key);
const priorityOrNone: Check<number | null> = (value, key) => (value === null ? null : uint8(value, key));

export const callName = text(1, 255);
export const legShape = {
  queueing: flag,
  priority: optional(uint8),
  audioSsrc: optional(uint32),
  sendSsrc: optional(uint32),
};
const updateShape = {
  ...legShape,
  ssrc: uint32,
  implicitRequest: flag,
  callType: optional(callType),
  userPriority: optional(uint8),
  groupPriority: optional(uint8),
  maxCallType: optional(callType),
  hears: optional(namesOf(HEARS)),
  ...{ receiveOnly: flag, initiator: flag, authorised: flag, anonymous: flag, nonControlling: flag },
  multiTalker: flag,
  listenedTo: flag,
  functionalAlias: optional(text(0, Limit.UserId)),
};

/** The keys of each CallCommand, apart from `in` and `call`. */
export const COMMAND_SHAPES = {
  "call-start": {
    ...callSettingsShape,
    affiliated: optional(userIds),
    required: optional(required),
    temporaryGroup: flag,
    ambientListening: flag,
    upstream: optional(record(legShape)),
  },
  "call-type": { callType },
  "call-releasing": {},
  "call-release": {},
  proceed: {},
  switch: { upstream: record(legShape) },
  join: { ...updateShape, userId, participantType: optional(text(1, ServerLimit.ParticipantType)) },
  update: { ...updateShape, priority: optional(priorityOrNone) },
  leave: { ssrc: uint32, preEmpted: flag },
  cancel: { ssrc: uint32 },
  revoke: { talker: optional(uint32), by: optional(uint32) },
};

/** A check for objects whose key `in` says which of the shapes they have. */
export function commandOf<Command>(shapes: Record<string, Record<string, Check<unknown>>>): Check<Command> {
  const name = namesOf(shapes);
  const checks = new Map(
    Object.entries(shapes).map(([key, shape]) => [key, record({ in: name, call: callName, ...shape })]),
  );
  return (value, key) => checks.get(name(object(value, key || "the command").in, "in"))?.(value, key) as Command;
}

export const checkCommand = commandOf<CallCommand>(COMMAND_SHAPES);

/** The arguments for memberSet. */
export function memberSettingsOf(settings: MemberSettings, audioSsrc: number): [MemberSetting, number][] {
  const flags: [unknown, MemberFlag][] = [
    [settings.queueing, MemberFlag.Queueing],
    [settings.priority !== undefined, MemberFlag.Priority],
    [settings.receiveOnly, MemberFlag.ReceiveOnly],
    [settings.initiator, MemberFlag.Initiator],
    [settings.authorised, MemberFlag.Authorised],
    [settings.anonymous, MemberFlag.Anonymous],
    [settings.nonControlling, MemberFlag.NonControlling],
    [settings.sendSsrc !== undefined, MemberFlag.OwnSendSsrc],
    [settings.multiTalker === false, MemberFlag.NoMultiTalker],
    [settings.listenedTo, MemberFlag.ListenedTo],
  ];
  return [
    [MemberSetting.Flags, flags.reduce((all, [isSet, bit]) => (isSet ? all | bit : all), 0)],
    [MemberSetting.MaxPriority, settings.priority ?? 0],
    [MemberSetting.UserPriority, settings.userPriority ?? 0],
    [MemberSetting.GroupPriority, settings.groupPriority ?? 0],
    [MemberSetting.MaxCallType, CALL_TYPES[settings.maxCallType ?? "emergency"]],
    [MemberSetting.Hears, HEARS[settings.hears ?? "both"]],
    [MemberSetting.AudioSsrc, settings.audioSsrc ?? audioSsrc],
    [MemberSetting.SendSsrc, settings.sendSsrc ?? 0],
  ];
}
