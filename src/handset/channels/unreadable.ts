// Notices a talker whom the radio cannot hear for want of a key, so that the user does not take the channel for quiet.

import { Recent } from "../../media/keys/recent.js";
import type { Refusal } from "../../media/keys/secret.js";
import { RTP_HEADER_BYTES, viewOf } from "../../media/rtp.js";

/** A key that is on its way, or a Floor Taken that speech has overtaken, costs fewer packets than this. */
const PACKETS_OF_PROOF = 8;
/** Longer than the gaps of discontinuous transmission. */
const LONGEST_GAP_MS = 500;
const MOST_TALKERS = 16;
const REMINDER_MS = 10_000;
/** Counted from a packet's end, these bytes are of its tag whichever trailer follows. */
const WITHIN_TAG = [13, 14, 15, 16, 17, 18, 19, 20];

const CAUSES: Partial<Record<Refusal | "clear", string>> = {
  "wrong-mki": "it is under a key that this radio lacks, or under none",
  forged: "it is under a key that this radio lacks, or under none",
  unprotected: "it is not protected, and this radio takes only protected speech",
  "expired-key": "it is under a key that has expired",
  "revoked-key": "it is under a key that is revoked",
  "unnamed-talker": "its packets do not say which member's key they are under",
  replayed:
    "its packets have numbers that were used before, so it needs a new key or SSRC, unless they are a recording",
  throttled: "a flood of forged packets keeps the radio from trying its key",
  clear: "it seems to be protected, and this radio uses no key for speech",
};

/** SRTP ends in the same MKI or rollover counter each time, after a tag that is never the same. */
function looksSealed(one: Uint8Array, next: Uint8Array): boolean {
  if (Math.min(one.length, next.length) <= RTP_HEADER_BYTES + 20) return false;
  const isSame = (fromEnd: number): boolean => one.at(-fromEnd) === next.at(-fromEnd);
  return [1, 2, 3, 4].every(isSame) && WITHIN_TAG.filter(isSame).length <= 1;
}

export class UnreadableSpeech {
  private readonly runs = new Recent<number, { packets: number; lastAt: number; last: Uint8Array }>(MOST_TALKERS);
  private toldAt = -Infinity;

  /** `fate` is what became of an RTP packet: it was opened, it was taken as clear, or it was refused. Returns news for the user. */
  note(
    datagram: Uint8Array,
    fate: Refusal | "opened" | "clear",
    now: number,
  ): { ssrc: number; cause: string } | undefined {
    if (datagram.length < RTP_HEADER_BYTES) return;
    const ssrc = viewOf(datagram).getUint32(8);
    if (fate === "opened") return void this.runs.delete(ssrc);
    const cause = CAUSES[fate];
    if (!cause) return;
    const run = this.runs.get(ssrc);
    const goesOn = run && now - run.lastAt <= LONGEST_GAP_MS && (fate !== "clear" || looksSealed(run.last, datagram));
    const packets = goesOn ? run.packets + 1 : 1;
    this.runs.set(ssrc, { packets, lastAt: now, last: datagram });
    if (packets < PACKETS_OF_PROOF || now - this.toldAt < REMINDER_MS) return;
    this.toldAt = now;
    return { ssrc, cause };
  }
}
