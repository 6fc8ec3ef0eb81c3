export interface Spread {
  count: number;
  mean: number;
  median: number;
  p99: number;
  max: number;
}

/** Whole milliseconds, counted by value, so that memory does not grow with the number of samples. */
export class Tally {
  private readonly counts = new Map<number, number>();
  private count = 0;
  private sum = 0;

  add(value: number): void {
    this.counts.set(value, (this.counts.get(value) ?? 0) + 1);
    this.count++;
    this.sum += value;
  }

  /** All zeros if there is no sample. */
  get spread(): Spread {
    const { count } = this;
    const mean = count && Math.round((10 * this.sum) / count) / 10;
    return { count, mean, median: this.quantile(0.5), p99: this.quantile(0.99), max: this.quantile(1) };
  }

  private quantile(share: number): number {
    let seen = 0;
    for (const [value, count] of [...this.counts].sort(([a], [b]) => a - b)) {
      if ((seen += count) >= share * this.count) return value;
    }
    return 0;
  }
}
