/** Milliseconds, on a clock that never goes back. */
export interface Clock {
  now(): number;
  /** Runs `action` at `time` or later, after the packets that came before then. Returns a function that cancels it. */
  at(time: number, action: () => void): () => void;
}

/** Real time, from 0 at this call. */
export function realClock(): Clock {
  const origin = performance.now();
  const now = (): number => performance.now() - origin;
  return {
    now,
    at(time, action) {
      let immediate: NodeJS.Immediate | undefined;
      // Node reads its sockets between a timer and an immediate. A timer may also fire a little early.
      const wake = (): void => {
        if (now() < time) timeout = setTimeout(wake, time - now());
        else immediate = setImmediate(action);
      };
      let timeout = setTimeout(wake, Math.max(0, time - now()));
      return () => {
        clearTimeout(timeout);
        clearImmediate(immediate);
      };
    },
  };
}

/** After a stall, beats this far back are made up for. */
const LONGEST_CATCH_UP_MS = 5000;

/** Calls `beat` with its due time, every `periodMs` and without drift. Returns a function that stops it. */
export function every(clock: Clock, periodMs: number, beat: (due: number) => void): () => void {
  let due = clock.now() + periodMs;
  let stopped = false;
  const run = (): void => {
    const now = clock.now();
    for (due = Math.max(due, now - LONGEST_CATCH_UP_MS); due <= now && !stopped; due += periodMs) beat(due);
    if (!stopped) cancel = clock.at(due, run);
  };
  let cancel = clock.at(due, run);
  return () => {
    stopped = true;
    cancel();
  };
}

/** One pending action, which each `set` replaces. */
export class Alarm {
  private cancel: (() => void) | undefined;

  constructor(private readonly clock: Clock) {}

  set(delayMs: number, action: () => void): void {
    this.close();
    this.cancel = this.clock.at(this.clock.now() + delayMs, action);
  }

  close(): void {
    this.cancel?.();
    this.cancel = undefined;
  }
}
