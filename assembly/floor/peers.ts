// Media does not show its sender's rank, so a radio remembers what the last few radios' messages said.

import { CallType, SettingLimit } from "../abi";
import { rankOf } from "./rank";

const CAPACITY = 8;
/** After this long the radio may have started another turn, out of our hearing. */
const CALL_TYPE_LIFETIME: u32 = 60000;

@unmanaged
export class Peer {
  ssrc: u32;
  heardAt: u32;
  callType: u8;
  /** Floor Taken shows only the call type, which leaves the whole range of priorities open. */
  leastPriority: u8;
  mostPriority: u8;
  /** It has shown its call type since its last turn. */
  isKnown: bool;

  forgetCallType(): void {
    this.callType = u8(CallType.Normal);
    this.isKnown = false;
  }

  isOutOfDate(now: u32): bool {
    return now - this.heardAt > CALL_TYPE_LIFETIME;
  }

  get leastRank(): u32 {
    return rankOf(this.callType, this.leastPriority);
  }

  get mostRank(): u32 {
    return rankOf(this.callType, this.mostPriority);
  }
}

const PEER_SIZE = i32(offsetof<Peer>());
export const PEERS_SIZE = (CAPACITY + 1) * PEER_SIZE;

/**
 *   | Peer × CAPACITY | stranger: Peer |
 */
@unmanaged
export class Peers {
  /** Stands for every radio of which we know nothing. */
  @inline private get stranger(): usize {
    return changetype<usize>(this) + CAPACITY * PEER_SIZE;
  }

  /** The memory must be clear. */
  @inline init(): void {
    changetype<Peer>(this.stranger).mostPriority = u8(SettingLimit.Priority);
  }

  /** To read only. */
  find(ssrc: u32): Peer {
    for (let at = changetype<usize>(this); at < this.stranger; at += PEER_SIZE) {
      const peer = changetype<Peer>(at);
      if (peer.ssrc == ssrc) return peer;
    }
    return changetype<Peer>(this.stranger);
  }

  /** To write to. A new radio replaces the oldest of the lowest call type, but not `talker`. */
  note(ssrc: u32, now: u32, talker: u32): Peer {
    let peer = this.find(ssrc);
    if (changetype<usize>(peer) == this.stranger) {
      peer = this.leastNeeded(now, talker);
      peer.ssrc = ssrc;
      peer.forgetCallType();
      peer.leastPriority = 0;
      peer.mostPriority = u8(SettingLimit.Priority);
    }
    if (peer.isOutOfDate(now)) peer.forgetCallType();
    peer.heardAt = now;
    return peer;
  }

  private leastNeeded(now: u32, talker: u32): Peer {
    let oldest = changetype<Peer>(this);
    let oldestAge: u32 = 0;
    for (let at = changetype<usize>(this); at < this.stranger; at += PEER_SIZE) {
      const peer = changetype<Peer>(at);
      if (peer.ssrc == 0) return peer;
      let age = min(now - peer.heardAt, 2 * CALL_TYPE_LIFETIME);
      if (peer.callType == u8(CallType.Normal)) age += CALL_TYPE_LIFETIME;
      if (peer.ssrc == talker || age < oldestAge) continue;
      oldest = peer;
      oldestAge = age;
    }
    return oldest;
  }
}
