import type { Playout } from "../../media/playout.js";
import type { DropCounts } from "../events.js";

/** Counts a channel's useless datagrams, and tells of the first of each cause. */
export class Drops {
  private readonly counts: DropCounts = {};
  private readonly told = new Set<string>();

  constructor(private readonly tell: (fault: string) => void) {}

  get own(): DropCounts {
    return this.counts;
  }

  count(fault: string): void {
    this.counts[fault] = (this.counts[fault] ?? 0) + 1;
    this.tellOnce(fault);
  }

  /** A playout keeps its own counts. */
  notice(playout: Playout): void {
    for (const fault in playout.dropped) this.tellOnce(fault);
  }

  private tellOnce(fault: string): void {
    if (!this.told.has(fault)) this.tell(fault);
    this.told.add(fault);
  }
}

export function sumOfCounts(all: Partial<DropCounts>[]): DropCounts {
  const sum: DropCounts = {};
  for (const [fault, count = 0] of all.flatMap((counts) => Object.entries(counts)))
    sum[fault] = (sum[fault] ?? 0) + count;
  return sum;
}
