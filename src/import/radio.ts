// A radio's settings: one channel for each of the user's groups.

import { InputError } from "../core/errors.js";
import type { ChannelConfig } from "../handset/settings/channel.js";
import { type HandsetConfig, MOST_CHANNELS } from "../handset/settings/schema.js";
import { formatAddress } from "../net/address.js";
import type { Documents } from "./documents.js";
import { type Group, codecsOf, groupOf, listedGroups, protectionOf } from "./groups.js";
import { isSame, keyOf, ssrcOf } from "./identity.js";
import { hangTimeOf, priorityOf, queueDepthOf } from "./limits.js";
import type { Notes } from "./notes.js";
import { DEFAULT_PORT, DEFAULT_SERVER, type ImportOptions } from "./options.js";
import { Permissions, type User, privateCall } from "./permissions.js";
import { Memberships, chooseUser, multicastHostOf } from "./radio-groups.js";
import { radioTimers } from "./radio-timers.js";
import { type Found, flagOf, isPresent, one, textOf } from "./values.js";

type Ways = Pick<ChannelConfig, "server" | "group" | "peers">;

/** A channel's name may have 64 bytes, and this leaves room for a number. */
const LONGEST_NAME = 58;
/** A server that has restarted learns a radio's address from its next packet, and sends it no speech until then. */
const KEEP_ALIVE_MS = 5000;
/** Stands in when no document names a group. */
const UNKNOWN_GROUP: Group = { id: "any group", members: new Map() };

class ChannelMaker {
  private readonly permissions: Permissions;

  constructor(
    private readonly user: User,
    private readonly memberships: Memberships,
    private readonly service: Found,
    private readonly options: ImportOptions,
    private readonly notes: Notes,
  ) {
    this.permissions = new Permissions(user, notes);
  }

  /** Nothing, if the user has no way to reach the group. */
  make(group: Group): ChannelConfig | undefined {
    const { user, service, notes } = this;
    const ways = this.waysTo(group);
    const [isServed, isDirect] = [Boolean(ways.server), Boolean(ways.group ?? ways.peers)];
    if (!isServed && !isDirect) return void notes.warn(group.id, "left out, since it is only for use off the network");
    const isKnown = group !== UNKNOWN_GROUP;
    const member = group.members.get(keyOf(user.id));
    const isReceiveOnly = isServed && isPresent(one(member?.entry, "on-network-recvonly"));
    if (isReceiveOnly) notes.warn(group.id, "on the network this user may only listen, and CANNOT RAISE AN EMERGENCY");
    if (group.isPrivate) notes.assume(user.id, "it answers the private call; start the caller with --originator");
    if (isServed && member && member.id !== user.id) {
      notes.assume(user.id, `${group.id} spells it ${member.id}; import the server with the user profile too`);
    }
    const protection = protectionOf(group, notes);
    if (group.isPrivate && isServed && protection.protectMedia) {
      notes.warn(
        user.id,
        "its SSRC is fixed, so each call needs a new PCK; so does a radio that loses its state folder",
      );
    }
    if ((protection.protectMedia || protection.protectFloorControl) && !this.options.keyFile) {
      notes.warn(group.id, "it is protected, so the radio needs a key to start; give --key-file");
    }
    return {
      ...(isKnown && (group.isPrivate ? { callKind: "private" } : { groupId: group.id })),
      ...ways,
      ...(isServed && isDirect && { mode: "auto" }),
      ...(isServed && isKnown && { ssrc: ssrcOf(group.id, user.id), keepAliveMs: KEEP_ALIVE_MS }),
      // With both ways, the server applies its own limit.
      priority: member?.entry && priorityOf(member, service, isDirect ? "off-network" : "on-network", notes),
      queueCapacity: this.queues(group, isServed, isDirect) ? undefined : 0,
      timers: { T230: hangTimeOf(group, service, "off-network", notes) },
      codec: codecsOf(group, notes)[0],
      ...protection,
      ...this.limitsIn(group, isServed, isDirect),
    };
  }

  private waysTo(group: Group): Ways {
    const { options, notes } = this;
    const direct = this.directWayTo(group);
    if (!this.memberships.mayBeServed(group)) return { ...direct };
    if (options.server) return { server: options.server, ...direct };
    if (direct) notes.assume(group.id, "used only off the network; give --server to use both");
    else notes.assume("the server", `${DEFAULT_SERVER}, since no document names one; give --server`);
    return direct ?? { server: DEFAULT_SERVER };
  }

