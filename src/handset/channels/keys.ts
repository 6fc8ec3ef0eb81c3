// Which key protects which of a channel's packets. What is to be protected and has no key is not sent at all.

import { InputError } from "../../core/errors.js";
import { BEARER_KINDS, bearerKindOf, bearerNeeds } from "../../media/keys/bearer-keys.js";
import { KINDS, type KeyKind, nameOf, servesGroup } from "../../media/keys/key.js";
import { type HeldKey, type Keyring, chooseKey, describeLack } from "../../media/keys/keyring.js";
import type { Refusal } from "../../media/keys/secret.js";
import { isRtcp } from "../../media/rtp.js";
import type { Protection } from "../../media/srtp/protection.js";
import type { Traffic } from "../../net/link.js";
import { TRAFFIC } from "../../net/links/contract.js";
import { MODES, type Mode } from "../events.js";
import type { ChannelSetup } from "../settings/channel-setup.js";

/** The call in progress, as far as it differs from the settings. */
export interface Occasion {
  /** A pre-established session has no call, so it is not known yet which key its speech will need. */
  awaitsCall?: boolean;
  groupId?: string;
  isPrivate?: boolean;
  /** The channel for private calls has none, so it lacks no key. */
  isIdle?: boolean;
  isCaller?: boolean;
  /** The radio has keys, even if this channel has none. */
  mustProtect?: boolean;
}

export type KeySetup = Pick<ChannelSetup, "name" | "keying" | "links" | "bearer" | "preEstablished" | "privateCalls">;

const WORDS = { speech: "speech", floor: "floor control" };
const SETTINGS = { speech: "protectMedia", floor: "protectFloorControl" } as const;
const trafficOf = (datagram: Uint8Array): Traffic => (isRtcp(datagram) ? "floor" : "speech");

export class ChannelKeys {
  occasion: () => Occasion = () => ({});

  /** Throws an InputError if traffic that is to be protected has no key at all. One that is not in force is only lost. */
  constructor(
    readonly ring: Keyring,
    private readonly setup: KeySetup,
  ) {
    // A private call without its key is refused when it is made.
    if (ring.master || setup.privateCalls) return;
    for (const { mode, traffic, kind } of this.uses()) {
      const isForLater = setup.preEstablished && traffic === "speech" && (ring.hasHad("gmk") || ring.hasHad("pck"));
      if (kind && !isForLater && this.keysOf(kind).length === 0) throw this.lackAtStart(kind, traffic, mode);
    }
    const lacking = BEARER_KINDS.find((kind) => this.keysOf(kind).length === 0);
    if (lacking && setup.bearer && setup.keying.protectFloorControl)
      throw this.lackAtStart(lacking, "floor", "the bearer");
  }

  /** Those that the channel has a link for. The doctor may be given none. */
  get modes(): Mode[] {
    const linked = MODES.filter((mode) => this.setup.links[mode]);
    return linked.length > 0 ? linked : ["off-network"];
  }

  /** For people. Null if nothing is protected. */
  get description(): string | null {
    const uses = this.uses();
    if (uses.every(({ kind }) => !kind)) return null;
    const { master } = this.ring;
    const namesMode = uses.length > TRAFFIC.length;
    const parts = uses.flatMap(({ mode, traffic, kind }) => {
      const subject = `${namesMode && traffic === "floor" ? `${mode} ` : ""}${WORDS[traffic]}`;
      if (!kind) return `${subject} UNPROTECTED`;
      if (master) return [];
      const key = chooseKey(this.keysOf(kind));
      return `${subject} under ${key ? `${nameOf(key)} (fingerprint ${key.fingerprint})` : `no ${KINDS[kind].name} just now`}`;
    });
    return [master?.description ?? "SRTP AEAD_AES_128_GCM", ...new Set(parts)].join(", ");
  }

  get protectsDirectSpeech(): boolean {
    return this.kindFor("off-network", "speech") !== undefined;
  }

  /** Why the bearer's messages could not be read. */
  get bearerFault(): string | undefined {
    const needed = BEARER_KINDS.filter((kind) => bearerNeeds(this.ring, kind, this.setup.keying.protectFloorControl));
    return needed.map((kind) => this.lack(kind)).find(Boolean);
  }

  /** Why that traffic cannot be sent just now; by default, why either kind cannot. */
  fault(mode: Mode, traffic?: Traffic): string | undefined {
    if (this.occasion().isIdle) return undefined;
    if (traffic) return this.lack(this.kindFor(mode, traffic));
    return (this.occasion().awaitsCall ? undefined : this.fault(mode, "speech")) ?? this.fault(mode, "floor");
  }

