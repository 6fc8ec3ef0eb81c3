// The server's keys. Under operators' keys it protects floor control leg by leg, and never opens speech.

import { type FSWatcher, watch } from "node:fs";
import { dirname } from "node:path";
import { InputError } from "../core/errors.js";
import { BEARER_KINDS, type BearerKind, bearerKindOf, bearerNeeds } from "../media/keys/bearer-keys.js";
import { KINDS, KIND_NAMES, servesGroup } from "../media/keys/key.js";
import { CALM_MS, type HeldKey, type Keyring, chooseKey, describeLack } from "../media/keys/keyring.js";
import { Guard, type Party, type Protecting } from "./guard.js";

/** Of a bearer: what its call says, and the names by which a MuSiK may name that call. */
export interface BearerUse extends Protecting {
  names: string[];
}

export class ServerKeys {
  private readonly firstUsers = new WeakMap<HeldKey["secret"], string>();
  private watcher: FSWatcher | undefined;
  private timer: NodeJS.Timeout | undefined;

  /** Throws an InputError if floor control must be protected, and cannot be. */
  constructor(
    readonly ring: Keyring,
    private readonly defaults: Protecting,
  ) {
    this.settle({});
  }

  /** For people. Null if the server protects nothing. */
  get description(): string | null {
    const { master, all } = this.ring;
    if (master) return master.description;
    const counts = KIND_NAMES.flatMap((kind) => {
      const count = all.filter((key) => key.kind === kind).length;
      return count === 0 || kind === "gmk" || kind === "pck"
        ? []
        : `${count} ${KINDS[kind].name}${count > 1 ? "s" : ""}`;
    });
    return counts.length > 0 ? `SRTCP AEAD_AES_128_GCM with ${counts.join(", ")}; speech is relayed as it comes` : null;
  }

  /** What holds for a call that says this. Throws an InputError if the keys for it are missing. */
  settle(own: Protecting): Protecting {
    const { protectMedia = this.defaults.protectMedia, protectFloorControl = this.defaults.protectFloorControl } = own;
    if (protectFloorControl && !this.ring.hasHad("csk")) {
      throw new InputError(
        '"protectFloorControl" is true, but the server has no CSK; give it a key file with a section [csk] for each member',
      );
    }
    return { protectMedia, protectFloorControl };
  }

  guard(protecting: Protecting, party: Party): Guard {
    return new Guard(this.ring, protecting, party, this.firstUsers);
  }

  /** Why a bearer's messages cannot be protected just now. */
  bearerFault(use: BearerUse): string | undefined {
    if (this.ring.master) return undefined;
    const lacking = BEARER_KINDS.find(
      (kind) => bearerNeeds(this.ring, kind, use.protectFloorControl) && !chooseKey(this.keysFor(kind, use)),
    );
    return lacking && `its bearer must be protected, but ${describeLack(lacking, this.keysFor(lacking, use))}`;
  }

  /** Throws an InputError if it must not be sent. */
  protectOnBearer(datagram: Uint8Array, use: BearerUse): Uint8Array {
    const kind = bearerKindOf(datagram);
    if (!bearerNeeds(this.ring, kind, use.protectFloorControl)) return datagram;
    const keys = this.keysFor(kind, use);
    const protection = this.ring.master ?? chooseKey(keys)?.secret.sending();
    if (!protection) throw new InputError(`a message on a bearer is withheld: ${describeLack(kind, keys)}`);
    return protection.protect(datagram);
  }

  /**
   * The folder is watched, not the file, which an editor may replace; and nothing is polled, so an idle server sleeps.
   * Where a change raises no event, as on a network's disk, the next packet or command finds it.
   */
  follow(): void {
    const { path } = this.ring;
    if (path === undefined) return;
    try {
      this.watcher = watch(dirname(path), { persistent: false }, () => this.lookSoon());
      this.watcher.on("error", () => this.watcher?.close());
    } catch {
      this.watcher = undefined;
    }
  }

  close(): void {
    this.watcher?.close();
    clearTimeout(this.timer);
    this.ring.listener = undefined;
  }

  private lookSoon(): void {
    this.timer ??= setTimeout(() => {
      this.timer = undefined;
      if (this.ring.look() === "changing") this.lookSoon();
    }, CALM_MS.usual + 20).unref();
  }

  private keysFor(kind: BearerKind, { names }: BearerUse): HeldKey[] {
    return this.ring.ofKind(kind).filter((key) => servesGroup(key, names));
  }
}
