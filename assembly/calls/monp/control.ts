import { CallType, Input, Limit, Start } from "../../abi";
import { Outbox } from "../../floor/outbox";
import { Timers } from "../../floor/timers";
import {
  MonpCallType,
  MonpCause,
  MonpFlag,
  MonpKind,
  MonpLimit,
  MonpOutput,
  MonpRecord,
  MonpSetting,
  MonpState,
  MonpType,
} from "../../monp-abi";
import { copyBytes } from "../../wire/bytes";
import { SETTING_COUNT } from "./settings";
import { Text, addressOf, lengthOf, textAt } from "./text";
import { Timer } from "./trigger";
import { Message, encode } from "./wire";

/** How urgent the call of a message is. */
export function urgencyOf(message: Message): CallType {
  const type = i32(message.callType);
  if (type == MonpCallType.Emergency || type == MonpCallType.EmergencyPrivate) return CallType.Emergency;
  return type == MonpCallType.ImminentPeril ? CallType.ImminentPeril : CallType.Normal;
}

/**
 * What the four machines of call control share. A table follows it: a group's talkers, or the alerts.
 *
 *   | Control | call | heard | timers | settings | a slot for each kept text | own SDP | Outbox |
 */
@unmanaged
export class Control {
  kind: MonpKind;
  state: MonpState;
  /** How often the message that the standard repeats has been sent. */
  count: u32;
  /** What the user asked for, until there is a call to give it to. */
  wanted: CallType;
  /** Of a private call: the caller. */
  isOriginator: bool;
  isPressed: bool;
  floorRuns: bool;
  owesReply: bool;
  /** S5 rather than S4. */
  mustConfirm: bool;

  // The extensions' facts.
  /** This user raised the call to its present type. */
  isRaisedByMe: bool;
  hasExpired: bool;
  suspectsRival: bool;
  repeatsLeft: u32;
  probesSeen: u32;
  /** Marks of the last emergency or imminent peril that ended, and of the change that ended it. */
  endedMark: u32;
  endMark: u32;
  /** That of the emergency which the user had left when the next one came; or of a private request that crossed ours. */
  declinedMark: u32;
  /** When the stored change was made or heard, by our own clock. */
  changedAt: u32;
  lastMediaAt: u32;

  // The input that is being handled.
  now: u32;
  utc: u32;
  random: u32;
  value: u32;
  datagram: Text;

  ownSdp: Text;
  /** What the other user described when the private call began. */
  firstSdp: Text;

  @inline static get size(): i32 {
    return TABLE;
  }

  @inline at<T>(offset: i32): T {
    return changetype<T>(changetype<usize>(this) + offset);
  }

  /** The stored values, from which every message is written. */
  @inline get call(): Message {
    return this.at<Message>(CALL);
  }

  /** The message that is being handled. */
  @inline get heard(): Message {
    return this.at<Message>(HEARD);
  }

  @inline get timers(): Timers {
    return this.at<Timers>(TIMERS);
  }

  @inline get settings(): usize {
    return this.at<usize>(SETTINGS);
  }

  @inline get outbox(): Outbox {
    return this.at<Outbox>(OUTBOX);
  }

  @inline get table(): usize {
    return this.at<usize>(TABLE);
  }

  @inline get me(): Text {
    return this.call.sender;
  }

  /** The group, or the other user. */
  @inline get party(): Text {
    return this.call.group;
  }

  get urgency(): CallType {
    return urgencyOf(this.call);
  }

  get heardUrgency(): CallType {
    return urgencyOf(this.heard);
  }

  get hearsOwnCallId(): bool {
    return this.heard.callId == this.call.callId;
  }

  @inline setting(key: MonpSetting): u32 {
    return load<u32>(this.settings + (key << 2));
  }

  @inline has(key: MonpSetting): bool {
    return this.setting(key) != 0;
  }

  /** Stores a copy of a text that is within MonpLimit. */
  keep(element: MonpRecord, text: Text): void {
    // The SDP is the last of the texts to get a slot, and so may be longer.
    const slot = element == MonpRecord.Location ? 0 : (element - MonpRecord.ChangeTime) >> 3;
    this.call.set(element, this.copy(SLOTS + slot * MonpLimit.Location, text));
  }

  keepOwnSdp(text: Text): void {
    this.ownSdp = this.copy(OWN_SDP, text);
  }

  private copy(offset: i32, text: Text): Text {
    copyBytes(this.at<usize>(offset), addressOf(text), lengthOf(text));
    return textAt(this.at<usize>(offset), lengthOf(text));
  }

