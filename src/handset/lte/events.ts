import { type ListeningTo } from "../../core/calls/events.js";
import type { CallDetails } from "../../core/calls/fields.js";

/** Of pre-established sessions and MBMS. Texts come from the wire. */
export type LteEvent =
  /** The session is up, and has no call. */
  | { event: "standing-by" }
  /** It comes again when a Connect tells more of a call that the user made. */
  | ({ event: "connected" } & Omit<CallDetails, "pckMessage">)
  | { event: "disconnected"; reasonCause?: number; reason?: string }
  | { event: "call-refused"; reasonCode: number; reason: string; invitingUserId?: string }
  /** To be reported to the server, by SIP. */
  | { event: "listening"; to: ListeningTo; tmgi: string }
  /** Unicast is about to follow: have the modem leave idle mode. */
  | { event: "paged" };

const LISTENING_WORDS: Record<ListeningTo, string> = {
  none: "not listening to the bearer",
  general: "listening to the bearer; speech comes by unicast",
  call: "speech comes by the bearer",
};

export function describeLteEvent(event: LteEvent): string | undefined {
  switch (event.event) {
    case "standing-by":
      return "waiting for a call";
    case "connected":
      return `in a call${event.groupId ? ` of ${event.groupId}` : ""}${event.invitingUserId ? ` from ${event.invitingUserId}` : ""}`;
    case "disconnected":
      return `the call has ended${event.reason ? `: ${event.reason}` : ""}`;
    case "call-refused":
      return `refused a call${event.invitingUserId ? ` from ${event.invitingUserId}` : ""}: ${event.reason}`;
    case "listening":
      return LISTENING_WORDS[event.to];
    default:
      return undefined;
  }
}
