// Works out one channel from its settings and, if they name one, a session description.

import { InputError, within } from "../../core/errors.js";
import { type CallTypeName, type CheckedRadioConfig, leastUrgent, radioShape } from "../../core/radio-config.js";
import { checkAmbientListening } from "../../core/radio-services.js";
import { fileName } from "../../input/files.js";
import { parseInput } from "../../input/open.js";
import { sdpIn } from "../../input/sip.js";
import { decodeText } from "../../input/text.js";
import type { CodecOptions } from "../../media/codec.js";
import type { CodecChoice } from "../../media/codecs.js";
import { FRAME_MS } from "../../media/pcm.js";
import { type Endpoint, canonicalHost, isMulticast } from "../../net/address.js";
import type { LinkOptions, Route } from "../../net/link.js";
import { type Negotiated, type NegotiatedAudio, type NegotiatedFloor, readSdp } from "../../sdp/negotiated.js";
import { type GroupCallsSetup, type PrivateCallsSetup, setUpGroupCalls } from "../calls/settings.js";
import { MODES, type Mode, type ModeChoice } from "../events.js";
import type { ChannelSettings } from "./channel.js";

export type OwnSettings = ChannelSettings &
  CheckedRadioConfig & {
    name?: string;
    scanPriority?: number;
    /** A program has given keys, so no key file is needed. */
    hasGivenKeys?: boolean;
  };

/** What decides which keys a channel uses. */
export interface Keying extends Pick<OwnSettings, "userId" | "groupId" | "protectMedia" | "protectFloorControl"> {
  isPrivate: boolean;
  isOriginator: boolean;
}

/** Which way speech may go, seen from this radio. */
interface Direction {
  send: boolean;
  receive: boolean;
}

export interface ChannelSetup extends Pick<
  OwnSettings,
  | "name"
  | "originator"
  | "keepAliveMs"
  | "serverCheckMs"
  | "keyFile"
  | "playoutDelayMs"
  | "preEstablished"
  | "groupId"
  | "bearer"
> {
  scanPriority: number;
  keying: Keying;
  /** The mode to start in. */
  mode: ModeChoice;
  links: Partial<Record<Mode, LinkOptions>>;
  directions: Record<Mode, Direction>;
  maxCallTypes: Record<Mode, CallTypeName>;
  allowManualSwitch: boolean;
  /** What was agreed with the server. */
  agreed?: Omit<NegotiatedFloor, "address" | "port">;
  radio: CheckedRadioConfig;
  speech: CodecOptions & { codec: CodecChoice; framesPerPacket?: number; packetMs?: number };
  warnings: string[];
  groupCalls?: GroupCallsSetup;
  /** There only on the channel for private calls. */
  privateCalls?: PrivateCallsSetup;
}

interface Places {
  group?: Route;
  peers: Route[];
  server?: Route;
  listen?: Route;
  ttl?: number;
}

export class NobodyToTalkTo extends InputError {}

const LARGEST_SDP = 1 << 18;
const BOTH_WAYS: Direction = { send: true, receive: true };
const MAY_NOT_TALK = "the session description does not let this radio talk";

const routeTo = ({ host, port, floorPort }: Endpoint): Route => ({
  speech: { host, port },
  floor: { host, port: floorPort },
});

export const modesOf = (choice: ModeChoice): readonly Mode[] => (choice === "auto" ? MODES : [choice]);

export function offersMode({ links }: ChannelSetup, choice: ModeChoice): boolean {
  return modesOf(choice).every((mode) => links[mode]);
}

export function checkMode(setup: ChannelSetup, choice: ModeChoice): void {
  if (offersMode(setup, choice)) return;
  if (choice === "auto") throw new InputError('for the mode "auto", the radio needs "server", and "group" or "peers"');
  const needed = choice === "on-network" ? '"server"' : '"group" or "peers"';
  throw new InputError(`to work ${choice}, the radio needs ${needed}`);
}

