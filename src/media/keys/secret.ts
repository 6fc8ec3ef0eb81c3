// One operator's key at work: the master keys derived from it, with their counters and replay windows.

import { randomInt } from "node:crypto";
import { isRtcp, viewOf } from "../rtp.js";
import { USUAL_PLAN } from "../srtp/counter.js";
import { Numbering, PrivateNumbering } from "../srtp/numbering.js";
import { Protection, type ProtectionOptions, type Rejection, word } from "../srtp/protection.js";
import type { Allowance } from "./allowance.js";
import { CS_IDS, deriveMaster, gukIdOf } from "./derive.js";
import type { OperatorKey } from "./key.js";
import { Recent } from "./recent.js";

export type Refusal = Rejection | "expired-key" | "revoked-key" | "unnamed-talker" | "throttled";

export interface Sender {
  userId: string;
  isCaller: boolean;
}

/** The user IDs that a packet with a 4-byte MKI may be from. */
export interface Suspects {
  /** Named by floor control. */
  talkers: readonly string[];
  /** Listed with the key. */
  members: readonly string[];
}

export interface Secret {
  /** What that sender sends under. A key that all senders share needs no `sender`. */
  sending(sender?: Sender): Protection;
  open(datagram: Uint8Array, suspects: Suspects): Uint8Array | Refusal;
}

export interface Workplace {
  allowance: Allowance;
  stateFolder?: string;
  acceptsReplays?: boolean;
}

const MOST_PROVEN_MEMBERS = 4096;
const MOST_SSRCS_A_MEMBER = 1024;
const MOST_NAMES = 128;

export const isAuthentic = (result: Uint8Array | Refusal): boolean =>
  typeof result !== "string" || result === "replayed" || result === "own";

/** A server writes to many keys in step. Blocks of uneven size keep them from all waiting for the disk at once. */
const plan = (): typeof USUAL_PLAN => ({ ...USUAL_PLAN, firstBlock: randomInt(4096, 8192) });
const usualNumbering: ProtectionOptions["numbering"] = (folder) => new Numbering(folder, plan());
const optionsAt = ({ stateFolder, acceptsReplays }: Workplace): ProtectionOptions => ({ stateFolder, acceptsReplays });

/** A CSK, a MuSiK or an MSCCK has one master key. */
class SharedSecret implements Secret {
  readonly #key: OperatorKey;
  #protection: Protection | undefined;

  constructor(
    key: OperatorKey,
    private readonly csId: number,
    private readonly workplace: Workplace,
  ) {
    this.#key = key;
  }

  sending(): Protection {
    const { id } = this.#key;
    return (this.#protection ??= new Protection(
      { ...deriveMaster(this.#key, this.csId, id), mki: word(id) },
      { ...optionsAt(this.workplace), numbering: usualNumbering },
    ));
  }

  open(datagram: Uint8Array): Uint8Array | Refusal {
    return this.sending().unprotect(datagram);
  }
}

/** A PCK has a master key for each direction. Both are tried, so two radios that are unsure who called still work. */
class PrivateSecret implements Secret {
  readonly #caller: Protection;
  readonly #callee: Protection;
  #lastHeard: Protection;

  constructor(key: OperatorKey, workplace: Workplace) {
    const direction = (csId: number): Protection =>
      new Protection(
        { ...deriveMaster(key, csId, key.id), mki: word(key.id) },
        {
          ...optionsAt(workplace),
          numbering: (folder) => new PrivateNumbering(folder, plan()),
          maySearch: (tries) => workplace.allowance.take(tries),
        },
      );
    this.#lastHeard = this.#caller = direction(CS_IDS.caller);
    this.#callee = direction(CS_IDS.callee);
  }

  sending(sender?: Sender): Protection {
    return sender?.isCaller ? this.#caller : this.#callee;
  }

  open(datagram: Uint8Array): Uint8Array | Refusal {
    const likely = this.#lastHeard.unprotect(datagram);
    if (isAuthentic(likely)) return likely;
    const other = this.#lastHeard === this.#caller ? this.#callee : this.#caller;
    const result = other.unprotect(datagram);
    if (isAuthentic(result)) this.#lastHeard = other;
    return result;
  }
}

/** A GMK has a master key for each member. Only an authentic packet adds one to those that are kept. */
class GroupSecret implements Secret {
  readonly #key: OperatorKey;
  /** These three are by GUK-ID. */
  readonly #ours = new Map<number, Protection>();
  readonly #proven = new Recent<number, Protection>(MOST_PROVEN_MEMBERS);
  readonly #named = new Recent<number, Protection>(MOST_NAMES);
  readonly #gukIdByName = new Recent<string, number>(MOST_NAMES);
  readonly #gukIdBySsrc = new Recent<number, number>(MOST_PROVEN_MEMBERS);

