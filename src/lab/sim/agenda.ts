/** Simulated time, in whole milliseconds. Actions of the same millisecond run in the order in which they were added. */
export class Agenda {
  private readonly actions = new Map<number, (() => void)[]>();
  /** The keys of `actions`, the latest first. */
  private readonly times: number[] = [];
  private end = Infinity;

  constructor(public now: number) {}

  at(time: number, action: () => void): void {
    const others = this.actions.get(time);
    if (others) return void others.push(action);
    this.actions.set(time, [action]);
    this.times.splice(this.times.findLastIndex((other) => other > time) + 1, 0, time);
  }

  after(delay: number, action: () => void): void {
    this.at(this.now + delay, action);
  }

  /** Runs all that is due up to `end`, and at `end`. */
  runUntil(end: number): void {
    this.end = end;
    for (let time; (time = this.times.at(-1)) !== undefined && time <= this.end;) {
      this.now = time;
      for (const action of this.actions.get(time) ?? []) action();
      this.actions.delete(time);
      this.times.pop();
    }
    this.now = this.end;
  }

  /** Brings the end of the present run forward. */
  endAt(time: number): void {
    this.end = Math.min(this.end, time);
  }
}
