// Datagrams that wait for ARP, or behind a stalled modem, count against their socket's send buffer, and the kernel
// does not say whose they are. So when a socket is jammed, each destination gets a socket of its own on the same
// port: a lane. A dead destination then jams only its lane, which shows that its speech would be late.

import type { Address } from "../address.js";
import type { Descriptor } from "./descriptor.js";

/** About ten packets of speech, as the kernel counts memory. */
const BACKLOG_BYTES = 8192;
/** A burst drains sooner than this. */
export const JAMMED_AFTER_MS = 100;
/** Half of the smallest send buffer that Linux gives by default. */
const CROWDED_BYTES = 106_496;
const MOST_LANES = 600;
/** How many lanes are tried for an empty one, before another is opened. */
const SEARCH_LENGTH = 4;

export class Lane {
  /** As of the last `measure`. */
  queuedBytes = 0;
  backlogMs = 0;
  private backlogSince: number | undefined;

  constructor(readonly descriptor: Descriptor) {}

  measure(): this {
    this.queuedBytes = this.descriptor.queuedBytes;
    if (this.queuedBytes < BACKLOG_BYTES) this.backlogSince = undefined;
    else this.backlogSince ??= performance.now();
    this.backlogMs = this.backlogSince === undefined ? 0 : performance.now() - this.backlogSince;
    return this;
  }
}

export class Lanes {
  /** By destination. The one that was looked at longest ago comes first. */
  private readonly own = new Map<string, Lane>();
  private readonly retiring = new Set<Descriptor>();

  /** `openAnother` gives a socket on the same port, if there can be one. */
  constructor(
    private readonly main: Lane,
    private readonly openAnother: () => Descriptor | undefined,
  ) {}

  /** The lane to send on, just measured. */
  choose({ host, port }: Address): Lane {
    const { main, own } = this;
    const { backlogMs, queuedBytes } = main.measure();
    const isClear = backlogMs < JAMMED_AFTER_MS && queuedBytes < CROWDED_BYTES;
    if (isClear && own.size === 0) return main;
    const key = `${port} ${host}`;
    const lane = own.get(key)?.measure();
    if (lane && (lane.queuedBytes > 0 || !isClear)) return lane;
    const spare = this.takeEmpty();
    if (isClear) {
      if (spare) this.retire(spare.descriptor);
      return main;
    }
    const fresh = spare ?? this.open();
    if (fresh) own.set(key, fresh);
    return fresh ?? main;
  }

  close(): void {
    for (const { descriptor } of [this.main, ...this.own.values()]) descriptor.close();
    for (const descriptor of this.retiring) descriptor.close();
  }

  private open(): Lane | undefined {
    const descriptor = this.own.size < MOST_LANES ? this.openAnother() : undefined;
    return descriptor && new Lane(descriptor);
  }

  private takeEmpty(): Lane | undefined {
    let tries = Math.min(SEARCH_LENGTH, this.own.size);
    for (const [key, lane] of this.own) {
      if (tries-- === 0) break;
      this.own.delete(key);
      if (lane.measure().queuedBytes === 0) return lane;
      this.own.set(key, lane);
    }
    return undefined;
  }

  /** Any socket on the port may be the one that receives, so it is read once more, but not from inside a send. */
  private retire(descriptor: Descriptor): void {
    this.retiring.add(descriptor);
    setImmediate(() => {
      descriptor.read();
      descriptor.close();
      this.retiring.delete(descriptor);
    });
  }
}
