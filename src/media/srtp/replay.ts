/** RFC 3711 clause 3.3.2 asks for 64 at least. */
const WINDOW_PACKETS = 64;

/**
 * The highest indexes accepted from one sender; all below them count as seen. It is a list and not a bit mask because
 * a server's indexes, as one radio sees them, lie far apart.
 */
export class ReplayWindow {
  /** Rising. */
  readonly #seen: number[] = [];

  get highest(): number | undefined {
    return this.#seen.at(-1);
  }

  /** True the first time only. Call it once the packet has proved authentic. */
  accept(index: number): boolean {
    const below = this.#seen.findLastIndex((seen) => seen <= index);
    if (below < 0 ? this.#seen.length === WINDOW_PACKETS : this.#seen[below] === index) return false;
    this.#seen.splice(below + 1, 0, index);
    if (this.#seen.length > WINDOW_PACKETS) this.#seen.shift();
    return true;
  }
}

export interface Sender {
  rtp: ReplayWindow;
  rtcp: ReplayWindow;
  /** We have sent under this SSRC. */
  ours: boolean;
}

/** What we know of each SSRC. When full, it forgets the one that has been silent longest. */
export class Senders {
  readonly #capacity: number;
  readonly #bySsrc = new Map<number, Sender>();

  constructor(capacity: number) {
    this.#capacity = capacity;
  }

  get size(): number {
    return this.#bySsrc.size;
  }

  find(ssrc: number): Sender | undefined {
    return this.#bySsrc.get(ssrc);
  }

  /** Finds or adds a sender, and makes it the last to be forgotten. */
  touch(ssrc: number): Sender {
    const sender = this.#bySsrc.get(ssrc) ?? { rtp: new ReplayWindow(), rtcp: new ReplayWindow(), ours: false };
    this.#bySsrc.delete(ssrc);
    this.#bySsrc.set(ssrc, sender);
    if (this.#bySsrc.size > this.#capacity) this.#bySsrc.delete(this.#bySsrc.keys().next().value ?? ssrc);
    return sender;
  }
}
