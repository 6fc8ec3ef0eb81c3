import { FieldId, Limit } from "../abi";
import {
  ControlField,
  ControlName,
  ControlType,
  MachineKind,
  MachineOutput,
  MachineSetting,
  MachineState,
  Via,
} from "../calls-abi";
import { Outbox } from "../floor/outbox";
import { Timers } from "../floor/timers";
import { copyBytes, load16, sameBytes } from "../wire/bytes";
import { SETTING_COUNT, TIMER_COUNT } from "./settings";
import { Field, writeField } from "./wire/field";
import { FloorMessage } from "./wire/floor";
import { Control, decodeControl, writeControlHeader } from "./wire/message";

/** In place of a Reason Cause, a Reason Code or a Sequence Number. */
export const NONE = -1;

/**
 * What the four machines share. What only one kind needs follows it.
 *
 *   | Machine | settings | timers | kept: Control, bytes | scratch: Control × 2, Field × 2, FloorMessage, Outbox |
 */
@unmanaged
export class Machine {
  kind: MachineKind;
  state: MachineState;
  /** How often the message that is being repeated has been sent. */
  count: u32;
  /** Of the last Floor Taken or Floor Idle on the subchannel, or NONE. */
  sequenceNumber: i32;
  /** The Reason Cause of the Disconnect that is being repeated, or NONE. */
  cause: i32;
  /** A session's function has yet to answer the call upstream. */
  owesAnswer: bool;
  /** 0 while no message is kept. */
  keptLength: usize;
  now: u32;

  // The input that is being handled, and whether its packet may pass.
  value: u32;
  bytes: usize;
  length: usize;
  passes: bool;

  @inline static get size(): i32 {
    return OUTBOX + Outbox.size;
  }

  @inline at<T>(offset: i32): T {
    return changetype<T>(changetype<usize>(this) + offset);
  }

  @inline get settings(): usize {
    return this.at<usize>(SETTINGS);
  }

  @inline get timers(): Timers {
    return this.at<Timers>(TIMERS);
  }

  /** The Connect of the call, or the Map of the group. */
  @inline get kept(): Control {
    return this.at<Control>(KEPT);
  }

  @inline get keptBytes(): usize {
    return this.at<usize>(KEPT_BYTES);
  }

  /** The control message that is being handled. */
  @inline get message(): Control {
    return this.at<Control>(MESSAGE);
  }

  /** The floor message that is being handled. */
  @inline get floor(): FloorMessage {
    return this.at<FloorMessage>(FLOOR);
  }

  /** What the last search of a message found. */
  @inline get field(): Field {
    return this.at<Field>(FIELD);
  }

  @inline get outbox(): Outbox {
    return this.at<Outbox>(OUTBOX);
  }

  @inline get isStandard(): bool {
    return this.setting(MachineSetting.Standard) != 0;
  }

  setting(key: MachineSetting): u32 {
    return load<u32>(this.settings + (key << 2));
  }

  start(timer: MachineSetting): void {
    this.timers.start(timer, this.now + this.setting(timer));
  }

  startRepeating(timer: MachineSetting): void {
    this.count = 1;
    this.start(timer);
  }

  /** Counts one more transmission and restarts the timer, unless the counter is at its limit. */
  mayRepeat(timer: MachineSetting, counter: MachineSetting): bool {
    if (this.count >= this.setting(counter)) return false;
    this.count++;
    this.start(timer);
    return true;
  }

  /** Stops all timers but Linger, which belongs to no state. */
  enter(state: MachineState): void {
    this.timers.running &= 1 << MachineSetting.Linger;
    if (state != this.state) this.tell(MachineOutput.State, state);
    this.state = state;
  }

  tell(kind: MachineOutput, value: u32 = 0): void {
    this.outbox.add(kind, value, 0, 0);
  }

  tellKept(kind: MachineOutput): void {
    this.outbox.add(kind, 0, this.keptBytes, this.keptLength);
  }

  /** Keeps a copy of the message that is being handled. */
  keep(): void {
    copyBytes(this.keptBytes, this.bytes, this.length);
    this.keptLength = decodeControl(this.kept, this.keptBytes, this.length);
  }

  /** Whether the message that is being handled is the kept one again. */
  get repeatsKept(): bool {
    return this.length == this.keptLength && sameBytes(this.bytes, this.keptBytes, this.length);
  }

  /** The number in a field of the message that is being handled, or NONE. */
  number(meaning: ControlField): i32 {
    return this.message.find(this.field, meaning) ? this.field.number : NONE;
  }

  /** The Sequence Number of the floor message that is being handled, or NONE. */
  get floorNumber(): i32 {
    return this.floor.find(this.field, FieldId.SequenceNumber, 2) ? load16(this.field.bytes) : NONE;
  }

  /** Whether the message that is being handled and the kept one agree in a field that both must have. */
  agreesIn(meaning: ControlField): bool {
    const one = this.field;
    const other = this.at<Field>(OTHER_FIELD);
    this.message.find(one, meaning);
    this.kept.find(other, meaning);
    if (one.mediaPort != other.mediaPort || one.floorPort != other.floorPort) return false;
    return one.length == other.length && sameBytes(one.bytes, other.bytes, one.length);
  }

  /** Starts a message with a field of the kept one, under today's ID. Returns the address after it. */
  quote(meaning: ControlField, id: u32): usize {
    this.kept.find(this.field, meaning);
    this.field.id = id;
    return writeField(this.outbox.fields, this.field);
  }

  /** Sends the message whose fields end at `end`. A Disconnect always asks for an Acknowledgement. */
  send(via: Via, type: ControlType, end: usize): void {
    const draft = this.at<Control>(DRAFT);
    draft.type = type;
    draft.fields = this.outbox.fields;
    draft.end = end;
    this.outbox.free = end;
    this.sign(via, draft);
  }

  /** So does a Connect. */
  sendKept(via: Via): void {
    this.sign(via, this.kept);
  }

  private sign(via: Via, message: Control): void {
    message.name = ControlName.Mcmc;
    message.ackRequired = 1;
    message.ssrc = this.setting(MachineSetting.Ssrc);
    const start = writeControlHeader(message);
    this.outbox.add(MachineOutput.Send, via, start, message.end - start);
  }
}

const SETTINGS = (i32(offsetof<Machine>()) + 3) & ~3;
const TIMERS = SETTINGS + (SETTING_COUNT << 2);
const KEPT = TIMERS + i32(offsetof<Timers>()) + (TIMER_COUNT << 2);
const KEPT_BYTES = KEPT + i32(offsetof<Control>());
const MESSAGE = KEPT_BYTES + Limit.ReceivedDatagram;
const DRAFT = MESSAGE + i32(offsetof<Control>());
const FIELD = DRAFT + i32(offsetof<Control>());
const OTHER_FIELD = FIELD + i32(offsetof<Field>());
const FLOOR = OTHER_FIELD + i32(offsetof<Field>());
const OUTBOX = FLOOR + i32(offsetof<FloorMessage>());
