// Joins a server's watch to a channel's call and link.

import type { FloorMessage, FloorMessageType } from "../../core/codec.js";
import { WireError } from "../../core/faults.js";
import type { RadioCore } from "../../core/radio-core.js";
import type { Clock } from "../clock.js";
import type { ChannelSetup } from "../settings/channel-setup.js";
import type { Call } from "./call.js";
import type { Connection } from "./connection.js";
import { ServerWatch } from "./server-watch.js";

export interface ProbeParts {
  setup: ChannelSetup;
  core: RadioCore;
  /** Its actions run as inputs to the handset. */
  clock: Clock;
}

interface Side {
  call(): Call | undefined;
  connection: Connection | undefined;
  isAuto(): boolean;
  hasFallback(): boolean;
  alert(message: string): void;
}

const AUTO_CHECK_MS = 5000;

export function watchServer({ setup, core, clock }: ProbeParts, side: Side): ServerWatch {
  /** These pass the core by, so that they change nothing in it. It ignores their answers. */
  function send(type: FloorMessageType, ackRequired = false): void {
    const ssrc = side.call()?.ssrc;
    if (ssrc !== undefined) side.connection?.send("floor", core.encode({ type, ackRequired, ssrc, fields: [] }));
  }

  function decode(datagram: Uint8Array): FloorMessage[] {
    try {
      return core.decode(datagram);
    } catch (error) {
      if (error instanceof WireError) return [];
      throw error;
    }
  }

  const intervalMs = (): number => setup.serverCheckMs ?? (side.isAuto() ? AUTO_CHECK_MS : 0);

  return new ServerWatch(clock, {
    decode,
    intervalMs,
    keepsToStandard: () => setup.radio.standard && intervalMs() === 0 && !side.isAuto(),
    holder: () => ({ userId: setup.radio.userId, ssrcs: side.call()?.ssrcs ?? [] }),
    takesSpeech: () => side.connection?.farFault === undefined,
    alert: side.alert,
    state: () => side.call()?.floorState,
    hearsTalker: () => side.call()?.reception.hearsSpeech(clock.now()) ?? false,
    hasFallback: side.hasFallback,
    send: (probe) => (probe === "idle" ? send("Floor Release", true) : send("Floor Request")),
    knock() {
      send("Floor Request");
      send("Floor Release");
    },
    askQueuePosition: () => side.call()?.input({ in: "ask-queue-position" }),
    lookUpAgain: () => side.connection?.lookUpAgain(),
  });
}
