// The settings of one channel. They stand at the top level, or in an entry of `channels`.

import { within } from "../../core/errors.js";
import { type CallTypeName, type RadioConfig, callType, radioShape } from "../../core/radio-config.js";
import {
  type Check,
  type Checked,
  boolean,
  integer,
  list,
  oneOf,
  optional,
  path,
  record,
  refuse,
  text,
  uint8,
  withDefault,
} from "../../core/schema.js";
import { CODEC_CHOICES, type CodecChoice } from "../../media/codecs.js";
import { type Endpoint, endpoint, formatAddress, isMulticast } from "../../net/address.js";
import { type FloorParameters, fmtpWarnings, parseFmtp } from "../../sdp/fmtp.js";
import { type CallControlOptions, callControl } from "../calls/settings.js";
import { MODE_CHOICES, type ModeChoice } from "../events.js";
import { type BearerConfig, bearerConfig, groupId } from "../lte/signals.js";

/** docs/radio/handset.md gives the defaults. An address is "HOST:PORT", or "HOST:PORT/FLOORPORT". */
export interface ChannelConfig extends Omit<RadioConfig, "userId" | "callType" | "location" | "allowAmbientListening"> {
  group?: string;
  peers?: string[];
  server?: string;
  /** The path of a session description, in place of `group` or `server`, `fmtp` and the speech format. */
  sdp?: string;
  listen?: string;
  interface?: string;
  ttl?: number;
  dscp?: number;
  mode?: ModeChoice;
  /** With false, the user cannot order the radio off the network. "auto" still goes there. */
  allowManualSwitch?: boolean;
  /** The most urgent call that the user may make, and a lower limit for calls off the network. */
  maxCallType?: CallTypeName;
  maxDirectCallType?: CallTypeName;
  originator?: boolean;
  /** What the server answered in `a=fmtp:MCPTT`. */
  fmtp?: string;
  keepAliveMs?: number;
  serverCheckMs?: number;
  keyFile?: string;
  /** True: speech must be protected. False: it goes in clear. By default it is protected if there is a key for it. */
  protectMedia?: boolean;
  /** The same for floor control. */
  protectFloorControl?: boolean;
  /** The way to the server is a pre-established session: the radio is in no call until a Connect comes. */
  preEstablished?: boolean;
  /** The talk group's URI, by which call control and an MBMS bearer name it. */
  groupId?: string;
  bearer?: BearerConfig;
  /** Off the network, the channel makes and joins announced calls, and carries alerts. It needs `groupId`. */
  callControl?: boolean | CallControlOptions;

  codec?: CodecChoice;
  payloadType?: number;
  octetAlign?: boolean;
  amrMode?: number;
  dtx?: boolean;
  framesPerPacket?: number;
  playoutDelayMs?: number;
}

const MOST_PEERS = 256;
/** RFC 3246 */
const EXPEDITED_FORWARDING = 46;

function destination(multicast: boolean): Check<Endpoint> {
  const allowed = multicast ? 'a multicast address, such as "239.1.2.3:5004"' : 'one host; a group goes in "group"';
  return (value, key) => {
    const checked = endpoint()(value, key);
    return isMulticast(checked.host) === multicast ? checked : refuse(key, formatAddress(checked), allowed);
  };
}

const intervalOrNever: Check<number> = (value, key) => (value === 0 ? 0 : integer(1000, 3_600_000)(value, key));

function fmtp(value: unknown, key: string): FloorParameters & { warnings: string[] } {
  const parameters = text(0, 8192)(value, key);
  return within(key, () => ({ ...parseFmtp(parameters), warnings: fmtpWarnings(parameters) }));
}

export const channelName: Check<string> = (value, key) => {
  const name = text(1, 64)(value, key);
  const canBeTyped = name === name.trim() && !/[\p{Cc}#]/u.test(name);
  return canBeTyped ? name : refuse(key, value, 'a name without "#", control characters or spaces at its ends');
};

const { ssrc, priority, callKind, queueCapacity, preemptivePriority, timers, counters, standard } = radioShape;

export const channelShape = {
  ...{ ssrc, priority, callKind, queueCapacity, preemptivePriority, timers, counters, standard },
  functionalAlias: radioShape.functionalAlias,
  group: optional(destination(true)),
  peers: withDefault(list(destination(false), MOST_PEERS), []),
  server: optional(destination(false)),
  sdp: optional(path),
  listen: optional(endpoint(0)),
  interface: optional(text(1, 64)),
  ttl: optional(integer(0, 255)),
  dscp: withDefault(integer(0, 63), EXPEDITED_FORWARDING),
  mode: optional(oneOf(MODE_CHOICES)),
  allowManualSwitch: optional(boolean),
  maxCallType: optional(callType),
  maxDirectCallType: optional(callType),
  originator: withDefault(boolean, false),
  fmtp: optional(fmtp),
  keepAliveMs: withDefault(intervalOrNever, 15_000),
  serverCheckMs: optional(intervalOrNever),
  keyFile: optional(path),
  protectMedia: optional(boolean),
  protectFloorControl: optional(boolean),
  preEstablished: optional(boolean),
  groupId,
  bearer: optional(bearerConfig),
  callControl: optional(callControl),

  codec: withDefault(oneOf(CODEC_CHOICES), "auto"),
  payloadType: optional(integer(96, 127)),
  octetAlign: optional(boolean),
  amrMode: optional(integer(0, 8)),
  dtx: optional(boolean),
  framesPerPacket: optional(integer(1, 12)),
  playoutDelayMs: optional(integer(0, 1000)),
} satisfies Record<keyof ChannelConfig, Check<unknown>>;

export type ChannelSettings = Checked<ReturnType<typeof record<typeof channelShape>>>;
export type ListedChannel = Partial<ChannelSettings> & { name: string; scanPriority: number };

const withoutDefaults = Object.fromEntries(
  Object.entries<Check<unknown>>(channelShape).map(([name, check]) => [name, optional(check)]),
);

/** What it leaves out comes from the top level. */
export const listedChannel = record({
  name: channelName,
  scanPriority: withDefault(uint8, 0),
  ...withoutDefaults,
}) as Check<ListedChannel>;
