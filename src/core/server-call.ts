import { Status } from "../../assembly/abi.js";
import {
  CallInput,
  CallOutput,
  CallOutputRecord,
  CallSetting,
  type CallState,
  ClaimIndex,
  ClaimRecord,
  ServerStatus,
} from "../../assembly/server-abi.js";
import type { Scheduled } from "./deadlines.js";
import { InputError } from "./errors.js";
import { faultOf } from "./faults.js";
import { fromText } from "./fields.js";
import type { Instance } from "./instance.js";
import { CALL_TYPES, randomSsrc } from "./radio-config.js";
import { NO_ROSTER, Roster } from "./roster.js";
import { type CallSettings, callSettingsOf } from "./server-config.js";
import { CALL_STATES, type CallStateName, type ServerEvent, serverEventOf } from "./server-events.js";
import type { CallStatus, FloorClaim, ServerExports, ServerOutcome } from "./server-exports.js";
import {
  type CallCommand,
  type CallSetup,
  type Joining,
  type LegSettings,
  type MemberSettings,
  type Peer,
  type Updating,
  memberSettingsOf,
} from "./server-inputs.js";

const DEFAULTS = { queueCapacity: 10, maxMembers: 1000, maxTalkers: 1, revokeIdleMedia: true };
/** Members are rounded up to this size, so that one's memory fits the next. */
const BLOCK = 32;
const ALIAS_SIZE = 256;

interface Member {
  peer: Peer;
  address: number;
  size: number;
  /** The address of its functional alias, once it has had one. */
  alias?: number;
  settings: MemberSettings & Pick<Joining, "userId" | "participantType">;
}

/** What a server's calls share. `now` and `outcome` are those of the input being handled. */
export interface Turn {
  readonly instance: Instance<ServerExports>;
  readonly address: number;
  readonly ssrc: number;
  readonly defaults: CallSettings;
  now: number;
  outcome: ServerOutcome;
}

/** One call's memory in the module, and the names of its members. */
export class WasmCall implements Scheduled {
  deadline = Infinity;
  key = Infinity;
  index = 0;
  private state: CallStateName = "start-stop";
  private readonly address: number;
  private readonly size: number;
  private readonly maxMembers: number;
  private readonly maxTalkers: number;
  private readonly groupPriority?: number;
  private readonly roster: Roster;
  private readonly members = new Map<Peer, Member>();
  private readonly peers = new Map<number, Peer>();
  private isCollecting: boolean;

  constructor(
    private readonly turn: Turn,
    readonly name: string,
    setup: CallSetup,
  ) {
    const { exports } = turn.instance;
    const { affiliated, required, upstream, temporaryGroup = false } = setup;
    const settings = { ...DEFAULTS, ...turn.defaults, ...setup };
    const { queueCapacity, maxMembers, maxTalkers, groupPriority } = settings;
    const clash = (["upstream", "audioCutIn", "ambientListening"] as const).find((key) => settings[key]);
    if (maxTalkers > 1 && clash) this.refuse(`cannot have both "${clash}" and a maxTalkers of ${maxTalkers}`);
    this.maxTalkers = maxTalkers;
    this.maxMembers = maxMembers;
    this.groupPriority = groupPriority;
    this.roster = (affiliated ?? required) ? new Roster(affiliated ?? [], required ?? []) : NO_ROSTER;
    this.isCollecting = temporaryGroup;
    const seats = exports.callSize(queueCapacity);
    this.size = seats + (maxTalkers > 1 ? exports.seatsSize(maxTalkers) : 0);
    this.address = this.allocate(this.size);
    exports.callInit(this.address, turn.address, queueCapacity, turn.ssrc);
    if (maxTalkers > 1) exports.callSetSeats(this.address, this.address + seats, maxTalkers);
    for (const [key, value] of [DEFAULTS, turn.defaults, setup].flatMap(callSettingsOf)) this.set(key, value);
    if (upstream) this.attach(upstream);
    this.followRoster();
    if (!upstream) this.input(CallInput.Start, 0, 0);
  }

  /** The milliseconds until the next timer, or -1. */
  get wait(): number {
    return this.turn.instance.exports.callWait(this.address, this.turn.now);
  }

  tick(): void {
    this.input(CallInput.Tick, 0, 0);
  }

  media(from: Peer, ssrc: number): void {
    this.input(CallInput.Media, this.member(from).address, ssrc);
  }

