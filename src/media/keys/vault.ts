// What outlives a change of keys, and what the channels of one handset share.

import { join } from "node:path";
import { NonceCounter, defaultStateFolder } from "../srtp/counter.js";
import { Allowance } from "./allowance.js";
import { fingerprintOf } from "./derive.js";
import { MOST_KEYS, type OperatorKey } from "./key.js";
import { Recent } from "./recent.js";
import { type Secret, type Workplace, createSecret } from "./secret.js";

export interface Kept {
  readonly fingerprint: string;
  readonly secret: Secret;
  /** An old copy of a key file must not bring a revoked key back. */
  wasRevoked?: boolean;
}

/** A key that leaves the file and comes back has its replay windows still, and a CSK has one counter for all channels. */
export class Vault implements Workplace {
  readonly allowance = new Allowance();
  readonly #kept = new Recent<string, Kept>(3 * MOST_KEYS);
  readonly #fingerprints = new WeakMap<OperatorKey, string>();
  #isWritable = false;

  constructor(readonly stateFolder: string = defaultStateFolder()) {}

  keep(key: OperatorKey): Kept {
    const fingerprint = this.#fingerprints.get(key) ?? fingerprintOf(key);
    this.#fingerprints.set(key, fingerprint);
    const kept = this.#kept.get(fingerprint) ?? { fingerprint, secret: createSecret(key, this) };
    kept.wasRevoked ||= key.revoked;
    this.#kept.set(fingerprint, kept);
    return kept;
  }

  /** A key's counter opens at its first use. This throws an InputError now if that would fail. */
  checkFolder(): void {
    if (!this.#isWritable) new NonceCounter(join(this.stateFolder, "counter-trial"));
    this.#isWritable = true;
  }
}
