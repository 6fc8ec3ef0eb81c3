// The settings and inputs of call control, and their checks.

import { SettingLimit } from "../../../../assembly/abi.js";
import { MonpInput, MonpLimit, MonpSetting, MonpText } from "../../../../assembly/monp-abi.js";
import { fromText } from "../../fields.js";
import { fromHex, hex } from "../../hex.js";
import { CALL_TYPES, type CallTypeName, callType } from "../../radio-config.js";
import { type Check, boolean, integer, object, oneOf, optional, record, refuse, text, uint32 } from "../../schema.js";

/** In the order of MonpKind. */
export const CALL_CONTROL_KINDS = ["group", "broadcast", "private", "alert"] as const;

type SettingName = keyof typeof MonpSetting;
export type CallTimerName = Uppercase<Extract<SettingName, `Tf${string}`>>;
export type CallCounterName = Uppercase<Extract<SettingName, `Cf${string}`>>;

/** What may change at any time. */
export interface CallControlSettings {
  /** For calls that this radio makes, and as its answer to a private one. */
  sdp?: string;
  organization?: string;
  /** In hex, for alerts and private emergencies. "" for none. */
  location?: string;
  /** In milliseconds. TFG2 is the refresh interval; TFG6, TFG13 and TFG14 are their limits. */
  timers?: Partial<Record<CallTimerName, number>>;
  counters?: Partial<Record<CallCounterName, number>>;
  /** Only the standard's transitions. */
  standard?: boolean;
  /** The user must answer group calls and broadcasts. */
  mustAnswer?: boolean;
  /** Our group calls ask members to confirm. */
  confirm?: boolean;
  /** Our private calls ring. */
  manual?: boolean;
  /** New private calls are rejected. */
  busy?: boolean;
  /** Every rejection says "failed". */
  hidesCause?: boolean;
  /** The user's alert is on, which makes each call of theirs an emergency. */
  alerting?: boolean;
  /** The group's clocks agree, so a call's limits may count from the times that it announces. */
  trustsClock?: boolean;
}

export type CallControlConfig = CallControlSettings & { userId: string } & (
    { kind: "group" | "broadcast" | "alert"; groupId: string } | { kind: "private"; peerId: string }
  );

const PLAIN_INPUTS = {
  tick: MonpInput.Tick,
  accept: MonpInput.Accept,
  leave: MonpInput.Leave,
  downgrade: MonpInput.Downgrade,
  "ptt-down": MonpInput.PttDown,
  "ptt-up": MonpInput.PttUp,
  floor: MonpInput.Floor,
  "link-up": MonpInput.LinkUp,
};

export type CallControlInput =
  /** `leave` also rejects, hangs up and cancels the alert. `floor`: a floor message of the group was heard. */
  | { in: keyof typeof PLAIN_INPUTS }
  /** Calls, upgrades the call, or raises the alert. */
  | { in: "call"; callType?: CallTypeName }
  /** An RTP packet of the group, or of the other user, was heard. */
  | { in: "media"; ssrc: number }
  | { in: "datagram"; datagram: Uint8Array }
  | ({ in: "set" } & CallControlSettings);

export const CALL_CONTROL_INPUTS = [...Object.keys(PLAIN_INPUTS), "call", "media", "datagram", "set"];

const FLAGS = {
  standard: MonpSetting.Standard,
  mustAnswer: MonpSetting.MustAnswer,
  confirm: MonpSetting.Confirm,
  manual: MonpSetting.Manual,
  busy: MonpSetting.Busy,
  hidesCause: MonpSetting.HidesCause,
  alerting: MonpSetting.Alerting,
  trustsClock: MonpSetting.TrustsClock,
};

/** By their names in the standard. */
const NUMBERS = new Map(
  Array.from({ length: MonpSetting.Standard }, (_, key) => [String(MonpSetting[key]).toUpperCase(), key]),
);
/** The wire's limit, and the standard's. */
const LONGEST: Record<string, number> = { TFG2: 0xffff, TFG4: 60_000, TFE1: 60_000, TFE2: 10_000 };

function numbers(prefix: string, most: number): Check<Record<string, number | undefined> | undefined> {
  const names = [...NUMBERS.keys()].filter((name) => name.startsWith(prefix));
  return optional(record(Object.fromEntries(names.map((name) => [name, optional(integer(1, LONGEST[name] ?? most))]))));
}

/** The checks of CallControlSettings, key by key. */
export const CALL_CONTROL_SETTINGS = {
  sdp: optional(text(0, MonpLimit.Sdp)),
  organization: optional(text(0, MonpLimit.Id)),
  location: optional(hex(MonpLimit.Location)),
  timers: numbers("T", SettingLimit.Timer),
  counters: numbers("C", SettingLimit.Counter),
  ...Object.fromEntries(Object.keys(FLAGS).map((name) => [name, optional(boolean)])),
};

const id = text(1, MonpLimit.Id);
const kind = oneOf(CALL_CONTROL_KINDS);
const inputName = oneOf(CALL_CONTROL_INPUTS);
const groupConfig = record({ kind, userId: id, groupId: id, ...CALL_CONTROL_SETTINGS });
const privateConfig = record({ kind, userId: id, peerId: id, ...CALL_CONTROL_SETTINGS });
const change = record({ in: inputName, ...CALL_CONTROL_SETTINGS });

export const checkCallControlConfig: Check<CallControlConfig> = (value, key) =>
  (object(value, key).kind === "private" ? privateConfig : groupConfig)(value, key) as CallControlConfig;

/** Checks an input, and gives the `input` and `value` of monpInput. */
export function inputNumbers(input: CallControlInput): [MonpInput, number] {
  inputName(object(input, "the input").in, "in");
  switch (input.in) {
    case "call":
      return [MonpInput.Call, CALL_TYPES[callType(input.callType ?? "normal", "callType")]];
    case "media":
      return [MonpInput.Media, uint32(input.ssrc, "ssrc")];
    case "datagram":
      if (!(input.datagram instanceof Uint8Array)) refuse("datagram", input.datagram, "a Uint8Array");
      return [MonpInput.Datagram, 0];
    case "set":
      change(input, "");
      return [MonpInput.Tick, 0];
    default:
      return [PLAIN_INPUTS[input.in], 0];
  }
}

/** For monpSet. */
export function numbersOf(settings: CallControlSettings): [MonpSetting, number][] {
  const given: Record<string, unknown> = { ...settings, ...settings.timers, ...settings.counters };
  return [...NUMBERS, ...Object.entries(FLAGS)].flatMap(([name, key]): [MonpSetting, number][] =>
    given[name] === undefined ? [] : [[key, Number(given[name])]],
  );
}

/** For monpSetText. */
export function textsOf({ sdp, organization, location }: CallControlSettings): [MonpText, Uint8Array][] {
  const texts: [MonpText, Uint8Array][] = [];
  if (sdp !== undefined) texts.push([MonpText.Sdp, fromText(sdp)]);
  if (organization !== undefined) texts.push([MonpText.Organization, fromText(organization)]);
  if (location !== undefined) texts.push([MonpText.Location, fromHex(location)]);
  return texts;
}
