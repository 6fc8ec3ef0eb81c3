import type { CallControlEvent } from "../../core/calls/monp/events.js";
import { type CallTypeName, leastUrgent } from "../../core/radio-config.js";
import type { CallsEvent } from "./events.js";
import type { LiveControl } from "./live-control.js";

const exceeds = (one: CallTypeName, other: CallTypeName): boolean => leastUrgent(one, other) !== one;

/** The type of a group call or a private call, and the user's part in it. */
export class Urgency {
  callType: CallTypeName = "normal";
  private changerId = "";
  /** The most that the user has wanted since the call was last aligned. A name in a message proves no wish. */
  private claimed: CallTypeName = "normal";
  /** The user has asked for an urgent type, and the call has yet to hear of it. */
  private isAskedAnew = false;

  constructor(
    private readonly kind: "group" | "private",
    private readonly userId: string,
    private readonly tell: (event: CallsEvent) => void,
  ) {}

  follow(event: CallControlEvent): void {
    if (event.event === "ended") this.callType = "normal";
    if (event.event !== "call-type") return;
    const { callType, changerId } = event;
    if (callType !== this.callType) this.tell({ event: "call-changed", kind: this.kind, callType, userId: changerId });
    [this.callType, this.changerId] = [callType, changerId];
    if (changerId === this.userId && callType === this.claimed) this.isAskedAnew = false;
  }

  /** The user has chosen this type, perhaps again. `normal` also ends what they raised before the radio restarted. */
  noteChoice(callType: CallTypeName): void {
    this.isAskedAnew = callType !== "normal";
    if (callType === "normal" && this.callType !== "normal") this.claimed = this.callType;
  }

  /** Raises the call to what the user wants, if `mayRaise`. It lowers only what this user has raised. */
  align(machine: LiveControl, wanted: CallTypeName, mayRaise: boolean): void {
    if (exceeds(wanted, this.claimed)) this.claimed = wanted;
    if (machine.state !== "in-call") return;
    const isOwn = this.changerId === this.userId && !exceeds(this.callType, this.claimed);
    this.claimed = wanted;
    if (exceeds(this.callType, wanted)) {
      if (isOwn) machine.handle({ in: "downgrade" });
    } else if (mayRaise && wanted !== "normal" && (wanted !== this.callType || this.isAskedAnew)) {
      this.isAskedAnew = false;
      machine.handle({ in: "call", callType: wanted });
    }
  }
}
