//   SRTP    | RTP header      | payload, encrypted  | tag | MKI | rollover counter |   RFC 7714 clause 8, RFC 4771 mode 3
//   SRTCP   | first 8 bytes   | the rest, encrypted | tag | E:1 index:31 | MKI     |   RFC 7714 clause 9
import { join } from "node:path";
import { isRtcp, rtpHeaderLength, sequenceDistance, viewOf } from "../rtp.js";
import { Cipher, TAG_BYTES, fingerprint } from "./cipher.js";
import { defaultStateFolder } from "./counter.js";
import type { MasterKey } from "./key-file.js";
import { type End, Numbering, SEQUENCES } from "./numbering.js";
import { Senders } from "./replay.js";

const RTCP_HEADER_BYTES = 8;
const ENCRYPTED = 2 ** 31;
/** How many wraps a talker who carries no rollover counter may be ahead of a late listener: over 5 hours of speech. */
const ROLLOVERS_SEARCHED = 16;

/** "own" is a packet that this very process sent: multicast's echo, or somebody's. */
export type Rejection = "malformed" | "unprotected" | "wrong-mki" | "forged" | "replayed" | "own";

export interface ProtectionOptions {
  /** Where the packet counter survives a restart. By default systemd's or the user's state folder. */
  stateFolder?: string;
  /** How many SSRCs have a replay window. 8192 unless given. */
  maxSenders?: number;
  /** Makes the numbering that lives in this folder. Without it, the usual one is made and prepared at once. */
  numbering?(folder: string): Numbering;
  /** The MKI's short form, which is accepted too. */
  shortMki?: Uint8Array;
  /** Whether this many more decryptions may be spent on finding a talker's rollover counter. By default not. */
  maySearch?(tries: number): boolean;
  /** Only for reading a recording, which may hold a packet many times. */
  acceptsReplays?: boolean;
}

/** Where a packet's tag ends, and what its index is, if its trailer is read in one way. */
interface Reading {
  end: number;
  index: number;
}

export function word(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32BE(value);
  return bytes;
}

/** Whether the length fields of RTCP packets span the whole datagram, leaving no room for a tag. */
export function isPlainRtcp(datagram: Uint8Array): boolean {
  let at = 0;
  while (at + 4 <= datagram.length && isRtcp(datagram.subarray(at))) at += 4 + 4 * viewOf(datagram).getUint16(at + 2);
  return at === datagram.length;
}

/** SRTP and SRTCP for all that one process sends and receives under one key. */
export class Protection {
  /** For people. Two radios with the same key show the same text. */
  readonly description: string;
  /** Datagrams refused, by cause. */
  readonly rejected: Partial<Record<Rejection, number>> = {};
  readonly #rtp: Cipher;
  readonly #rtcp: Cipher;
  readonly #mki: Buffer;
  readonly #acceptedMkis: Buffer[];
  readonly #numbering: Numbering;
  readonly #senders: Senders;
  readonly #maySearch: ProtectionOptions["maySearch"];
  readonly #acceptsReplays: boolean;

  constructor(master: MasterKey, options: ProtectionOptions = {}) {
    const { stateFolder = defaultStateFolder(), maxSenders = 8192, numbering, shortMki } = options;
    const name = fingerprint(master);
    const folder = join(stateFolder, `counter-${name}`);
    this.#rtp = new Cipher(master, "rtp");
    this.#rtcp = new Cipher(master, "rtcp");
    this.#mki = Buffer.from(master.mki);
    this.#acceptedMkis = shortMki ? [this.#mki, Buffer.from(shortMki)] : [this.#mki];
    this.#numbering = numbering?.(folder) ?? new Numbering(folder);
    if (!numbering) this.prepare();
    this.#senders = new Senders(maxSenders);
    this.#maySearch = options.maySearch;
    this.#acceptsReplays = options.acceptsReplays ?? false;
    const mki = this.#mki.length > 0 ? `, MKI ${this.#mki.toString("hex")}` : "";
    this.description = `SRTP AEAD_AES_128_GCM, key fingerprint ${name}${mki}`;
  }

  /** How many SSRCs are remembered. */
  get senderCount(): number {
    return this.#senders.size;
  }

  /** Throws an InputError if nothing could be protected; with an SSRC, if no speech could be under it. */
  prepare(ssrc?: number): void {
    this.#numbering.prepare(ssrc);
  }

  /** Protects RTP or floor control. To relay another's RTP, `unprotect` it as a check and send on the original. */
  protect(datagram: Uint8Array, end?: End): Uint8Array {
    return isRtcp(datagram) ? this.#protectRtcp(datagram, end) : this.#protectRtp(datagram);
  }

  /** The plain datagram, or why it must be dropped. `datagram` is left as it is. */
  unprotect(datagram: Uint8Array): Uint8Array | Rejection {
    const result = isRtcp(datagram) ? this.#unprotectRtcp(datagram) : this.#unprotectRtp(datagram);
    if (typeof result === "string") this.rejected[result] = (this.rejected[result] ?? 0) + 1;
    return result;
  }

