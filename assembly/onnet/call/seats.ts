import { RevokeCause } from "../../abi";
import { QueueOf } from "../../floor/queue";
import { Timers } from "../../floor/timers";
import { Claim } from "./claim";
import { Member } from "./member";
import { Timer } from "./settings";

const CLAIM: usize = offsetof<Seat>() + offsetof<Timers>() + ((Timer.Warning + 1) << 2);

/**
 * One talker of a multi-talker call, with timers of its own: T1, T2, T3, T8, T20 and the warning.
 *
 *   | Seat | Timers | Claim |
 */
@unmanaged
export class Seat {
  /** Not 0 while the talker is being revoked. */
  revokeCause: RevokeCause;
  /** Transmissions so far of its Floor Granted. */
  grants: u32;

  @inline get stride(): i32 {
    return i32(CLAIM) + Claim.size;
  }

  @inline get timers(): Timers {
    return changetype<Timers>(changetype<usize>(this) + offsetof<Seat>());
  }

  @inline get user(): Claim {
    return changetype<Claim>(changetype<usize>(this) + CLAIM);
  }

  @inline get isRevoked(): bool {
    return this.revokeCause != 0;
  }
}

/** The talkers, in the order of their grants. A member has at most one seat. */
@unmanaged
export class Seats extends QueueOf<Seat> {
  @inline static size(capacity: i32): i32 {
    return offsetof<Seats>() + capacity * (4 + i32(CLAIM) + Claim.size);
  }

  get revokedCount(): i32 {
    let count = 0;
    for (let index = 0; index < this.length; index++) if (this.at(index).isRevoked) count++;
    return count;
  }

  heldBy(member: Member): Seat | null {
    for (let index = 0; index < this.length; index++) if (this.at(index).user.holder == member) return this.at(index);
    return null;
  }

  hasSsrc(ssrc: u32): bool {
    for (let index = 0; index < this.length; index++) if (this.at(index).user.audioSsrc == ssrc) return true;
    return false;
  }

  /** Of those not yet revoked, the one of the lowest rank; of equals, the one who has talked longest. */
  weakest(): Seat | null {
    let weakest: Seat | null = null;
    for (let index = 0; index < this.length; index++) {
      const seat = this.at(index);
      if (!seat.isRevoked && (!weakest || seat.user.rank < weakest.user.rank)) weakest = seat;
    }
    return weakest;
  }

  vacate(seat: Seat): void {
    let index = 0;
    while (this.at(index) != seat) index++;
    this.remove(index);
  }
}