/** A server's answer tells what the server does, but a group's description what each member does (RFC 3264 5.2). */
function directionOf({ address, send, receive }: NegotiatedAudio): Direction {
  return isMulticast(address) ? { send: receive, receive: send } : { send, receive };
}

function followSdp(setup: ChannelSetup, places: Places, { audio, floor }: Negotiated, settings: OwnSettings): void {
  if (!audio) throw new InputError('there is no live "m=audio" line');
  if (!floor) throw new InputError('there is no live "m=application PORT udp MCPTT" line, and so no floor control');
  if (audio.secure) {
    if (!settings.keyFile && !settings.hasGivenKeys)
      throw new InputError('it asks for SRTP, so the radio needs "keyFile"');
    if (settings.protectMedia === false) throw new InputError('it asks for SRTP, but "protectMedia" is false');
    setup.keying.protectMedia = true;
  }
  const role = isMulticast(audio.address) ? "group" : "server";
  if (isMulticast(floor.address) !== (role === "group")) throw new InputError("only one of its lines is multicast");
  if (places[role]) throw new InputError(`it names a ${role}, and so does "${role}"; leave one out`);
  places[role] = {
    speech: { host: canonicalHost(audio.address), port: audio.port },
    floor: { host: canonicalHost(floor.address), port: floor.port },
  };
  if (role === "server") setup.agreed = floor;
  else places.ttl ??= audio.ttl;
  if (role === "group" && !floor.queueing) setup.radio.queueCapacity = 0;

  const direction = (setup.directions[role === "server" ? "on-network" : "off-network"] = directionOf(audio));
  if (!direction.send) setup.warnings.push(MAY_NOT_TALK);
  if (!direction.receive) setup.warnings.push("the session description does not let this radio listen");

  const { modeSet, ...format } = { modeSet: undefined, ...audio.format };
  const mode = modeSet?.findLast((allowed) => allowed <= (settings.amrMode ?? Infinity)) ?? modeSet?.[0];
  setup.speech = { ...format, mode: mode ?? settings.amrMode, dtx: settings.dtx, packetMs: audio.ptime };
}

function linksTo({ group, peers, server, listen, ttl }: Places, settings: OwnSettings): ChannelSetup["links"] {
  if (!server && !group && peers.length === 0) {
    throw new NobodyToTalkTo('the radio has nobody to talk to; give it "group", "peers", "server" or "sdp"');
  }
  if (group && peers.length > 0) throw new InputError('give the radio "group" or "peers", not both');
  const { dscp, interface: through } = settings;
  const links: ChannelSetup["links"] = {};
  if (group) links["off-network"] = { kind: "group", to: [group], ttl, dscp, interface: through };
  if (peers.length > 0) links["off-network"] = { kind: "peers", to: peers, listen, dscp, interface: through };
  // Beside a direct side, the server is often reached through another interface, such as an LTE modem.
  const serverInterface = links["off-network"] ? undefined : through;
  if (server) links["on-network"] = { kind: "server", to: [server], listen, dscp, interface: serverInterface };
  return links;
}

function permissionsOf(settings: OwnSettings): Pick<ChannelSetup, "maxCallTypes" | "allowManualSwitch"> {
  const { maxCallType = "emergency", maxDirectCallType = "emergency", allowManualSwitch = true } = settings;
  const maxCallTypes = { "on-network": maxCallType, "off-network": leastUrgent(maxCallType, maxDirectCallType) };
  return { maxCallTypes, allowManualSwitch };
}

/** A radio that also works direct keeps its own settings, and leaves it to the server to apply these. */
function applyAgreement({ agreed, links, radio }: ChannelSetup): void {
  if (!agreed) return;
  if (!links["on-network"]) throw new InputError('"fmtp" is what a server answered, so the radio needs "server"');
  if (links["off-network"]) return;
  if (!agreed.queueing) radio.queueCapacity = 0;
  radio.priority &&= Math.min(radio.priority, agreed.priority ?? Infinity);
}

