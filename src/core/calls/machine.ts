import { Limit, OutputRecord, Status } from "../../../assembly/abi.js";
import { MachineInput as Input, SpeechFlag } from "../../../assembly/calls-abi.js";
import { InputError } from "../errors.js";
import { faultOf } from "../faults.js";
import { fromText } from "../fields.js";
import { fromHex } from "../hex.js";
import type { Instance } from "../instance.js";
import { time } from "../radio.js";
import { refuse } from "../schema.js";
import type { ControlCodec, ControlMessage } from "./codec.js";
import { type MachineEvent, type MachineStateName, machineEventOf } from "./events.js";
import type { CallsExports } from "./exports.js";
import type { Named } from "./fields.js";
import { fieldsOf, flattenFields } from "./flat.js";
import {
  MACHINE_ROLES,
  type MachineConfig,
  type MachineInput,
  type MachineRole,
  checkMachineConfig,
  checkMachineInput,
  machineSettingsOf,
} from "./inputs.js";

export interface MachineOutcome {
  events: MachineEvent[];
  /** After `datagram`: the floor messages in it that go on their usual way. */
  passed: Uint8Array[];
  /** After `media`: that packet must not be passed on; at a bearer's function, not to the subchannel. */
  muted: boolean;
}

/** One end of a pre-established session, or of a group's use of an MBMS bearer. It has no clock and no socket. */
export interface Machine {
  readonly state: MachineStateName;
  /** When it next needs a `tick`, on the clock of `now`. */
  readonly deadline: number | undefined;
  /**
   * `now` is in milliseconds, on any clock that never goes back. Timers that are due fire first.
   * A refusal is an InputError, and changes nothing.
   */
  handle(now: number, input: MachineInput): MachineOutcome;
  /** Gives its memory back, for the next machine to use. */
  close(): void;
}

type Step = [input: Input, value?: number, bytes?: Uint8Array];

const NO_BYTES = new Uint8Array();
const PLAIN = {
  ...{ tick: Input.Tick, set: Input.Tick, open: Input.Open, close: Input.Close },
  ...{ "call-end": Input.CallEnd, joined: Input.Joined, suspend: Input.Suspend },
};
const CALLS = { "call-start": Input.CallStart, invite: Input.Invite, answered: Input.Answered };
const FLOOR_NAME = fromText("MCPT");
const RECEIVER_REPORT = 201;

const isFloorOrReport = (packet: Uint8Array): boolean =>
  packet[1] === RECEIVER_REPORT || FLOOR_NAME.every((byte, at) => packet[8 + at] === byte);

/** By their length fields. What does not add up is left for the module to name. */
function packetsIn(datagram: Uint8Array): Uint8Array[] {
  if (datagram.length > Limit.ReceivedDatagram) return [datagram];
  const packets: Uint8Array[] = [];
  let at = 0;
  do {
    const start = at;
    at += 4 + 4 * (((datagram[at + 2] ?? 0) << 8) | (datagram[at + 3] ?? 0));
    packets.push(datagram.subarray(start, at));
    while (datagram[at] === 0) at++;
  } while (at < datagram.length);
  return packets;
}

export class WasmMachine implements Machine {
  state: MachineStateName = "start-stop";
  deadline: number | undefined;
  private readonly role: MachineRole;
  private address: number;
  private readonly size: number;
  private readonly rtpHeader = new DataView(new ArrayBuffer(12));

  constructor(
    private readonly instance: Instance<CallsExports>,
    private readonly codec: ControlCodec,
    config: MachineConfig,
  ) {
    const { role, userId = "", ...settings } = checkMachineConfig(config, "");
    const kind = MACHINE_ROLES.indexOf(role);
    this.role = role;
    this.size = instance.exports.machineSize(kind);
    this.address = instance.allocate(this.size);
    instance.exports.machineInit(this.address, kind);
    this.set(settings);
    this.take(0, [Input.User, 0, fromText(userId)], []);
  }

