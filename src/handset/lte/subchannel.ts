import { InputError } from "../../core/errors.js";
import type { Crossing, Link, LinkOptions, OpenLink, Traffic } from "../../net/link.js";

export interface SubchannelHost {
  openLink: OpenLink;
  /** Runs an action as an input to the handset. */
  run(action: () => void): void;
  warn(message: string): void;
  crossing?(crossing: Crossing): void;
}

export interface SubchannelListener {
  datagram(traffic: Traffic, datagram: Uint8Array): void;
  /** `works` may have changed. */
  changed(): void;
}

const ignore = (): void => undefined;

/** Hears one multicast subchannel. One that cannot be joined is only warned of, since unicast goes on. */
export class Subchannel {
  private link: Link | undefined;
  private toldFault: string | undefined;
  private isClosed = false;

  constructor(
    options: LinkOptions,
    private readonly host: SubchannelHost,
    private readonly listener: SubchannelListener,
  ) {
    const opening = host.openLink(options, {
      datagram: (traffic, datagram) => this.run(() => listener.datagram(traffic, datagram)),
      changed: () => this.run(() => this.notice(this.link?.fault)),
      ...{ stranger: ignore, refused: ignore, warn: host.warn, crossing: host.crossing },
    });
    opening.then(
      (link) => {
        if (this.isClosed) return link.close();
        this.link = link;
        this.run(() => this.notice(link.fault));
      },
      (error: unknown) =>
        this.run(() => {
          if (!(error instanceof InputError)) throw error;
          this.notice(error.message);
        }),
    );
  }

  get works(): boolean {
    return this.link !== undefined && this.link.fault === undefined;
  }

  /** Call it each second. */
  check(): void {
    if (!this.link) return;
    this.link.check();
    this.notice(this.link.fault);
  }

  close(): void {
    this.isClosed = true;
    this.link?.close();
    this.link = undefined;
  }

  private run(action: () => void): void {
    if (!this.isClosed) this.host.run(action);
  }

  private notice(fault: string | undefined): void {
    if (fault && !this.toldFault) this.host.warn(`the bearer cannot be heard: ${fault}`);
    this.toldFault = fault;
    this.listener.changed();
  }
}
