// Notices that the server no longer counts us as the talker. The standard's participant discards such news (6.2.4.5),
// and would talk on to nobody.

import { Indicator } from "../../../assembly/abi.js";
import type { FloorMessage } from "../../core/codec.js";
import type { FloorField } from "../../core/fields.js";

/** A message from before the grant may arrive this long after it, or longer if its number shows it to be old. */
const LATE_MS = { any: 1000, old: 3000 };
const FREED = "the server has freed the floor; speech may not be reaching it";
const TAKEN = "the server has given the floor to someone else";

function fieldOf<Key extends keyof FloorField>({ fields }: FloorMessage, key: Key): FloorField[Key] | undefined {
  return fields.find((field) => key in field)?.[key];
}

const hasBit = (message: FloorMessage, bits: number): boolean =>
  ((fieldOf(message, "floorIndicator") ?? 0) & bits) !== 0;

export interface Holder {
  userId: string;
  ssrcs: number[];
}

export class Tenure {
  /** Why the floor that the core holds is not ours any more. */
  fault: string | undefined;
  private grantedAt = -Infinity;
  private overrides = false;
  /** Until it has, a refusal may only mean that the server does not know a talker's repeated request. */
  private hasGrantedAgain = false;
  private lastNumber: number | undefined;
  private numberAtGrant: number | undefined;

  /** Call when the core's state changes. */
  restart(now: number): void {
    [this.fault, this.grantedAt, this.numberAtGrant] = [undefined, now, this.lastNumber];
  }

  /** `holder` is this radio, while its core holds the floor. Returns true for news that is passed over as too early. */
  hear(message: FloorMessage, holder: Holder | undefined, now: number): boolean {
    const number = fieldOf(message, "sequenceNumber");
    this.lastNumber = number ?? this.lastNumber;
    if (!holder) {
      if (message.type === "Floor Granted") this.overrides = hasBit(message, Indicator.DualFloor);
      return false;
    }
    if (message.type === "Floor Granted") this.hasGrantedAgain = true;
    if (message.type === "Floor Idle" && this.overrides) {
      // One of the two talkers has finished. If we are the one, a Floor Taken for the other follows (6.3.6.3).
      this.overrides = false;
      if (!hasBit(message, Indicator.DualFloor)) this.grantedAt = now;
      return false;
    }
    const cause = this.causeIn(message, holder);
    if (!cause) return false;
    if (now - this.grantedAt < (this.isFromBeforeGrant(number) ? LATE_MS.old : LATE_MS.any)) return true;
    this.fault ??= cause;
    return false;
  }

  private causeIn(message: FloorMessage, { userId, ssrcs }: Holder): string | undefined {
    switch (message.type) {
      case "Floor Idle":
        return hasBit(message, Indicator.DualFloor) ? undefined : FREED;
      case "Floor Release Multi Talker":
        return ssrcs.includes(fieldOf(message, "ssrc") ?? NaN) || fieldOf(message, "userId") === userId
          ? FREED
          : undefined;
      case "Floor Taken": {
        const listed = hasBit(message, Indicator.MultiTalker) ? fieldOf(message, "ssrcs") : undefined;
        if (listed) return listed.some((each) => ssrcs.includes(each)) ? undefined : FREED;
        const ssrc = fieldOf(message, "ssrc");
        const namesUs = ssrc === undefined ? fieldOf(message, "grantedPartyId") === userId : ssrcs.includes(ssrc);
        const isBesideUs = this.overrides || hasBit(message, Indicator.DualFloor | Indicator.MultiTalker);
        return namesUs || isBesideUs ? undefined : TAKEN;
      }
      case "Floor Deny":
      case "Floor Queue Position Info":
        return this.hasGrantedAgain ? TAKEN : undefined;
      default:
        return undefined;
    }
  }

  /** The numbers have 16 bits, and wrap. */
  private isFromBeforeGrant(number: number | undefined): boolean {
    return number !== undefined && this.numberAtGrant !== undefined && ((this.numberAtGrant - number) & 0x8000) === 0;
  }
}
