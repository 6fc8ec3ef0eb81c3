// Works out a call from the settings and, if they name one, a session description.

import { resolve } from "node:path";
import { InputError, within } from "../core/errors.js";
import { type CheckedRadioConfig, radioShape } from "../core/radio-config.js";
import { fileName, readWhole } from "../input/files.js";
import { decodeText } from "../input/text.js";
import type { CodecOptions } from "../media/codec.js";
import type { CodecChoice } from "../media/codecs.js";
import { FRAME_MS } from "../media/pcm.js";
import { type Address, type Endpoint, canonicalHost, isMulticast } from "../net/address.js";
import { type Negotiated, type NegotiatedFloor, readSdp } from "../sdp/negotiated.js";
import type { HandsetSettings } from "./config.js";
import type { Mode } from "./events.js";

export type Traffic = "speech" | "floor";
export type Route = Record<Traffic, Address>;

export interface CallPlan {
  /** The mode to start in. */
  mode: Mode;
  group?: Route;
  peers: Route[];
  server?: Route;
  listen?: Route;
  interface?: string;
  ttl?: number;
  /** What was agreed with the server. */
  agreed?: Omit<NegotiatedFloor, "address" | "port">;
  radio: CheckedRadioConfig;
  speech: CodecOptions & { codec: CodecChoice; framesPerPacket?: number; packetMs?: number };
}

const LARGEST_SDP = 1 << 18;

const routeTo = ({ host, port, floorPort }: Endpoint): Route => ({
  speech: { host, port },
  floor: { host, port: floorPort },
});

export function offersMode(plan: CallPlan, mode: Mode): boolean {
  return mode === "on-network" ? plan.server !== undefined : plan.group !== undefined || plan.peers.length > 0;
}

export function checkMode(plan: CallPlan, mode: Mode): void {
  if (offersMode(plan, mode)) return;
  throw new InputError(`to work ${mode}, the radio needs ${mode === "on-network" ? '"server"' : '"group" or "peers"'}`);
}

function followSdp(plan: CallPlan, { audio, floor }: Negotiated, settings: HandsetSettings): void {
  if (!audio) throw new InputError('there is no live "m=audio" line');
  if (!floor) throw new InputError('there is no live "m=application PORT udp MCPTT" line, and so no floor control');
  if (audio.secure && !settings.keyFile) throw new InputError('it asks for SRTP, so the radio needs "keyFile"');
  const route = {
    speech: { host: canonicalHost(audio.address), port: audio.port },
    floor: { host: canonicalHost(floor.address), port: floor.port },
  };
  const role = isMulticast(audio.address) ? "group" : "server";
  if (isMulticast(floor.address) !== (role === "group")) throw new InputError("only one of its lines is multicast");
  if (plan[role]) throw new InputError(`it names a ${role}, and so does "${role}"; leave one out`);
  plan[role] = route;
  if (role === "server") plan.agreed = floor;
  else plan.ttl ??= audio.ttl;
  if (role === "group" && !floor.queueing) plan.radio.queueCapacity = 0;

  const { modeSet, ...format } = { modeSet: undefined, ...audio.format };
  const mode = modeSet?.findLast((allowed) => allowed <= (settings.amrMode ?? Infinity)) ?? modeSet?.[0];
  plan.speech = { ...format, mode: mode ?? settings.amrMode, dtx: settings.dtx, packetMs: audio.ptime };
}

export class NobodyToTalkTo extends InputError {}

function refuseRecordingOverSource({ microphone, speaker }: HandsetSettings): void {
  const [from, to] = [microphone, speaker].map((end) => typeof end === "object" && "file" in end && resolve(end.file));
  if (from && from === to) throw new InputError(`"speaker" would record over the microphone's file; name another`);
}

export async function planCall(settings: HandsetSettings): Promise<CallPlan> {
  refuseRecordingOverSource(settings);
  const { group, server, listen, fmtp, sdp, codec, payloadType, octetAlign, dtx, framesPerPacket } = settings;
  const plan: CallPlan = {
    mode: "off-network",
    group: group && routeTo(group),
    peers: settings.peers.map(routeTo),
    server: server && routeTo(server),
    listen: listen && routeTo(listen),
    interface: settings.interface,
    ttl: settings.ttl,
    agreed: fmtp && { ...fmtp, audioSsrc: fmtp.ssrc, sendSsrc: fmtp.floorSsrc },
    radio: Object.fromEntries(Object.entries(settings).filter(([key]) => key in radioShape)) as CheckedRadioConfig,
    speech: { codec, payloadType, octetAlign, mode: settings.amrMode, dtx, framesPerPacket },
  };
  if (sdp) {
    const description = decodeText(await readWhole(sdp, LARGEST_SDP), fileName(sdp));
    within(fileName(sdp), () => followSdp(plan, readSdp(description), settings));
  }

  if (!plan.server && !offersMode(plan, "off-network")) {
    throw new NobodyToTalkTo('the radio has nobody to talk to; give it "group", "peers", "server" or "sdp"');
  }
  if (plan.group && plan.peers.length > 0) throw new InputError('give the radio "group" or "peers", not both');
  if (plan.group && plan.listen && !plan.server)
    throw new InputError('a radio listens on its group; leave "listen" out');
  if (plan.agreed && !plan.server)
    throw new InputError('"fmtp" is what a server answered, so the radio needs "server"');
  if (fmtp?.noFloorControl) throw new InputError('"fmtp" has mc_no_floor_ctrl, but a radio needs floor control');
  plan.mode = settings.mode ?? (plan.server ? "on-network" : "off-network");
  checkMode(plan, plan.mode);

  if (plan.agreed && !offersMode(plan, "off-network")) {
    if (!plan.agreed.queueing) plan.radio.queueCapacity = 0;
    plan.radio.priority &&= Math.min(plan.radio.priority, plan.agreed.priority ?? Infinity);
  }
  return plan;
}

/** A description's packet time gives way to what the codec can put in a packet. */
export function framesPerPacket(speech: CallPlan["speech"], most: number): number | undefined {
  return speech.packetMs ? Math.min(most, speech.packetMs / FRAME_MS) : speech.framesPerPacket;
}
