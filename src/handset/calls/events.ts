// What a handset tells of calls and alerts, and its words for that. Every text may come from the wire.

import type { EndCause } from "../../core/calls/monp/events.js";
import type { RadioLocation } from "../../core/location.js";
import type { CallTypeName } from "../../core/radio-config.js";

export type CallKind = "group" | "broadcast" | "private";

/** Another user's emergency alert. A location in a form that we cannot read is in `rawLocation`, as hex. */
export interface Alert {
  userId: string;
  organization: string;
  location?: RadioLocation;
  rawLocation?: string;
}

export type CallsEvent =
  /** `userId` is the originator or, in a private call, the other user. */
  | { event: "call-started"; kind: CallKind; userId: string }
  | { event: "call-ended"; kind: CallKind; cause: EndCause }
  | { event: "call-changed"; kind: CallKind; callType: CallTypeName; userId: string }
  /** We call that user; their radio rings; ours rings. */
  | { event: "calling" | "ringback" | "ringing"; userId: string }
  /** It comes again, not as `first`, when the location changes. */
  | ({ event: "alert"; first: boolean } & Alert)
  | { event: "alert-ended"; userId: string; cause: EndCause }
  /** About our own alert. */
  | { event: "alerting"; isOn: boolean }
  | { event: "acknowledged"; userId: string };

/** Each key is there only while it applies. */
export interface CallsStatus {
  /** The user's alert is on. */
  alerting?: { acknowledgedBy: string[] };
  /** Others who are in an emergency. */
  alerts?: Alert[];
  privateCall?: { userId: string; state: "calling" | "ringback" | "ringing" | "connected" };
  /** The next turn, or the one under way, is a broadcast. */
  broadcasts?: true;
}

const CAUSES: Record<EndCause, string> = {
  rejected: "it was rejected",
  "media-failure": "the radios have no codec or address in common",
  busy: "the other user is busy",
  "security-failure": "one of the radios lacks the key",
  failed: "it was not taken",
  left: "this radio left it",
  released: "the other user ended it",
  "no-answer": "no answer",
  expired: "its time is up",
  displaced: "another took its place",
};

const nameOf = (kind: CallKind): string => (kind === "broadcast" ? kind : `${kind} call`);

function whoAndWhere({ userId, organization, location, rawLocation }: Alert): string {
  const place = location && "latitude" in location ? `${location.latitude} ${location.longitude}` : location?.location;
  const where = place ?? (rawLocation && `a place coded as ${rawLocation}`);
  return `${userId}${organization && ` of ${organization}`}${where ? `, at ${where}` : ""}`;
}

/** Undefined for any other event. */
export function describeCallsEvent(event: CallsEvent): string | undefined {
  switch (event.event) {
    case "call-started":
      return `in a ${nameOf(event.kind)} ${event.kind === "private" ? "with" : "made by"} ${event.userId}`;
    case "call-ended":
      return `the ${nameOf(event.kind)} is over: ${CAUSES[event.cause]}`;
    case "call-changed":
      if (event.callType === "normal") return `the ${nameOf(event.kind)} is normal again`;
      return `${event.userId} has raised the ${nameOf(event.kind)} to ${event.callType.toUpperCase()}`;
    case "calling":
      return `calling ${event.userId}`;
    case "ringback":
      return `it rings at ${event.userId}`;
    case "ringing":
      return `RINGING: ${event.userId} calls`;
    case "alert":
      return `EMERGENCY ALERT from ${whoAndWhere(event)}`;
    case "alert-ended":
      if (event.cause === "released") return `${event.userId} has cancelled the alert`;
      return `the alert of ${event.userId} is no longer heard, and was NOT cancelled`;
    case "alerting":
      return event.isOn ? "your EMERGENCY ALERT is on" : "your alert is off";
    case "acknowledged":
      return `the radio of ${event.userId} has your alert`;
    default:
      return undefined;
  }
}

const PRIVATE_STATES = {
  calling: "calling",
  ringback: "it rings at",
  ringing: "RINGING:",
  connected: "private call with",
};

/** Parts of the status line. */
export function describeCallsStatus({
  alerting,
  alerts,
  privateCall,
  broadcasts,
}: CallsStatus): (string | undefined)[] {
  return [
    alerting && `ALERT ON, acknowledged by ${alerting.acknowledgedBy.join(", ") || "NOBODY yet"}`,
    alerts && `ALERT: ${alerts.map(whoAndWhere).join("; ")}`,
    privateCall && `${PRIVATE_STATES[privateCall.state]} ${privateCall.userId}`,
    broadcasts && "BROADCAST",
  ];
}
