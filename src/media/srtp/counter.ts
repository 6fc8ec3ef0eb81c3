import { randomInt } from "node:crypto";
import { closeSync, fsyncSync, openSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { InputError } from "../../core/errors.js";
import { makeFolder, systemFault } from "../../input/files.js";

/** An SRTCP index has 31 bits. */
const LIMIT = 2 ** 31;

export interface CounterPlan {
  /** Blocks start small, so that a crash loop wastes little, and grow, so that a busy server seldom waits for the disk. */
  firstBlock: number;
  largestBlock: number;
  /** The first number in an empty folder. */
  start(): number;
  /** A run that would start above this number is refused. */
  latestStart?: { number: number; refusal: string };
}

/** A random first start keeps machines apart even when they share an SSRC. */
export const USUAL_PLAN: CounterPlan = { firstBlock: 16, largestBlock: 65_536, start: () => randomInt(1, LIMIT / 2) };

export function defaultStateFolder(): string {
  const { STATE_DIRECTORY: fromSystemd, XDG_STATE_HOME: stateHome } = process.env;
  return fromSystemd?.split(":")[0] || join(stateHome || join(homedir(), ".local", "state"), "mcptt-floor");
}

interface Block {
  from: number;
  to: number;
}

function sync(folder: string): void {
  if (process.platform === "win32") return;
  const descriptor = openSync(folder, "r");
  try {
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/**
 * Rising numbers that no earlier run, and no other process that shares the folder, has had or will have.
 *
 * The folder holds an empty file whose name is the end of the last block taken. A name cannot be half written, and it
 * reaches the disk before any number of its block is used.
 */
export class NonceCounter {
  readonly #folder: string;
  readonly #plan: CounterPlan;
  readonly #blocks: Block[] = [];
  #next = 0;
  #end = 0;

  constructor(folder: string, plan: CounterPlan = USUAL_PLAN) {
    this.#plan = plan;
    this.#folder = folder;
    this.#reserve();
  }

  next(): number {
    if (this.#next === this.#end) this.#reserve();
    return this.#next++;
  }

  /** Whether this run has used the number. */
  gave(number: number): boolean {
    return number < this.#next && this.#blocks.findLast(({ from, to }) => from <= number && number < to) !== undefined;
  }

  #reserve(): void {
    const size = Math.min(this.#plan.largestBlock, this.#plan.firstBlock * 4 ** this.#blocks.length);
    let block: Block | undefined;
    try {
      while (!block) block = this.#claim(size);
    } catch (error) {
      throw systemFault(`keep the key's packet counter in ${this.#folder}`, (error as Error).cause ?? error);
    }
    this.#blocks.push(block);
    this.#next = block.from;
    this.#end = block.to;
  }

  /** Returns nothing if another process got in the way. */
  #claim(size: number): Block | undefined {
    makeFolder(this.#folder, 0o700);
    const known = Math.max(this.#end, ...this.#marks()) || this.#plan.start();
    const { latestStart } = this.#plan;
    if (latestStart && this.#blocks.length === 0 && known > latestStart.number)
      throw new InputError(latestStart.refusal);
    const to = known + size;
    if (to > LIMIT) throw new InputError("this key has protected as many packets as it safely can; make a new one");
    try {
      writeFileSync(join(this.#folder, String(to)), "", { flag: "wx" });
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === "EEXIST") return undefined;
      throw error;
    }
    // Whoever made a mark in the meantime owns all below it. The highest mark is never removed, so we see it.
    const others = this.#marks().filter((mark) => mark !== to);
    const from = Math.max(known, ...others);
    if (from > to) return undefined;
    sync(this.#folder);
    for (const mark of others) rmSync(join(this.#folder, String(mark)), { force: true });
    return { from, to };
  }

  #marks(): number[] {
    return readdirSync(this.#folder)
      .filter((name) => /^\d+$/.test(name))
      .map(Number);
  }
}
