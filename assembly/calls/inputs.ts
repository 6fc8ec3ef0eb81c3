// Checks an input before a machine sees it.

import { Limit, Status } from "../abi";
import { ControlType, MachineInput, MachineKind } from "../calls-abi";
import { Machine, NONE } from "./machine";
import { FIRST_MESSAGE, On } from "./trigger";
import { RECEIVER_REPORT } from "./wire/floor";
import { PADDING_BIT, decodeControl } from "./wire/message";

const RTP_HEADER: usize = 12;
const LAST_CAUSE: u32 = 0xffff;
/** No machine has a case for it. */
const NOTHING = MachineInput.Tick;

/** Only the first packet in the bytes counts. */
function takeControl(machine: Machine): i32 {
  const used = decodeControl(machine.message, machine.bytes, machine.length);
  if (used < 0) return used;
  machine.length = used;
  return machine.message.isComplete(machine.field) ? FIRST_MESSAGE + machine.message.type : NOTHING;
}

function takeFloor(machine: Machine): i32 {
  const used = decodeControl(machine.message, machine.bytes, machine.length);
  if (used < 0) return used;
  if (load<u8>(machine.bytes, 1) == RECEIVER_REPORT) return On.Report;
  return machine.floor.view(machine.bytes) ? On.Floor : NOTHING;
}

/** The machine sends it under a header of its own, which has no padding bit. */
function isFitToSend(machine: Machine, type: ControlType): bool {
  if (machine.length > usize(Limit.SentDatagram) || takeControl(machine) != FIRST_MESSAGE + type) return false;
  return (load<u8>(machine.bytes) & PADDING_BIT) == 0;
}

/** The message that the host must give with this input, for the machine to send. */
function messageFor(kind: MachineKind, input: MachineInput): ControlType {
  if (kind == MachineKind.BearerFunction && input == MachineInput.Open) return ControlType.Map;
  const namesCall = input == MachineInput.CallStart || input == MachineInput.Invite || input == MachineInput.Answered;
  return kind == MachineKind.SessionFunction && namesCall ? ControlType.Connect : ControlType.None;
}

/** The On that the machine's present input stands for, or a fault. */
export function triggerOf(machine: Machine, input: MachineInput): i32 {
  const length = machine.length;
  if (u32(input) > u32(MachineInput.Suspend)) return Status.UnknownInput;
  if (length > usize(Limit.ReceivedDatagram)) return Status.TooLong;
  if (input == MachineInput.Control) return takeControl(machine);
  if (input == MachineInput.Floor) return takeFloor(machine);
  if (input == MachineInput.Speech) return length < RTP_HEADER ? Status.Truncated : input;

  const wanted = messageFor(machine.kind, input);
  let fits = length <= usize(Limit.UserId);
  if (wanted != ControlType.None) fits = isFitToSend(machine, wanted);
  else if (input == MachineInput.Release) fits = machine.value <= LAST_CAUSE || machine.value == NONE;
  return fits ? input : Status.OutOfRange;
}
