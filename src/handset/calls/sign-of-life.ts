import type { Clock } from "../clock.js";

/** The Floor Request is usually answered by then. */
const FIRST_ASKING_MS = 20;
/** Floor control waits only 120 ms (T201 × C201), and at 30 % loss half of all questions go unanswered. */
const ASKING_INTERVAL_MS = 10;

/** Whether the other radio of a private call has been heard since the press. */
export class SignOfLife {
  isAwaited = false;
  private cancel: (() => void) | undefined;

  /** `ask` returns false once it is too late to ask. */
  constructor(
    private readonly clock: Clock,
    private readonly ask: () => boolean,
  ) {}

  expect(): void {
    this.stop();
    this.isAwaited = true;
    this.askIn(FIRST_ASKING_MS);
  }

  stop(): void {
    this.isAwaited = false;
    this.cancel?.();
  }

  private askIn(ms: number): void {
    this.cancel = this.clock.at(this.clock.now() + ms, () => {
      if (this.ask()) this.askIn(ASKING_INTERVAL_MS);
    });
  }
}
