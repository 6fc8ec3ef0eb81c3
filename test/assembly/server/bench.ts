// One call on the bench. Each action returns the messages that came of it in words, such as "Granted>1, Taken>2+3 u1".
// Member n has SSRC n, the user ID "un" and the reference 100 + n. The controlling function above a call is UP.

import {
  CallType,
  FieldId,
  Indicator,
  Limit,
  MessageRecord,
  MessageType,
  Status,
  WireFlag,
} from "../../../assembly/abi";
import { Call, Server } from "../../../assembly/onnet/call/call";
import { Member } from "../../../assembly/onnet/call/member";
import { Seats } from "../../../assembly/onnet/call/seats";
import {
  callInit,
  callInput,
  callReceive,
  callSet,
  callSetSeats,
  callSize,
  callWait,
  memberInit,
  memberSet,
  memberSize,
  seatsSize,
  serverAddRule,
  serverInit,
  serverOutput,
} from "../../../assembly/server";
import {
  CallInput,
  CallOutput,
  CallOutputRecord,
  CallSetting,
  MemberFlag,
  MemberSetting,
  PolicyOutcome,
  ServerLimit,
} from "../../../assembly/server-abi";
import { Message, decodeMessage } from "../../../assembly/wire/message";
import { Field, readField, readItem } from "../../../assembly/wire/reader";
import { writeField, writeHeader, writeItem } from "../../../assembly/wire/writer";

export const UP: u32 = 99;
export const BOTH = MemberFlag.Queueing | MemberFlag.Priority;
export const DUAL = Indicator.Normal | Indicator.DualFloor;
/** The members negotiate up to 9, and 7 is pre-emptive. */
export const HIGH: u32 = 7;

const TYPES =
  "Request Granted Taken Deny Release Idle Revoke RevokeRequest Where Position Ack Flow - - Cancelled Finished".split(
    " ",
  );
const EVENTS =
  "- - state talker finished queued denied revoked overridden warning inactive unresponsive lost invite references-full flow cancelled".split(
    " ",
  );
const STATES = "start-stop initialising idle taken pending-revoke releasing".split(" ");
const TIMERS = "T3 T1 T2 T11 T12 T4 T7 T8 T20".split(" ");

export class Packet {
  readonly start: usize = heap.alloc(2048);
  private end: usize = 0;

  constructor(private subtype: u32) {
    this.end = this.start + Limit.Header;
  }

  field(id: u32, number: u32, text: string = ""): Packet {
    const bytes = String.UTF8.encode(text);
    this.end = writeField(this.end, id, number, changetype<usize>(bytes), bytes.byteLength);
    return this;
  }

  indicator(bits: u32): Packet {
    return this.field(FieldId.FloorIndicator, bits);
  }

  /** `number` is 1 for queueing, with WireFlag.ShortTrackLength for the other form. */
  track(references: u32[], number: u32 = 1, type: string = "crew"): Packet {
    const field = this.end;
    this.field(FieldId.TrackInfo, number, type);
    for (let index = 0; index < references.length; index++) this.end = writeItem(field, references[index], 0, 0);
    return this;
  }

  users(id: FieldId, users: string[]): Packet {
    const field = this.end;
    this.field(id, 0);
    for (let index = 0; index < users.length; index++) {
      const bytes = String.UTF8.encode(users[index]);
      this.end = writeItem(field, 0, changetype<usize>(bytes), bytes.byteLength);
    }
    return this;
  }

  withAck(): Packet {
    this.subtype |= WireFlag.AckRequired;
    return this;
  }

  finish(ssrc: u32): usize {
    return writeHeader(this.start, this.end, this.subtype, ssrc);
  }
}

export function request(priority: u32 = 1): Packet {
  return new Packet(MessageType.Request).field(FieldId.Priority, priority << 8);
}

export const release = (): Packet => new Packet(MessageType.Release);
export const where = (): Packet => new Packet(MessageType.QueuePositionRequest);
export const ack = (type: u32): Packet => new Packet(MessageType.Ack).field(FieldId.MessageType, type << 8);

function decoded(at: usize, length: usize): Message {
  const message = changetype<Message>(heap.alloc(MessageRecord.Size));
  const copy = heap.alloc(length);
  memory.copy(copy, at, length);
  assert(decodeMessage(message, copy, length) == i32(length));
  return message;
}

