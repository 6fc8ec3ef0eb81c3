import type { MachineEvent, MachineStateName } from "./events.js";
import type { MachineInput } from "./inputs.js";
import type { Machine, MachineOutcome } from "./machine.js";

export interface MachineClock {
  now(): number;
  /** Returns a function that cancels it. */
  at(time: number, action: () => void): () => void;
}

/** Runs a machine on a clock, and hands each of its events to `act`, which may give it further inputs. */
export class LiveMachine {
  private isClosed = false;
  private wakesAt = Infinity;
  private cancel: (() => void) | undefined;

  constructor(
    private readonly machine: Machine,
    private readonly clock: MachineClock,
    private readonly act: (event: MachineEvent, cause: MachineInput) => void,
  ) {}

  get state(): MachineStateName {
    return this.machine.state;
  }

  /** Once it is closed, as by one of its own events, it takes nothing. */
  handle(input: MachineInput): MachineOutcome {
    if (this.isClosed) return { events: [], passed: [], muted: true };
    const outcome = this.machine.handle(this.clock.now(), input);
    this.schedule();
    for (const event of outcome.events) this.act(event, input);
    return outcome;
  }

  close(): void {
    this.isClosed = true;
    this.cancel?.();
    this.machine.close();
  }

  /** A timer that turns out early costs less than moving it for every RTP packet. */
  private schedule(): void {
    const { deadline = Infinity } = this.machine;
    if (deadline >= this.wakesAt) return;
    this.cancel?.();
    this.wakesAt = deadline;
    this.cancel = this.clock.at(deadline, () => {
      this.wakesAt = Infinity;
      this.handle({ in: "tick" });
    });
  }
}
