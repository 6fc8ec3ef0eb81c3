import { Input, OutputRecord, Setting, Status } from "../../assembly/abi.js";
import type { Codec } from "./codec.js";
import { InputError } from "./errors.js";
import { type Fault, faultOf } from "./faults.js";
import { fromText } from "./fields.js";
import type { CodecExports, Instance } from "./instance.js";
import { type RadioConfig, checkRadioConfig, settingsOf } from "./radio-config.js";
import { type ModuleEvent, type RadioEvent, type RadioState, eventOf } from "./radio-events.js";
import { type RadioInput, inputNumbers } from "./radio-inputs.js";
import { RadioServices } from "./radio-services.js";
import { decimal, uint32 } from "./schema.js";

export interface RadioExports extends CodecExports {
  radioSize(queueCapacity: number): number;
  radioInit(radio: number, queueCapacity: number, ssrc: number, userId: number, length: number): Status;
  radioSet(radio: number, key: Setting, value: number): Status;
  radioInput(radio: number, now: number, input: Input, value: number): Status;
  radioReceive(radio: number, now: number, datagram: number, length: number): number;
  radioOutput(radio: number): number;
  radioWait(radio: number, now: number): number;
}

export interface Outcome {
  events: RadioEvent[];
  /** After `media` or `media-sent`: that packet must not be played, or sent. */
  muted: boolean;
}

/** One radio's floor control in one call. It has no clock and no socket: give it inputs, and act on the events. */
export interface Radio {
  readonly ssrc: number;
  readonly state: RadioState;
  /** When the radio next needs a `tick`, on the clock of `now`. */
  readonly deadline: number | undefined;
  /** How many malformed datagrams it dropped, by cause. */
  readonly dropped: Readonly<Partial<Record<Fault, number>>>;
  /** `now` is in milliseconds, on any clock that never goes back. Timers that are due fire first. */
  handle(now: number, input: RadioInput): Outcome;
  /** Gives the radio's memory back, for the next radio to use. */
  close(): void;
}

export const time = decimal(0, Number.MAX_SAFE_INTEGER);

export class WasmRadio implements Radio {
  ssrc: number;
  state: RadioState = "start-stop";
  deadline: number | undefined;
  readonly dropped: Partial<Record<Fault, number>> = {};
  private address: number;
  private readonly size: number;
  private readonly services: RadioServices;

  constructor(
    private readonly instance: Instance<RadioExports>,
    codec: Codec,
    config: RadioConfig,
  ) {
    const checked = checkRadioConfig(config, "");
    const { exports } = instance;
    const userId = fromText(checked.userId);
    this.ssrc = checked.ssrc;
    this.services = new RadioServices(codec, checked);
    this.size = exports.radioSize(checked.queueCapacity);
    this.address = instance.allocate(this.size);
    exports.radioInit(this.address, checked.queueCapacity, checked.ssrc, instance.put(userId), userId.length);
    for (const [key, value] of settingsOf(checked)) exports.radioSet(this.address, key, value);
    this.handle(0, { in: "call-type", callType: checked.callType });
  }

  handle(now: number, given: RadioInput): Outcome {
    if (!this.address) throw new InputError("the radio is closed");
    const whole = Math.floor(time(now, "now"));
    const input = this.services.prepare(given);
    const events: ModuleEvent[] = [];
    let status = Status.Ok;
    if (input.in === "datagram") {
      this.receive(whole, input.datagram, events);
    } else if (input.in === "ssrc") {
      this.ssrc = uint32(input.ssrc, "ssrc");
      this.input(whole, Input.Tick, 0, events);
      this.instance.exports.radioSet(this.address, Setting.Ssrc, this.ssrc);
    } else {
      status = this.input(whole, ...inputNumbers(input), events);
    }
    const wait = this.instance.exports.radioWait(this.address, whole);
    const completed = this.services.complete(whole, given, events);
    const deadline = Math.min(wait < 0 ? Infinity : whole + wait, this.services.deadline);
    this.deadline = deadline === Infinity ? undefined : deadline;
    return { events: completed, muted: status === Status.Muted };
  }

  close(): void {
    if (this.address) this.instance.free(this.address, this.size);
    this.address = 0;
    this.deadline = undefined;
  }

  private input(now: number, input: Input, value: number, events: ModuleEvent[]): Status {
    let status: Status;
    do {
      status = this.instance.exports.radioInput(this.address, now, input, value);
      this.drain(events);
    } while (status === Status.TimerFired);
    return status;
  }

  private receive(now: number, datagram: Uint8Array, events: ModuleEvent[]): void {
    let at = this.instance.put(datagram);
    const end = at + datagram.length;
    let used: number;
    do {
      used = this.instance.exports.radioReceive(this.address, now, at, end - at);
      this.drain(events);
      at += used;
    } while (used === Status.TimerFired || (used > 0 && at < end));
    if (used > 0) return;
    const fault = faultOf(used);
    this.dropped[fault] = (this.dropped[fault] ?? 0) + 1;
    events.push({ event: "dropped", fault });
  }

  private drain(events: ModuleEvent[]): void {
    const { instance } = this;
    for (let output; (output = instance.exports.radioOutput(this.address));) {
      const event = eventOf(
        instance.word(output + OutputRecord.Kind),
        instance.word(output + OutputRecord.Value),
        instance.copy(instance.word(output + OutputRecord.Bytes), instance.word(output + OutputRecord.Length)),
      );
      if (event.event === "state") this.state = event.state;
      events.push(event);
    }
  }
}
