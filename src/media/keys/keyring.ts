// The keys that a channel or a server holds just now: those of its key file, and those that a program has given it.

import { InputError } from "../../core/errors.js";
import { isRtcp, rtpHeaderLength, viewOf } from "../rtp.js";
import { TAG_BYTES, fingerprint } from "../srtp/cipher.js";
import type { MasterKey } from "../srtp/key-file.js";
import { Protection, isPlainRtcp } from "../srtp/protection.js";
import { type FileKeys, KeyFileChanges, readKeys } from "./file.js";
import { KINDS, type KeyKind, type OperatorKey, type Terms, describeStanding, nameOf, standingOf } from "./key.js";
import { Recent } from "./recent.js";
import { type Refusal, type Secret, isAuthentic } from "./secret.js";
import type { Vault } from "./vault.js";

export interface HeldKey extends Terms {
  readonly fingerprint: string;
  readonly secret: Secret;
  /** Until then, others may not have it yet. On the clock of `performance.now`. */
  readonly spreadAt: number;
}

export interface KeyringListener {
  changed(): void;
  warn(message: string): void;
}

/** Who may have sent a packet, and under which keys. */
export interface Expectation {
  accepts(key: HeldKey): boolean;
  talkers?: readonly string[];
  /** Told of the key under which a new, authentic packet came. */
  heard?(key: HeldKey): void;
}

/** The members' files do not change at one instant. So a new key waits this long, and a removed one is still heard. */
const OVERLAP_MS = 3000;
/** How long a changed file must have been left alone: as a rule, and when a packet has come that no key opens. */
export const CALM_MS = { usual: 500, urgent: 100 };
const URGENT_LOOK_INTERVAL_MS = 10;
const MOST_MASTERS_KEPT = 64;

/** The words at the end of a packet that may be a key's ID. */
export function idsIn(datagram: Uint8Array): number[] | Refusal {
  const start = isRtcp(datagram) ? 8 : rtpHeaderLength(datagram);
  if (typeof start === "string" || datagram.length < start) return "malformed";
  if (datagram.length < start + TAG_BYTES + 4) return "unprotected";
  return (isRtcp(datagram) ? [8, 4] : [12, 8, 4]).map((bytes) => viewOf(datagram).getUint32(datagram.length - bytes));
}

/** The key to send under: of those in force, the one that was activated last, or else listed last. */
export function chooseKey(keys: readonly HeldKey[]): HeldKey | undefined {
  const now = Date.now();
  const inForce = keys.filter((key) => standingOf(key, now) === "in force");
  const spread = inForce.filter(({ spreadAt }) => performance.now() >= spreadAt);
  return (spread.length > 0 ? spread : inForce)
    .sort((one, other) => (one.activation ?? 0) - (other.activation ?? 0))
    .at(-1);
}

/** Why `chooseKey` finds none among these. */
export function describeLack(kind: KeyKind, keys: readonly HeldKey[]): string {
  const now = Date.now();
  const nearest = keys.find((key) => standingOf(key, now) === "not yet active") ?? keys.at(-1);
  return nearest ? `the ${nameOf(nearest)} ${describeStanding(nearest, now)}` : `there is no ${KINDS[kind].name}`;
}

export class Keyring {
  /** The one key of a file in the first format. It serves for every kind. */
  master: Protection | undefined;
  listener: KeyringListener | undefined;
  #changes: KeyFileChanges | undefined;
  #fromFile: FileKeys = [];
  #given: OperatorKey[] = [];
  #byId = new Map<number, HeldKey>();
  #byKindAndUser = new Map<string, HeldKey[]>();
  #leaving: { until: number; byId: Map<number, HeldKey>; master?: Protection }[] = [];
  readonly #masters = new Recent<string, Protection>(MOST_MASTERS_KEPT);
  readonly #kindsEverHeld = new Set<KeyKind>();
  #firstForSpeech: KeyKind | undefined;
  #lookedAt = -Infinity;

  private constructor(private readonly vault: Vault) {}

  /** Rejects with an InputError if the file is broken, or the packet counters could not be kept. */
  static async open(vault: Vault, path: string | undefined, given: OperatorKey[] = []): Promise<Keyring> {
    const ring = new Keyring(vault);
    ring.#changes = path === undefined ? undefined : KeyFileChanges.of(path);
    ring.#hold(path === undefined ? [] : await readKeys(path, ring.#changes?.reader), given, -Infinity);
    return ring;
  }

  /** The file that is followed, if any. */
  get path(): string | undefined {
    return this.#changes?.path;
  }

