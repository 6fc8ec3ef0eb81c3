import { Timers } from "../../floor/timers";
import { MonpLimit } from "../../monp-abi";
import { copyBytes } from "../../wire/bytes";
import { Text, addressOf, lengthOf, sameText, textAt } from "./text";

export const UNLISTED = -1;

/** A user in an emergency. The bytes of the ID follow. */
@unmanaged
export class Listed {
  user: Text;
  /** Lower for those listed earlier, and for all whom the host knows. */
  rank: u32;
  acknowledgements: u32;
  acknowledgedAt: u32;
}

const ENTRY_SIZE = i32(offsetof<Listed>()) + MonpLimit.Id;
const STRANGER: u32 = 1 << 31;

/**
 * The users in an emergency. A place is taken while its TFE1 runs.
 *
 *   | AlertList | TFE1 × Alerts | (Listed, ID) × (Alerts + 1) |
 */
@unmanaged
export class AlertList {
  private listings: u32;
  /** Bit n is set while the user in place n is owed an acknowledgement. */
  owed: u32;

  @inline static get size(): i32 {
    return ENTRIES + (MonpLimit.Alerts + 1) * ENTRY_SIZE;
  }

  @inline get timers(): Timers {
    return changetype<Timers>(changetype<usize>(this) + offsetof<AlertList>());
  }

  at(place: i32): Listed {
    return changetype<Listed>(changetype<usize>(this) + ENTRIES + place * ENTRY_SIZE);
  }

  find(user: Text): i32 {
    for (let rest = this.timers.running; rest; rest &= rest - 1) {
      if (sameText(this.at(ctz(rest)).user, user)) return ctz(rest);
    }
    return UNLISTED;
  }

  /**
   * A free place; or else that of the stranger who was listed last. So a flood of made-up users neither locks a new
   * alert out nor pushes out one that came before it, or one of a known user.
   */
  placeForNewcomer(): i32 {
    if (~this.timers.running) return ctz(~this.timers.running);
    let last = 0;
    for (let place = 1; place < MonpLimit.Alerts; place++) if (this.at(place).rank > this.at(last).rank) last = place;
    return last;
  }

  /** A copy of a listed ID that outlasts its place. */
  setAside(place: i32): Text {
    return this.write(MonpLimit.Alerts, this.at(place).user).user;
  }

  add(place: i32, user: Text, isKnown: bool): void {
    const entry = this.write(place, user);
    entry.rank = (this.listings++ & ~STRANGER) | (isKnown ? 0 : STRANGER);
    entry.acknowledgements = 0;
  }

  private write(place: i32, user: Text): Listed {
    const entry = this.at(place);
    const id = changetype<usize>(entry) + offsetof<Listed>();
    copyBytes(id, addressOf(user), lengthOf(user));
    entry.user = textAt(id, lengthOf(user));
    return entry;
  }
}

const ENTRIES = i32(offsetof<AlertList>()) + i32(offsetof<Timers>()) + (MonpLimit.Alerts << 2);
