import type { RadioConfig } from "../../../src/core/radio-config.js";
import type { RadioInput } from "../../../src/core/radio-inputs.js";
import type { EmulatedBoard } from "../../../src/lab/board/emulated.js";
import { startTestBoard } from "../../../src/lab/board/player.js";

/** A radio, and what brings it into the state of interest. "deadline" lets the next timer fire. */
export interface Situation {
  name: string;
  config: RadioConfig;
  steps: (RadioInput | "deadline")[];
  state: string;
}

export interface Cost {
  /** Of the costliest call of the core, with draining its outputs and reading its deadline. */
  longest: number;
  all: number;
}

/** Under -icount each instruction takes 2^SHIFT ns of the board's time, in which a cycle of its clock takes 20. */
const SHIFT = 7;
const instructions = (cycles: number) => Math.round((cycles * 20) / 2 ** SHIFT);

/** Counts the instructions that the shipped image spends in the core. */
export class Meter {
  private state = "";

  private constructor(readonly board: EmulatedBoard) {
    board.on("event", (event) => event.event === "state" && (this.state = event.state));
  }

  static async start(args: string[] = []) {
    return new Meter(await startTestBoard({ args: ["-icount", `shift=${SHIFT}`, ...args] }));
  }

  async prepare({ name, config, steps, state }: Situation) {
    await this.board.configure(config);
    this.state = "start-stop";
    for (const step of steps) await this.give(step);
    if (this.state !== state) throw new Error(`"${name}" leads to the state ${this.state}, not ${state}`);
    await this.board.report();
  }

  /** Lets time pass, and leaves the timers that fire meanwhile out of the next count. */
  async pass(milliseconds: number) {
    this.board.time += milliseconds;
    await this.board.input({ in: "tick" });
    await this.board.report();
  }

  async count(step: Situation["steps"][number]): Promise<Cost> {
    await this.give(step);
    const { LongestInput, AllInputs } = await this.board.report();
    return { longest: instructions(LongestInput), all: instructions(AllInputs) };
  }

  async countIn(situation: Situation, step: Situation["steps"][number]) {
    await this.prepare(situation);
    return this.count(step);
  }

  private give(step: Situation["steps"][number]) {
    if (step !== "deadline") return this.board.input(step);
    this.board.time += this.board.wait ?? 0;
    return this.board.input({ in: "tick" });
  }
}
