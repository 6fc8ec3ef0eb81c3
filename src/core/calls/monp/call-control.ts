import { Limit, OutputRecord, Status } from "../../../../assembly/abi.js";
import { type MonpInput, MonpText, MonpVerdict } from "../../../../assembly/monp-abi.js";
import { InputError } from "../../errors.js";
import { faultOf } from "../../faults.js";
import { fromText } from "../../fields.js";
import type { Instance } from "../../instance.js";
import { time } from "../../radio.js";
import type { CallsExports } from "../exports.js";
import type { CallCodec, CallMessage } from "./codec.js";
import { type CallControlEvent, type CallControlState, eventOf } from "./events.js";
import {
  CALL_CONTROL_KINDS,
  type CallControlConfig,
  type CallControlInput,
  type CallControlSettings,
  checkCallControlConfig,
  inputNumbers,
  numbersOf,
  textsOf,
} from "./inputs.js";

/** What call control cannot know by itself. */
export interface CallControlHost {
  /** The milliseconds since 1970 at the time `now`. */
  utc(now: number): number;
  /** 32 new random bits. */
  random(): number;
  /**
   * Whether this radio may use an SDP that anyone could have sent: its addresses, ports, codec and key. Only a usable
   * one is ever joined, merged into or repeated. It is also asked about messages for other groups and users.
   */
  judgeSdp(sdp: string, message: CallMessage): "usable" | "unusable" | "insecure";
  /** The alert of a known user keeps its place in a flood of others. */
  knowsUser?(userId: string): boolean;
}

/** One machine of off-network call control. It has no clock and no socket. */
export interface CallControl {
  readonly state: CallControlState;
  /** When it next needs a `tick`, on the clock of `now`. */
  readonly deadline: number | undefined;
  /**
   * `now` is in milliseconds, on any clock that never goes back. Timers that are due fire first. Act on the events in
   * their order. A refusal is an InputError, and changes nothing.
   */
  handle(now: number, input: CallControlInput): CallControlEvent[];
  /** Gives its memory back, for the next machine to use. */
  close(): void;
}

const NO_BYTES = new Uint8Array();
const VERDICTS = { usable: MonpVerdict.Usable, unusable: 0, insecure: MonpVerdict.Insecure };

export class WasmCallControl implements CallControl {
  state: CallControlState = "idle";
  deadline: number | undefined;
  private address: number;
  private readonly size: number;

  constructor(
    private readonly instance: Instance<CallsExports>,
    private readonly codec: CallCodec,
    given: CallControlConfig,
    private readonly host: CallControlHost,
  ) {
    const config = checkCallControlConfig(given, "");
    const kind = CALL_CONTROL_KINDS.indexOf(config.kind);
    this.size = instance.exports.monpSize(kind);
    this.address = instance.allocate(this.size);
    instance.exports.monpInit(this.address, kind);
    this.setText(MonpText.User, fromText(config.userId));
    this.setText(MonpText.Party, fromText(config.kind === "private" ? config.peerId : config.groupId));
    this.set(config);
  }

  handle(now: number, input: CallControlInput): CallControlEvent[] {
    if (!this.address) throw new InputError("the machine is closed");
    const whole = Math.floor(time(now, "now"));
    const [what, value] = inputNumbers(input);
    const events = input.in === "datagram" ? this.receive(whole, what, input.datagram) : this.take(whole, what, value);
    if (input.in === "set") this.set(input);
    const wait = this.instance.exports.monpWait(this.address, whole);
    this.deadline = wait < 0 ? undefined : whole + wait;
    return events;
  }

  close(): void {
    if (this.address) this.instance.free(this.address, this.size);
    this.address = 0;
    this.deadline = undefined;
  }

  private set(settings: CallControlSettings): void {
    for (const [key, value] of numbersOf(settings)) this.instance.exports.monpSet(this.address, key, value);
    for (const [key, bytes] of textsOf(settings)) this.setText(key, bytes);
  }

  private setText(key: MonpText, bytes: Uint8Array): void {
    this.instance.exports.monpSetText(this.address, key, this.instance.put(bytes), bytes.length);
  }

  private receive(now: number, input: MonpInput, datagram: Uint8Array): CallControlEvent[] {
    const message = datagram.length > Limit.ReceivedDatagram ? Status.TooLong : this.codec.read(datagram);
    if (typeof message === "number") return [{ event: "dropped", fault: faultOf(message) }];
    return this.take(now, input, this.verdictOn(message), datagram, message);
  }

  private verdictOn(message: CallMessage): number {
    if (message.sdp !== undefined) return VERDICTS[this.host.judgeSdp(message.sdp, message)];
    const isKnown = message.type === "GROUP EMERGENCY ALERT" && this.host.knowsUser?.(message.originatorId ?? "");
    return isKnown ? MonpVerdict.KnownUser : 0;
  }

  private take(
    now: number,
    input: MonpInput,
    value: number,
    bytes: Uint8Array = NO_BYTES,
    message?: CallMessage,
  ): CallControlEvent[] {
    const { instance, host, address } = this;
    const utc = Math.floor(host.utc(now) / 1000);
    const events: CallControlEvent[] = [];
    let status: Status;
    do {
      status = instance.exports.monpInput(
        address,
        now,
        utc,
        host.random(),
        input,
        value,
        instance.put(bytes),
        bytes.length,
      );
      for (let output; (output = instance.exports.monpOutput(address));) events.push(this.read(output, message));
    } while (status === Status.TimerFired);
    return events;
  }

  private read(output: number, message?: CallMessage): CallControlEvent {
    const word = (offset: OutputRecord): number => this.instance.word(output + offset);
    const start = word(OutputRecord.Bytes);
    const bytes = this.instance.bytes.subarray(start, start + word(OutputRecord.Length));
    const event = eventOf(word(OutputRecord.Kind), word(OutputRecord.Value), bytes, message as CallMessage);
    if (event.event === "state") this.state = event.state;
    return event;
  }
}