  /** Starts a call of our own, with a random ID. */
  originate(): void {
    this.isOriginator = true;
    this.call.callId = this.random >>> 16;
    this.keep(MonpRecord.Originator, this.me);
    this.keep(MonpRecord.Sdp, this.ownSdp);
  }

  /** Stores what every message that brings a call has. */
  keepHeardCall(): void {
    this.isOriginator = false;
    this.call.callId = this.heard.callId;
    this.call.callType = this.heard.callType;
    this.keep(MonpRecord.Originator, this.heard.originator);
    this.keep(MonpRecord.Sdp, this.heard.sdp);
  }

  startFor(timer: i32, duration: u32): void {
    this.timers.start(timer, this.now + duration);
  }

  start(timer: MonpSetting): void {
    this.startFor(timer, this.setting(timer));
  }

  /** For `least` milliseconds, and a random part of `spread` more. */
  startWithin(timer: i32, least: u32, spread: u32): void {
    this.startFor(timer, least + (((this.random & 0xffff) * spread) >>> 16));
  }

  stop(timer: i32): void {
    this.timers.stop(timer);
  }

  runs(timer: i32): bool {
    return this.timers.isRunning(timer);
  }

  startCounting(timer: MonpSetting): void {
    this.count = 1;
    this.start(timer);
  }

  /** Keeps the timers running. */
  become(state: MonpState): void {
    if (state != this.state) this.tell(MonpOutput.State, state);
    this.state = state;
  }

  /** Stops all timers. */
  enter(state: MonpState): void {
    this.timers.running = 0;
    this.become(state);
  }

  tell(kind: MonpOutput, value: u32): void {
    this.tellText(kind, value, 0);
  }

  tellText(kind: MonpOutput, value: u32, text: Text): void {
    this.outbox.add(kind, value, addressOf(text), lengthOf(text));
  }

  /** With the message that is being handled. */
  tellHeard(kind: MonpOutput, value: u32): void {
    this.tellText(kind, value, this.datagram);
  }

  send(type: MonpType): void {
    this.sendWith(type, 0);
  }

  /** A location goes only with an emergency. */
  sendWith(type: MonpType, flags: u32): void {
    const call = this.call;
    const tellsLocation =
      lengthOf(call.location) != 0 && (type == MonpType.Alert || this.urgency == CallType.Emergency);
    call.type = type;
    call.flags = tellsLocation ? flags | MonpFlag.Location : flags;
    const start = this.outbox.free;
    const size = encode(call, start);
    this.outbox.free += size;
    this.outbox.add(MonpOutput.Send, 0, start, size);
  }

  tellFloor(input: Input, value: u32 = 0): void {
    this.tell(MonpOutput.Floor, input | (value << 8));
  }

  tellType(changer: Text): void {
    this.tellText(MonpOutput.Type, this.urgency, changer);
    this.tellFloor(Input.CallType, this.urgency);
  }

  useSdp(sdp: Text): void {
    this.tellText(MonpOutput.Media, 0, sdp);
  }

  enterCall(): void {
    this.enter(MonpState.InCall);
    this.tellText(MonpOutput.Started, u32(this.call.callId), this.call.originator);
  }

  /** An originator has the floor at once, and anyone else has to ask: either way, floor control must learn of the button. */
  startFloor(asOriginator: bool): void {
    this.floorRuns = true;
    this.tellFloor(Input.CallStart, asOriginator ? Start.Originator : 0);
    if (asOriginator != this.isPressed) this.tellFloor(this.isPressed ? Input.PttDown : Input.PttUp);
  }

  /** The floor is given up first, or the others would wait for T203. */
  stopFloor(): void {
    if (!this.floorRuns) return;
    this.floorRuns = false;
    if (this.isPressed) this.tellFloor(Input.PttUp);
    this.tellFloor(Input.CallRelease);
  }

  end(cause: MonpCause): void {
    this.stopFloor();
    this.wanted = CallType.Normal;
    this.tell(MonpOutput.Ended, cause);
  }
}

const CALL = (i32(offsetof<Control>()) + 7) & ~7;
const HEARD = CALL + MonpRecord.Size;
const TIMERS = HEARD + MonpRecord.Size;
const SETTINGS = TIMERS + i32(offsetof<Timers>()) + (Timer.Count << 2);
const SLOTS = SETTINGS + (SETTING_COUNT << 2);
const OWN_SDP = SLOTS + ((MonpRecord.Sdp - MonpRecord.ChangeTime) >> 3) * MonpLimit.Location + MonpLimit.Sdp;
const OUTBOX = OWN_SDP + MonpLimit.Sdp;
/** One input may send a second long message. */
const TABLE = OUTBOX + Limit.RadioScratch + Limit.SentDatagram;
