// A server's settings: the service configuration for every call, and one call for each group.

import { isIP } from "node:net";
import { SettingLimit } from "../../assembly/abi.js";
import { ServerLimit } from "../../assembly/server-abi.js";
import { InputError } from "../core/errors.js";
import { type CallSettings, MOST_MEMBERS } from "../core/server-config.js";
import { endpoint } from "../net/address.js";
import { mismatch } from "../net/local-address.js";
import { DEFAULT_FORMATS } from "../sdp/settings.js";
import type { SpeechFormat } from "../sdp/speech.js";
import type { UdpServerConfig } from "../server/config.js";
import type { Documents } from "./documents.js";
import {
  type Codec,
  type Group,
  codecsOf,
  groupOf,
  isOffTheNetwork,
  listedGroups,
  namedUser,
  protectionOf,
} from "./groups.js";
import { inOrder, keyOf } from "./identity.js";
import { hangTimeOf, queueDepthOf } from "./limits.js";
import type { Notes } from "./notes.js";
import { DEFAULT_SERVER, type ImportOptions } from "./options.js";
import { privateCall } from "./permissions.js";
import { type MemberConfig, MemberMaker } from "./server-members.js";
import { type Found, counterOf, durationOf, fitted, flagOf, isPresent, numberOf, one, timerOf } from "./values.js";

type CallConfig = NonNullable<UdpServerConfig["calls"]>[number];

/** Floor Granted carries the limit in 16 bits of seconds. */
const LONGEST_TALK = 0xffff * 1000;
const DEFAULT_MAX_MEMBERS = 1000;
const DEFAULT_MAX_CALLS = 10_000;
const FORMATS: Record<Codec, SpeechFormat[]> = {
  "amr-wb": DEFAULT_FORMATS,
  opus: [{ codec: "opus", payloadType: 111 }],
};

function serviceSettings(service: Found, notes: Notes): CallSettings {
  const element = (name: string): Found => one(service, `on-network/fc-timers-counters/${name}`);
  const grace = element("T3-stop-talking-grace");
  return {
    queueCapacity: queueDepthOf(service, notes) || undefined,
    timers: {
      T1: timerOf(element("T1-end-of-rtp-media"), notes),
      T2: timerOf(one(service, "on-network/transmit-time/time-limit"), notes, LONGEST_TALK),
      // The only timer for which 0 is a real time: no grace.
      T3: durationOf(grace) && timerOf(grace, notes),
      T7: timerOf(element("T7-floor-idle"), notes),
      T8: timerOf(element("T8-floor-revoke"), notes),
      T11: timerOf(element("T11-end-of-RTP-dual"), notes),
      T12: timerOf(element("T12-stop-talking-dual"), notes, LONGEST_TALK),
      T20: timerOf(element("T20-floor-granted"), notes),
    },
    counters: { C7: counterOf(element("C7-floor-idle"), notes), C20: counterOf(element("C20-floor-granted"), notes) },
    timeWarning: timerOf(one(service, "on-network/transmit-time/time-warning"), notes),
  };
}

/** Without any group document, the profiles tell who is in which group. */
function chooseGroups({ groups, profiles }: Documents, notes: Notes): Group[] {
  const known = new Map([...groups].map(([key, group]) => [key, groupOf(group, notes)]));
  for (const [userKey, { id, element }] of profiles) {
    for (const [key, listed] of listedGroups(element, "OnNetwork/MCPTTGroupInfo")) {
      const group = known.get(key) ?? listed;
      if (groups.size === 0) {
        known.set(key, group).get(key)?.members.set(userKey, { id });
        notes.assume(group.id, "with no group document, its members are those whose profiles list it");
      } else if (!group.element) notes.warn(group.id, "left out, since no group document was given");
      else if (!group.members.has(userKey)) notes.warn(id, `left out of ${group.id}, whose document lacks this user`);
    }
  }
  const sorted = [...known].sort(([a], [b]) => inOrder(a, b)).map(([, group]) => group);
  for (const { id } of sorted.filter(isOffTheNetwork)) notes.warn(id, "left out, since it is on-network-disabled");
  return sorted.filter((group) => !isOffTheNetwork(group));
}

function privateCallOf(documents: Documents, { userId }: ImportOptions, otherId: string, notes: Notes): Group {
  const profile = namedUser(documents, userId);
  const id = profile?.id ?? userId;
  if (id === undefined) throw new InputError("a private call needs its caller; give --user-id or a user profile");
  return privateCall({ id, profile: profile?.element }, otherId, notes);
}

