// A handset's events and status in words. They hold text from the wire, so pass them through `printable`.

import { type CallsEvent, describeCallsEvent, describeCallsStatus } from "../calls/events.js";
import type { DropCounts, Formats, HandsetEvent, Loss } from "../events.js";
import { type LteEvent, describeLteEvent } from "../lte/events.js";
import type { HandsetStatus, Talker } from "./status.js";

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
  "expired-key": "its sender uses a key that has expired",
  "revoked-key": "its sender uses a key that is revoked",
  "unnamed-talker": "its MKI is short, and floor control has not named its sender",
  throttled: "so many packets name unknown senders that not all are tried",
  "bad-padding": "its sender may have a key, which this radio lacks",
};

const seconds = (ms: number): string => `${Math.ceil(ms / 1000)} s`;
const nameOf = ({ ssrc, userId, functionalAlias }: Talker): string =>
  `${userId ?? (ssrc ? `SSRC ${ssrc}` : "someone")}${functionalAlias ? ` as ${functionalAlias}` : ""}`;
const placeOf = ({ location }: Talker): string =>
  location && "latitude" in location ? `, at ${location.latitude} ${location.longitude}` : "";
const withUrgency = (talker: Talker): string =>
  talker.callType ? `${talker.callType.toUpperCase()} ${nameOf(talker)}` : nameOf(talker);
const partName = (part: string): string => part.replace(/[A-Z]/g, (capital) => ` ${capital.toLowerCase()}`);
const because = ({ reason, phrase }: { reason: string; phrase?: string }): string =>
  phrase ? `${reason} (${phrase})` : reason;

export function describeDrops(dropped: DropCounts): string {
  const counts = Object.entries(dropped).map(([cause, count]) => `${count} ${cause}`);
  return counts.length > 0 ? `dropped packets: ${counts.join(", ")}` : "no packets dropped";
}

export function describeProtection(protection: string | null): string {
  return protection ?? "UNPROTECTED: anyone on the channel can listen and forge; give it a key file";
}

function describeFormats({ codec, protection, name }: Formats & { name?: string }): string {
  return `${name === undefined ? "" : `[${name}] `}${codec}; ${describeProtection(protection)}`;
}

function wordsFor(event: HandsetEvent): string | undefined {
  switch (event.event) {
    case "ready":
      return `${event.userId}, SSRC ${event.ssrc}; ${(event.channels ?? [event]).map(describeFormats).join("; ")}`;
    case "keys":
      return `keys: ${describeProtection(event.protection)}`;
    case "selected":
      return "selected";
    case "hearing":
      return `hearing a talker ${event.mode === "on-network" ? "through the server" : "direct"}`;
    case "lost":
      return `LOST the ${partName(event.part)}: ${event.message}`;
    case "restored":
      return `the ${partName(event.part)} ${event.part === "peers" ? "are" : "is"} back`;
    case "mode":
      return `${event.mode}: listening on ${event.listen}, sending to ${event.to.join(", ")}`;
    case "call-type":
      return `the call is now ${event.callType === "normal" ? event.callType : event.callType.toUpperCase()}`;
    case "go-ahead":
      return `go ahead, for up to ${seconds(event.timeLeft)}`;
    case "time-limit":
      return `the server allows ${seconds(event.timeLeft)}`;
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
      return `${nameOf(event)} has the floor${placeOf(event)}`;
    case "talker-call-type":
      if (event.callType === "normal") return "the talker's call is normal again";
      return `${event.callType.toUpperCase()} call from ${event.userId ?? "the talker"}`;
    case "talker-finished":
      return `${event.multiTalker ? nameOf(event) : "the talker"} has finished`;
    case "cancel-result":
      return `clearing the queue: ${event.reason}`;
    case "media-flow":
      if (!event.confirmed) return `the server did not confirm that speech is ${event.paused ? "paused" : "resumed"}`;
      return event.paused ? "speech is PAUSED" : "speech is resumed";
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
      return describeCallsEvent(event as CallsEvent) ?? describeLteEvent(event as LteEvent);
  }
}

/** Undefined for an event that tells a person nothing new. */
export function describeEvent(event: HandsetEvent): string | undefined {
  const words = wordsFor(event);
  return words && event.channel !== undefined ? `[${event.channel}] ${words}` : words;
}

function describeLosses(lost: Loss[]): string {
  const names = lost.map(({ part, channel }) => `${partName(part)}${channel === undefined ? "" : ` of ${channel}`}`);
  return `LOST ${names.join(", ")}`;
}

function describeChannels({ selected, talking }: NonNullable<HandsetStatus["channels"]>): string {
  return talking === selected ? selected : `${talking} (selected: ${selected})`;
}

/** The names come last, where a narrow terminal cuts the line. */
export function describeStatus(status: HandsetStatus): string {
  const { mode, state, callType, talkers, queuePosition, timeLeft, channels, lost } = status;
  const isOffered = state === "queued" && timeLeft !== undefined;
  const isIdle = STATES[state] === "idle" || state === "has-no-permission";
  const where = channels && channels.hearing !== channels.talking ? ` on ${channels.hearing}` : "";
  return [
    status.awaitsCall
      ? "no call"
      : isOffered
        ? "YOUR TURN"
        : !isIdle
          ? STATES[state]
          : talkers.length > 0
            ? "listening"
            : "idle",
    lost && describeLosses(lost),
    ...describeCallsStatus(status),
    status.isServerSilent && "no answer from the server yet",
    status.paused && "PAUSED",
    queuePosition !== undefined && `position ${queuePosition}`,
    timeLeft !== undefined && `${seconds(timeLeft)} left`,
    callType !== "normal" && callType.toUpperCase(),
    channels && describeChannels(channels),
    mode,
    talkers.length > 0 && `talker${where}: ${talkers.map(withUrgency).join(" and ")}`,
  ]
    .filter(Boolean)
    .join(" | ");
}
