// Call control: turns a command into a leg to the peer, and a command for the core.

import { InputError, within } from "../core/errors.js";
import type { CallSettings } from "../core/server-config.js";
import type { CallStatus } from "../core/server-exports.js";
import type { CallCommand, LegSettings, MemberSettings, Peer } from "../core/server-inputs.js";
import { type Endpoint, endpoint, formatAddress, isLoopback, resolve } from "../net/address.js";
import { fitsFamily } from "../net/local-address.js";
import { withNamedZone } from "../net/path.js";
import { systemStack } from "../net/sockets/stack.js";
import { legOfAnswer } from "../sdp/leg.js";
import { defined } from "../sdp/negotiated.js";
import { type Answerer, type Agreement, Dialogue } from "./dialogue.js";
import type { ServerCommand, Upstream } from "./config.js";
import { type Leg, type Legs, addressesOf } from "./legs.js";

export interface Reply {
  /** To `status`. */
  status?: CallStatus;
  /** To an `offer`. */
  answer?: string;
}

/** What call control works on. */
export interface Exchange {
  readonly legs: Legs;
  readonly listen: Endpoint;
  readonly answerer: Answerer;
  status(call: string): CallStatus;
  /** Gives the core a command. If it is taken, calls `then` before anything is sent. */
  run(command: CallCommand, then?: () => void): void;
}

/** What an answer depends on, of all that a member's commands have said so far. */
type Standing = Pick<MemberSettings, "userPriority" | "groupPriority" | "nonControlling">;

export interface Call {
  readonly legs: Map<Peer, Leg>;
  readonly dialogues: Map<Peer, Dialogue>;
  readonly standings: Map<Peer, Standing>;
  readonly groupPriority?: number;
  readonly chat: boolean;
  readonly isBroadcast: boolean;
  upstream?: LegSettings;
}

type Membership = Extract<ServerCommand, { in: "join" | "update" }>;

function standingOf(call: Call, command: Membership): Standing {
  const { userPriority, groupPriority, nonControlling } = { ...call.standings.get(command.ssrc), ...command };
  return { userPriority, groupPriority, nonControlling };
}

export class CallControl {
  readonly calls = new Map<string, Call>();

  constructor(
    private readonly exchange: Exchange,
    private readonly defaults: CallSettings,
  ) {}

  async take(command: ServerCommand): Promise<Reply> {
    const { exchange } = this;
    switch (command.in) {
      case "status":
        return { status: exchange.status(command.call) };
      case "join":
      case "update":
        return this.admit(command);
      case "call-start":
        await this.start(command);
        break;
      case "switch": {
        const call = this.call(command.call);
        const { leg, upstream } = await this.upstreamOf(command.call, command.upstream);
        exchange.run({ ...command, upstream }, () => this.connect(Object.assign(call, { upstream }), leg));
        break;
      }
      case "leave":
        exchange.run(command, () => this.disconnect(this.call(command.call), command.ssrc));
        break;
      case "call-release":
        exchange.run(command, () => {
          const call = this.call(command.call);
          for (const peer of call.legs.keys()) this.disconnect(call, peer);
          this.calls.delete(command.call);
        });
        break;
      default:
        exchange.run(command);
    }
    return {};
  }

  private call(name: string): Call {
    const call = this.calls.get(name);
    if (!call) throw new InputError(`there is no call "${name}"`);
    return call;
  }

  private connect(call: Call, leg: Leg): void {
    call.legs.set(leg.peer, leg);
    this.exchange.legs.add(leg);
  }

  private disconnect(call: Call, peer: Peer): void {
    const leg = call.legs.get(peer);
    if (leg) this.exchange.legs.remove(leg);
    call.legs.delete(peer);
    call.dialogues.delete(peer);
    call.standings.delete(peer);
  }

  private async locate(address: string, mayBeWrong: boolean = false): Promise<Endpoint> {
    const { listen } = this.exchange;
    const given = await resolve(endpoint()(address, "address"));
    const found = { ...given, host: withNamedZone(systemStack().stack, given.host) };
    const problem = `cannot reach ${formatAddress(found)} from ${formatAddress(listen)}`;
    if (mayBeWrong) return found;
    if (!fitsFamily(found.host, listen.host)) throw new InputError(`${problem}; use IPv4 or IPv6, not both`);
    if (isLoopback(listen.host) && !isLoopback(found.host)) throw new InputError(`${problem}; set "listen"`);
    return found;
  }

  private async upstreamOf(call: string, given: Upstream): Promise<{ leg: Leg; upstream: LegSettings }> {
    const { address, fmtp = "", ssrc, ...settings } = given;
    const { queueing, priority, receiveSsrc: sendSsrc } = within("upstream", () => legOfAnswer(fmtp));
    const to = addressesOf(await this.locate(address));
    const unlearned = new Set<never>();
    const leg: Leg = {
      call,
      peer: "upstream",
      ssrcs: { floor: ssrc },
      to,
      unlearned,
      multiplexes: false,
      relays: true,
      talkers: [],
    };
    this.exchange.legs.check(leg, this.calls.get(call)?.legs.get("upstream"));
    return { leg, upstream: { ...defined({ queueing, priority, sendSsrc }), ...settings } };
  }

