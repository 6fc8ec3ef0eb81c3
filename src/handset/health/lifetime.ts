import type { Clock } from "../clock.js";
import { beforeProcessEnds } from "../devices/last-act.js";

interface Resource {
  close(): void | Promise<void>;
}

/** Makes sure that however a handset stops, it leaves the call and closes all that it opened. */
export class Lifetime {
  /** Rejects with the first failure. */
  readonly ended: Promise<void>;
  private settle: (outcome: Promise<void>) => void = () => undefined;
  private phase: "opening" | "running" | "over" = "opening";
  private readonly resources: Resource[] = [];
  /** An input that another sets off is part of it, so that `afterwards` sees no half-done work. */
  private isInAction = false;
  private failure: Error | undefined;
  private farewell: { leave(): void; announce(error?: Error): void } | undefined;

  /** `afterwards` follows each action. */
  constructor(private readonly afterwards: () => void) {
    this.ended = new Promise((resolve) => (this.settle = resolve));
  }

  get isRunning(): boolean {
    return this.phase === "running";
  }

  own<R extends Resource>(resource: R): R {
    this.resources.push(resource);
    return resource;
  }

  /** If `open` throws, or what it has opened fails meanwhile, all is closed again. */
  async prepare<T>(open: () => Promise<T>): Promise<T> {
    try {
      const opened = await open();
      if (this.failure) throw this.failure;
      return opened;
    } catch (error) {
      await this.closeAll();
      throw error;
    }
  }

  begin(leave: () => void, announce: (error?: Error) => void): void {
    this.farewell = { leave, announce };
    this.phase = "running";
    this.own({ close: beforeProcessEnds(() => this.end()) });
  }

  /** Every input to a handset passes through here. An error ends the handset, and is not thrown. */
  run(action: () => unknown): void {
    if (!this.isRunning) return;
    if (this.isInAction) return this.attempt(action);
    this.isInAction = true;
    this.attempt(action);
    this.isInAction = false;
    if (this.failure) this.end();
    if (this.isRunning) this.runQuietly(this.afterwards);
  }

  /** A clock whose actions are inputs. */
  guard(clock: Clock): Clock {
    return { now: () => clock.now(), at: (time, action) => clock.at(time, () => this.run(action)) };
  }

  runQuietly(action: () => unknown): void {
    this.attempt(action);
    if (this.failure) this.end();
  }

  attempt(action: () => unknown): void {
    try {
      action();
    } catch (error) {
      this.fail(error);
    }
  }

  end(error?: Error): void {
    if (error) this.fail(error);
    if (!this.isRunning) return;
    this.phase = "over";
    this.attempt(() => this.farewell?.leave());
    const closing = this.closeAll();
    this.attempt(() => this.farewell?.announce(this.failure));
    this.attempt(this.afterwards);
    this.settle(closing.then(() => this.failure && Promise.reject(this.failure)));
  }

  /** The handset ends when the running action is over. */
  fail(error: unknown): void {
    this.failure ??= error instanceof Error ? error : new Error(String(error));
  }

  /** Each close starts before this returns, whatever the others throw. */
  private async closeAll(): Promise<void> {
    const closes = this.resources.splice(0).map(async (resource) => resource.close());
    for (const result of await Promise.allSettled(closes)) if (result.status === "rejected") this.fail(result.reason);
  }
}