  private directWayTo(group: Group): Ways | undefined {
    const { options, notes } = this;
    const host = multicastHostOf(group, notes);
    const given = options.groups?.find(({ id }) => isSame(id, group.id))?.address;
    if (!host && !given && !options.peer) return undefined;
    if (!this.permissions.allows("allow-offnetwork")) {
      return void notes.warn(group.id, "not used off the network, since the user profile lacks allow-offnetwork");
    }
    if (!this.memberships.mayBeDirect(group)) {
      return void notes.warn(group.id, "not used off the network, since the user profile does not list it there");
    }
    if (options.peer) return { peers: [options.peer] };
    if (given || !host) return { group: given };
    if (!options.groupPort) notes.assume(group.id, `port ${DEFAULT_PORT} off the network; give --group-port`);
    return { group: formatAddress({ host, port: options.groupPort ?? DEFAULT_PORT }) };
  }

  private queues({ id, element }: Group, isServed: boolean, isDirect: boolean): boolean {
    if (!isDirect) return queueDepthOf(this.service, this.notes) !== 0;
    if (!element) return true;
    const queues = flagOf(one(element, "off-network-queue-usage"));
    if (queues === undefined) this.notes.assume(id, "off-network-queue-usage is absent, so no request is queued");
    if (queues) this.notes.assume(id, "no element gives the length of a queue off the network; the default stays");
    else if (isServed) this.notes.warn(id, "queueCapacity is 0, as off the network, and counts on the network too");
    return queues ?? false;
  }

  private limitsIn(group: Group, isServed: boolean, isDirect: boolean): ChannelConfig {
    const { permissions } = this;
    const maxCallType = permissions.maxCallType(group, !isServed);
    if (!isServed || !isDirect) return { maxCallType };
    const direct = permissions.maxCallType(group, true);
    const allowManualSwitch = permissions.allows("allow-manual-off-network-switch");
    return { maxCallType, allowManualSwitch, ...(direct !== maxCallType && { maxDirectCallType: direct }) };
  }
}

/** A name that can be typed, and that no earlier channel has. */
function nameFor({ id, name }: Group, taken: Set<string>): string {
  const typeable = (text: string): string => text.replace(/[\s\p{C}#]+/gu, " ").trim();
  const whole = typeable(textOf(name) ?? "") || typeable(id.replace(/^\w+:|@.*/g, "")) || "group";
  const { read } = new TextEncoder().encodeInto(whole.normalize(), new Uint8Array(LONGEST_NAME));
  const base = whole.normalize().slice(0, read).trim();
  let unique = base;
  for (let number = 2; taken.has(unique.toLowerCase()); number++) unique = `${base} ${number}`;
  taken.add(unique.toLowerCase());
  return unique;
}

function listChannels(made: [Group, ChannelConfig][], user: User): Pick<HandsetConfig, "channel" | "channels"> {
  const taken = new Set<string>();
  const channels = made.map(([group, channel]) => ({ name: nameFor(group, taken), ...channel }));
  const affiliated = [...listedGroups(user.profile, "OnNetwork/ImplicitAffiliations").keys()];
  const [first] = affiliated.flatMap((key) => channels.filter(({ groupId = "" }) => keyOf(groupId) === key));
  return { channel: first?.name, channels };
}

export function radioSettings(documents: Documents, options: ImportOptions, notes: Notes): HandsetConfig {
  const { service } = documents;
  const documented = [...documents.groups.values()].map((group) => groupOf(group, notes));
  const user = chooseUser(documents, documented, options.userId, notes);
  const memberships = new Memberships(user, notes);
  const groups = options.privateCall ? [privateCall(user, options.privateCall, notes)] : memberships.choose(documented);
  if (groups.length > MOST_CHANNELS) {
    throw new InputError(`${user.id} has ${groups.length} groups, but a radio holds ${MOST_CHANNELS}; give fewer`);
  }
  const stray = options.groups?.find(({ id }) => !groups.some((group) => isSame(group.id, id)));
  if (stray) throw new InputError(`--group names ${stray.id}, which is none of this user's groups`);

  const maker = new ChannelMaker(user, memberships, service, options, notes);
  const made = (groups.length > 0 ? groups : [UNKNOWN_GROUP]).flatMap((group) => {
    const channel = maker.make(group);
    return channel ? [[group, channel] as [Group, ChannelConfig]] : [];
  });
  if (!made[0]) {
    const needs = "a multicast address, and a user profile with allow-offnetwork";
    throw new InputError(`all groups of ${user.id} are only for use off the network, which needs ${needs}`);
  }
  const { timers, counters } = radioTimers(documents, notes);
  const common = { listen: options.listen, keyFile: options.keyFile };
  if (made.length > 1) return { userId: user.id, ...common, timers, counters, ...listChannels(made, user) };
  const { timers: own, ...only } = made[0][1];
  return { userId: user.id, ...common, ...only, timers: { ...timers, T230: own?.T230 ?? timers?.T230 }, counters };
}
