// A floor message in words, for the terminal and for the page.

import { Indicator, QueuePosition, Source, WireFlag } from "../../../assembly/abi.js";
import { type FloorMessage, TYPE_NAMES } from "../../core/codec.js";
import type { FloorField } from "../../core/fields.js";
import { DENY_REASONS, REVOKE_REASONS } from "../../core/radio-events.js";

export type Row = [label: string, value: string];
type Words = Partial<Record<number, string>>;

const INDICATORS: Record<Indicator, string> = {
  [Indicator.Normal]: "normal",
  [Indicator.Broadcast]: "broadcast",
  [Indicator.System]: "system",
  [Indicator.Emergency]: "emergency",
  [Indicator.ImminentPeril]: "imminent peril",
  [Indicator.Queueing]: "queueing",
  [Indicator.DualFloor]: "dual floor",
  [Indicator.TemporaryGroup]: "temporary group",
  [Indicator.MultiTalker]: "multi-talker",
};
const SOURCES: Record<Source, string> = {
  [Source.Participant]: "participant",
  [Source.Participating]: "participating function",
  [Source.Controlling]: "controlling function",
  [Source.NonControlling]: "non-controlling function",
};
const POSITIONS: Words = { [QueuePosition.NotQueued]: "not queued", [QueuePosition.Undisclosed]: "undisclosed" };
const PURPOSES = ["cancel request", "result", "notification"];
const LOCATION_TYPES = ["none", "ECGI", "tracking area", "PLMN", "MBMS area", "MBSFN area", "coordinates"];

const hexNumber = (value: number, digits: number): string => `0x${value.toString(16).padStart(digits, "0")}`;
const explained = (value: number | string, meaning?: string): string =>
  meaning ? `${value} (${meaning})` : `${value}`;
const listed = (entries: (string | number)[]): string => entries.join(", ") || "none";
export const yesOrNo = (value: boolean): string => (value ? "yes" : "no");
const place = ({ locationType = 0, location = "" }: Partial<FloorField>): string =>
  `${LOCATION_TYPES[locationType] ?? `type ${locationType}`} ${location}`.trim();

/** Traces and settings give an SSRC in decimal, and Wireshark in hex. */
export const describeSsrc = (ssrc: number): string => explained(ssrc, hexNumber(ssrc, 8));

function indicator(bits: number): string {
  const set = Object.entries(INDICATORS).filter(([bit]) => bits & Number(bit));
  return explained(
    hexNumber(bits, 4),
    set.reduceRight((all, [, name]) => (all ? `${all}, ${name}` : name), ""),
  );
}

function rejectCause(cause: number, field: FloorField, { type }: FloorMessage): string {
  const reasons: Words = type === "Floor Deny" ? DENY_REASONS : type === "Floor Revoke" ? REVOKE_REASONS : {};
  // Causes above one octet are the radio's own, and mean nothing on the wire.
  return (
    explained(cause, cause <= 0xff ? reasons[cause] : undefined) + (field.rejectPhrase ? `: ${field.rejectPhrase}` : "")
  );
}

function trackInfo(references: number[], { queueing = false, participantType }: FloorField): string {
  return `queueing ${yesOrNo(queueing)}, type "${participantType}", references ${listed(references)}`;
}

type Describers = {
  [K in keyof FloorField]?: [
    string,
    (value: NonNullable<FloorField[K]>, field: FloorField, of: FloorMessage) => string,
  ];
};

/** By the key that tells each kind of field. */
const DESCRIBERS: Omit<Describers, "id"> = {
  priority: ["Floor Priority", String],
  duration: ["Duration", (seconds) => `${seconds} s`],
  rejectCause: ["Reject Cause", rejectCause],
  queuePosition: [
    "Queue Info",
    (position, field) => `position ${explained(position, POSITIONS[position])}, priority ${field.queuePriority ?? 0}`,
  ],
  grantedPartyId: ["Granted Party", String],
  permissionToRequest: ["Permission to Request", yesOrNo],
  userId: ["User ID", String],
  queueSize: ["Queue Size", String],
  sequenceNumber: ["Sequence Number", String],
  queuedUserId: ["Queued User ID", String],
  source: ["Source", (source) => explained(source, SOURCES[source as Source])],
  references: ["Track Info", trackInfo],
  messageType: ["Message Type", (type) => explained(type, (TYPE_NAMES as Words)[type & ~WireFlag.AckRequired])],
  floorIndicator: ["Floor Indicator", indicator],
  ssrc: ["SSRC", describeSsrc],
  grantedUsers: ["Granted Users", listed],
  ssrcs: ["SSRCs", listed],
  functionalAlias: ["Functional Alias", String],
  functionalAliases: ["Functional Aliases", listed],
  locationType: ["Location", (_, field) => place(field)],
  locations: ["Locations", (locations) => listed(locations.map(place))],
  purpose: ["Purpose", (purpose) => explained(purpose, PURPOSES[purpose])],
  queuedUsers: ["Queued Users", listed],
  responseState: ["Response State", String],
  mediaFlow: ["Media Flow", (resume) => (resume ? "resume" : "stop")],
  revokeUserId: ["Revoke User ID", String],
};

function describeField(field: FloorField, message: FloorMessage): Row {
  for (const [key, value] of Object.entries(field)) {
    const [label, describe] = DESCRIBERS[key as keyof typeof DESCRIBERS] ?? [];
    if (label && describe) return [label, describe(value as never, field, message)];
  }
  return [`Field ${field.id}`, field.raw ? `hex ${field.raw}` : "empty"];
}

/** One row for each field, in wire order. The values hold text from the wire as it came. */
export function describeFields(message: FloorMessage): Row[] {
  return message.fields.map((field) => describeField(field, message));
}
