// A member joins a call, or changes: from the command and its offer come a leg, and a command for the core.

import { InputError, within } from "../core/errors.js";
import { randomSsrc } from "../core/radio-config.js";
import { legOfAnswer } from "../sdp/leg.js";
import { defined, readSdp } from "../sdp/negotiated.js";
import { DEFAULT_FORMATS } from "../sdp/settings.js";
import type { ServerCommand } from "./config.js";
import { type Agreement, Dialogue } from "./dialogue.js";
import { type Call, type Exchange, type Reply, type Standing, locate } from "./exchange.js";
import type { Guard } from "./guard.js";
import { type Leg, TRAFFIC, addressesOf } from "./leg.js";
import { speechWarning } from "./speech.js";

type Membership = Extract<ServerCommand, { in: "join" | "update" }>;
type Whereabouts = Pick<Leg, "named" | "to" | "unlearned" | "guessed" | "roams" | "multiplexes">;

function standingOf(call: Call, command: Membership): Standing {
  const said = { ...call.standings.get(command.ssrc), ...command };
  const { userPriority, groupPriority, nonControlling, receiveOnly, isMute } = said;
  return { userPriority, groupPriority, nonControlling, receiveOnly, isMute };
}

/** A chat call, and one that someone has joined, takes no implicit request (14.3.5). */
function negotiate(
  exchange: Exchange,
  call: Call,
  command: Membership,
  offer: string,
  guard: Guard,
): Agreement & { dialogue: Dialogue; audioSsrc: number } {
  const { call: name, ssrc, receiveOnly, initiator } = command;
  const { userPriority = 0, groupPriority = call.groupPriority ?? 0, nonControlling } = standingOf(call, command);
  const secure = guard.protectsSpeech ?? within("the offer", () => readSdp(offer)).audio?.secure ?? false;
  const dialogue = call.dialogues.get(ssrc) ?? new Dialogue(exchange.answerer, secure, call.upstream);
  // A client that starts afresh counts its packets from 0, so under a key it must not get an SSRC twice (RFC 7714 8.4).
  const assignSsrc = (): number => (secure || guard.protectsFloor ? randomSsrc() : ssrc);
  const audioSsrc = command.audioSsrc ?? call.legs.get(ssrc)?.ssrcs.speech ?? assignSsrc();
  const emergencyUpgrade = command.callType === "emergency";
  // A member that joined without an offer has a new dialogue, to which its later offer looks like a first one.
  const isLater = command.in === "update";
  const mayTalk = call.isAmbient ? command.listenedTo === true : initiator || !call.isBroadcast;
  const mayBeGranted = !isLater && !receiveOnly && mayTalk;
  const agreement = dialogue.answer(offer, nonControlling ? groupPriority : userPriority, assignSsrc(), {
    joining: isLater ? !emergencyUpgrade : call.chat || call.legs.size > Number(call.upstream !== undefined),
    emergencyUpgrade,
    audioSsrc,
    grant: () => mayBeGranted && exchange.status(name).state === "idle",
  });
  return { ...agreement, dialogue, audioSsrc };
}

/** A later offer that repeats the address from behind a NAT does not undo what has been learned. */
async function whereaboutsOf(
  exchange: Exchange,
  { ssrc, address, learnAddress }: Pick<Membership, "ssrc" | "address" | "learnAddress">,
  guard: Guard,
  offered?: string,
  old?: Leg,
): Promise<Whereabouts> {
  const named = offered === old?.named ? address : (offered ?? address);
  if (old && named === undefined && !learnAddress) {
    const { to, unlearned, guessed, multiplexes } = old;
    const roams = learnAddress === false ? undefined : old.roams;
    return { named: old.named, to: { ...to }, unlearned: new Set(unlearned), guessed, roams, multiplexes };
  }
  if (named === undefined && !learnAddress) {
    throw new InputError(`member ${ssrc} needs "address", "offer" or "learnAddress"`);
  }
  const place = named === undefined ? undefined : await locate(exchange, named, Boolean(learnAddress));
  const mayMove = guard.protectsFloor && (learnAddress ?? offered !== undefined);
  return {
    named: named ?? old?.named,
    to: place ? addressesOf(place) : { ...old?.to },
    unlearned: new Set(learnAddress ? TRAFFIC : []),
    roams: learnAddress === "always" ? "allowed" : mayMove ? "authenticated" : undefined,
    multiplexes: place ? place.port === place.floorPort : (old?.multiplexes ?? true),
  };
}

