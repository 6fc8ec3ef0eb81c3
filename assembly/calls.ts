// The exports of build/calls.wasm. A Machine is the address of memory that the host set aside.

import { Status } from "./abi";
import { MachineInput, MachineKind, MachineSetting } from "./calls-abi";
import { handle as handleBearerClient } from "./calls/bearer/client";
import { handle as handleBearerFunction } from "./calls/bearer/function";
import { Listener } from "./calls/bearer/listener";
import { triggerOf } from "./calls/inputs";
import { Machine } from "./calls/machine";
import { handle as handleSessionClient } from "./calls/session/client";
import { handle as handleSessionFunction } from "./calls/session/function";
import { DEFAULTS, DEFAULTS_SIZE, checkSetting } from "./calls/settings";
import { FIRST_TIMER, On } from "./calls/trigger";
import { NO_TIMER } from "./floor/timers";
import { clearWords, copyBytes } from "./wire/bytes";

export {
  meaningOf as controlMeaning,
  readField as controlReadField,
  writeField as controlWriteField,
} from "./calls/wire/field";
export { decodeControl as controlDecode, writeControlHeader as controlWriteHeader } from "./calls/wire/message";
export { monpInit, monpInput, monpOutput, monpSet, monpSetText, monpSize, monpWait } from "./calls/monp/exports";
export { decode as monpDecode, encode as monpEncode } from "./calls/monp/wire";
export { abiVersion, memoryStart } from "./codec";

/** The bytes that a machine needs, or Status.OutOfRange. */
export function machineSize(kind: MachineKind): isize {
  if (u32(kind) > u32(MachineKind.BearerFunction)) return Status.OutOfRange;
  return kind == MachineKind.BearerClient ? Machine.size + Listener.size : Machine.size;
}

/** Sets up a machine with the default settings, in MachineState.StartStop. */
export function machineInit(machine: Machine, kind: MachineKind): Status {
  const size = machineSize(kind);
  if (size < 0) return Status.OutOfRange;
  clearWords(changetype<usize>(machine), size);
  copyBytes(machine.settings, DEFAULTS, DEFAULTS_SIZE);
  machine.kind = kind;
  return Status.Ok;
}

/** Allowed at any time. A running timer keeps its deadline. */
export function machineSet(machine: Machine, key: MachineSetting, value: u32): Status {
  const status = checkSetting(key, value);
  if (status == Status.Ok) store<u32>(machine.settings + (key << 2), value);
  return status;
}

function dispatch(machine: Machine, on: On): void {
  switch (machine.kind) {
    case MachineKind.SessionClient:
      return handleSessionClient(machine, on);
    case MachineKind.SessionFunction:
      return handleSessionFunction(machine, on);
    case MachineKind.BearerClient:
      return handleBearerClient(machine, on);
    case MachineKind.BearerFunction:
      return handleBearerFunction(machine, on);
  }
}

/** `length` is 0 where the input has no bytes. Of several RTCP packets, only the first is taken. */
export function machineInput(
  machine: Machine,
  now: u32,
  input: MachineInput,
  value: u32,
  bytes: usize,
  length: usize,
): Status {
  machine.outbox.clear();
  machine.value = value;
  machine.bytes = bytes;
  machine.length = length;
  const on = triggerOf(machine, input);
  if (on < 0) return on;
  const timer = machine.timers.expire(now);
  machine.now = now;
  machine.passes = false;
  dispatch(machine, timer == NO_TIMER ? on : FIRST_TIMER + timer);
  if (timer != NO_TIMER) return Status.TimerFired;
  const isPacket = input == MachineInput.Floor || input == MachineInput.Speech;
  return isPacket && !machine.passes ? Status.Muted : Status.Ok;
}

/** The address of the next OutputRecord of the last input, or 0. Its kind is a MachineOutput. */
export function machineOutput(machine: Machine): usize {
  return machine.outbox.next();
}

/** The milliseconds until the machine needs a MachineInput.Tick, or -1 if no timer runs. */
export function machineWait(machine: Machine, now: u32): i32 {
  return machine.timers.wait(now);
}
