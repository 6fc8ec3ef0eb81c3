// A handset's events and status in words. They hold text from the wire, so pass them through `printable`.

import type { DropCounts, HandsetEvent } from "./events.js";
import type { HandsetStatus } from "./status.js";

const STATES: Record<HandsetStatus["state"], string> = {
  "start-stop": "idle",
  silence: "idle",
  "has-no-permission": "listening",
  "pending-request": "asking",
  "has-permission": "TALKING",
  "pending-granted": "handing over",
  queued: "queued",
  "pending-release": "releasing",
  releasing: "call ended",
};

const DROP_HINTS: Record<string, string> = {
  "unknown-payload-type": "a talker uses a codec that this radio lacks",
  stranger: "it is not from where this mode's packets come",
  unprotected: "its sender has no key",
  forged: "its sender has another key, or none",
  "wrong-mki": "its sender has another key, or none",
  "bad-padding": "its sender may have a key, which this radio lacks",
};

const seconds = (ms: number): string => `${Math.ceil(ms / 1000)} s`;
const nameOf = ({ ssrc, userId }: HandsetStatus["talkers"][number]): string =>
  userId ?? (ssrc ? `SSRC ${ssrc}` : "someone");
const because = ({ reason, phrase }: { reason: string; phrase?: string }): string =>
  phrase ? `${reason} (${phrase})` : reason;

export function describeDrops(dropped: DropCounts): string {
  const counts = Object.entries(dropped).map(([cause, count]) => `${count} ${cause}`);
  return counts.length > 0 ? `dropped packets: ${counts.join(", ")}` : "no packets dropped";
}

export function describeProtection(protection: string | null): string {
  return protection ?? "UNPROTECTED: anyone on the channel can listen and forge; give it a key file";
}

/** Undefined for an event that tells a person nothing new. */
export function describeEvent(event: HandsetEvent): string | undefined {
  switch (event.event) {
    case "ready":
      return `${event.userId}, SSRC ${event.ssrc}; ${event.codec}; ${describeProtection(event.protection)}`;
    case "mode":
      return `${event.mode}: listening on ${event.listen}, sending to ${event.to.join(", ")}`;
    case "call-type":
      return `the call is now ${event.callType === "normal" ? event.callType : event.callType.toUpperCase()}`;
    case "go-ahead":
      return `go ahead, for up to ${seconds(event.timeLeft)}`;
    case "stop-transmitting":
      return "stopped transmitting";
    case "denied":
      return `denied: ${because(event)}`;
    case "queued":
      return event.position === null ? "queued" : `queued at position ${event.position}`;
    case "not-queued":
      return "not in the queue";
    case "grant-offered":
      return `your turn: press within ${seconds(event.timeLeft)}`;
    case "talker":
      return `${nameOf(event)} has the floor`;
    case "talker-finished":
      return "the talker has finished";
    case "overridden":
      return event.mayContinue ? "overridden, but you may go on" : "overridden";
    case "time-warning":
      return `time is running out: ${seconds(event.timeLeft)} left`;
    case "time-over":
      return "time is over";
    case "revoked":
      return `the floor was taken back: ${because(event)}`;
    case "ssrc-collision":
      return "another radio has our SSRC, so we took a new one";
    case "dropped":
      return `dropped a packet (${event.fault})${event.fault in DROP_HINTS ? `: ${DROP_HINTS[event.fault]}` : ""}`;
    case "warning":
      return `warning: ${event.message}`;
    case "stopped":
      return `stopped; ${describeDrops(event.dropped)}`;
    default:
      return undefined;
  }
}

/** The names come last, where a narrow terminal cuts the line. */
export function describeStatus({ mode, state, callType, talkers, queuePosition, timeLeft }: HandsetStatus): string {
  const isOffered = state === "queued" && timeLeft !== undefined;
  const isIdle = state === "has-no-permission" && talkers.length === 0;
  return [
    isOffered ? "YOUR TURN" : isIdle ? "idle" : STATES[state],
    queuePosition !== undefined && `position ${queuePosition}`,
    timeLeft !== undefined && `${seconds(timeLeft)} left`,
    callType !== "normal" && callType.toUpperCase(),
    mode,
    talkers.length > 0 && `talker: ${talkers.map(nameOf).join(" and ")}`,
  ]
    .filter(Boolean)
    .join(" | ");
}