  handle(now: number, given: MachineInput): MachineOutcome {
    if (!this.address) throw new InputError("the machine is closed");
    const whole = Math.floor(time(now, "now"));
    const input = checkMachineInput(given);
    const outcome: MachineOutcome = { events: [], passed: [], muted: false };
    if (input.in === "datagram") this.receive(whole, input, outcome);
    else outcome.muted = this.take(whole, this.stepFor(input), outcome.events) === Status.Muted;
    if (input.in === "set") this.set(input);
    const wait = this.instance.exports.machineWait(this.address, whole);
    this.deadline = wait < 0 ? undefined : whole + wait;
    return outcome;
  }

  close(): void {
    if (this.address) this.instance.free(this.address, this.size);
    this.address = 0;
    this.deadline = undefined;
  }

  private set(settings: Omit<MachineConfig, "role">): void {
    for (const [key, value] of machineSettingsOf(settings)) this.instance.exports.machineSet(this.address, key, value);
  }

  private stepFor(input: Exclude<MachineInput, { in: "datagram" }>): Step {
    const { role, rtpHeader } = this;
    switch (input.in) {
      case "media":
        rtpHeader.setUint16(2, input.sequence ?? 0);
        rtpHeader.setUint32(8, input.ssrc ?? 0);
        return [
          Input.Speech,
          (input.onBearer ? SpeechFlag.OnBearer : 0) | (input.pause ? SpeechFlag.Pause : 0),
          new Uint8Array(rtpHeader.buffer),
        ];
      case "call-start":
      case "invite":
      case "answered":
        if (role !== "session-function") return [CALLS[input.in]];
        if (input.sessionId === undefined) refuse("sessionId", undefined, "the URI of the call");
        return [CALLS[input.in], 0, this.draft("Connect", input)];
      case "map": {
        const { floorPort, floorLine = floorPort === undefined ? 0 : 2 } = input;
        const map = this.draft("Map Group To Bearer", { ...input, floorLine });
        return role === "bearer-function" ? [Input.Open, 0, map] : [Input.Tick];
      }
      case "announced":
        return role === "bearer-client" ? [Input.Open, 0, fromHex(input.tmgi)] : [Input.Tick];
      case "open":
        return [role.startsWith("session") ? Input.Open : Input.Tick];
      case "group":
        return [Input.Group, 0, fromText(input.groupId ?? "")];
      case "release":
        return [Input.Release, input.reasonCause ?? -1];
      default:
        return [PLAIN[input.in]];
    }
  }

  /** The machine puts its own SSRC in. */
  private draft(type: ControlMessage["type"], flat: Named): Uint8Array {
    const datagram = this.codec.encode({ type, ssrc: 0, fields: fieldsOf(type, flat) });
    if (datagram.length <= Limit.SentDatagram) return datagram;
    throw new InputError(`the ${type} would have ${datagram.length} bytes, and ${Limit.SentDatagram} is the most`);
  }

  private receive(now: number, input: Extract<MachineInput, { in: "datagram" }>, outcome: MachineOutcome): void {
    const { events, passed } = outcome;
    const value = input.listener ?? Number(input.hasFloor ?? false);
    for (const packet of packetsIn(input.datagram)) {
      const kind = isFloorOrReport(packet) && !input.general ? Input.Floor : Input.Control;
      const status = this.take(now, [kind, value, packet], events);
      if (status < 0) return void events.push({ event: "dropped", fault: faultOf(status) });
      if (kind === Input.Floor && status === Status.Ok) passed.push(packet);
    }
  }

  private take(now: number, [input, value = 0, bytes = NO_BYTES]: Step, events: MachineEvent[]): Status {
    const { instance } = this;
    let status: Status;
    do {
      status = instance.exports.machineInput(this.address, now, input, value, instance.put(bytes), bytes.length);
      this.drain(events);
    } while (status === Status.TimerFired);
    return status;
  }

  private drain(events: MachineEvent[]): void {
    const { instance, codec } = this;
    for (let output; (output = instance.exports.machineOutput(this.address));) {
      const bytes = instance.copy(
        instance.word(output + OutputRecord.Bytes),
        instance.word(output + OutputRecord.Length),
      );
      const read = (): Named => flattenFields(codec.decode(bytes)[0]?.fields ?? []);
      const value = instance.word(output + OutputRecord.Value);
      const event = machineEventOf(instance.word(output + OutputRecord.Kind), value, bytes, read);
      if (event.event === "state") this.state = event.state;
      events.push(event);
    }
  }
}
