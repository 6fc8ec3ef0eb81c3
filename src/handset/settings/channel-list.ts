// Works out all of a handset's channels, and refuses settings that contradict each other.

import { resolve } from "node:path";
import { InputError, within } from "../../core/errors.js";
import { jsonLine } from "../../core/printable.js";
import { hint } from "../../core/schema.js";
import { formatAddress } from "../../net/address.js";
import type { LinkOptions } from "../../net/link.js";
import { describeOverlap, overlap } from "../../net/links/contradictions.js";
import { setUpPrivateChannel } from "../calls/private-setup.js";
import { type ChannelSetup, NobodyToTalkTo, checkMode, modesOf, offersMode, setUpChannel } from "./channel-setup.js";
import type { ChannelSettings, ListedChannel } from "./channel.js";
import type { HandsetSettings } from "./schema.js";

/** By its name, in any case, or else by its place in the list, from 1. A number is always a place. */
export function findChannel<C extends { name?: string }>(channels: readonly C[], wanted: string | number): C {
  const named = channels.find(({ name }) => typeof wanted === "string" && name?.toLowerCase() === wanted.toLowerCase());
  const found = named ?? channels[Number(wanted) - 1];
  if (found) return found;
  const names = channels.flatMap(({ name }) => name ?? []);
  const advice = names.length > 0 ? hint(String(wanted), names) : '; the radio has no "channels"';
  throw new InputError(`there is no channel ${jsonLine(String(wanted).slice(0, 64))}${advice}`);
}

/** `own` is what the channel asks for itself. A default that does not suit it is passed over. */
function obey(setup: ChannelSetup, own: Partial<ChannelSettings>, defaults: Partial<ChannelSettings>): ChannelSetup {
  if (own.listen && setup.links["off-network"]?.kind === "group" && !setup.links["on-network"]) {
    throw new InputError('a radio listens on its group; leave "listen" out');
  }
  const suitsDefault = defaults.mode && offersMode(setup, defaults.mode);
  const mode = own.mode ?? (suitsDefault ? defaults.mode : undefined) ?? setup.mode;
  checkMode(setup, mode);
  return { ...setup, mode };
}

async function setUpListed(own: ListedChannel, settings: HandsetSettings): Promise<ChannelSetup> {
  const timers = { ...settings.timers, ...own.timers };
  const counters = { ...settings.counters, ...own.counters };
  return obey(await setUpChannel({ ...settings, ...own, timers, counters }), own, settings);
}

/** Links with the same mark get each other's packets. A link that listens on a free port has none. */
function marksOf({ kind, to, listen }: LinkOptions): string[] {
  const destinations = to.flatMap(({ speech, floor }) => [speech, floor].map(formatAddress));
  if (kind === "group") return destinations.map((group) => `the group ${group}`);
  const ports = [listen?.speech, listen?.floor].flatMap((local) => (local?.port ? formatAddress(local) : []));
  if (kind === "peers") return ports.map((port) => `"listen" ${port} for their peers`);
  return ports.flatMap((port) => destinations.map((server) => `"listen" ${port} for the server ${server}`));
}

function refuseSharing(setups: ChannelSetup[]): void {
  const owners = new Map<string, ChannelSetup>();
  for (const setup of setups) {
    for (const mark of [`the name "${setup.name?.toLowerCase()}"`, ...Object.values(setup.links).flatMap(marksOf)]) {
      const owner = owners.get(mark) ?? setup;
      if (owner !== setup) {
        throw new InputError(`the channels "${owner.name ?? 1}" and "${setup.name}" share ${mark}; give each its own`);
      }
      owners.set(mark, setup);
    }
  }
}

/** Of the links that open at the start. One that opens at a change of mode says so then. */
function refuseOverlap(setups: ChannelSetup[]): void {
  const opened = setups.flatMap(({ mode, links }) => modesOf(mode).flatMap((each) => links[each] ?? []));
  const routes = opened.flatMap(({ kind, to, listen }) => (kind === "group" ? to : (listen ?? [])));
  const locals = routes.flatMap(({ speech, floor }) => [speech, floor]);
  for (const local of locals) {
    const rival = locals.find((other) => overlap(local, other));
    if (rival) throw new InputError(describeOverlap(local, rival));
  }
}

async function setUpList(listed: ListedChannel[], settings: HandsetSettings): Promise<ChannelSetup[]> {
  if (listed.length === 0) throw new NobodyToTalkTo('the radio has nobody to talk to, for "channels" is empty');
  const stray =
    settings.peers.length > 0 ? "peers" : (["group", "server", "sdp", "fmtp"] as const).find((key) => settings[key]);
  if (stray) throw new InputError(`"${stray}" cannot stand beside "channels"; move it into one of them`);
  const setups: ChannelSetup[] = [];
  for (const own of listed) setups.push(await within(`channel "${own.name}"`, () => setUpListed(own, settings)));
  return setups;
}

function refuseRecordingOverSource({ microphone, speaker }: HandsetSettings): void {
  const [from, to] = [microphone, speaker].map((end) => typeof end === "object" && "file" in end && resolve(end.file));
  if (from && from === to) throw new InputError(`"speaker" would record over the microphone's file; name another`);
}

/** Without `channels`, the top level is one channel, which has no name. The one for private calls comes last. */
export async function setUpChannels(settings: HandsetSettings & { hasGivenKeys?: boolean }): Promise<ChannelSetup[]> {
  refuseRecordingOverSource(settings);
  const { channels, channel, buttons } = settings;
  const setups = channels ? await setUpList(channels, settings) : [obey(await setUpChannel(settings), settings, {})];
  const all = [...setups, ...(await within("privateCalls", () => setUpPrivateChannel(settings, setups)))];
  refuseSharing(all);
  refuseOverlap(all);
  if (channel) within("channel", () => findChannel(setups, channel));
  for (const [index, { channel: tied }] of buttons.entries()) {
    if (tied) within(`buttons[${index}].channel`, () => findChannel(setups, tied));
  }
  return all;
}
