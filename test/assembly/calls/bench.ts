// One machine on the bench. Each action returns what came of it in words, so that a spec reads "send, expect".

import { FieldId, Limit, MessageType, Status } from "../../../assembly/abi";
import {
  machineInit,
  machineInput,
  machineOutput,
  machineSet,
  machineSize,
  machineWait,
} from "../../../assembly/calls";
import {
  ControlField,
  ControlName,
  ControlType,
  MachineInput,
  MachineKind,
  MachineOutput,
  MachineSetting,
} from "../../../assembly/calls-abi";
import { Machine } from "../../../assembly/calls/machine";
import { Field, meaningOf, readField, writeField } from "../../../assembly/calls/wire/field";
import { Control, decodeControl, writeControlHeader } from "../../../assembly/calls/wire/message";
import { OutputEntry } from "../../../assembly/floor/outbox";
import { load32, store32 } from "../../../assembly/wire/bytes";
import { Packet, userOf, wordMessage } from "../packet";

export const OUR_SSRC: u32 = 5;

const STATES =
  "start-stop,not in use,in use,call releasing,ready,mapped,joining,listening,silent,active,unmapping".split(",");
const TYPES = "Connect Disconnect Acknowledgement Map Unmap Paging Announcement".split(" ");
const WAYS = ["", "upstream: ", "general: ", "subchannel: "];
const REPORTS = ["none", "general", "call"];

const newField = (): Field => changetype<Field>(heap.alloc(offsetof<Field>()));
const newControl = (): Control => changetype<Control>(heap.alloc(offsetof<Control>()));

export class Draft {
  readonly message: Control = newControl();

  constructor(type: ControlType, ssrc: u32 = 9) {
    const message = this.message;
    message.type = type;
    message.name = ControlName.Mcmc;
    message.ackRequired = 0;
    message.ssrc = ssrc;
    message.fields = message.end = heap.alloc(2048) + Limit.Header;
  }

  field(id: u32, text: string, number: u32 = 0, port: u32 = 0): Draft {
    const field = newField();
    const bytes = String.UTF8.encode(text);
    field.id = id;
    field.meaning = meaningOf(this.message.type, id);
    field.number = number;
    field.bytes = changetype<usize>(bytes);
    field.length = bytes.byteLength;
    field.mediaPort = field.floorPort = port;
    this.message.end = writeField(this.message.end, field);
    return this;
  }

  withAck(): Draft {
    this.message.ackRequired = 1;
    return this;
  }
}

export function connect(call: string = "c1"): Draft {
  return new Draft(ControlType.Connect).field(1, call, 3);
}

export function disconnect(call: string = "c1"): Draft {
  return new Draft(ControlType.Disconnect).field(1, call, 3);
}

export function acknowledgement(code: u32 = 0): Draft {
  return new Draft(ControlType.Acknowledgement).field(6, "", code);
}

export function map(group: string = "g1", port: u32 = 7000, ssrc: u32 = 9): Draft {
  return new Draft(ControlType.Map, ssrc).field(2, group).field(1, "tmg").field(0, "addr", 0x100, port);
}

export function aboutGroup(type: ControlType, group: string = "g1"): Draft {
  return new Draft(type).field(2, group);
}

export function idle(number: u32): Packet {
  return new Packet(MessageType.Idle, 9).number(FieldId.SequenceNumber, number);
}

export function takenBy(talker: u32, number: u32): Packet {
  return new Packet(MessageType.Taken, 9)
    .text(FieldId.GrantedParty, userOf(talker))
    .number(FieldId.SequenceNumber, number);
}

