export const NO_TIMER = -1;

/**
 * Up to 32 timers on a clock of wrapping 32-bit milliseconds.
 *
 *   | running | deadline 0 | deadline 1 | ...
 */
@unmanaged
export class Timers {
  /** Bit n is set while timer n runs. */
  running: u32;


  @inline static size(count: i32): i32 {
    return offsetof<Timers>() + (count << 2);
  }


  @inline start(timer: i32, deadline: u32): void {
    this.running |= 1 << timer;
    store<u32>(changetype<usize>(this) + (timer << 2), deadline, offsetof<Timers>());
  }


  @inline stop(timer: i32): void {
    this.running &= ~(1 << timer);
  }


  @inline isRunning(timer: i32): bool {
    return (this.running & (1 << timer)) != 0;
  }

  /** Negative once the timer is overdue. */
  @inline left(timer: i32, now: u32): i32 {
    return load<u32>(changetype<usize>(this) + (timer << 2), offsetof<Timers>()) - now;
  }

  /** The timer that expires first, the lowest-numbered of equals; or NO_TIMER. */
  @inline earliest(now: u32): i32 {
    let earliest = NO_TIMER;
    let least = i32.MAX_VALUE;
    for (let rest = this.running; rest; rest &= rest - 1) {
      const timer = i32(ctz(rest));
      const left = this.left(timer, now);
      if (left >= least) continue;
      least = left;
      earliest = timer;
    }
    return earliest;
  }

  /** The milliseconds until a timer is due: 0 if one is, -1 if none runs. */
  wait(now: u32): i32 {
    const timer = this.earliest(now);
    return timer == NO_TIMER ? -1 : max(this.left(timer, now), 0);
  }

  /** Stops and returns the timer that is due first, or NO_TIMER. */
  expire(now: u32): i32 {
    const timer = this.earliest(now);
    if (timer == NO_TIMER || this.left(timer, now) > 0) return NO_TIMER;
    this.stop(timer);
    return timer;
  }
}
