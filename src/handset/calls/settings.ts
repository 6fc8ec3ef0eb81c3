// The settings of call control: a channel's `callControl`, and the radio's `privateCalls`.

import { MonpLimit } from "../../../assembly/monp-abi.js";
import { MONP_PORT } from "../../core/calls/monp/codec.js";
import { CALL_CONTROL_SETTINGS, type CallControlSettings } from "../../core/calls/monp/inputs.js";
import { InputError } from "../../core/errors.js";
import { type CallTypeName, callType } from "../../core/radio-config.js";
import {
  type Check,
  type Checked,
  boolean,
  integer,
  list,
  optional,
  path,
  record,
  refuse,
  text,
  withDefault,
} from "../../core/schema.js";
import {
  type Address,
  address,
  endpoint,
  formatAddress,
  isMulticast,
  isWildcard,
  sameAddress,
} from "../../net/address.js";
import type { LinkOptions, Route } from "../../net/link.js";

type Pace = Pick<CallControlSettings, "timers" | "counters">;

/** docs/radio/calls.md gives the defaults. */
export interface CallControlOptions extends Pace {
  /** The group's port for call control; with `peers`, this radio's. */
  port?: number;
  /** Where the peers take call control, if not at `port`. */
  peers?: string[];
  organization?: string;
  allowAlert?: boolean;
  allowBroadcast?: boolean;
}

export interface PrivateCallOptions extends Pace {
  /** This radio's own address, with the ports for a private call's speech and floor control. */
  listen: string;
  /** For call control, at the same address. */
  port?: number;
  /** Those who can call and be called. An address is "HOST", or "HOST:PORT" with their port for call control. */
  contacts: { userId: string; address: string }[];
  /** Our calls ring at the other radio. */
  manual?: boolean;
  allowCalling?: boolean;
  maxCallType?: CallTypeName;
  keyFile?: string;
}

const MOST_ADDRESSES = 256;
/** TS 24.379 clause 10.2.1.1.1 */
const CONTROL_TTL = 255;

const { timers, counters, organization } = CALL_CONTROL_SETTINGS;
const port = withDefault(integer(1, 0xffff), MONP_PORT);
export const callControlId = text(1, MonpLimit.Id);

const controlAddress: Check<Address> = (value, key) => {
  const lacksPort = typeof value === "string" && !/(^|:)\d+$/.test(value.trim());
  const checked = address()(lacksPort ? `${value.trim()}:${MONP_PORT}` : value, key);
  return isMulticast(checked.host) ? refuse(key, value, "the address of one radio") : checked;
};

const ownEndpoint: Check<Checked<ReturnType<typeof endpoint>>> = (value, key) => {
  const checked = endpoint()(value, key);
  const isOwn = !isWildcard(checked.host) && !isMulticast(checked.host);
  return isOwn ? checked : refuse(key, value, "the address at which others reach this radio");
};

const options = record({
  ...{ port, organization, timers, counters },
  peers: optional(list(controlAddress, MOST_ADDRESSES)),
  allowAlert: optional(boolean),
  allowBroadcast: withDefault(boolean, true),
} satisfies Record<keyof CallControlOptions, Check<unknown>>);

export const callControl: Check<Checked<typeof options> | false> = (value, key) =>
  value !== false && options(value === true ? {} : value, key);

export const privateCalls = record({
  ...{ port, timers, counters },
  listen: ownEndpoint,
  contacts: list(record({ userId: callControlId, address: controlAddress }), MOST_ADDRESSES),
  manual: withDefault(boolean, true),
  allowCalling: withDefault(boolean, true),
  maxCallType: optional(callType),
  keyFile: optional(path),
} satisfies Record<keyof PrivateCallOptions, Check<unknown>>);

export type GroupCallsSetup = Checked<typeof options> & { groupId: string; link: LinkOptions };
export type PrivateCallsSetup = Checked<typeof privateCalls> & { link: LinkOptions };

export const onOnePort = (place: Address): Route => ({ speech: place, floor: place });

export function refuseSharedPort(port: number, { speech, floor }: Route): void {
  if (port === speech.port || port === floor.port)
    throw new InputError(`call control needs the port ${port} for itself; give speech and floor control another`);
}

/** Call control goes the same way as the channel's speech, on a port of its own. */
function controlLink({ port, peers }: Checked<typeof options>, direct: LinkOptions): LinkOptions {
  const home = direct.kind === "group" ? direct.to[0] : direct.listen;
  if (!home) throw new InputError('for "callControl" with "peers", the radio needs "listen"');
  refuseSharedPort(port, home);
  const own = { host: home.floor.host, port };
  if (direct.kind === "group") {
    if (peers) throw new InputError('"callControl" goes to the "group"; leave its "peers" out');
    return { ...direct, to: [onOnePort(own)], ttl: CONTROL_TTL };
  }
  const named = peers ?? direct.to.map(({ floor }) => ({ host: floor.host, port }));
  const others = named.filter((peer) => !sameAddress(peer, own));
  if (others.length < (peers ? 1 : named.length)) {
    const remedy = 'give each radio its own "port" in "callControl", and list the others\' in its "peers"';
    throw new InputError(`this radio and a peer cannot both take call control at ${formatAddress(own)}; ${remedy}`);
  }
  return { ...direct, to: others.map(onOnePort), listen: onOnePort(own) };
}

interface Given {
  name?: string;
  userId: string;
  groupId?: string;
  callKind: string;
  originator: boolean;
  callControl?: Checked<typeof callControl>;
}

/** A default that does not suit a channel without a direct side is passed over. */
export function setUpGroupCalls(given: Given, direct: LinkOptions | undefined): GroupCallsSetup | undefined {
  const { name, userId, groupId, callControl } = given;
  if (!callControl || (!direct && name !== undefined)) return undefined;
  if (!direct) throw new InputError('for "callControl", the radio needs "group" or "peers"');
  if (!groupId) throw new InputError('for "callControl", the radio needs "groupId"');
  if (given.callKind !== "group" || given.originator)
    throw new InputError('"callControl" makes the calls itself; leave "callKind" and "originator" out');
  callControlId(userId, "userId");
  return { ...callControl, groupId: callControlId(groupId, "groupId"), link: controlLink(callControl, direct) };
}
