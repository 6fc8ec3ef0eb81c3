import { type Address, formatAddress, unknownHost } from "../address.js";
import { codeOf, networkFault } from "../faults.js";
import type { Path } from "../path.js";
import { Absence } from "./absence.js";
import type { Name } from "./names.js";

export function nameFault({ text, hasFailed }: Name): string {
  return hasFailed
    ? unknownHost(text)
    : `the host "${text}" is still being looked up; check the resolver, or give its address`;
}

/** One port of a group, a peer or a server, and what is known of the way there. */
export class Destination {
  /** Undefined until its name is known. */
  path: Path | undefined;
  /** Why the system did not take the last datagram, as when a firewall forbids it. */
  sendFault: string | undefined;
  readonly absence = new Absence();

  constructor(
    readonly name: Name,
    readonly port: number,
  ) {}

  get address(): Address {
    return { host: this.path?.host ?? this.name.text, port: this.port };
  }

  get fault(): string | undefined {
    return this.path ? (this.path.fault ?? this.sendFault) : nameFault(this.name);
  }

  /** Why datagrams that leave this host do not arrive. */
  get farFault(): string | undefined {
    if (!this.absence.isCurrent) return undefined;
    const address = formatAddress(this.address);
    return this.absence.isRefused ? `nothing listens on ${address}` : `${address} cannot be reached`;
  }

  /** Of a name's addresses, it keeps to the one in use while that works, and else takes the first that does. */
  survey(pathTo: (address: Address) => Path): void {
    const before = this.path;
    const { addresses } = this.name;
    const inUse = addresses.filter((host) => host === before?.host);
    this.path = undefined;
    for (const host of new Set([...inUse, ...addresses])) {
      const path = pathTo({ host, port: this.port });
      if (!this.path || !path.fault) this.path = path;
      if (!path.fault) break;
    }
    // On another network, the name may stand for another address.
    const hasMoved = before !== undefined && before.source !== this.path?.source;
    if (!this.path || this.path.fault || hasMoved) void this.name.lookUp();
    if (this.path?.fault || hasMoved || before?.host !== this.path?.host) this.sendFault = undefined;
    if (before?.host !== this.path?.host) this.absence.forget();
  }

  /** Takes the system's verdict on a datagram. Returns a warning if it was only that datagram's fault. */
  noteSent(error?: Error): string | undefined {
    const message = error && networkFault(`send to ${formatAddress(this.address)}`, error).message;
    if (error && codeOf(error) === "EMSGSIZE") return message;
    this.sendFault = message;
    return undefined;
  }
}