  constructor(
    key: OperatorKey,
    private readonly workplace: Workplace,
  ) {
    this.#key = key;
  }

  sending(sender?: Sender): Protection {
    if (!sender) throw new RangeError("a GMK needs a sender");
    const gukId = this.#gukIdOf(sender.userId);
    const protection = this.#find(gukId) ?? this.#derive(gukId);
    this.#ours.set(gukId, protection);
    return protection;
  }

  open(datagram: Uint8Array, suspects: Suspects): Uint8Array | Refusal {
    const ssrc = viewOf(datagram).getUint32(isRtcp(datagram) ? 4 : 8);
    let refusal: Refusal = "unnamed-talker";
    for (const candidate of this.#candidates(datagram, ssrc, suspects)) {
      if (candidate === "throttled") return candidate;
      const [gukId, protection] = candidate;
      const result = protection.unprotect(datagram);
      if (!isAuthentic(result)) {
        refusal = "forged";
        continue;
      }
      this.#proven.set(gukId, protection);
      this.#gukIdBySsrc.set(ssrc, gukId);
      return result;
    }
    return refusal;
  }

  /**
   * The cheapest come first. No field gives the MKI's length, so the word after the GMK-ID at the end of speech may be
   * a GUK-ID or a rollover counter.
   */
  *#candidates(datagram: Uint8Array, ssrc: number, suspects: Suspects): Generator<[number, Protection] | "throttled"> {
    const { allowance } = this.workplace;
    const wordBefore = (bytes: number): number => viewOf(datagram).getUint32(datagram.length - bytes);
    const idAt = (isRtcp(datagram) ? [8, 4] : [12, 8, 4]).find((bytes) => wordBefore(bytes) === this.#key.id) ?? 4;
    const stated = idAt > 4 ? wordBefore(idAt - 4) : undefined;
    const mayBeShort = idAt === 4 || (idAt === 8 && !isRtcp(datagram));
    const talkers = suspects.talkers.map((userId) => this.#expect(userId));

    for (const gukId of new Set([stated, ...(mayBeShort ? [this.#gukIdBySsrc.get(ssrc), ...talkers] : [])])) {
      const known = gukId !== undefined && this.#find(gukId);
      if (known) yield [gukId, known];
    }
    if (stated !== undefined && !this.#find(stated))
      yield allowance.takeFor(stated) ? [stated, this.#derive(stated)] : "throttled";
    if (!mayBeShort || suspects.members.length === 0) return;
    if (!allowance.take(suspects.members.length)) return yield "throttled";
    for (const gukId of suspects.members.map((userId) => this.#gukIdOf(userId)))
      yield [gukId, this.#find(gukId) ?? this.#derive(gukId)];
  }

  /** A talker whom floor control has named never waits for the allowance. Returns its GUK-ID. */
  #expect(userId: string): number {
    const gukId = this.#gukIdOf(userId);
    if (!this.#find(gukId)) this.#named.set(gukId, this.#derive(gukId));
    return gukId;
  }

  #find(gukId: number): Protection | undefined {
    return this.#ours.get(gukId) ?? this.#proven.get(gukId) ?? this.#named.get(gukId);
  }

  #gukIdOf(userId: string): number {
    const gukId = this.#gukIdByName.get(userId) ?? gukIdOf(this.#key, userId);
    this.#gukIdByName.set(userId, gukId);
    return gukId;
  }

  #derive(gukId: number): Protection {
    const shortMki = word(this.#key.id);
    return new Protection(
      { ...deriveMaster(this.#key, CS_IDS.gmk, gukId), mki: Buffer.concat([shortMki, word(gukId)]) },
      { ...optionsAt(this.workplace), numbering: usualNumbering, shortMki, maxSenders: MOST_SSRCS_A_MEMBER },
    );
  }
}

export function createSecret(key: OperatorKey, workplace: Workplace): Secret {
  if (key.kind === "gmk") return new GroupSecret(key, workplace);
  if (key.kind === "pck") return new PrivateSecret(key, workplace);
  return new SharedSecret(key, key.csId ?? CS_IDS[key.kind], workplace);
}
