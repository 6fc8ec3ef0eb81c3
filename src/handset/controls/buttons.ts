// What each button does.

import type { CallTypeName } from "../../core/radio-config.js";
import type { Clock } from "../clock.js";
import type { ButtonListener } from "../devices/index.js";
import type { ButtonJob } from "../settings/controls.js";

/** Someone in danger may press again and again, so only a long press ends an emergency. */
const CANCELLING_PRESS_MS = 2000;

export interface Controlled {
  /** Returns false if the press was refused at once. */
  press(channel: string | undefined): boolean;
  release(): void;
  isInTurn(): boolean;
  select(channel: string | undefined): void;
  callType(): CallTypeName;
  setCallType(callType: CallTypeName): void;
}

/** The turn lasts while any talk button is held or latched. */
export class Buttons {
  private readonly talking = new Set<ButtonJob>();
  private hasPressEnded = false;

  constructor(
    private readonly radio: Controlled,
    private readonly clock: Clock,
  ) {}

  /** What to call when that button moves. */
  listenerFor(job: ButtonJob): ButtonListener["change"] {
    if (job.does === "emergency") return this.emergencyListener();
    if (job.does === "select") return (down) => down && this.radio.select(job.channel);
    if (job.latching) return (down) => down && (this.talking.has(job) ? this.letGo(job) : this.press(job));
    return (down) => (down ? this.press(job) : this.release(job));
  }

  /** Also for a button that is lost while latched. */
  letGo(job: ButtonJob): void {
    if (this.talking.has(job)) this.release(job);
  }

  /** The radio has refused or ended the turn. Latches then open. */
  notePressEnded(): void {
    this.hasPressEnded = true;
  }

  /** Call after each input to the handset. */
  settle(): void {
    if (!this.hasPressEnded) return;
    this.hasPressEnded = false;
    for (const job of this.talking) if (job.latching) this.letGo(job);
  }

  private press(job: ButtonJob): void {
    // A button that is still held after its turn has ended must not swallow this press.
    if (!this.radio.isInTurn()) for (const held of this.talking) this.letGo(held);
    if (this.radio.press(job.channel)) this.talking.add(job);
  }

  private release(job: ButtonJob): void {
    this.talking.delete(job);
    if (this.talking.size === 0) this.radio.release();
  }

  private emergencyListener(): ButtonListener["change"] {
    const { radio, clock } = this;
    let cancelsFrom = Infinity;
    return (down) => {
      if (down) cancelsFrom = radio.callType() === "emergency" ? clock.now() + CANCELLING_PRESS_MS : Infinity;
      radio.setCallType(!down && clock.now() >= cancelsFrom ? "normal" : "emergency");
    };
  }
}
