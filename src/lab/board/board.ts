import { EventEmitter } from "node:events";
import type { Duplex } from "node:stream";
import { setTimeout as delay } from "node:timers/promises";
import { Input, Setting, Status } from "../../../assembly/abi.js";
import { InputError } from "../../core/errors.js";
import { faultOf } from "../../core/faults.js";
import { fromText } from "../../core/fields.js";
import { CALL_TYPES, type RadioConfig, checkRadioConfig, settingsOf } from "../../core/radio-config.js";
import { type ModuleEvent, type RadioEvent, eventOf } from "../../core/radio-events.js";
import { type ModuleInput, inputNumbers } from "../../core/radio-inputs.js";
import { integer, uint32 } from "../../core/schema.js";
import type { Frame } from "./framing.js";
import { BoardLink, type Details } from "./link.js";
import { Command, Link, Notice, Refusal, ReportWord, StartCause } from "./protocol.js";

const START_CAUSES = {
  [StartCause.PowerOn]: "power-on",
  [StartCause.Reset]: "reset",
  [StartCause.Trap]: "trap",
  [StartCause.Fault]: "fault",
  [StartCause.Hang]: "hang",
} as const;

const REFUSALS: Record<number, string> = {
  [Refusal.UnknownCommand]: "the board does not know the command",
  [Refusal.NotConfigured]: "the board is not configured",
  [Refusal.Locked]: "test mode is locked",
  [Status.UnknownInput]: "the board does not know the input",
  [Status.UnknownSetting]: "the board does not know the setting",
  [Status.OutOfRange]: "a value is out of the board's range",
};

export type StartCauseName = (typeof START_CAUSES)[StartCause];
/** See ReportWord. */
export type Report = Record<Exclude<keyof typeof ReportWord, "Count">, number>;

export interface BoardEvents {
  /** All that the core tells its host, with the board's time. A `send` is a datagram for the floor control port. */
  event: [event: RadioEvent, time: number];
  /** The same, and also what only RadioServices can read. */
  output: [event: ModuleEvent];
  /** For the network. */
  rtp: [packet: Uint8Array];
  /** An RTP packet for the loudspeaker. */
  speech: [packet: Uint8Array];
  /** After debouncing. */
  button: [down: boolean];
  transmit: [on: boolean];
  /** The board has forgotten its configuration and its call. */
  started: [cause: StartCauseName];
  /** The emulator or the serial port has gone, without `close`. */
  lost: [error: InputError];
}

/** The firmware, seen from its modem. Calls take effect in the order in which they are made. */
export class Board extends EventEmitter<BoardEvents> {
  readonly link: BoardLink;
  /** The transmit line. */
  transmitting = false;
  /** Sent with each command. Only test mode reads it. */
  time = 0;
  /** The milliseconds from the last answered command to the core's next deadline. */
  wait: number | undefined;
  private closed = false;

  constructor(private readonly line: Duplex) {
    super();
    this.link = new BoardLink(line, (frame) => this.hear(frame));
  }

  /** Ends any call. Throws an InputError that names a wrong setting. */
  async configure(config: RadioConfig): Promise<void> {
    const checked = checkRadioConfig(config, "");
    const code = integer(0, Link.QueueCapacity)(checked.queueCapacity, "on a board, queueCapacity");
    await Promise.all([
      this.command(Command.Configure, { code, value: checked.ssrc, payload: fromText(checked.userId) }),
      ...settingsOf(checked).map(([key, value]) => this.command(Command.Set, { code: key, value })),
      this.command(Command.Input, { code: Input.CallType, value: CALL_TYPES[checked.callType] }),
    ]);
  }

  /** Resolves once the input's events have been emitted. */
  async input(input: ModuleInput): Promise<void> {
    if (input.in === "datagram") {
      const { code, time } = await this.command(Command.Datagram, { payload: input.datagram });
      if (code < 0) this.tell({ event: "dropped", fault: faultOf(code) }, time);
    } else if (input.in === "ssrc") {
      const value = uint32(input.ssrc, "ssrc");
      await Promise.all([this.input({ in: "tick" }), this.command(Command.Set, { code: Setting.Ssrc, value })]);
    } else {
      const [code, value] = inputNumbers(input);
      await this.command(Command.Input, { code, value });
    }
  }

  /** A packet from the network. Resolves to whether it came out as `speech`. */
  async hearRtp(packet: Uint8Array): Promise<boolean> {
    return (await this.command(Command.Rtp, { payload: packet })).code === Status.Ok;
  }

  /** An RTP packet from the microphone's vocoder. Resolves to whether it came out as `rtp`. */
  async speak(packet: Uint8Array): Promise<boolean> {
    return (await this.command(Command.Speech, { payload: packet })).code === Status.Ok;
  }

  press(): Promise<void> {
    return this.setContact(true);
  }

  release(): Promise<void> {
    return this.setContact(false);
  }

  async report(): Promise<Report> {
    const { payload } = await this.command(Command.Report);
    const words = new Uint32Array(payload.buffer, 0, payload.length >> 2);
    return Object.fromEntries([...words].map((word, index) => [ReportWord[index], word]));
  }

  /** Resolves once a press would count at once. */
  async buttonReady(): Promise<void> {
    for (let tries = 0; !(await this.report()).ButtonReady; tries++) {
      if (tries === 500) throw new InputError("the board's button is stuck down");
      await delay(10);
    }
  }

  close(): Promise<void> {
    this.closed = true;
    this.link.end("the board is closed");
    this.line.destroy();
    return Promise.resolve();
  }

  /** For whoever opened the line: it has failed. */
  lose(reason: string): void {
    if (this.closed) return;
    this.link.end(reason);
    void this.close();
    this.emit("lost", new InputError(reason));
  }

  /** Throws an InputError if the board refuses the command itself, rather than a packet in it. */
  async command(type: Command, details: Details = {}): Promise<Frame> {
    const done = await this.link.request(type, { time: this.time, ...details });
    const refusal = REFUSALS[done.code];
    if (refusal) throw new InputError(refusal);
    this.wait = done.value === 0xffffffff ? undefined : done.value;
    return done;
  }

  /** The link's own contact, which the firmware debounces like the button beside it. */
  protected async setContact(closed: boolean): Promise<void> {
    await this.command(Command.Contact, { code: Number(closed) });
  }

  /** What the board says of its transmit line. */
  protected hearTransmit(on: boolean): void {
    this.setTransmitting(on);
  }

  protected setTransmitting(on: boolean): void {
    if (on === this.transmitting) return;
    this.transmitting = on;
    this.emit("transmit", on);
  }

  private tell(event: ModuleEvent, time: number): void {
    this.emit("output", event);
    if (event.event !== "talker-list") this.emit("event", event, time);
  }

  private hear({ type, code, time, value, payload }: Frame): unknown {
    switch (type) {
      case Notice.Output: {
        const event: ModuleEvent | undefined = eventOf(code, value, payload);
        return event && this.tell(event, time);
      }
      case Notice.Rtp:
        return this.emit("rtp", payload);
      case Notice.Speech:
        return this.emit("speech", payload);
      case Notice.Button:
        return this.emit("button", code !== 0);
      case Notice.Transmit:
        return this.hearTransmit(code !== 0);
      case Notice.Started:
        this.hearTransmit(false);
        return this.emit("started", START_CAUSES[code as StartCause]);
    }
  }
}
