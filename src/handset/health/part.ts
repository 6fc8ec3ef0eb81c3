import { InputError } from "../../core/errors.js";

export interface Device {
  /** Throws an InputError if the device has gone. */
  check(): void;
  close(): void | Promise<void>;
}

/** `fail` is for the device to call, if it breaks once it is open. */
export type Opener<D> = (fail: (error: InputError) => void) => D | Promise<D>;

export interface PartKeeper {
  /** Runs an action as an input to the handset. */
  run(action: () => void): void;
  /** Hears of each failure, and may stop the handset for it. */
  failed(error: unknown): void;
}

/** Anything that can be lost. It is working, or lost and being reopened. */
export class Part<D extends Device> {
  /** Undefined while it is lost. */
  device: D | undefined;
  /** Why it is lost. */
  failure: string | undefined;
  private isOpening = false;
  private isClosed = false;

  constructor(
    private readonly opener: Opener<D>,
    private readonly keeper: PartKeeper,
  ) {}

  /** Rejects if the device will not open. */
  async open(): Promise<void> {
    let device: D | undefined;
    let earlyFailure: InputError | undefined;
    const fail = (error: InputError): void => {
      if (!device) earlyFailure ??= error;
      else if (device === this.device) this.keeper.run(() => this.lose(error));
    };
    this.isOpening = true;
    try {
      device = await this.opener(fail);
    } finally {
      this.isOpening = false;
    }
    if (earlyFailure || this.isClosed) await device.close();
    else [this.device, this.failure] = [device, undefined];
    if (earlyFailure) throw earlyFailure;
  }

  /** Does nothing while the part is lost. An InputError from `action` loses it. */
  use(action: (device: D) => unknown): void {
    try {
      if (this.device) action(this.device);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.lose(error);
    }
  }

  check(): void {
    this.use((device) => device.check());
  }

  reopenIfLost(): void {
    if (this.failure === undefined || this.isOpening) return;
    this.open().then(
      () => this.keeper.run(() => undefined),
      (error: unknown) => this.keeper.run(() => this.lose(error)),
    );
  }

  lose(error: unknown): void {
    this.failure = error instanceof Error ? error.message : String(error);
    this.keeper.failed(error);
    // It has failed already, and a second complaint adds nothing.
    this.closeDevice().catch(() => undefined);
  }

  close(): Promise<void> {
    this.isClosed = true;
    return this.closeDevice();
  }

  private async closeDevice(): Promise<void> {
    const { device } = this;
    this.device = undefined;
    await device?.close();
  }
}
