//   SRTP    | RTP header      | payload, encrypted  | tag | MKI | rollover counter |   RFC 7714 clause 8, RFC 4771 mode 3
//   SRTCP   | first 8 bytes   | the rest, encrypted | tag | E:1 index:31 | MKI     |   RFC 7714 clause 9
import { homedir } from "node:os";
import { join } from "node:path";
import { isRtcp, rtpHeaderLength, sequenceDistance, viewOf } from "../rtp.js";
import { Cipher, TAG_BYTES, fingerprint } from "./cipher.js";
import { NonceCounter } from "./counter.js";
import { type MasterKey, readKeyFile } from "./key-file.js";
import { Senders } from "./replay.js";

const RTCP_HEADER_BYTES = 8;
const ENCRYPTED = 2 ** 31;
const SEQUENCES = 2 ** 16;

/** "own" is a packet that this very process sent: multicast's echo, or somebody's. */
export type Rejection = "malformed" | "unprotected" | "wrong-mki" | "forged" | "replayed" | "own";

export interface ProtectionOptions {
  /** Where the packet counter survives a restart. By default systemd's or the user's state folder. */
  stateFolder?: string;
  /** How many SSRCs have a replay window. 8192 unless given. */
  maxSenders?: number;
}

function defaultStateFolder(): string {
  const { STATE_DIRECTORY: fromSystemd, XDG_STATE_HOME: stateHome } = process.env;
  return fromSystemd?.split(":")[0] || join(stateHome || join(homedir(), ".local", "state"), "mcptt-floor");
}

function word(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32BE(value);
  return bytes;
}

/** Whether the length fields of RTCP packets span the whole datagram, leaving no room for a tag. */
function isPlainRtcp(datagram: Uint8Array): boolean {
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
  readonly #counter: NonceCounter;
  readonly #senders: Senders;
  #rollover = 0;
  #lastSequence = Infinity;

  constructor(master: MasterKey, { stateFolder = defaultStateFolder(), maxSenders = 8192 }: ProtectionOptions = {}) {
    this.#rtp = new Cipher(master, "rtp");
    this.#rtcp = new Cipher(master, "rtcp");
    this.#mki = Buffer.from(master.mki);
    this.#counter = new NonceCounter(join(stateFolder, `counter-${fingerprint(master)}`));
    this.#senders = new Senders(maxSenders);
    const mki = this.#mki.length > 0 ? `, MKI ${this.#mki.toString("hex")}` : "";
    this.description = `SRTP AEAD_AES_128_GCM, key fingerprint ${fingerprint(master)}${mki}`;
  }

  /** How many SSRCs are remembered. */
  get senderCount(): number {
    return this.#senders.size;
  }

  /** Protects RTP or floor control. To relay another's RTP, `unprotect` it as a check and send on the original. */
  protect(datagram: Uint8Array): Uint8Array {
    return isRtcp(datagram) ? this.#protectRtcp(datagram) : this.#protectRtp(datagram);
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
    const sequence = viewOf(datagram).getUint16(2);
    const ssrc = viewOf(datagram).getUint32(8);
    // Not only at the wrap: whatever sequence numbers we are given, the index only rises.
    if (sequence <= this.#lastSequence) this.#rollover = this.#counter.next();
    this.#lastSequence = sequence;
    this.#senders.touch(ssrc).ours = true;
    const header = datagram.subarray(0, start);
    const sealed = this.#rtp.seal(ssrc, this.#rollover * SEQUENCES + sequence, header, datagram.subarray(start));
    return Buffer.concat([header, sealed, this.#mki, word(this.#rollover)]);
  }

  #protectRtcp(datagram: Uint8Array): Uint8Array {
    const ssrc = viewOf(datagram).getUint32(4);
    const index = this.#counter.next();
    this.#senders.touch(ssrc).ours = true;
    const header = datagram.subarray(0, RTCP_HEADER_BYTES);
    const trailer = word(ENCRYPTED + index);
    const sealed = this.#rtcp.seal(ssrc, index, Buffer.concat([header, trailer]), datagram.subarray(header.length));
    return Buffer.concat([header, sealed, trailer, this.#mki]);
  }

  #unprotectRtp(datagram: Uint8Array): Uint8Array | Rejection {
    const start = rtpHeaderLength(datagram);
    if (typeof start === "string") return "malformed";
    if (datagram.length < start + TAG_BYTES + this.#mki.length) return "unprotected";
    const view = viewOf(datagram);
    const sequence = view.getUint16(2);
    const ssrc = view.getUint32(8);
    const header = datagram.subarray(0, start);

    // Other equipment may carry the rollover counter in some packets or in none. RFC 3711 clause 3.3.1 then guesses it.
    const highest = this.#senders.find(ssrc)?.rtp.highest ?? sequence;
    const readings = [
      { end: datagram.length - 4, index: view.getUint32(datagram.length - 4) * SEQUENCES + sequence },
      { end: datagram.length, index: highest + sequenceDistance(highest % SEQUENCES, sequence) },
    ].filter(({ end }) => this.#hasMkiBefore(datagram, end));
    for (const { end, index } of readings) {
      const sealed = datagram.subarray(start, end - this.#mki.length);
      const payload = index >= 0 && index < 2 ** 48 && this.#rtp.open(ssrc, index, header, sealed);
      if (payload) return this.#admit(ssrc, "rtp", index) ?? Buffer.concat([header, payload]);
    }
    return readings.length > 0 ? "forged" : "wrong-mki";
  }

  #unprotectRtcp(datagram: Uint8Array): Uint8Array | Rejection {
    if (datagram.length < RTCP_HEADER_BYTES) return "malformed";
    const refuse = (cause: Rejection): Rejection => (isPlainRtcp(datagram) ? "unprotected" : cause);
    const trailerAt = datagram.length - this.#mki.length - 4;
    if (trailerAt < RTCP_HEADER_BYTES + TAG_BYTES) return "unprotected";
    if (!this.#hasMkiBefore(datagram, datagram.length)) return refuse("wrong-mki");
    const ssrc = viewOf(datagram).getUint32(4);
    const index = viewOf(datagram).getUint32(trailerAt) - ENCRYPTED;
    if (index < 0) return "unprotected";

    const header = datagram.subarray(0, RTCP_HEADER_BYTES);
    const clear = Buffer.concat([header, word(ENCRYPTED + index)]);
    const body = this.#rtcp.open(ssrc, index, clear, datagram.subarray(header.length, trailerAt));
    if (!body) return refuse("forged");
    return this.#admit(ssrc, "rtcp", index) ?? Buffer.concat([header, body]);
  }

  #hasMkiBefore(datagram: Uint8Array, end: number): boolean {
    return this.#mki.equals(datagram.subarray(end - this.#mki.length, end));
  }

  /** Only an authentic packet gets here, so a forgery never takes memory or moves a window. */
  #admit(ssrc: number, protocol: "rtp" | "rtcp", index: number): Rejection | undefined {
    const sender = this.#senders.touch(ssrc);
    if (sender.ours && this.#counter.gave(protocol === "rtp" ? Math.floor(index / SEQUENCES) : index)) return "own";
    return sender[protocol].accept(index) ? undefined : "replayed";
  }
}

/** Reads the key, and makes sure that the packet counter can be kept. */
export async function openProtection(keyFile: string, options?: ProtectionOptions): Promise<Protection> {
  return new Protection(await readKeyFile(keyFile), options);
}
