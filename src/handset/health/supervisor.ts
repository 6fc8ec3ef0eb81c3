// Knows what is lost, tries to get it back, and tells the user of both.

import { InputError } from "../../core/errors.js";
import type { HandsetEvent, Loss } from "../events.js";
import type { Lifetime } from "./lifetime.js";
import { type Device, type Opener, Part } from "./part.js";

export const FAILURE_POLICIES = ["exit", "recover"] as const;
export type FailurePolicy = (typeof FAILURE_POLICIES)[number];

export type PartName = Omit<Loss, "message">;

interface Watched {
  name: PartName;
  /** Why it does not work just now. */
  fault(): string | undefined;
  toldFault?: string;
}

export class Supervisor {
  private readonly parts: Part<Device>[] = [];
  private readonly devices = new Map<string, Part<Device>>();
  private readonly watched: Watched[] = [];

  constructor(
    private readonly life: Lifetime,
    private readonly policy: FailurePolicy,
  ) {}

  /** As the user has been told. */
  get losses(): Loss[] {
    return this.watched.flatMap(({ name, toldFault }) => (toldFault ? [{ ...name, message: toldFault }] : []));
  }

  /** By their settings. */
  get lostDevices(): string[] {
    return [...this.devices].flatMap(([setting, part]) => (part.failure === undefined ? [] : setting));
  }

  /** A part that is not open yet. It is closed when the handset stops. */
  adopt<D extends Device>(opener: Opener<D>): Part<D> {
    const { life } = this;
    const part = new Part(opener, { run: (action) => life.run(action), failed: (error) => this.judge(error) });
    this.parts.push(part);
    return life.own(part);
  }

  /** At the start. If the policy is to recover, a part that will not open is only lost. */
  async open(part: Part<Device>): Promise<void> {
    try {
      await part.open();
    } catch (error) {
      if (this.isFatal(error)) throw error;
      part.lose(error);
    }
  }

  async openDevice<D extends Device>(setting: string, opener: Opener<D>): Promise<Part<D>> {
    const part = this.adopt(opener);
    this.devices.set(setting, part);
    this.watch({ part: setting }, () => part.failure);
    await this.open(part);
    return part;
  }

  watch(name: PartName, fault: Watched["fault"]): void {
    this.watched.push({ name, fault });
  }

  /** Looks at every part, for not all faults announce themselves. */
  check(): void {
    for (const part of this.parts) part.check();
  }

  reopenLostParts(): void {
    for (const part of this.parts) part.reopenIfLost();
  }

  /** What has been lost or restored since the last call. */
  news(): HandsetEvent[] {
    return this.watched.flatMap((watched): HandsetEvent[] => {
      const { name, toldFault } = watched;
      const message = (watched.toldFault = watched.fault());
      if (!message === !toldFault) return [];
      return [message ? { event: "lost", ...name, message } : { event: "restored", ...name }];
    });
  }

  /** Any error but an InputError is a bug, after which nothing can be trusted. */
  private isFatal(error: unknown): boolean {
    return this.policy === "exit" || !(error instanceof InputError);
  }

  private judge(error: unknown): void {
    if (this.isFatal(error)) this.life.fail(error);
  }
}
