// What sessions and bearers need of the server, and what they tell it.

import type { CallsCore } from "../../core/calls/calls-core.js";
import type { MachineClock } from "../../core/calls/live-machine.js";
import type { Peer } from "../../core/server-inputs.js";
import type { OpenLink } from "../../net/link.js";
import type { CallControl } from "../control.js";
import type { Exchange } from "../exchange.js";
import type { Leg } from "../leg.js";

export type LteEvent =
  /** The client is a member of the call now. */
  | { event: "session-connected"; session: string; call: string }
  /** It is not, or no longer. `reasonCode` is the client's, if it gave one. */
  | { event: "session-refused"; session: string; call: string; reason: string; reasonCode?: number }
  | { event: "bearer"; call: string; state: "active" | "unmapping" | "start-stop" };

export interface Station {
  readonly core: CallsCore;
  readonly clock: MachineClock;
  readonly exchange: Exchange;
  readonly control: CallControl;
  readonly ssrc: number;
  readonly dscp: number;
  readonly openLink: OpenLink;
  /** Protects it too. */
  sendFloor(datagram: Uint8Array, to: Leg): void;
  /** Gives floor control a message, as if that member had sent it. */
  answerFor(call: string, member: Peer, datagram: Uint8Array): void;
  drop(fault: string): void;
  warnRarely(message: string): void;
  tell(event: LteEvent): void;
}

export const nodeClock: MachineClock = {
  now: () => performance.now(),
  at(time, action) {
    const timer = setTimeout(action, Math.max(0, Math.ceil(time - performance.now())));
    return () => clearTimeout(timer);
  },
};