function checkMembership({ in: kind, call, ssrc, offer, address, fmtp, format }: Membership, old?: Leg): void {
  if (!old !== (kind === "join")) {
    throw new InputError(`call "${call}" has ${old ? `a member ${ssrc} already` : `no member ${ssrc}`}`);
  }
  if (offer !== undefined && (fmtp ?? address ?? format) !== undefined) {
    throw new InputError('"offer" takes the place of "address", "fmtp" and "format"; give one or the other');
  }
}

/** A member that says it sends no speech must not keep the floor, or wait for it. */
function mute(exchange: Exchange, { call, ssrc }: Membership): void {
  const talker = exchange.status(call).talkers.find(({ member }) => member === ssrc);
  exchange.run(talker ? { in: "revoke", call, talker: talker.ssrc } : { in: "cancel", call, ssrc });
}

export async function admit(exchange: Exchange, call: Call, command: Membership): Promise<Reply> {
  const { address, learnAddress, fmtp, format, offer, anySsrc, ...given } = command;
  const { ssrc } = command;
  const old = call.legs.get(ssrc);
  checkMembership(command, old);
  const userId = command.in === "join" ? command.userId : undefined;
  const guard = old?.guard ?? exchange.keys.guard(call.protecting, { userId, end: "server" });
  const agreed = offer === undefined ? undefined : negotiate(exchange, call, command, offer, guard);
  const standing = { ...standingOf(call, command), ...(agreed && { isMute: !agreed.audio.receive }) };
  const { receiveSsrc, ...negotiated } = agreed?.leg ?? (fmtp === undefined ? {} : legOfAnswer(fmtp));
  const settings = {
    ...(old && (offer ?? fmtp) !== undefined && { priority: null }),
    ...(agreed && { audioSsrc: agreed.audioSsrc }),
    ...negotiated,
    ...given,
    receiveOnly: Boolean(standing.receiveOnly || standing.isMute),
  } as typeof given;
  const leg: Leg = {
    ...(await whereaboutsOf(exchange, { ssrc, address, learnAddress }, guard, agreed?.address, old)),
    call: command.call,
    peer: ssrc,
    guard,
    ssrcs: { floor: receiveSsrc ?? old?.ssrcs.floor ?? ssrc, speech: settings.audioSsrc ?? old?.ssrcs.speech ?? ssrc },
    anySsrc: anySsrc ?? old?.anySsrc ?? (agreed && true),
    talkers: old?.talkers ?? [],
    source: old?.source,
    usesSparePort: agreed?.usesSparePort ?? old?.usesSparePort,
    relays: settings.nonControlling ?? old?.relays ?? false,
    format: agreed?.audio.format ?? format ?? old?.format,
    isDeaf: agreed ? !agreed.audio.send : old?.isDeaf,
  };
  exchange.legs.check(leg, old);
  exchange.run(settings, () => {
    if (old) exchange.legs.remove(old);
    exchange.legs.add(leg);
    call.legs.set(ssrc, leg);
    call.standings.set(ssrc, standing);
    call.hasFormats ||= leg.format !== undefined;
    if (agreed) call.dialogues.set(ssrc, agreed.dialogue);
  });
  if (old && agreed && standing.isMute) mute(exchange, command);
  return defined({ answer: agreed?.answer, warning: warnOfKey(exchange, leg) ?? warnOfSpeech(exchange, call, leg) });
}

/** The member stays, since its key may be on its way. */
function warnOfKey(exchange: Exchange, { call, peer, guard: { fault } }: Leg): string | undefined {
  const warning = fault && `in call "${call}", ${peer} cannot take part in floor control: ${fault}`;
  if (warning) exchange.warn(warning);
  return warning;
}

/** Tells, and returns, why that member and another may not hear each other. */
export function warnOfSpeech(exchange: Exchange, call: Call, leg: Leg): string | undefined {
  const { formats = DEFAULT_FORMATS } = exchange.answerer;
  const warning = call.hasFormats
    ? speechWarning(leg, call.legs.values(), formats, !leg.guard.mayChangeSpeech)
    : undefined;
  if (warning) exchange.warn(warning);
  return warning;
}