/** All members join at the start, so the call must have room for them. */
function maxMembersOf({ id, element }: Group, count: number, notes: Notes): number | undefined {
  const limit = one(element, "on-network-max-participant-count");
  const said = fitted(limit, numberOf(limit, 0xffffffff), MOST_MEMBERS, notes);
  if (said && said < count) notes.warn(id, `it allows ${said} participants, but all its ${count} members are let in`);
  return count > (said ?? DEFAULT_MAX_MEMBERS) ? count : said;
}

function maxTalkersOf({ id, element, members }: Group, hasCutIn: boolean, notes: Notes): number | undefined {
  if (!flagOf(one(element, "multi-talker-control"))) return undefined;
  if (hasCutIn) return void notes.warn(id, "it has one talker at a time, since audio cut-in rules out several");
  if (![...members.values()].some(({ entry }) => isPresent(one(entry, "multi-talker-allowed")))) {
    return void notes.warn(id, "it has multi-talker-control but one talker at a time: nobody is multi-talker-allowed");
  }
  const limit = one(element, "max-number-simultaneous-talkers");
  const said = fitted(limit, numberOf(limit, 0xffff), ServerLimit.Talkers, notes);
  if (!said) notes.assume(id, 'two may talk at once; change "maxTalkers" for more');
  return said ?? 2;
}

function callOf(group: Group, service: Found, maker: MemberMaker, notes: Notes): CallConfig {
  const { element } = group;
  const audioCutIn = flagOf(one(element, "mcptt-on-network-audio-cut-in"));
  const maxTalkers = maxTalkersOf(group, audioCutIn ?? false, notes);
  const members: MemberConfig[] = [];
  const required: string[] = [];
  for (const member of group.members.values()) {
    const made = maker.make(member, group);
    if (!made) continue;
    members.push(maxTalkers ? { ...made, multiTalker: isPresent(one(member.entry, "multi-talker-allowed")) } : made);
    if (isPresent(one(member.entry, "on-network-required"))) required.push(member.id);
  }
  if (members.length === 0) notes.warn(group.id, "it has no members, so they must join by command");
  if (required.length > 0) notes.assume(group.id, "its required members count as present from the start");
  return {
    call: group.id,
    callKind: group.isPrivate ? "private" : undefined,
    chat: element && !flagOf(one(element, "on-network-invite-members")),
    groupPriority: numberOf(one(element, "on-network-group-priority"), SettingLimit.Priority),
    maxMembers: maxMembersOf(group, members.length, notes),
    maxTalkers,
    audioCutIn,
    timers: { T4: hangTimeOf(group, service, "on-network", notes) },
    ...protectionOf(group, notes),
    required: required.length > 0 ? required : undefined,
    members,
  };
}

/** One list serves all calls. A group that prefers nothing needs AMR-WB, which every MCPTT client has. */
function formatsOf(groups: Group[], notes: Notes): SpeechFormat[] | undefined {
  const preferred = groups.map((group) => codecsOf(group, notes));
  if (preferred.flat().length === 0) return undefined;
  const codecs = new Set(preferred.flatMap((each): Codec[] => (each.length > 0 ? each : ["amr-wb"])));
  return [...codecs].flatMap((codec) => FORMATS[codec]);
}

function checkAddresses({ members = [] }: ImportOptions, groups: Group[], listen: string): void {
  const local = endpoint(0)(listen, "--listen");
  for (const { id, address } of members) {
    if (!groups.some((group) => group.members.has(keyOf(id)))) throw new InputError(`--member: ${id} is in no group`);
    const far = endpoint()(address, "--member");
    const fault = isIP(far.host) && isIP(local.host) && mismatch(far, local);
    if (fault) throw new InputError(`--member: ${fault}`);
  }
}

export function serverSettings(documents: Documents, options: ImportOptions, notes: Notes): UdpServerConfig {
  const { listen = DEFAULT_SERVER, keyFile, privateCall: otherId } = options;
  const groups = otherId ? [privateCallOf(documents, options, otherId, notes)] : chooseGroups(documents, notes);
  if (!options.listen) notes.assume("the server", `it listens on ${listen}, for this machine only; give --listen`);
  if (groups.length === 0) notes.warn("the server", "no document gives it a group, so it starts with no call");
  checkAddresses(options, groups, listen);
  const maker = new MemberMaker(documents, options.members ?? [], notes);
  const calls = groups.map((group) => callOf(group, documents.service, maker, notes));
  for (const { call, protectMedia, protectFloorControl } of calls) {
    if (protectMedia) notes.assume(call, "its speech is protected, and its radios have the key");
    if (protectFloorControl && !keyFile) {
      notes.warn(call, "its floor control is protected, so the server needs a key to start; give --key-file");
    }
  }
  const maxCalls = calls.length > DEFAULT_MAX_CALLS ? calls.length : undefined;
  return {
    listen,
    keyFile,
    maxCalls,
    formats: formatsOf(groups, notes),
    ...serviceSettings(documents.service, notes),
    calls,
  };
}
