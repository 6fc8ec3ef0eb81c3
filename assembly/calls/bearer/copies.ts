// Finds the second copy of an RTP packet, while speech comes both by unicast and by the bearer.

import { clearWords } from "../../wire/bytes";

const TALKERS = 8;
/** 5 s of speech. */
const WINDOW = 256;
/** A talker who is quiet for longer may have started its numbers afresh. */
const MEMORY_MS: u32 = 5000;

/** `| Talker | WINDOW bytes |`: for each recent sequence number, a bit for each path that has brought it. */
@unmanaged
class Talker {
  ssrc: u32;
  highest: u32;
  heardAt: u32;

  @inline pathsOf(sequence: u32): usize {
    return changetype<usize>(this) + offsetof<Talker>() + (sequence & (WINDOW - 1));
  }

  restart(sequence: u32): void {
    this.highest = sequence;
    clearWords(this.pathsOf(0), WINDOW);
  }
}

const TALKER_SIZE = i32(offsetof<Talker>()) + WINDOW;
export const COPIES_SIZE = TALKERS * TALKER_SIZE;

/** The talker with this SSRC, or else the one who has been quiet longest. */
function findTalker(copies: usize, ssrc: u32, now: u32): Talker {
  let quietest = changetype<Talker>(copies);
  for (let at = copies; at < copies + COPIES_SIZE; at += TALKER_SIZE) {
    const talker = changetype<Talker>(at);
    if (talker.ssrc == ssrc) return talker;
    // A place that was never used has no SSRC.
    if (quietest.ssrc && (!talker.ssrc || now - talker.heardAt > now - quietest.heardAt)) quietest = talker;
  }
  return quietest;
}

/**
 * Notes a packet, and returns whether the other path has brought it already. A repeat on one path is the jitter
 * buffer's business: to drop it here would silence a talker whose numbers start afresh with each press.
 */
export function isSecondCopy(copies: usize, now: u32, ssrc: u32, sequence: u32, isOnBearer: bool): bool {
  const talker = findTalker(copies, ssrc, now);
  const ahead: i32 = i16(sequence - talker.highest);
  if (talker.ssrc != ssrc || now - talker.heardAt > MEMORY_MS || abs(ahead) >= WINDOW) talker.restart(sequence);
  else for (let step = 0; step < ahead; step++) store<u8>(talker.pathsOf(++talker.highest), 0);
  talker.ssrc = ssrc;
  talker.heardAt = now;
  const path = isOnBearer ? 2 : 1;
  const paths = load<u8>(talker.pathsOf(sequence));
  store<u8>(talker.pathsOf(sequence), paths | path);
  return (paths & ~path) != 0;
}
