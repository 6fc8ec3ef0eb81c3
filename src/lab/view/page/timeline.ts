import type { Span } from "../call.js";

const NARROWEST_MS = 1;
const MARGIN = 0.01;

/** The index of the first item that passes `test`, which all later ones pass too. */
export function firstWhere<T>(items: T[], test: (item: T) => boolean): number {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (test(items[middle] as T)) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** As in 1:02:03.450, without the hours if there are none. */
export function clock(ms: number, decimals: number = 3): string {
  const rounded = Number((Math.abs(ms) / 1000).toFixed(decimals));
  const seconds = (rounded % 60).toFixed(decimals).padStart(decimals ? decimals + 3 : 2, "0");
  const [hours, minutes] = [Math.floor(rounded / 3600), Math.floor(rounded / 60) % 60];
  return `${ms < 0 && rounded ? "−" : ""}${hours ? `${hours}:${String(minutes).padStart(2, "0")}` : minutes}:${seconds}`;
}

export const duration = (ms: number): string =>
  Math.abs(ms) < 1000 ? `${Number(ms.toFixed(1))} ms` : `${Number((ms / 1000).toFixed(2))} s`;

/** The stretch of the call that is in sight, and where its times fall on a canvas. */
export class Timeline {
  from = 0;
  to = 0;
  width = 1;
  private readonly limits: Span;

  constructor([start, end]: Span) {
    const margin = Math.max(NARROWEST_MS, (end - start) * MARGIN);
    this.limits = [start - margin, end + margin];
    this.fit();
  }

  get length(): number {
    return this.to - this.from;
  }

  x(time: number): number {
    return ((time - this.from) / this.length) * this.width;
  }

  timeAt(x: number): number {
    return this.from + (x / this.width) * this.length;
  }

  fit(): void {
    [this.from, this.to] = this.limits;
  }

  show(from: number, to: number): void {
    const [first, last] = this.limits;
    const length = Math.min(Math.max(to - from, NARROWEST_MS), last - first);
    this.from = Math.min(Math.max(from, first), last - length);
    this.to = this.from + length;
  }

  centre(time: number, length: number = this.length): void {
    this.show(time - length / 2, time + length / 2);
  }

  pan(pixels: number): void {
    this.show(this.timeAt(pixels), this.timeAt(pixels + this.width));
  }

  /** Keeps the time at `x` in its place. */
  zoom(factor: number, x: number = this.width / 2): void {
    const length = Math.max(this.length / factor, NARROWEST_MS);
    const from = this.timeAt(x) - (x / this.width) * length;
    this.show(from, from + length);
  }

  /** The visible items of an ordered list, but only one to a pixel, so that a long call costs no more than a short one. */
  *visible<T>(items: T[], spanOf: (item: T) => Span): Generator<{ item: T; x: number; width: number }> {
    for (let left = 0; left < this.width;) {
      const time = this.timeAt(left);
      const item = items[firstWhere(items, (candidate) => spanOf(candidate)[1] > time)];
      if (!item || spanOf(item)[0] > this.to) return;
      const x = Math.max(this.x(spanOf(item)[0]), left);
      const right = Math.max(Math.min(this.x(spanOf(item)[1]), this.width), x + 1);
      yield { item, x, width: right - x };
      left = right + 1e-3;
    }
  }
}
