import { isLoopback } from "../../net/address.js";
import type { Link, LinkListener, LinkOptions, OpenLink, Route, Traffic } from "../../net/link.js";
import { emptyReport } from "../../net/probe.js";
import type { Mode } from "../events.js";
import type { Part } from "../health/part.js";
import type { Supervisor } from "../health/supervisor.js";
import type { ChannelKeys } from "./keys.js";

export interface ConnectionParts {
  openLink: OpenLink;
  supervisor: Supervisor;
  keys: ChannelKeys;
}

/** A channel's way to its server, or to its direct group. It protects what is sent. */
export class Connection {
  private readonly part: Part<Link>;
  private readonly keys: ChannelKeys;
  private readonly supervisor: Supervisor;

  constructor(
    private readonly mode: Mode,
    private options: LinkOptions,
    { openLink, supervisor, keys }: ConnectionParts,
    listener: LinkListener,
  ) {
    this.part = supervisor.adopt(() => openLink(this.options, listener));
    this.keys = keys;
    this.supervisor = supervisor;
  }

  /** Why nothing can be sent just now. */
  get fault(): string | undefined {
    return this.part.failure ?? this.part.device?.fault;
  }

  /** Why speech that is sent reaches nobody. */
  get farFault(): string | undefined {
    return this.part.device?.farFault;
  }

  get addresses(): { listen: string; to: string[] } {
    const { listen = "", to = [] } = this.part.device ?? {};
    return { listen, to };
  }

  /** The supervisor's policy decides what comes of a failure. */
  openAtStart(): Promise<void> {
    return this.supervisor.open(this.part);
  }

  /** It then stays open, so that the server finds the radio at the same port when it is back. */
  async openIfClosed(): Promise<void> {
    if (!this.part.device && this.part.failure === undefined) await this.part.open();
    this.part.check();
  }

  send(traffic: Traffic, datagram: Uint8Array): void {
    const link = this.part.device;
    const sealed = link && this.keys.protect(this.mode, datagram);
    if (sealed) link.send(traffic, sealed);
  }

  /** A radio that only listens would otherwise never open its NAT, or show the server where it is (RFC 6263). */
  keepAlive(ssrc: number): void {
    const { kind, to, listen } = this.options;
    const mayCrossNat = kind === "server" || (kind === "peers" && to.some(({ floor }) => !isLoopback(floor.host)));
    if (!mayCrossNat) return;
    const hasTwoPorts = [...to, ...(listen ? [listen] : [])].some(({ speech, floor }) => speech.port !== floor.port);
    // Floor control goes last, for a server that takes the latest RTCP packet's source as its address.
    if (hasTwoPorts) this.send("speech", emptyReport(ssrc));
    this.send("floor", emptyReport(ssrc));
  }

  redirect(to: Route[]): void {
    if (JSON.stringify(to) === JSON.stringify(this.options.to)) return;
    this.options = { ...this.options, to };
    this.part.device?.redirect(to);
  }

  lookUpAgain(): void {
    this.part.device?.lookUpAgain();
  }
}
