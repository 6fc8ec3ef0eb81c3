// Opens the SRTCP and SRTP of a recording. It sends nothing, so it never touches a nonce counter.

import type { FloorMessage } from "../../core/codec.js";
import { Allowance } from "../../media/keys/allowance.js";
import { type FileKeys, readKeys } from "../../media/keys/file.js";
import { idsIn } from "../../media/keys/keyring.js";
import { Recent } from "../../media/keys/recent.js";
import { type Secret, createSecret } from "../../media/keys/secret.js";
import { RTCP_APP, isRtcp, rtpHeaderLength } from "../../media/rtp.js";
import { Numbering } from "../../media/srtp/numbering.js";
import { Protection, isPlainRtcp } from "../../media/srtp/protection.js";

/** The index, and the shortest tag of any profile (RFC 3711 clause 5.2). */
const SHORTEST_TRAILER = 4 + 10;
const MOST_TALKERS = 64;

/** A recording is read faster than it was made, and cannot flood anyone. */
class NoLimit extends Allowance {
  override take(): boolean {
    return true;
  }

  override takeFor(): boolean {
    return true;
  }
}

/** SRTCP leaves the first 8 bytes in clear: an APP packet, then a trailer that is no RTCP. Its name cannot be read. */
export function looksProtected(payload: Buffer): boolean {
  if (payload.length < 8 || payload.readUInt8(0) >> 6 !== 2 || payload[1] !== RTCP_APP) return false;
  const end = 4 + 4 * payload.readUInt16BE(2);
  const hasName = /^[A-Z]{4}$/.test(payload.toString("latin1", 8, 12));
  return !hasName && end + SHORTEST_TRAILER <= payload.length && !isPlainRtcp(payload);
}

/** Expired and revoked keys serve too, since a recording may be older than that. Copies of a packet all open. */
export class Decipherer {
  private readonly masters: Protection[] = [];
  private readonly byId = new Map<number, { secret: Secret; members: string[] }[]>();
  private readonly talkers = new Recent<string, true>(MOST_TALKERS);

  constructor(files: FileKeys[]) {
    const listening = { stateFolder: "", acceptsReplays: true };
    const workplace = { ...listening, allowance: new NoLimit() };
    for (const keys of files) {
      if (!Array.isArray(keys)) {
        this.masters.push(new Protection(keys, { ...listening, numbering: (folder) => new Numbering(folder) }));
        continue;
      }
      for (const key of keys) {
        const held = { secret: createSecret(key, workplace), members: key.members ?? [] };
        this.byId.set(key.id, [...(this.byId.get(key.id) ?? []), held]);
      }
    }
  }

  /** From key files of either format. */
  static async load(paths: readonly string[]): Promise<Decipherer> {
    const files: FileKeys[] = [];
    for (const path of paths) files.push(await readKeys(path));
    return new Decipherer(files);
  }

  /** The plain RTCP or RTP. Nothing if the datagram is in clear, or no key opens it. */
  open(payload: Buffer): Buffer | undefined {
    if (!isRtcp(payload) && typeof rtpHeaderLength(payload) === "string") return undefined;
    for (const result of this.attempts(payload)) if (typeof result !== "string") return Buffer.from(result);
    return undefined;
  }

  /** Under a GMK with a 4-byte MKI, only the talker's name leads to the key. So give it each floor message. */
  learnNames({ fields }: FloorMessage): void {
    for (const { userId, grantedPartyId, queuedUserId, grantedUsers = [] } of fields) {
      for (const name of [userId, grantedPartyId, queuedUserId, ...grantedUsers])
        if (name) this.talkers.set(name, true);
    }
  }

  private *attempts(payload: Buffer): Generator<Uint8Array | string> {
    for (const master of this.masters) yield master.unprotect(payload);
    const ids = idsIn(payload);
    for (const id of typeof ids === "string" ? [] : ids) {
      for (const { secret, members } of this.byId.get(id) ?? []) {
        // Most packets name their sender's key, and need no search among the names.
        yield secret.open(payload, { talkers: [], members: [] });
        yield secret.open(payload, { talkers: [...this.talkers.keys()], members });
      }
    }
  }
}