  receive(from: Peer, datagram: Uint8Array): void {
    const { instance, now, outcome } = this.turn;
    const member = this.member(from).address;
    let at = instance.put(datagram);
    const end = at + datagram.length;
    let used: number;
    do {
      used = instance.exports.callReceive(this.address, now, member, at, end - at);
      this.drain();
      at += used;
    } while (used === Status.TimerFired || (used > 0 && at < end));
    if (used < 0) outcome.events.push({ event: "dropped", call: this.name, member: from, fault: faultOf(used) });
  }

  command(command: Exclude<CallCommand, { in: "call-start" }>): unknown {
    switch (command.in) {
      case "call-type":
        return this.set(CallSetting.CallType, CALL_TYPES[command.callType]);
      case "call-releasing":
        return this.input(CallInput.Release, 0, 0);
      case "call-release":
        this.input(CallInput.Release, 0, 0);
        for (const member of this.members.values()) this.forget(member);
        return this.turn.instance.free(this.address, this.size);
      case "proceed":
        this.isCollecting = false;
        this.roster.waive();
        return this.followRoster();
      case "switch":
        return this.attach(command.upstream);
      case "join":
        return this.join(command);
      case "update":
        return this.update(this.member(command.ssrc), command);
      case "leave":
        return this.leave(this.member(command.ssrc), command.preEmpted ? CallInput.PreEmpted : CallInput.Leave);
      case "cancel":
        return this.input(CallInput.Cancel, this.member(command.ssrc).address, 0);
      case "revoke":
        return this.revoke(command.by, command.talker ?? 0);
    }
  }

  status(): CallStatus {
    const queue: FloorClaim[] = [];
    for (let claim; (claim = this.claim(queue.length));) queue.push(claim);
    const seats = Array.from({ length: this.maxTalkers }, (_, place) => ClaimIndex.MultiTalker - place);
    return {
      role: this.members.has("upstream") ? "non-controlling" : "controlling",
      state: this.state,
      members: [...this.members.keys()].filter((peer) => peer !== "upstream"),
      talkers: [ClaimIndex.Talker, ClaimIndex.Overriding, ...seats].flatMap((index) => this.claim(index) ?? []),
      queue,
      missing: [...this.roster.absent],
    };
  }

  private refuse(problem: string): never {
    throw new InputError(`call "${this.name}" ${problem}`);
  }

  private member(peer: Peer): Member {
    return this.members.get(peer) ?? this.refuse(`has no member ${peer}`);
  }

  private allocate(size: number): number {
    try {
      return this.turn.instance.allocate(size);
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      return this.refuse("needs more memory than the module can have");
    }
  }

  private set(key: CallSetting, value: number): void {
    this.turn.instance.exports.callSet(this.address, key, value);
  }

  private configure(member: Member): void {
    const { address, peer, settings } = member;
    const numbers = memberSettingsOf({ groupPriority: this.groupPriority, ...settings }, Number(peer) || 0);
    for (const [key, value] of numbers) this.turn.instance.exports.memberSet(address, key, value);
    if (settings.functionalAlias === undefined) return;
    const alias = fromText(settings.functionalAlias);
    member.alias ??= this.allocate(ALIAS_SIZE);
    this.turn.instance.bytes.set(alias, member.alias);
    this.turn.instance.exports.memberSetAlias(address, member.alias, alias.length);
  }

  private checkRole({ nonControlling }: Pick<MemberSettings, "nonControlling">): void {
    if (nonControlling && this.maxTalkers > 1)
      this.refuse("is a multi-talker call, which has no non-controlling function");
  }

  /** A reference that another member has is drawn again. */
  private admit(peer: Peer, settings: Member["settings"], input: CallInput, value: number): void {
    const { instance } = this.turn;
    const texts = fromText(settings.userId + (settings.participantType ?? ""));
    const idLength = fromText(settings.userId).length;
    const size = Math.ceil(instance.exports.memberSize(idLength, texts.length - idLength) / BLOCK) * BLOCK;
    const member = { peer, address: this.allocate(size), size, settings };
    this.members.set(peer, member);
    this.peers.set(member.address, peer);
    do {
      const at = instance.put(texts);
      instance.exports.memberInit(
        member.address,
        0,
        randomSsrc(),
        at,
        idLength,
        at + idLength,
        texts.length - idLength,
      );
      this.configure(member);
    } while (this.input(input, member.address, value) === ServerStatus.Duplicate);
  }