  get all(): HeldKey[] {
    return [...this.#byId.values()];
  }

  /** Once true it stays true, so that traffic never falls back to clear because a key has gone. */
  hasHad(kind: KeyKind): boolean {
    return this.#kindsEverHeld.has(kind) || this.#masters.size > 0;
  }

  get hasHadAny(): boolean {
    return this.#kindsEverHeld.size + this.#masters.size > 0;
  }

  /** Its first keys for speech were PCKs alone. A GMK that comes later does not change that. */
  get beganWithPcks(): boolean {
    return this.#firstForSpeech === "pck";
  }

  /** Without `user`, those that name none. */
  ofKind(kind: KeyKind, user: string = ""): readonly HeldKey[] {
    return this.#byKindAndUser.get(`${kind} ${user}`) ?? [];
  }

  withId(id: number | undefined): HeldKey | undefined {
    return id === undefined ? undefined : this.#byId.get(id);
  }

  /** Throws the InputError that `give` would. */
  checkGiving(keys: OperatorKey[], fromFile: FileKeys = this.#fromFile): void {
    if (keys.length > 0 && !Array.isArray(fromFile))
      throw new InputError("a key file without sections cannot be used together with other keys");
    if (keys.length > 0 || (Array.isArray(fromFile) && fromFile.length > 0)) this.vault.checkFolder();
  }

  /** In place of those that were given before. They count before the file's keys of the same IDs. */
  give(keys: OperatorKey[]): void {
    this.#hold(this.#fromFile, keys, performance.now() + OVERLAP_MS);
    this.listener?.changed();
  }

  /** Takes the file anew if it has changed. "changing" asks for another look soon. */
  look(calmMs: number = CALM_MS.usual): "unchanged" | "changing" | "changed" {
    this.#lookedAt = performance.now();
    try {
      const keys = this.#changes?.take(calmMs) ?? "unchanged";
      if (typeof keys === "string") return keys;
      this.#hold(keys, this.#given, performance.now() + OVERLAP_MS);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.listener?.warn(`the old keys stay in use, because ${error.message}`);
      return "unchanged";
    }
    this.listener?.changed();
    return "changed";
  }

  lookUnlessWithin(ms: number, calmMs?: number): boolean {
    return this.#changes !== undefined && performance.now() - this.#lookedAt >= ms && this.look(calmMs) === "changed";
  }

  /** The plain datagram, or why it must be dropped. Its sender may have seen a new file just before us. */
  unprotect(datagram: Uint8Array, expectation: Expectation): Uint8Array | Refusal {
    const result = this.#unprotect(datagram, expectation);
    const hasNews = !isAuthentic(result) && this.lookUnlessWithin(URGENT_LOOK_INTERVAL_MS, CALM_MS.urgent);
    return hasNews ? this.#unprotect(datagram, expectation) : result;
  }

  #unprotect(datagram: Uint8Array, expectation: Expectation): Uint8Array | Refusal {
    const result = this.master?.unprotect(datagram) ?? this.#unprotectAmong(this.#byId, datagram, expectation);
    if (isAuthentic(result) || result === "revoked-key" || result === "expired-key") return result;
    for (const { until, byId, master } of this.#leaving) {
      if (performance.now() >= until) continue;
      const late = master?.unprotect(datagram) ?? this.#unprotectAmong(byId, datagram, expectation);
      if (isAuthentic(late)) return late;
    }
    return result;
  }

  #unprotectAmong(byId: Map<number, HeldKey>, datagram: Uint8Array, expectation: Expectation): Uint8Array | Refusal {
    const ids = idsIn(datagram);
    if (typeof ids === "string") return ids;
    const key = ids.map((id) => byId.get(id)).find((held) => held && expectation.accepts(held));
    if (!key) return isRtcp(datagram) && isPlainRtcp(datagram) ? "unprotected" : "wrong-mki";
    // A key that is not active yet is accepted, since the sender's clock may be ahead of ours.
    const standing = standingOf(key, Date.now());
    if (standing === "revoked" || standing === "expired") return `${standing}-key`;
    const result = key.secret.open(datagram, { talkers: expectation.talkers ?? [], members: key.members ?? [] });
    if (typeof result !== "string") expectation.heard?.(key);
    return result;
  }

  /** If it throws, nothing has changed. */
  #hold(fromFile: FileKeys, given: OperatorKey[], spreadAt: number): void {
    this.checkGiving(given, fromFile);
    const master = Array.isArray(fromFile) ? undefined : this.#masterOf(fromFile);
    const before = this.#byId;
    const byId = new Map<number, HeldKey>();
    for (const key of [...(Array.isArray(fromFile) ? fromFile : []), ...given])
      byId.set(key.id, this.#held(key, spreadAt));

    const now = performance.now();
    const gone = new Map([...before].filter(([id, { secret }]) => byId.get(id)?.secret !== secret));
    this.#leaving = this.#leaving.filter(({ until }) => now < until);
    if (gone.size > 0 || (this.master && this.master !== master))
      this.#leaving.push({ until: now + OVERLAP_MS, byId: gone, master: this.master });

    [this.master, this.#byId, this.#fromFile, this.#given] = [master, byId, fromFile, given];
    this.#byKindAndUser = new Map();
    for (const key of byId.values()) {
      const name = `${key.kind} ${key.user ?? ""}`;
      if (!this.#byKindAndUser.get(name)?.push(key)) this.#byKindAndUser.set(name, [key]);
      this.#kindsEverHeld.add(key.kind);
    }
    this.#firstForSpeech ??= (["gmk", "pck"] as const).find((kind) => this.#kindsEverHeld.has(kind));
  }

  #held(key: OperatorKey, spreadIfNew: number): HeldKey {
    const { fingerprint, secret, wasRevoked: revoked } = this.vault.keep(key);
    const { kind, id, activation, expiry, user, caller, groups, members } = key;
    const before = this.#byId.get(id);
    // Whoever sets a time that is yet to come has allowed for the spreading.
    const isTimed = standingOf(key, Date.now()) === "not yet active";
    const spreadAt = before?.secret === secret ? before.spreadAt : isTimed ? -Infinity : spreadIfNew;
    return { kind, id, activation, expiry, revoked, user, caller, groups, members, fingerprint, secret, spreadAt };
  }

  #masterOf(key: MasterKey): Protection {
    const name = `${fingerprint(key)} ${key.mki.join()}`;
    const protection = this.#masters.get(name) ?? new Protection(key, { stateFolder: this.vault.stateFolder });
    this.#masters.set(name, protection);
    return protection;
  }
}
