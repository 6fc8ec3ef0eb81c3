// What call control works on.

import { InputError } from "../core/errors.js";
import type { CallStatus } from "../core/server-exports.js";
import type { CallCommand, LegSettings, MemberSettings, Peer } from "../core/server-inputs.js";
import { type Endpoint, endpoint, formatAddress, isLoopback, resolve } from "../net/address.js";
import { fitsFamily } from "../net/local-address.js";
import { withNamedZone } from "../net/path.js";
import { systemStack } from "../net/sockets/stack.js";
import type { Answerer, Dialogue } from "./dialogue.js";
import type { Protecting } from "./guard.js";
import type { ServerKeys } from "./keys.js";
import type { Leg } from "./leg.js";
import type { Legs } from "./legs.js";

export interface Reply {
  /** To `status`. */
  status?: CallStatus;
  /** To an `offer`. */
  answer?: string;
  /** To a `join` or an `update`: why the member and another may not hear each other, or that it has no key. */
  warning?: string;
}

export interface Exchange {
  readonly legs: Legs;
  readonly keys: ServerKeys;
  readonly listen: Endpoint;
  readonly answerer: Answerer;
  status(call: string): CallStatus;
  /** Gives the core a command. If it is taken, calls `then` before anything is sent. */
  run(command: CallCommand, then?: () => void): void;
  warn(message: string): void;
}

/** What later commands depend on, of all that a member's commands have said so far. */
export interface Standing extends Pick<
  MemberSettings,
  "userPriority" | "groupPriority" | "nonControlling" | "receiveOnly"
> {
  /** Its offer says that it sends no speech. */
  isMute?: boolean;
}

export interface Call {
  readonly legs: Map<Peer, Leg>;
  readonly dialogues: Map<Peer, Dialogue>;
  readonly standings: Map<Peer, Standing>;
  readonly groupPriority?: number;
  readonly protecting: Protecting;
  readonly chat: boolean;
  readonly isBroadcast: boolean;
  readonly isAmbient: boolean;
  upstream?: LegSettings;
  /** One of its peers has had a known speech format. */
  hasFormats?: boolean;
}

/** With `mayBeWrong`, the real address is yet to be learned. */
export async function locate({ listen }: Exchange, address: string, mayBeWrong: boolean = false): Promise<Endpoint> {
  const given = await resolve(endpoint()(address, "address"));
  const found = { ...given, host: withNamedZone(systemStack().stack, given.host) };
  const problem = `cannot reach ${formatAddress(found)} from ${formatAddress(listen)}`;
  if (mayBeWrong) return found;
  if (!fitsFamily(found.host, listen.host)) throw new InputError(`${problem}; use IPv4 or IPv6, not both`);
  if (isLoopback(listen.host) && !isLoopback(found.host)) throw new InputError(`${problem}; set "listen"`);
  return found;
}