/** A default that does not suit a channel without a server is passed over. */
function applyLte(setup: ChannelSetup, { preEstablished, groupId, bearer, name }: OwnSettings): void {
  if (!setup.links["on-network"]) {
    if (name !== undefined || !(preEstablished || bearer)) return;
    throw new InputError(`for "${bearer ? "bearer" : "preEstablished"}", the radio needs "server"`);
  }
  if (preEstablished && setup.links["off-network"]) {
    throw new InputError('"preEstablished" cannot stand beside "group" or "peers"; give them a channel of their own');
  }
  if (bearer && !groupId && !preEstablished) throw new InputError('for "bearer", the radio needs "groupId"');
  Object.assign(setup, { preEstablished, groupId, bearer });
}

export function keyingOf({
  userId,
  groupId,
  protectMedia,
  protectFloorControl,
  callKind,
  originator,
}: OwnSettings): Keying {
  return {
    userId,
    groupId,
    protectMedia,
    protectFloorControl,
    isPrivate: callKind === "private",
    isOriginator: originator,
  };
}

/** The mode is left to the caller to choose, if it is not the natural one. */
export async function setUpChannel(settings: OwnSettings): Promise<ChannelSetup> {
  const { name, scanPriority = 0, originator, keepAliveMs, serverCheckMs, keyFile, playoutDelayMs } = settings;
  const { group, server, listen, fmtp, sdp, codec, payloadType, octetAlign, dtx, framesPerPacket } = settings;
  const places: Places = {
    group: group && routeTo(group),
    peers: settings.peers.map(routeTo),
    server: server && routeTo(server),
    listen: listen && routeTo(listen),
    ttl: settings.ttl,
  };
  const setup: ChannelSetup = {
    ...{ name, scanPriority, originator, keepAliveMs, serverCheckMs, keyFile, playoutDelayMs },
    keying: keyingOf(settings),
    mode: "off-network",
    links: {},
    directions: { "off-network": BOTH_WAYS, "on-network": BOTH_WAYS },
    ...permissionsOf(settings),
    agreed: fmtp && { ...fmtp, audioSsrc: fmtp.ssrc, sendSsrc: fmtp.floorSsrc },
    radio: Object.fromEntries(Object.entries(settings).filter(([key]) => key in radioShape)) as CheckedRadioConfig,
    speech: { codec, payloadType, octetAlign, mode: settings.amrMode, dtx, framesPerPacket },
    warnings: [...(fmtp?.warnings ?? [])],
  };
  if (sdp) {
    await parseInput(sdp, ["sdp", "sip"], LARGEST_SDP, (bytes) => {
      const text = decodeText(bytes, fileName(sdp));
      within(fileName(sdp), () => followSdp(setup, places, readSdp(sdpIn(text)), settings));
    });
  }
  setup.links = linksTo(places, settings);
  setup.groupCalls = setUpGroupCalls(settings, setup.links["off-network"]);
  applyAgreement(setup);
  applyLte(setup, settings);
  // A call is raised to what its mode allows when it starts.
  setup.radio.callType = leastUrgent(setup.radio.callType, setup.maxCallTypes["off-network"]);
  if (fmtp?.noFloorControl) throw new InputError('"fmtp" has mc_no_floor_ctrl, but a radio needs floor control');
  if (places.server) setup.mode = "on-network";
  return setup;
}

/** A description's packet time gives way to what the codec can put in a packet. */
export function framesPerPacket(speech: ChannelSetup["speech"], most: number): number | undefined {
  return speech.packetMs ? Math.min(most, speech.packetMs / FRAME_MS) : speech.framesPerPacket;
}

/** Throws an InputError unless the channel is set up so that its server may listen to this radio. */
export function checkAmbientSetup({ radio, directions }: ChannelSetup, isOnNetwork: boolean): void {
  checkAmbientListening(radio, isOnNetwork);
  if (!directions["on-network"].send) throw new InputError(MAY_NOT_TALK);
}
