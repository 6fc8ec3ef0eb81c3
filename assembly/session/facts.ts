// What the off-network extensions remember. offnet/extensions/knowledge.ts draws the conclusions.

import { Peers, PEERS_SIZE } from "../floor/peers";
import { REQUESTER_SIZE, Requester } from "../floor/queue";
import { clearWords } from "../wire/bytes";

/**
 *   | Facts | asker: Requester | urgentCaller: Requester | Peers |
 */
@unmanaged
export class Facts {
  // When each thing last happened.

  /** The talker whom we follow sent anything, or was granted the floor. */
  talkerHeardAt: u32;
  /** Any talker's media, Floor Taken or answer showed that the floor is taken. */
  floorTakenAt: u32;
  talkerReleasedAt: u32;
  /** We heard a grant to another radio. */
  grantHeardAt: u32;
  /** `formerTalker` gave the floor up. */
  gaveUpAt: u32;
  /** `rival` was heard to talk beside us. */
  rivalHeardAt: u32;
  /** `firstRequester` asked for the floor. */
  firstRequestAt: u32;
  urgentRequestAt: u32;
  /** `asker` asked. */
  askerHeardAt: u32;
  /** A second talker's speech gave us cause to ask who talks. */
  secondTalkerAt: u32;
  /** Anyone asked who talks, we included. */
  enquiredAt: u32;
  /** Any witness answered, we included. */
  witnessedAt: u32;
  /** A witness told us that the floor is taken. */
  vouchedAt: u32;
  /** Our call type rose while we asked or waited. */
  raisedAt: u32;
  mediaSentAt: u32;
  /** Each answer of another witness puts this off, so how far ahead it lies shows how crowded the channel is. */
  chatterEndsAt: u32;

  turnStartedAt: u32;
  requestStartedAt: u32;

  /** The highest rank that the talker whom we follow can have. */
  talkerRank: u32;
  formerTalker: u32;
  rival: u32;
  challenges: u32;
  /** Whose request we last refused in this turn, and how many of its refusals may have crossed ours. */
  refused: u32;
  crossedRefusals: u32;
  /** Of those who ask for the floor at the same time, the one whom we heard first. */
  firstRequester: u32;
  /** How often we have heard the grant that is pending. */
  grantsHeard: u32;
  /** Our place in the queue, as last told. */
  position: u32;
  /** Draws how long we wait for other witnesses. */
  dice: u32;

  /** We yielded to a rival, or asked in an emergency, and the user has not let go. */
  hasClaim: bool;
  /** We wait on the word of a witness, because the talker is out of our range. */
  isVouchedFor: bool;
  /** Our request follows a wait in the queue, and is not a new press. */
  isAskingAgain: bool;
  /** The last enquiry was ours. */
  isEnquirer: bool;
  askerProbes: bool;
  /** `asker` has asked before, and evidently heard no answer. */
  askerRepeats: bool;

  reset(now: u32, longAgo: u32): void {
    const start = changetype<usize>(this);
    clearWords(start, FACTS_SIZE);
    for (let at = start; at < start + offsetof<Facts>("turnStartedAt"); at += 4) store<u32>(at, longAgo);
    this.peers.init();
    this.turnStartedAt = now;
  }

  /** Whom we may have to answer, as a witness. */
  @inline get asker(): Requester {
    return changetype<Requester>(changetype<usize>(this) + ASKER);
  }

  /** The last radio that named itself in an emergency or imminent peril. */
  @inline get urgentCaller(): Requester {
    return changetype<Requester>(changetype<usize>(this) + ASKER + REQUESTER_SIZE);
  }

  @inline get peers(): Peers {
    return changetype<Peers>(changetype<usize>(this) + ASKER + 2 * REQUESTER_SIZE);
  }
}

const ASKER = (i32(offsetof<Facts>()) + 3) & ~3;
export const FACTS_SIZE = ASKER + 2 * REQUESTER_SIZE + PEERS_SIZE;