  private async start({ chat = false, ...command }: Extract<ServerCommand, { in: "call-start" }>): Promise<void> {
    const { leg, upstream } = command.upstream ? await this.upstreamOf(command.call, command.upstream) : {};
    const { callKind, groupPriority } = { ...this.defaults, ...command };
    const members = { legs: new Map(), dialogues: new Map(), standings: new Map() };
    const call: Call = { ...members, groupPriority, chat, isBroadcast: callKind === "broadcast", upstream };
    this.exchange.run({ ...command, upstream }, () => {
      this.calls.set(command.call, call);
      if (leg) this.connect(call, leg);
    });
  }

  /** Answers an offer. A chat call, and one that someone has joined, takes no implicit request (14.3.5). */
  private negotiate(call: Call, command: Membership, offer: string): Agreement & { dialogue: Dialogue } {
    const { call: name, ssrc, receiveOnly, initiator } = command;
    const { userPriority = 0, groupPriority = call.groupPriority ?? 0, nonControlling } = standingOf(call, command);
    const dialogue = call.dialogues.get(ssrc) ?? new Dialogue(this.exchange.answerer, ssrc, call.upstream);
    const emergencyUpgrade = command.callType === "emergency";
    // A member that joined without an offer has a new dialogue, to which its later offer looks like a first one.
    const isLater = command.in === "update";
    const mayBeGranted = !isLater && !receiveOnly && (initiator || !call.isBroadcast);
    const agreement = dialogue.answer(offer, nonControlling ? groupPriority : userPriority, {
      joining: isLater ? !emergencyUpgrade : call.chat || call.legs.size > Number(call.upstream !== undefined),
      emergencyUpgrade,
      audioSsrc: command.audioSsrc ?? call.legs.get(ssrc)?.ssrcs.speech ?? ssrc,
      grant: () => mayBeGranted && this.exchange.status(name).state === "idle",
    });
    return { ...agreement, dialogue };
  }

  private async admit(command: Membership): Promise<Reply> {
    const { address, fmtp, offer, learnAddress, ...given } = command;
    const { call: name, ssrc } = command;
    const call = this.call(name);
    const old = call.legs.get(ssrc);
    if (!old !== (command.in === "join")) {
      throw new InputError(`call "${name}" has ${old ? `a member ${ssrc} already` : `no member ${ssrc}`}`);
    }
    if (offer !== undefined && (fmtp ?? address) !== undefined) {
      throw new InputError('"offer" takes the place of "address" and "fmtp"; give one or the other');
    }
    const agreed = offer === undefined ? undefined : this.negotiate(call, command, offer);
    const { receiveSsrc, ...negotiated } = agreed?.leg ?? (fmtp === undefined ? {} : legOfAnswer(fmtp));
    const withdrawn = old && (offer ?? fmtp) !== undefined ? { priority: null } : {};
    const settings = { ...withdrawn, ...negotiated, ...given } as typeof given;
    const named = agreed?.address ?? address;
    if (!named && !old && !learnAddress)
      throw new InputError(`member ${ssrc} needs "address", "offer" or "learnAddress"`);
    const place = named === undefined ? undefined : await this.locate(named, Boolean(learnAddress));

    const keepsPlace = old && !place && !learnAddress;
    const leg: Leg = {
      call: name,
      peer: ssrc,
      ssrcs: {
        floor: receiveSsrc ?? old?.ssrcs.floor ?? ssrc,
        speech: settings.audioSsrc ?? old?.ssrcs.speech ?? ssrc,
      },
      to: place ? addressesOf(place) : { ...old?.to },
      unlearned: new Set(keepsPlace ? old.unlearned : learnAddress ? ["speech", "floor"] : []),
      multiplexes: place ? place.port === place.floorPort : (old?.multiplexes ?? true),
      relays: settings.nonControlling ?? old?.relays ?? false,
      talkers: old?.talkers ?? [],
      source: old?.source,
      roams: keepsPlace && learnAddress === undefined ? old.roams : learnAddress === "always",
      guessed: keepsPlace ? old.guessed : false,
    };
    this.exchange.legs.check(leg, old);
    this.exchange.run(settings, () => {
      if (old) this.exchange.legs.remove(old);
      this.connect(call, leg);
      call.standings.set(ssrc, standingOf(call, command));
      if (agreed) call.dialogues.set(ssrc, agreed.dialogue);
    });
    return agreed ? { answer: agreed.answer } : {};
  }
}