  private forget({ peer, address, size, alias }: Member): void {
    if (alias) this.turn.instance.free(alias, ALIAS_SIZE);
    this.members.delete(peer);
    this.peers.delete(address);
    this.turn.instance.free(address, size);
  }

  private attach(leg: LegSettings): void {
    if (this.state === "releasing") this.refuse("is being released");
    if (this.members.has("upstream")) this.refuse("has a controlling function already");
    this.checkRole({ nonControlling: true });
    this.admit("upstream", { ...leg, userId: "", nonControlling: true }, CallInput.Attach, 0);
  }

  private join(joining: Joining): void {
    const { ssrc, userId, implicitRequest, callType = "normal" } = joining;
    if (this.state === "releasing") this.refuse("is being released");
    if (this.members.has(ssrc)) this.refuse(`has a member ${ssrc} already`);
    if (this.members.size - Number(this.members.has("upstream")) >= this.maxMembers) {
      this.refuse(`is full: maxMembers is ${this.maxMembers}`);
    }
    this.checkRole(joining);
    this.roster.count(userId, 1);
    this.admit(ssrc, joining, implicitRequest ? CallInput.JoinRequesting : CallInput.Join, CALL_TYPES[callType]);
    this.followRoster();
  }

  private update(member: Member, { priority = member.settings.priority, ...change }: Updating): void {
    this.checkRole(change);
    member.settings = { ...member.settings, ...change, priority: priority ?? undefined };
    this.configure(member);
    if (change.implicitRequest) this.input(CallInput.Request, member.address, CALL_TYPES[change.callType ?? "normal"]);
  }

  private leave(member: Member, input: CallInput): void {
    this.roster.count(member.settings.userId, -1);
    this.followRoster();
    this.input(input, member.address, 0);
    this.forget(member);
  }

  private revoke(by: number | undefined, talker: number): void {
    const status = this.input(CallInput.Revoke, by === undefined ? 0 : this.member(by).address, talker);
    if (status === ServerStatus.NotAuthorised) this.refuse(`does not let member ${by} end another's transmission`);
  }

  private followRoster(): void {
    const { absent, awaited } = this.roster;
    this.set(CallSetting.HasAbsentees, Number(absent.size > 0));
    this.input(this.isCollecting || awaited.size > 0 ? CallInput.Hold : CallInput.Proceed, 0, 0);
    if (this.members.has("upstream")) this.tick(); // which has refused both, but still invites
  }

  private claim(index: number): FloorClaim | undefined {
    const { instance } = this.turn;
    const at = instance.exports.callClaim(this.address, index);
    if (!at) return undefined;
    return {
      member: this.peers.get(instance.word(at + ClaimRecord.Member)) as Peer,
      ssrc: instance.word(at + ClaimRecord.AudioSsrc),
      priority: instance.word(at + ClaimRecord.Priority),
    };
  }

  private input(input: CallInput, member: number, value: number): number {
    const { instance, now } = this.turn;
    let status: number;
    do {
      status = instance.exports.callInput(this.address, now, input, member, value);
      this.drain();
    } while (status === Status.TimerFired);
    return status;
  }

  private drain(): void {
    const { instance, address, outcome } = this.turn;
    for (let output; (output = instance.exports.serverOutput(address));) {
      const kind: CallOutput = instance.word(output + CallOutputRecord.Kind);
      const peer = this.peers.get(instance.word(output + CallOutputRecord.Member)) as Peer;
      if (kind === CallOutput.Forward) outcome.forwardTo.push(peer);
      else outcome.events.push(this.eventAt(output, kind, peer));
    }
  }

  private eventAt(output: number, kind: Exclude<CallOutput, CallOutput.Forward>, peer: Peer): ServerEvent {
    const { instance } = this.turn;
    const value = instance.word(output + CallOutputRecord.Value);
    if (kind === CallOutput.State) this.state = CALL_STATES[value as CallState];
    if (kind !== CallOutput.Send) return serverEventOf(this.name, kind, peer, value, this.roster);
    const length = instance.word(output + CallOutputRecord.Length);
    const datagram = instance.copy(instance.word(output + CallOutputRecord.Bytes), length);
    return { event: "send", call: this.name, to: peer, datagram };
  }
}
