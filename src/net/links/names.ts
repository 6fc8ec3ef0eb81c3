import { lookup } from "node:dns/promises";
import { isIP } from "node:net";
import { canonicalHost } from "../address.js";

/** The least time from one look-up of a name to the next. */
const PAUSE_MS = 1500;

/** A host's addresses as last looked up. Nothing ever waits for the resolver. */
export class Name {
  /** IPv4 first. They are kept when a later look-up fails, since the resolver may be what was lost. */
  addresses: readonly string[] = [];
  hasFailed = false;
  readonly watchers = new Set<() => void>();
  private pending: Promise<void> | undefined;
  private askedAt = -Infinity;

  constructor(readonly text: string) {
    if (isIP(text)) this.addresses = [canonicalHost(text)];
  }

  /** Settles when the resolver has answered. One question at a time, as each holds a thread of Node's pool. */
  lookUp(): Promise<void> | undefined {
    if (this.pending || isIP(this.text) || performance.now() < this.askedAt + PAUSE_MS) return this.pending;
    this.askedAt = performance.now();
    return (this.pending = this.ask());
  }

  private async ask(): Promise<void> {
    const found = await lookup(this.text, { all: true, verbatim: false }).catch(() => []);
    this.hasFailed = found.length === 0;
    if (!this.hasFailed) this.addresses = found.map(({ address }) => canonicalHost(address));
    this.pending = undefined;
    for (const watcher of [...this.watchers]) watcher();
  }
}

/** So that many channels with one server ask for it once. */
export class Names {
  private readonly known = new Map<string, Name>();

  get(text: string): Name {
    const name = this.known.get(text) ?? new Name(text);
    this.known.set(text, name);
    return name;
  }
}