  #protectRtp(datagram: Uint8Array): Uint8Array {
    const start = rtpHeaderLength(datagram);
    if (typeof start === "string") throw new RangeError(`cannot protect this datagram: ${start}`);
    const ssrc = viewOf(datagram).getUint32(8);
    const index = this.#numbering.nextForSpeech(ssrc, viewOf(datagram).getUint16(2));
    this.#senders.touch(ssrc).ours = true;
    const header = Buffer.from(datagram.subarray(0, start));
    header.writeUInt16BE(index % SEQUENCES, 2);
    const sealed = this.#rtp.seal(ssrc, index, header, datagram.subarray(start));
    const rollover = this.#numbering.carriesRollover ? [word(Math.floor(index / SEQUENCES))] : [];
    return Buffer.concat([header, sealed, this.#mki, ...rollover]);
  }

  #protectRtcp(datagram: Uint8Array, end?: End): Uint8Array {
    const ssrc = viewOf(datagram).getUint32(4);
    const index = this.#numbering.nextForFloor(end);
    this.#senders.touch(ssrc).ours = true;
    const header = datagram.subarray(0, RTCP_HEADER_BYTES);
    const trailer = word(ENCRYPTED + index);
    const sealed = this.#rtcp.seal(ssrc, index, Buffer.concat([header, trailer]), datagram.subarray(header.length));
    return Buffer.concat([header, sealed, trailer, this.#mki]);
  }

  #unprotectRtp(datagram: Uint8Array): Uint8Array | Rejection {
    const start = rtpHeaderLength(datagram);
    if (typeof start === "string") return "malformed";
    if (datagram.length < start + TAG_BYTES + this.#shortestMki) return "unprotected";
    const ssrc = viewOf(datagram).getUint32(8);
    const header = datagram.subarray(0, start);
    let refusal: Rejection = "wrong-mki";
    for (const { end, index } of this.#readingsOf(datagram, ssrc)) {
      const payload =
        index >= 0 && index < 2 ** 48 && this.#rtp.open(ssrc, index, header, datagram.subarray(start, end));
      if (payload) return this.#admit(ssrc, "rtp", index) ?? Buffer.concat([header, payload]);
      refusal = "forged";
    }
    return refusal;
  }

  /** A sender may carry the rollover counter in some packets or in none. RFC 3711 clause 3.3.1 then guesses it. */
  *#readingsOf(datagram: Uint8Array, ssrc: number): Generator<Reading> {
    const view = viewOf(datagram);
    const sequence = view.getUint16(2);
    const carried = view.getUint32(datagram.length - 4) * SEQUENCES + sequence;
    for (const end of this.#mkiStarts(datagram, datagram.length - 4)) yield { end, index: carried };
    const highest = this.#senders.find(ssrc)?.rtp.highest ?? sequence;
    for (const end of this.#mkiStarts(datagram, datagram.length)) {
      yield { end, index: highest + sequenceDistance(highest % SEQUENCES, sequence) };
      if (!this.#maySearch?.(ROLLOVERS_SEARCHED)) continue;
      const first = Math.floor(highest / SEQUENCES);
      for (let ahead = 0; ahead < ROLLOVERS_SEARCHED; ahead++)
        yield { end, index: (first + ahead) * SEQUENCES + sequence };
    }
  }

  #unprotectRtcp(datagram: Uint8Array): Uint8Array | Rejection {
    if (datagram.length < RTCP_HEADER_BYTES) return "malformed";
    const refuse = (cause: Rejection): Rejection => (isPlainRtcp(datagram) ? "unprotected" : cause);
    const [mkiAt] = this.#mkiStarts(datagram, datagram.length);
    const trailerAt = (mkiAt ?? datagram.length - this.#shortestMki) - 4;
    if (trailerAt < RTCP_HEADER_BYTES + TAG_BYTES) return "unprotected";
    if (mkiAt === undefined) return refuse("wrong-mki");
    const ssrc = viewOf(datagram).getUint32(4);
    const index = viewOf(datagram).getUint32(trailerAt) - ENCRYPTED;
    if (index < 0) return "unprotected";

    const header = datagram.subarray(0, RTCP_HEADER_BYTES);
    const clear = Buffer.concat([header, word(ENCRYPTED + index)]);
    const body = this.#rtcp.open(ssrc, index, clear, datagram.subarray(header.length, trailerAt));
    if (!body) return refuse("forged");
    return this.#admit(ssrc, "rtcp", index) ?? Buffer.concat([header, body]);
  }

  get #shortestMki(): number {
    return (this.#acceptedMkis.at(-1) ?? this.#mki).length;
  }

  /** Where each of our MKIs starts that ends at `end`. */
  #mkiStarts(datagram: Uint8Array, end: number): number[] {
    return this.#acceptedMkis.flatMap((mki) =>
      mki.equals(datagram.subarray(end - mki.length, end)) ? end - mki.length : [],
    );
  }

  /** Only an authentic packet gets here, so a forgery never takes memory or moves a window. */
  #admit(ssrc: number, protocol: "rtp" | "rtcp", index: number): Rejection | undefined {
    const sender = this.#senders.touch(ssrc);
    const numbering = this.#numbering;
    if (sender.ours && (protocol === "rtp" ? numbering.gaveForSpeech(ssrc, index) : numbering.gaveForFloor(index)))
      return "own";
    return sender[protocol].accept(index) || this.#acceptsReplays ? undefined : "replayed";
  }
}