function wordTrack(message: Message): string {
  const field = changetype<Field>(heap.alloc(offsetof<Field>()));
  const references: u32[] = [];
  readField(field, message.field(FieldId.TrackInfo), message.end);
  while (readItem(field)) references.push(field.number);
  return ` [${references.join(" ")}]`;
}

export function textOf(message: Message, id: FieldId): string {
  return String.UTF8.decodeUnsafe(message.bytes(id), message.length(id));
}

/** Each entry's text, after its number if it is an SSRC or a location. */
export function listOf(message: Message, id: FieldId): string {
  const field = changetype<Field>(heap.alloc(offsetof<Field>()));
  const entries: string[] = [];
  if (!message.has(id)) return "no list";
  readField(field, message.field(id), message.end);
  while (readItem(field)) {
    const number = id == FieldId.Ssrcs || id == FieldId.Locations ? `${field.number}` : "";
    entries.push(number + String.UTF8.decodeUnsafe(field.bytes, field.length));
  }
  return entries.join("|");
}

function wordDetails(message: Message): string {
  let words = "";
  if (message.has(FieldId.GrantedParty)) words += ` ${textOf(message, FieldId.GrantedParty)}`;
  if (message.has(FieldId.GrantedUsers)) words += ` (${listOf(message, FieldId.GrantedUsers)})`;
  if (message.has(FieldId.ResponseState)) words += ` result ${message.number(FieldId.ResponseState)}`;
  if (message.type == MessageType.ReleaseMultiTalker) words += ` ${message.ssrcField(0)}`;
  if (message.has(FieldId.RejectCause)) words += ` #${message.number(FieldId.RejectCause)}`;
  if (message.has(FieldId.QueueInfo)) words += ` @${message.queuePosition}`;
  if (message.has(FieldId.MessageType)) words += ` of ${TYPES[(message.number(FieldId.MessageType) >> 8) & 15]}`;
  if (message.indicator & Indicator.DualFloor) words += " dual";
  if (message.has(FieldId.TrackInfo)) words += wordTrack(message);
  return message.ackRequired ? `${words} ack?` : words;
}

export class Bench {
  /** Starts close to the wrap of the clock, so that most specs cross it. */
  now: u32 = u32.MAX_VALUE - 100;
  /** What the last action gave besides messages, such as "talker 1=1": the kind, the member and the value. */
  events: string = "";
  /** The last action's messages, one for all its receivers. */
  sent: Message[] = [];
  status: i32 = 0;
  readonly server: Server = changetype<Server>(heap.alloc(ServerLimit.Size));
  readonly call: Call;
  private readonly members: Map<u32, usize> = new Map<u32, usize>();
  private words: string[] = [];
  private told: string[] = [];

  constructor(onPreemption: PolicyOutcome = PolicyOutcome.Revoke, queueCapacity: u32 = 3) {
    this.call = changetype<Call>(heap.alloc(callSize(queueCapacity)));
    serverInit(this.server);
    serverAddRule(this.server, 1, onPreemption, HIGH, 0, 0, 7, 7, 0, 0);
    serverAddRule(this.server, 2, onPreemption, 0, 0, 0, 1 << CallType.Emergency, 7, 0, 0);
    callInit(this.call, this.server, queueCapacity, 50);
  }

  set(key: CallSetting, value: u32 = 1): Bench {
    assert(callSet(this.call, key, value) == Status.Ok);
    return this;
  }

  seats(count: u32): Bench {
    assert(callSetSeats(this.call, changetype<Seats>(heap.alloc(seatsSize(count))), count) == Status.Ok);
    return this;
  }

  configure(ssrc: u32, key: MemberSetting, value: u32): Bench {
    assert(memberSet(this.member(ssrc), key, value) == Status.Ok);
    return this;
  }

  flags(ssrc: u32, flags: u32): Bench {
    return this.configure(ssrc, MemberSetting.Flags, flags);
  }

  /** Starts the call with members 1 to `count`. */
  start(count: u32 = 3, input: CallInput = CallInput.Start): Bench {
    this.input(input, input == CallInput.Attach ? UP : 0);
    for (let ssrc: u32 = 1; ssrc <= count; ssrc++) this.input(CallInput.Join, ssrc);
    return this;
  }

