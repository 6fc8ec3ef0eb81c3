import type { InputError } from "../../core/errors.js";

export interface ButtonListener {
  /** Presses and releases alternate, starting with a press. */
  change(down: boolean): void;
  /** The device is lost and closed. If the button was down, its release has been reported. */
  fail(error: InputError): void;
}

export interface Button {
  /** Reads the device now: true while the button is held, even if that press does not count. */
  isDown(): boolean;
  /** Throws an InputError if the device has gone. It is then closed, and a release is reported, but not `fail`. */
  check(): void;
  /** Reports nothing further, not even a release. */
  close(): void;
}

/** A raw switch. `true` is pressed, whatever the polarity. */
export interface Contact {
  level(): boolean;
  /** The level after each change since the last call. Never blocks. */
  edges(): boolean[];
  /** Throws if the device has gone. Leaves the edges as they are. */
  check(): void;
  /** Calls `ready` whenever `edges` has news, until `close`. */
  watch(ready: () => void): void;
  /** Puts an error of `level`, `edges` or `check` into the user's words. */
  explain(error: unknown): InputError;
  close(): void;
}

/** A release that never comes as an edge (a lost interrupt, another program's grab) is found within this time. */
const RECHECK_MS = 250;

/** The first edge acts at once. Later ones are ignored for `debounceMs`, and then the level is read again. */
export class DebouncedButton implements Button {
  private down = false;
  /** Down since before start-up, which may be a stuck switch or the wrong polarity. */
  private held: boolean;
  private window: NodeJS.Timeout | undefined;
  private recheck: NodeJS.Timeout | undefined;
  private closed = false;
  private failure: InputError | undefined;

  constructor(
    private readonly contact: Contact,
    private readonly debounceMs: number,
    private readonly listener: ButtonListener,
  ) {
    try {
      contact.watch(() => this.takeEdges());
      contact.edges(); // A line that settles under its new bias has not been pressed.
      this.held = contact.level();
    } catch (error) {
      contact.close();
      throw contact.explain(error);
    }
  }

  isDown(): boolean {
    // Reading an evdev key's level discards its queued events, so a change seen here may never come as an edge.
    this.takeEdges();
    const level = this.read(() => this.contact.level()) ?? false;
    if (level !== (this.down || this.held)) this.edge(level);
    return level;
  }

  check(): void {
    try {
      if (!this.closed) this.contact.check();
    } catch (error) {
      this.lose(error);
    }
    if (this.failure) throw this.failure;
  }

  close(): void {
    if (this.closed) return;
    this.closed = true;
    clearTimeout(this.window);
    clearInterval(this.recheck);
    this.contact.close();
  }

  private takeEdges(): void {
    for (const level of this.read(() => this.contact.edges()) ?? []) this.edge(level);
  }

  private edge(level: boolean): void {
    if (this.closed || this.window) return;
    if (this.debounceMs > 0) this.window = setTimeout(() => this.settle(), this.debounceMs);
    else this.held &&= level;
    if (!this.held) this.report(level);
  }

  private settle(): void {
    this.takeEdges(); // Bounces still in the queue must not pass for new edges.
    this.window = undefined;
    const level = this.read(() => this.contact.level());
    if (level === undefined) return;
    if (this.held) this.held = level;
    else if (level !== this.down) this.edge(level);
  }

  private report(down: boolean): void {
    if (down === this.down) return;
    this.down = down;
    clearInterval(this.recheck);
    if (down) this.recheck = setInterval(() => this.isDown(), RECHECK_MS);
    this.listener.change(down);
  }

  private read<T>(action: () => T): T | undefined {
    if (this.closed) return undefined;
    try {
      return action();
    } catch (error) {
      this.listener.fail(this.lose(error));
      return undefined;
    }
  }

  private lose(error: unknown): InputError {
    this.close();
    this.failure = this.contact.explain(error);
    this.report(false);
    return this.failure;
  }
}
