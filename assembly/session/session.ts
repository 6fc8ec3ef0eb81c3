// One radio in one call: the memory that the participants on and off the network share.
//
//   scratch: | Outbox | Turn | Message |
//   state:   | Session | Timers | settings | RoundTrip × 3 | Facts | me: Requester | grantee: Requester | Queue |

import { CallKind, CallType, FieldId, Indicator, Limit, MessageRecord, Output, Setting, State } from "../abi";
import { Outbox } from "../floor/outbox";
import { Queue, REQUESTER_SIZE, Requester } from "../floor/queue";
import { indicatorOf, rankOf } from "../floor/rank";
import { Timers } from "../floor/timers";
import { Message } from "../wire/message";
import { FACTS_SIZE, Facts } from "./facts";
import { Exchange, ROUND_TRIPS_SIZE, ROUND_TRIP_SIZE, RoundTrip } from "./round-trip";
import { SETTING_COUNT, TIMER_COUNT, Timer } from "./settings";

export enum Mode {
  NoCall,
  OffNetwork,
  OnNetwork,
}

/** How much the user has been told about the talker. */
export enum Told {
  Nothing,
  Ssrc,
  Name,
}

/** The input being handled. */
@unmanaged
class Turn {
  /** The media in question may be played or sent. */
  mediaPasses: bool;
}

const TURN_SIZE = 8;
const TIMERS: usize = (offsetof<Session>() + 3) & ~3;
const SETTINGS: usize = TIMERS + offsetof<Timers>() + (TIMER_COUNT << 2);
const ROUND_TRIPS: usize = SETTINGS + (SETTING_COUNT << 2);
const FACTS: usize = ROUND_TRIPS + ROUND_TRIPS_SIZE;
const ME: usize = FACTS + FACTS_SIZE;

@unmanaged
export class Session {
  /** The time of the input being handled. */
  now: u32;
  state: State;
  mode: Mode;
  callType: CallType;
  /** Transmissions so far of the message that a timer repeats. No state repeats two, so all counters share this. */
  transmissions: u32;
  /** How long we may talk, in milliseconds. */
  talkLimit: u32;

  /** What the host has yet to give of the datagram that was checked last. */
  rest: usize;
  restLength: usize;

  talker: u32;
  told: Told;
  /** The talker's, as told. */
  toldCallType: CallType;
  playing: u32;
  isPlaying: bool;
  pttHeld: bool;
  isOriginator: bool;

  // Off the network.
  hasArbitrator: bool;
  arbitrator: u32;
  candidate: u32;
  hasCandidate: bool;

  // On the network.
  /** Two may talk, and we are one of them or hear both. */
  dualFloor: bool;
  /** We came second to a dual floor. */
  overriding: bool;
  /** Our Floor Release carries the dual-floor bit. */
  releasesDualFloor: bool;
  /** No Floor Granted has come in this call, so a floor that we hold is from the call's set-up. */
  awaitsTerms: bool;
  /** Several may talk in this group, and all of them are heard. */
  isMultiTalker: bool;
  /** We are listened to, and the user has asked for nothing. */
  isAmbient: bool;
  secondTalker: u32;
  /** As granted. */
  audioSsrc: u32;

  /** The session in the memory that the host set aside at `address`. */
  @inline static at(address: usize): Session {
    return changetype<Session>(address + Limit.RadioScratch);
  }

  /** Up to the queue, whose size varies. */
  @inline static get size(): i32 {
    return i32(ME) + 2 * REQUESTER_SIZE;
  }

  @inline static get scratchUsed(): i32 {
    return Outbox.size + TURN_SIZE + MessageRecord.Size;
  }

  get outbox(): Outbox {
    return changetype<Outbox>(changetype<usize>(this) - Limit.RadioScratch);
  }

  @inline get turn(): Turn {
    return changetype<Turn>(changetype<usize>(this) - MessageRecord.Size - TURN_SIZE);
  }

  /** The message being handled. */
  get message(): Message {
    return changetype<Message>(changetype<usize>(this) - MessageRecord.Size);
  }

  @inline get timers(): Timers {
    return changetype<Timers>(changetype<usize>(this) + TIMERS);
  }

  @inline get settings(): usize {
    return changetype<usize>(this) + SETTINGS;
  }

  @inline roundTrip(exchange: Exchange): RoundTrip {
    return changetype<RoundTrip>(changetype<usize>(this) + ROUND_TRIPS + exchange * ROUND_TRIP_SIZE);
  }

