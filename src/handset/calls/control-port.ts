import type { CallMessage } from "../../core/calls/monp/codec.js";
import { WireError } from "../../core/faults.js";
import type { Link, LinkOptions } from "../../net/link.js";
import { isReport } from "../../net/probe.js";
import type { Channel } from "../channels/channel.js";
import type { Part } from "../health/part.js";

export interface PortUser {
  isInUse(): boolean;
  /** It is well formed, and nothing more is known of it. The link has left out the echoes of our own. */
  hear(message: CallMessage, datagram: Uint8Array): void;
}

/** A channel's way for call control messages. They always go in clear. */
export class ControlPort {
  private readonly part: Part<Link>;

  constructor(
    private readonly channel: Channel,
    options: LinkOptions,
    private readonly user: PortUser,
  ) {
    const { host, name, parts } = channel;
    const settle = (): void => host.run(() => undefined);
    this.part = parts.supervisor.adopt(() =>
      parts.openLink(options, {
        datagram: (_, datagram) => host.run(() => this.receive(datagram)),
        ...{ stranger: settle, changed: settle, refused: settle },
        warn: (message) => host.warn(`call control: ${message}`),
        crossing: host.crossing,
      }),
    );
    const label = name === undefined ? {} : { channel: name };
    parts.supervisor.watch({ part: "callLink", ...label }, () => (user.isInUse() ? this.fault : undefined));
  }

  /** Why nothing can be sent just now. */
  get fault(): string | undefined {
    return this.part.failure ?? this.part.device?.fault;
  }

  open(): Promise<void> {
    return this.channel.parts.supervisor.open(this.part);
  }

  /** To all, or to one place in the link's list. */
  send(datagram: Uint8Array, only?: number): void {
    this.part.device?.send("floor", datagram, only);
  }

  private receive(datagram: Uint8Array): void {
    // Links and the doctor look for closed ports with these.
    if (datagram.length === 0 || isReport(datagram) || !this.user.isInUse()) return;
    let message: CallMessage;
    try {
      message = this.channel.parts.calls.decodeCall(datagram);
    } catch (error) {
      if (!(error instanceof WireError)) throw error;
      return this.channel.drops.count(error.fault);
    }
    this.user.hear(message, datagram);
  }
}