  /** Reserves the numbers for a turn. Returns why that fails, if it does. */
  prepare(mode: Mode, speechSsrc: number): string | undefined {
    try {
      for (const traffic of TRAFFIC) {
        const kind = this.kindFor(mode, traffic);
        if (kind) this.sending(kind)?.prepare(traffic === "speech" ? speechSsrc : undefined);
      }
      return undefined;
    } catch (error) {
      if (error instanceof InputError) return error.message;
      throw error;
    }
  }

  /** Undefined if it must not be sent. */
  protect(mode: Mode, datagram: Uint8Array): Uint8Array | undefined {
    const kind = this.kindFor(mode, trafficOf(datagram));
    if (!kind) return datagram;
    return this.sending(kind)?.protect(datagram, this.ring.master || kind !== "csk" ? undefined : "client");
  }

  /** `talkers` are the user IDs of those whom floor control has named. */
  unprotect(mode: Mode, datagram: Uint8Array, talkers: readonly string[]): Uint8Array | Refusal {
    const kind = this.kindFor(mode, trafficOf(datagram));
    if (!kind) return datagram;
    return this.ring.unprotect(datagram, { accepts: (key) => key.kind === kind && this.isOurs(key), talkers });
  }

  /** For RTCP. Every member has a bearer's keys, so they count on the bearer alone. */
  unprotectOnBearer(datagram: Uint8Array): Uint8Array | Refusal {
    const needed: KeyKind[] = BEARER_KINDS.filter((kind) =>
      bearerNeeds(this.ring, kind, this.setup.keying.protectFloorControl),
    );
    if (needed.length === 0) return datagram;
    const result = this.ring.unprotect(datagram, { accepts: (key) => needed.includes(key.kind) && this.isOurs(key) });
    return result === "unprotected" && !needed.includes(bearerKindOf(datagram)) ? datagram : result;
  }

  private uses(): { mode: Mode; traffic: Traffic; kind?: KeyKind }[] {
    return TRAFFIC.flatMap((traffic) =>
      this.modes.map((mode) => ({ mode, traffic, kind: this.kindFor(mode, traffic) })),
    );
  }

  /** Undefined for traffic that goes in clear. */
  private kindFor(mode: Mode, traffic: Traffic): KeyKind | undefined {
    const { ring } = this;
    const { keying } = this.setup;
    const wish = keying[SETTINGS[traffic]];
    if (mode === "on-network" && traffic === "floor") return (wish ?? ring.hasHad("csk")) ? "csk" : undefined;
    if (!(wish ?? (ring.hasHad("gmk") || ring.hasHad("pck") || this.occasion().mustProtect))) return undefined;
    const { isPrivate = keying.isPrivate, groupId = keying.groupId } = this.occasion();
    // A private call never uses the group's key, which would let the whole group listen.
    return isPrivate || (ring.beganWithPcks && !groupId) ? "pck" : "gmk";
  }

  private keysOf(kind: KeyKind): HeldKey[] {
    const own = kind === "csk" ? this.ring.ofKind(kind, this.setup.keying.userId) : [];
    return own.length > 0 ? [...own] : this.ring.ofKind(kind).filter((key) => this.isOurs(key));
  }

  private isOurs(key: HeldKey): boolean {
    const { name, keying } = this.setup;
    return (
      (key.user ?? keying.userId) === keying.userId &&
      servesGroup(key, [this.occasion().groupId ?? keying.groupId, name])
    );
  }

  private sending(kind: KeyKind): Protection | undefined {
    const { userId, isOriginator } = this.setup.keying;
    const { isCaller = isOriginator } = this.occasion();
    const key = chooseKey(this.keysOf(kind));
    return this.ring.master ?? key?.secret.sending({ userId, isCaller: key.caller ? key.caller === userId : isCaller });
  }

  private lack(kind: KeyKind | undefined): string | undefined {
    if (!kind || this.ring.master) return undefined;
    const keys = this.keysOf(kind);
    return chooseKey(keys) ? undefined : describeLack(kind, keys);
  }

  private lackAtStart(kind: KeyKind, traffic: Traffic, way: string): InputError {
    const { userId, isPrivate } = this.setup.keying;
    const subject = traffic === "speech" ? "speech" : `floor control ${way.startsWith("the") ? `on ${way}` : way}`;
    const name = `${KINDS[kind].name}${kind === "gmk" && !isPrivate ? " (or, for a private call, a PCK)" : ""}`;
    const whose = kind === "csk" ? `"user = ${userId}"` : 'a "group" that is this channel\'s "groupId" or name';
    const remedy = this.ring.all.some((key) => key.kind === kind)
      ? `none in the key file has ${whose}`
      : `give it a key file with a section [${kind}]`;
    return new InputError(
      `${subject} is to be protected, but the radio has no ${name}; ${remedy}, or set "${SETTINGS[traffic]}" to false`,
    );
  }
}