  @inline get facts(): Facts {
    return changetype<Facts>(changetype<usize>(this) + FACTS);
  }

  /** Holds our user ID. */
  @inline get me(): Requester {
    return changetype<Requester>(changetype<usize>(this) + ME);
  }

  /** Whom we granted the floor, while that is pending. */
  @inline get grantee(): Requester {
    return changetype<Requester>(changetype<usize>(this) + ME + REQUESTER_SIZE);
  }

  get queue(): Queue {
    return changetype<Queue>(changetype<usize>(this) + Session.size);
  }

  @inline setting(key: Setting): u32 {
    return load<u32>(changetype<usize>(this) + (key << 2), SETTINGS);
  }

  get ssrc(): u32 {
    return this.setting(Setting.Ssrc);
  }

  @inline get isExtended(): bool {
    return this.setting(Setting.Standard) == 0;
  }

  @inline get isBroadcast(): bool {
    return this.setting(Setting.CallKind) == CallKind.Broadcast;
  }

  /** Whether others' media is played while we talk. */
  get sharesFloor(): bool {
    return this.dualFloor || this.isMultiTalker;
  }

  get rank(): u32 {
    return rankOf(this.callType, this.setting(Setting.Priority));
  }

  get indicator(): u32 {
    return indicatorOf(this.callType, this.isBroadcast) | (this.queue.capacity ? Indicator.Queueing : 0);
  }

  /** The talk-time limit as configured, in milliseconds. */
  get configuredLimit(): u32 {
    return this.setting(Setting.T206) + this.setting(Setting.T207);
  }

  /** Whether the message's field `id` holds our user ID. */
  isMe(id: FieldId): bool {
    return this.message.has(id) && this.me.hasBytes(this.message.bytes(id), this.message.length(id));
  }

  tell(kind: Output, value: u32): void {
    this.outbox.add(kind, value, 0, 0);
  }

  /** Passes on the cause and the phrase of a Floor Deny or a Floor Revoke. */
  tellCause(kind: Output): void {
    const message = this.message;
    const length = message.length(FieldId.RejectCause);
    const phrase = message.bytes(FieldId.RejectCause) + 2;
    this.outbox.add(kind, message.number(FieldId.RejectCause), phrase, length ? length - 2 : 0);
  }

  /** Changes state, and stops every timer but those in the mask `keep`. Transmission follows the state only here. */
  enter(state: State, keep: u32): void {
    const previous = this.state;
    this.timers.running &= keep;
    if (state == previous) return;
    this.state = state;
    if (previous == State.HasPermission) this.tell(Output.StopTransmitting, 0);
    this.tell(Output.State, state);
    if (state == State.HasPermission) this.tell(Output.GoAhead, this.talkLimit);
  }

  /** The milliseconds from `moment` to now. */
  @inline since(moment: u32): u32 {
    return this.now - moment;
  }

  /** Whether `moment` is less than the setting `span` ago. */
  isWithin(span: Setting, moment: u32): bool {
    return this.since(moment) < this.setting(span);
  }

  /** A moment that is within no span. */
  get longAgo(): u32 {
    return this.now - (1 << 30);
  }

  /** Starts or restarts a timer. */
  start(timer: Setting): void {
    this.startFor(timer, this.setting(timer));
  }

  startFor(timer: i32, milliseconds: u32): void {
    this.timers.start(timer, this.now + milliseconds);
  }

  /** Puts the writing of a message off to a call of its own, in the same millisecond. An RTP packet has no time for it. */
  @inline startAtOnce(timer: Timer): void {
    this.timers.start(timer, this.now);
  }

  startIfStopped(timer: Setting): void {
    if (!this.timers.isRunning(timer)) this.start(timer);
  }

  /** Starts the timer that repeats a message just sent. */
  startRepeating(timer: Setting): void {
    this.transmissions = 1;
    this.start(timer);
  }

  /** Whether the counter allows one more transmission. If so, counts it and restarts the timer. */
  mayRepeat(timer: Setting, counter: Setting): bool {
    if (this.transmissions >= this.setting(counter)) return false;
    this.transmissions++;
    this.start(timer);
    return true;
  }

  /** Tells the user, once, that the queued request is granted until `timer` expires. */
  offerGrant(timer: Setting): void {
    if (this.timers.isRunning(timer)) return;
    this.start(timer);
    this.tell(Output.GrantOffered, this.setting(timer));
  }

  send(subtype: u32, end: usize): void {
    this.outbox.send(subtype, this.ssrc, end);
  }
}
