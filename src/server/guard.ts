// The protection of one leg: which CSK is that peer's.

import { InputError } from "../core/errors.js";
import { type HeldKey, type Keyring, chooseKey, describeLack } from "../media/keys/keyring.js";
import { standingOf } from "../media/keys/key.js";
import type { Refusal } from "../media/keys/secret.js";
import { isRtcp } from "../media/rtp.js";
import type { End } from "../media/srtp/numbering.js";

/** True: that traffic must be protected. False: it goes in clear. By default the keys decide. */
export interface Protecting {
  protectMedia?: boolean;
  protectFloorControl?: boolean;
}

export interface Party {
  /** Whose CSK it is: the member's, or this function's own towards the controlling function. */
  userId?: string;
  /** Which end of the leg we are. */
  end: End;
}

const isUsable = (key: HeldKey): boolean => !["revoked", "expired"].includes(standingOf(key, Date.now()));

export class Guard {
  private heardId: number | undefined;

  /** `firstUsers` has, for each CSK that names no user, the first who was heard under it. */
  constructor(
    private readonly ring: Keyring,
    private readonly protecting: Protecting,
    private readonly party: Party,
    private readonly firstUsers: WeakMap<HeldKey["secret"], string>,
  ) {}

  get protectsFloor(): boolean {
    return this.protecting.protectFloorControl ?? this.ring.hasHad("csk");
  }

  /** Undefined if the server cannot know: under operators' keys, speech is the members' business. */
  get protectsSpeech(): boolean | undefined {
    const { protectMedia } = this.protecting;
    if (protectMedia !== undefined) return protectMedia;
    if (this.ring.master) return true;
    return this.ring.hasHadAny ? undefined : false;
  }

  /** Speech that may be protected is relayed untouched. */
  get mayChangeSpeech(): boolean {
    return this.protectsSpeech === false;
  }

  /** Why nothing can be sent to the peer, even once it has been heard. */
  get fault(): string | undefined {
    if (!this.protectsFloor || this.ring.master || this.sendingKey()) return undefined;
    const { userId, end } = this.party;
    const keys = this.candidates();
    if (!chooseKey(keys)) return `${describeLack("csk", keys)}${keys.length === 0 && userId ? ` for ${userId}` : ""}`;
    return end === "client"
      ? 'several CSKs name no user; give "upstream" a "userId", and its CSK that "user"'
      : undefined;
  }

  /** The operator has shut the peer out: a CSK that names it is revoked, and no other is left. */
  get isRevoked(): boolean {
    const { named } = this;
    return named.some(({ revoked }) => revoked) && !named.some(isUsable);
  }

  /** Whether a packet of that kind proves who sent it. */
  authenticates(traffic: "speech" | "floor"): boolean {
    return traffic === "floor" ? this.protectsFloor : this.ring.master !== undefined && !this.mayChangeSpeech;
  }

  /** For floor control. Throws an InputError if it must not be sent. */
  protect(datagram: Uint8Array): Uint8Array {
    if (!this.protectsFloor) return datagram;
    if (this.ring.master) return this.ring.master.protect(datagram);
    const key = this.sendingKey();
    if (key) return key.secret.sending().protect(datagram, this.party.end);
    const cause = this.fault ?? 'it has not yet shown which CSK is its own; give that key a "user"';
    throw new InputError(`floor control to ${this.party.userId ?? "the controlling function"} is withheld: ${cause}`);
  }

  /** Speech that the server has no key for is returned as it is. */
  unprotect(datagram: Uint8Array): Uint8Array | Refusal {
    if (!this.authenticates(isRtcp(datagram) ? "floor" : "speech")) return datagram;
    return this.ring.unprotect(datagram, {
      accepts: (key) => key.kind === "csk" && this.mayUse(key),
      heard: ({ id, secret }) => {
        this.heardId = id;
        if (!this.firstUsers.has(secret)) this.firstUsers.set(secret, this.party.userId ?? "");
      },
    });
  }

  private get named(): readonly HeldKey[] {
    return this.party.userId === undefined ? [] : this.ring.ofKind("csk", this.party.userId);
  }

  private get heard(): HeldKey | undefined {
    const key = this.ring.withId(this.heardId);
    const isStillItsOwn = key?.kind === "csk" && key.user === (this.named.length > 0 ? this.party.userId : undefined);
    return isStillItsOwn && isUsable(key) ? key : undefined;
  }

  private candidates(): readonly HeldKey[] {
    return this.named.length > 0 ? this.named : this.ring.ofKind("csk");
  }

  /** Once a member has shown its key, one that names no user serves it only if nobody else has used that first. */
  private mayUse(key: HeldKey): boolean {
    const { userId = "" } = this.party;
    if (key.user !== undefined || this.named.length > 0) return key.user === userId;
    return !this.heard || key.id === this.heardId || (this.firstUsers.get(key.secret) ?? userId) === userId;
  }

  /** A client is answered under the key that it last used, which it is sure to have. */
  private sendingKey(): HeldKey | undefined {
    const { heard, named } = this;
    if (named.length > 0) return (this.party.end === "server" && heard) || chooseKey(named);
    if (heard) return heard;
    const unnamed = this.ring.ofKind("csk");
    const first = unnamed.find(isUsable);
    return first && !unnamed.some((key) => key !== first && isUsable(key)) ? chooseKey([first]) : undefined;
  }
}
