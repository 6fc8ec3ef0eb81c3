import type { Status } from "../../../assembly/abi.js";
import type { ControlType, MachineInput, MachineKind, MachineSetting } from "../../../assembly/calls-abi.js";
import type { MonpInput, MonpKind, MonpSetting, MonpText } from "../../../assembly/monp-abi.js";
import type { ModuleExports } from "../instance.js";

/** docs/embedding/abi.md describes each function. */
export interface CallsExports extends ModuleExports {
  controlDecode(message: number, at: number, length: number): number;
  controlReadField(field: number, type: ControlType, at: number, end: number): number;
  controlMeaning(type: ControlType, id: number): number;
  controlWriteField(at: number, field: number): number;
  controlWriteHeader(message: number): number;
  machineSize(kind: MachineKind): number;
  machineInit(machine: number, kind: MachineKind): Status;
  machineSet(machine: number, key: MachineSetting, value: number): Status;
  machineInput(machine: number, now: number, input: MachineInput, value: number, bytes: number, length: number): Status;
  machineOutput(machine: number): number;
  machineWait(machine: number, now: number): number;
  monpDecode(message: number, at: number, length: number): number;
  monpEncode(message: number, at: number): number;
  monpSize(kind: MonpKind): number;
  monpInit(control: number, kind: MonpKind): Status;
  monpSet(control: number, key: MonpSetting, value: number): Status;
  monpSetText(control: number, key: MonpText, bytes: number, length: number): Status;
  monpInput(
    control: number,
    now: number,
    utc: number,
    random: number,
    input: MonpInput,
    value: number,
    bytes: number,
    length: number,
  ): number;
  monpOutput(control: number): number;
  monpWait(control: number, now: number): number;
}
