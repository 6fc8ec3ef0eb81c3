import type { RadioEvent } from "../../core/radio-events.js";
import type { RadioInput } from "../../core/radio-inputs.js";
import type { Outcome, Radio } from "../../core/radio.js";
import type { Clock } from "../clock.js";

/** One input to the core and what came of it: all that a trace needs. */
export interface FloorStep {
  t: number;
  /** A timer was due, and fired at `t` rather than at its deadline. */
  late: boolean;
  input: RadioInput;
  events: RadioEvent[];
}

/** Node reads 32 datagrams a turn, so this many turns empty a socket's buffer; and a flood cannot hold a timer back. */
const MOST_TURNS_OF_READING = 16;

/** Runs the core on a clock that, unlike a simulator's, can be late. */
export class LiveFloor {
  private lastTime = 0;
  private alarm: { deadline: number; cancel(): void } | undefined;
  private heardPastDeadline = false;
  private turnsOfReading = 0;

  /** `onDue` must give a tick. */
  constructor(
    readonly radio: Radio,
    private readonly clock: Clock,
    private readonly onDue: () => void,
    private readonly record?: (step: FloorStep) => void,
  ) {}

  handle(input: RadioInput): Outcome {
    const deadline = this.radio.deadline ?? Infinity;
    let t = Math.floor(this.clock.now());
    // After a stall, a packet may have waited since before the deadline. A radio that let T201 fire first would take
    // a floor that it had already been refused.
    if (t >= deadline && (input.in === "datagram" || input.in === "media")) {
      t = Math.max(this.lastTime, deadline - 1);
      this.heardPastDeadline = true;
    }
    this.lastTime = t;
    const outcome = this.radio.handle(t, input);
    if (this.radio.deadline !== this.alarm?.deadline) this.setAlarm(this.radio.deadline);
    this.record?.({ t, late: t >= deadline, input, events: outcome.events });
    return outcome;
  }

  close(): void {
    this.setAlarm(undefined);
    this.radio.close();
  }

  private setAlarm(deadline: number | undefined): void {
    this.alarm?.cancel();
    this.alarm = deadline === undefined ? undefined : { deadline, cancel: this.clock.at(deadline, () => this.wake()) };
  }

  private wake(): void {
    const mayBeMore = this.heardPastDeadline && this.turnsOfReading++ < MOST_TURNS_OF_READING;
    this.heardPastDeadline = false;
    if (mayBeMore) return this.setAlarm(this.radio.deadline);
    this.turnsOfReading = 0;
    this.alarm = undefined;
    this.onDue();
  }
}
