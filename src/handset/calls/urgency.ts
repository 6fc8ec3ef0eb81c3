import type { CallControlEvent } from "../../core/calls/monp/events.js";
import { type CallTypeName, leastUrgent } from "../../core/radio-config.js";
import type { CallsEvent } from "./events.js";
import type { LiveControl } from "./live-control.js";

/** The type of a group call or a private call, and the user's part in it. */
export class Urgency {
  callType: CallTypeName = "normal";
  private changerId = "";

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
  }

  /** Raises the call to what the user wants, if `mayRaise`. It lowers only what this user has raised. */
  align(machine: LiveControl, wanted: CallTypeName, mayRaise: boolean): void {
    if (machine.state !== "in-call" || wanted === this.callType) return;
    const wantsLess = leastUrgent(wanted, this.callType) === wanted;
    if (!wantsLess && mayRaise) machine.handle({ in: "call", callType: wanted });
    else if (wantsLess && this.changerId === this.userId) machine.handle({ in: "downgrade" });
  }
}
