import { type KeyObject, createCipheriv, createDecipheriv, createSecretKey } from "node:crypto";
import type { MasterKey } from "./key-file.js";

export const TAG_BYTES = 16;
const KEY_BYTES = 16;
const NONCE_BYTES = 12;

/** RFC 3711 clause 4.3.2 */
const LABELS = { rtp: { key: 0, salt: 2 }, rtcp: { key: 3, salt: 5 } };
/** Outside the labels that SRTP uses. */
const FINGERPRINT_LABEL = 0xf0;

/** RFC 3711 clause 4.3.1, with a key derivation rate of zero. */
function derive(master: MasterKey, label: number, bytes: number): Buffer {
  const counter = Buffer.alloc(16);
  master.salt.export().copy(counter);
  counter.writeUInt8(counter.readUInt8(7) ^ label, 7);
  return createCipheriv("aes-128-ctr", master.key, counter).update(Buffer.alloc(bytes));
}

/** Names a key, and tells nothing about it. */
export function fingerprint(master: MasterKey): string {
  return derive(master, FINGERPRINT_LABEL, 8).toString("hex");
}

/** AEAD_AES_128_GCM (RFC 7714) under the session key of either RTP or RTCP. */
export class Cipher {
  readonly #key: KeyObject;
  readonly #salt: Buffer;

  constructor(master: MasterKey, protocol: keyof typeof LABELS) {
    this.#key = createSecretKey(derive(master, LABELS[protocol].key, KEY_BYTES));
    this.#salt = derive(master, LABELS[protocol].salt, NONCE_BYTES);
  }

  /** Encrypts `secret`, and appends a tag that covers `clear` too. */
  seal(ssrc: number, index: number, clear: Uint8Array, secret: Uint8Array): Buffer {
    const cipher = createCipheriv("aes-128-gcm", this.#key, this.#nonce(ssrc, index)).setAAD(clear);
    return Buffer.concat([cipher.update(secret), cipher.final(), cipher.getAuthTag()]);
  }

  /** The inverse of `seal`, or nothing if the tag is wrong. */
  open(ssrc: number, index: number, clear: Uint8Array, sealed: Uint8Array): Buffer | undefined {
    if (sealed.length < TAG_BYTES) return undefined;
    const decipher = createDecipheriv("aes-128-gcm", this.#key, this.#nonce(ssrc, index));
    decipher.setAAD(clear).setAuthTag(sealed.subarray(-TAG_BYTES));
    const secret = decipher.update(sealed.subarray(0, -TAG_BYTES));
    try {
      decipher.final();
      return secret;
    } catch {
      return undefined;
    }
  }

  /** Clauses 8.1 and 9.1: two zero bytes, the SSRC and the index in 48 bits, all XOR the salt. */
  #nonce(ssrc: number, index: number): Uint8Array {
    const nonce = Buffer.alloc(NONCE_BYTES);
    nonce.writeUInt32BE(ssrc, 2);
    nonce.writeUIntBE(index, 6, 6);
    return nonce.map((byte, at) => byte ^ (this.#salt[at] ?? 0));
  }
}