/** Such as "Connect c1 (ack)", "Disconnect c1 #0 (ack)" or "Map g1 :7000". */
function wordControl(at: usize, length: usize): string {
  const message = newControl();
  const field = newField();
  assert(decodeControl(message, at, length) == i32(length));
  if (load<u8>(at, 1) == 201) return "report";
  if (message.type == ControlType.None) return wordMessage(at, length) + (load<u8>(at) & 16 ? " (ack)" : "");
  let words = TYPES[message.type];
  let next = message.fields;
  while ((next = readField(field, message.type, next, message.end))) {
    const meaning = field.meaning;
    if (meaning == ControlField.SessionIdentity || meaning == ControlField.Group) {
      words += ` ${String.UTF8.decodeUnsafe(field.bytes, field.length)}`;
    }
    if (meaning == ControlField.ReasonCode || meaning == ControlField.ReasonCause) words += ` #${field.number}`;
    if (meaning == ControlField.Subchannel) words += ` :${field.mediaPort}`;
  }
  return message.ackRequired ? `${words} (ack)` : words;
}

function wordOutput(output: OutputEntry): string {
  const value = output.value;
  const number = i32(value) < 0 ? "" : ` #${value}`;
  switch (output.kind) {
    case MachineOutput.Send:
      return WAYS[value] + wordControl(output.bytes, output.length);
    case MachineOutput.State:
      return `> ${STATES[value]}`;
    case MachineOutput.Connected:
      return "connected";
    case MachineOutput.Disconnected:
      return `disconnected${number}`;
    case MachineOutput.Accepted:
      return "accepted";
    case MachineOutput.Refused:
      return `refused${number}`;
    case MachineOutput.Join:
      return `join ${wordControl(output.bytes, output.length)}`;
    case MachineOutput.Leave:
      return "leave";
    case MachineOutput.Report:
      return `report ${REPORTS[value]}`;
    default:
      return "page";
  }
}

export class Bench {
  private machine: Machine;
  /** It wraps during most specs. */
  private now: u32 = 0xffffff00;
  /** In the last message that was sent. */
  sentSsrc: u32 = 0;

  constructor(kind: MachineKind, isStandard: bool = false) {
    this.machine = changetype<Machine>(heap.alloc(machineSize(kind)));
    machineInit(this.machine, kind);
    this.set(MachineSetting.Ssrc, OUR_SSRC).set(MachineSetting.Standard, u32(isStandard));
  }

  set(key: MachineSetting, value: u32): Bench {
    assert(machineSet(this.machine, key, value) == Status.Ok);
    return this;
  }

  input(input: MachineInput, value: u32 = 0, bytes: usize = 0, length: usize = 0): string {
    const words: string[] = [];
    let status: Status;
    do {
      status = machineInput(this.machine, this.now, input, value, bytes, length);
      for (let at: usize; (at = machineOutput(this.machine));) {
        const output = changetype<OutputEntry>(at);
        if (output.kind == MachineOutput.Send) this.sentSsrc = load32(output.bytes + 4);
        words.push(wordOutput(output));
      }
    } while (status == Status.TimerFired);
    if (status < 0) words.push(`fault ${status}`);
    if (status == Status.Ok && (input == MachineInput.Floor || input == MachineInput.Speech)) words.push("passes");
    return words.join(", ");
  }

  text(input: MachineInput, text: string): string {
    const bytes = String.UTF8.encode(text);
    return this.input(input, 0, changetype<usize>(bytes), bytes.byteLength);
  }

  give(input: MachineInput, draft: Draft): string {
    const start = writeControlHeader(draft.message);
    return this.input(input, 0, start, draft.message.end - start);
  }

  hear(draft: Draft): string {
    return this.give(MachineInput.Control, draft);
  }

  floor(packet: Packet, value: u32 = 0): string {
    return this.input(MachineInput.Floor, value, packet.start, packet.finish());
  }

  speech(flags: u32 = 0, sequence: u32 = 0, ssrc: u32 = 2): string {
    const header = heap.alloc(12);
    store32(header, 0x80600000 | sequence);
    store32(header + 8, ssrc);
    return this.input(MachineInput.Speech, flags, header, 12);
  }

  emptyReport(): string {
    const report = heap.alloc(8);
    store32(report, 0x80c90001);
    return this.input(MachineInput.Floor, 0, report, 8);
  }

  wait(ms: u32): string {
    this.now += ms;
    return this.input(MachineInput.Tick);
  }

  /** The milliseconds until the next timer, or -1. */
  get due(): i32 {
    return machineWait(this.machine, this.now);
  }
}
