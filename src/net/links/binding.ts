import { networkInterfaces } from "node:os";
import { InputError } from "../../core/errors.js";
import { formatAddress, sameAddress } from "../address.js";
import { codeOf, networkFault } from "../faults.js";
import type { SocketOptions } from "../sockets/contract.js";
import type { Traffic } from "./contract.js";
import { describeOverlap } from "./contradictions.js";
import type { Port, PortUser, Ports } from "./ports.js";

export type Wanted = Record<Traffic, SocketOptions>;

/**
 * A membership is lost with its adapter, and one that is plugged in again has a new index. Where the system tells no
 * index, any change of the interfaces is a reason to join again.
 */
function identify({ local, group }: SocketOptions): string {
  const joinedAt = group && (group.adapter?.index ?? JSON.stringify(networkInterfaces()));
  return `${formatAddress(local)} ${joinedAt}`;
}

/** One link's ports. They stay as they are for as long as they can, so that others find the radio where it was. */
export class Binding {
  ports: Record<Traffic, Port> | undefined;
  private identity = "";

  constructor(
    private readonly pool: Ports,
    private readonly user: PortUser,
    private readonly isShared: boolean,
  ) {}

  /** Opens other sockets if these are not the ones wanted. Returns why it could not. */
  follow(wanted: Wanted): InputError | undefined {
    const identity = `${identify(wanted.speech)} ${identify(wanted.floor)}`;
    if (this.ports && identity === this.identity) return undefined;
    this.close();
    let speech: Port | undefined;
    try {
      speech = this.pool.open(this.user, wanted.speech, this.isShared);
      const isOnePort = sameAddress(wanted.speech.local, wanted.floor.local);
      this.ports = { speech, floor: isOnePort ? speech : this.pool.open(this.user, wanted.floor, this.isShared) };
      this.identity = identity;
      return undefined;
    } catch (error) {
      const { local, group } = speech ? wanted.floor : wanted.speech;
      if (speech) this.pool.leave(this.user, speech);
      const rival = codeOf(error) === "EADDRINUSE" && this.pool.rivalOf({ local });
      if (rival) return new InputError(describeOverlap(local, rival), { cause: error });
      return networkFault(`${group ? "join" : "listen on"} ${formatAddress(local)}`, error);
    }
  }

  close(): void {
    for (const port of Object.values(this.ports ?? {})) this.pool.leave(this.user, port);
    this.ports = undefined;
  }
}
