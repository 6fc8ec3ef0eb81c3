export const NO_TIMER = -1;

/**
 * Up to 32 timers on a clock of wrapping 32-bit milliseconds.
 *
 *   | running | firstDue | knowsFirstDue | deadline 0 | deadline 1 | ...
 */
@unmanaged
export class Timers {
  /** Bit n is set while timer n runs. */
  running: u32;
  /** What `wait` found, which spares the next input a search. It holds until a timer starts. */
  private firstDue: u32;
  private knowsFirstDue: u32;

  @inline static size(count: i32): i32 {
    return offsetof<Timers>() + (count << 2);
  }

  start(timer: i32, deadline: u32): void {
    this.running |= 1 << timer;
    this.knowsFirstDue = 0;
    store<u32>(changetype<usize>(this) + (timer << 2), deadline, offsetof<Timers>());
  }

  stop(timer: i32): void {
    this.running &= ~(1 << timer);
  }

  @inline isRunning(timer: i32): bool {
    return (this.running & (1 << timer)) != 0;
  }

  /** Negative once the timer is overdue. */
  @inline left(timer: i32, now: u32): i32 {
    return load<u32>(changetype<usize>(this) + (timer << 2), offsetof<Timers>()) - now;
  }

  /** The least that any running timer has left, or i32.MAX_VALUE. */
  private least(now: u32): i32 {
    let least = i32.MAX_VALUE;
    for (let rest = this.running; rest; rest &= rest - 1) {
      const left = this.left(ctz(rest), now);
      if (left < least) least = left;
    }
    return least;
  }

  /** The milliseconds until a timer is due: 0 if one is, -1 if none runs. */
  @inline wait(now: u32): i32 {
    if (!this.running) return -1;
    const least = this.least(now);
    this.firstDue = now + least;
    this.knowsFirstDue = 1;
    return max(least, 0);
  }

  /** Stops and returns the timer that is due first, the lowest-numbered of equals; or NO_TIMER. */
  @inline expire(now: u32): i32 {
    if (this.knowsFirstDue && i32(this.firstDue - now) > 0) return NO_TIMER;
    const least = this.least(now);
    if (least > 0) return NO_TIMER;
    let timer = 0;
    while (!this.isRunning(timer) || this.left(timer, now) != least) timer++;
    this.stop(timer);
    return timer;
  }
}