  get state(): string {
    return STATES[this.call.state];
  }

  /** The standard's timers that run, with the time left. */
  get timers(): string {
    const running: string[] = [];
    for (let timer = 0; timer < TIMERS.length; timer++) {
      if (this.call.timers.isRunning(timer)) running.push(`${TIMERS[timer]}=${this.call.timers.left(timer, this.now)}`);
    }
    return running.join(" ");
  }

  input(input: CallInput, ssrc: u32 = 0, value: u32 = 0): string {
    this.begin();
    this.status = callInput(this.call, this.now, input, ssrc ? this.member(ssrc) : null, value);
    assert(this.status != Status.TimerFired);
    this.drain();
    return this.pass(0);
  }

  media(from: u32, ssrc: u32 = from): string {
    return this.input(CallInput.Media, from, ssrc);
  }

  hear(from: u32, packet: Packet): string {
    this.begin();
    const size = packet.finish(from);
    assert(callReceive(this.call, this.now, this.member(from), packet.start, size) == i32(size));
    this.drain();
    return this.pass(0);
  }

  /** Lets time pass, and fires each timer at its deadline. */
  wait(milliseconds: i32): string {
    this.begin();
    return this.pass(milliseconds);
  }

  /** Lets whole seconds pass, with media from each of `talkers` at the start of each. */
  talk(talkers: u32[], seconds: i32): void {
    while (seconds--) {
      for (let index = 0; index < talkers.length; index++) this.media(talkers[index]);
      this.wait(1000);
    }
  }

  member(ssrc: u32): Member {
    if (!this.members.has(ssrc)) {
      const id = String.UTF8.encode(ssrc == UP ? "" : `u${ssrc}`);
      const member = changetype<Member>(heap.alloc(memberSize(id.byteLength, 0)));
      memberInit(member, ssrc, 100 + ssrc, changetype<usize>(id), id.byteLength, 0, 0);
      memberSet(member, MemberSetting.Flags, ssrc == UP ? BOTH | MemberFlag.NonControlling : BOTH);
      memberSet(member, MemberSetting.MaxPriority, 9);
      this.members.set(ssrc, changetype<usize>(member));
    }
    return changetype<Member>(this.members.get(ssrc));
  }

  private begin(): void {
    this.words = [];
    this.told = [];
    this.sent = [];
  }

  private pass(milliseconds: i32): string {
    let wait: i32;
    while ((wait = callWait(this.call, this.now)) >= 0 && wait <= milliseconds) {
      this.now += wait;
      milliseconds -= wait;
      assert(callInput(this.call, this.now, CallInput.Tick, null, 0) == Status.TimerFired);
      this.drain();
    }
    this.now += milliseconds;
    this.events = this.told.join(", ");
    return this.words.join(", ");
  }

  private drain(): void {
    let output: usize;
    let previous: usize = 0;
    let head = "";
    let tail = "";
    while ((output = serverOutput(this.server))) {
      const kind = load<i32>(output, CallOutputRecord.Kind);
      const member = load<Member | null>(output, CallOutputRecord.Member);
      const name = member ? (member.reference == 100 + UP ? "up" : `${member.reference - 100}`) : "-";
      const bytes = load<usize>(output, CallOutputRecord.Bytes);
      if (kind > CallOutput.Forward) {
        if (kind != CallOutput.State)
          this.told.push(`${EVENTS[kind]} ${name}=${load<u32>(output, CallOutputRecord.Value)}`);
        continue;
      }
      if (bytes == previous) {
        this.words.pop();
        head += `+${name}`;
      } else if (kind == CallOutput.Forward) {
        head = `RTP>${name}`;
        tail = "";
      } else {
        const message = decoded(bytes, load<usize>(output, CallOutputRecord.Length));
        this.sent.push(message);
        head = `${TYPES[message.type]}>${name}`;
        tail = wordDetails(message);
      }
      previous = bytes;
      this.words.push(head + tail);
    }
  }
}

/** Member 1 has the floor. */
export function taken(bench: Bench = new Bench().start()): Bench {
  bench.hear(1, request());
  return bench;
}
