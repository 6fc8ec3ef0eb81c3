// The memory that the floor control server and the non-controlling function share. The host sets aside each part:
//
//   one server:  | Server | output | Message | asker: Claim | CallOutbox | Policy |
//   each call:   | Call | Timers | settings | talker: Claim | overrider: Claim | Claims |
//   each member: | Member |
//   each multi-talker call also: | Seats |

import { CallKind, MessageRecord, MessageType, RevokeCause } from "../../abi";
import { Timers } from "../../floor/timers";
import { CallOutput, CallOutputRecord, CallSetting, CallState } from "../../server-abi";
import { Message } from "../../wire/message";
import { Policy } from "../server/policy";
import { Claim, Claims } from "./claim";
import { Member } from "./member";
import { CallOutbox } from "./outbox";
import { addReference, findReference, removeReference } from "./references";
import { Seats } from "./seats";
import { CALL_SETTINGS, Timer } from "./settings";

const LONGEST_TRACK = 512;
const OUTPUT: usize = offsetof<Server>();
const MESSAGE: usize = OUTPUT + CallOutputRecord.Size;
const ASKER: usize = MESSAGE + MessageRecord.Size;
const OUTBOX: usize = ASKER + offsetof<Claim>() + LONGEST_TRACK;

/** Apart from the policy, it holds nothing from one input to the next. */
@unmanaged
export class Server {
  now: u32;

  @inline static get used(): i32 {
    return i32(OUTBOX) + CallOutbox.size + Policy.size;
  }

  @inline get output(): usize {
    return changetype<usize>(this) + OUTPUT;
  }

  @inline get outbox(): CallOutbox {
    return changetype<CallOutbox>(changetype<usize>(this) + OUTBOX);
  }

  @inline get policy(): Policy {
    return changetype<Policy>(changetype<usize>(this) + OUTBOX + CallOutbox.size);
  }
}

const LONG_OVERDUE: u32 = 1 << 30;
const TIMERS: usize = (offsetof<Call>() + 3) & ~3;
const SETTINGS: usize = TIMERS + offsetof<Timers>() + (Timer.Count << 2);
const TALKER: usize = SETTINGS + (CALL_SETTINGS << 2);

@unmanaged
export class Call {
  server: Server;
  ssrc: u32;
  state: CallState;
  first: Member | null;
  last: Member | null;
  private references: usize;
  /** The controlling function, if we are a non-controlling one. It is not among the members. */
  upstream: Member | null;
  /** A multi-talker call has these, and never a talker or an overrider. */
  seats: Seats | null;
  /** Who cancelled the requests whose users are yet to be told. */
  canceller: Member | null;
  /** Of our last Floor Idle or Floor Taken. */
  sequenceNumber: u32;
  // Transmissions so far, of the message that each timer repeats.
  idles: u32;
  grants: u32;
  takens: u32;
  dualRevokes: u32;
  revokeCause: RevokeCause;
  /** Not 0 while the overrider has lost the floor, but is yet to release it. */
  dualRevokeCause: RevokeCause;

  // The non-controlling function.
  /** The sequence number that came from above last, with bit 16 set. */
  heardNumber: u32;
  /** The message that we have yet to acknowledge, and how many clients must do so first. */
  combinedAck: MessageType;
  acksMissing: i32;
  /** How many requests at the back of the queue are yet to be passed up. */
  toHandOver: i32;

  isHeld: bool;

  @inline static size(queueCapacity: i32): i32 {
    return i32(TALKER) + 2 * Claim.size + Claims.size(queueCapacity);
  }

  @inline get now(): u32 {
    return this.server.now;
  }

  @inline get outbox(): CallOutbox {
    return this.server.outbox;
  }

  /** The message being handled. */
  @inline get message(): Message {
    return changetype<Message>(changetype<usize>(this.server) + MESSAGE);
  }

  /** The user whom the input is about. */
  @inline get asker(): Claim {
    return changetype<Claim>(changetype<usize>(this.server) + ASKER);
  }

  @inline get timers(): Timers {
    return changetype<Timers>(changetype<usize>(this) + TIMERS);
  }

  @inline get settings(): usize {
    return changetype<usize>(this) + SETTINGS;
  }

  @inline get talker(): Claim {
    return changetype<Claim>(changetype<usize>(this) + TALKER);
  }

  /** The second talker of a dual floor. */
  @inline get overrider(): Claim {
    return changetype<Claim>(changetype<usize>(this) + TALKER + Claim.size);
  }

  @inline get queue(): Claims {
    return changetype<Claims>(changetype<usize>(this) + TALKER + 2 * Claim.size);
  }

  @inline setting(key: CallSetting): u32 {
    return load<u32>(this.settings + (key << 2));
  }

  @inline has(key: CallSetting): bool {
    return this.setting(key) != 0;
  }

  @inline get isBroadcast(): bool {
    return this.setting(CallSetting.CallKind) == CallKind.Broadcast;
  }

  /** One member is the only one who may talk. */
  get isOneWay(): bool {
    return this.isBroadcast || this.has(CallSetting.AmbientListening);
  }

  /** The talker whom a Floor Taken names. The claim is void if nobody talks. */
  get newestTalker(): Claim {
    const seats = this.seats;
    return seats && seats.length ? seats.at(seats.length - 1).user : this.talker;
  }

  holdsFloor(member: Member): bool {
    const seats = this.seats;
    return seats ? seats.heldBy(member) != null : member == this.talker.holder || member == this.overrider.holder;
  }

  get isDual(): bool {
    return this.overrider.holder != null && this.dualRevokeCause == 0;
  }

  tell(kind: CallOutput, member: Member | null, value: u32): void {
    this.outbox.add(kind, member, value, this.outbox.free);
  }

  enter(state: CallState): void {
    if (state != this.state) this.tell(CallOutput.State, null, state);
    this.state = state;
  }

  /** Makes a copy of `user` the talker or the overrider. */
  seat(place: Claim, user: Claim): void {
    place.copy(user);
    this.tell(CallOutput.Talker, user.holder, user.audioSsrc);
  }

  unseat(place: Claim): void {
    if (place.holder) this.tell(CallOutput.TalkerFinished, place.holder, place.audioSsrc);
    place.holder = null;
  }

  startFor(timer: Timer, milliseconds: u32): void {
    this.timers.start(timer, this.now + milliseconds);
  }

  /** For work that is done a step a turn, so that the outbox stays bounded. No input or other timer comes between. */
  goOnAtOnce(timer: Timer): void {
    this.timers.start(timer, this.now - LONG_OVERDUE);
  }

  /** Starts or restarts a timer that has a setting of its own. */
  start(timer: Timer): void {
    this.startFor(timer, this.setting(timer));
  }

  /** `timers` is a mask. */
  @inline stop(timers: u32): void {
    this.timers.running &= ~timers;
  }

  find(reference: u32): Member | null {
    return findReference(changetype<usize>(this) + offsetof<Call>("references"), reference);
  }

  add(member: Member): void {
    const last = this.last;
    member.previous = last;
    member.next = null;
    if (last) last.next = member;
    else this.first = member;
    this.last = member;
    addReference(changetype<usize>(this) + offsetof<Call>("references"), member);
  }

  remove(member: Member): void {
    const previous = member.previous;
    const next = member.next;
    if (previous) previous.next = next;
    else this.first = next;
    if (next) next.previous = previous;
    else this.last = previous;
    removeReference(changetype<usize>(this) + offsetof<Call>("references"), member);
  }
}
