// A trace writes a message as one flat object, rather than as a list of fields.

import { FieldId } from "../../../assembly/abi.js";
import { type FloorMessage, messageType } from "../../core/codec.js";
import type { FloorField } from "../../core/fields.js";
import { hex } from "../../core/hex.js";
import {
  type Checked,
  boolean,
  list,
  optional,
  record,
  text,
  uint16,
  uint32,
  uint8,
  withDefault,
} from "../../core/schema.js";

const identity = text(0, 255);
const place = { locationType: uint8, location: withDefault(hex(254), "") };

export const flatMessage = record({
  type: messageType,
  ssrc: uint32,
  ackRequired: optional(boolean),
  priority: optional(uint8),
  duration: optional(uint16),
  userId: optional(identity),
  grantedPartyId: optional(identity),
  permissionToRequest: optional(boolean),
  sequenceNumber: optional(uint16),
  floorIndicator: optional(uint16),
  grantedSsrc: optional(uint32),
  rejectCause: optional(uint16),
  rejectPhrase: optional(text(0, 253)),
  queuedSsrc: optional(uint32),
  queuedUserId: optional(identity),
  queuePosition: optional(uint8),
  queuePriority: optional(uint8),
  source: optional(uint16),
  messageType: optional(uint8),
  purpose: optional(uint16),
  queuedUsers: optional(list(identity, 255)),
  responseState: optional(uint16),
  revokeUserId: optional(identity),
  grantedUsers: optional(list(identity, 255)),
  ssrcs: optional(list(uint32, 255)),
  functionalAlias: optional(identity),
  functionalAliases: optional(list(identity, 255)),
  locationType: optional(uint8),
  location: optional(hex(254)),
  locations: optional(list(record(place), 255)),
  mediaFlow: optional(boolean),
  queue: optional(
    list(
      record({ ssrc: uint32, userId: identity, position: withDefault(uint8, 0), priority: withDefault(uint8, 0) }),
      255,
    ),
  ),
  trackInfo: optional(
    record({
      queueing: withDefault(boolean, false),
      participantType: withDefault(identity, ""),
      references: list(uint32, 255),
      shortLength: optional(boolean),
    }),
  ),
});

export type FlatMessage = Checked<typeof flatMessage>;

/** The keys that mean the same in a flat message and in a field. */
const PLAIN_FIELDS = [
  ["duration", FieldId.Duration],
  ["grantedPartyId", FieldId.GrantedParty],
  ["permissionToRequest", FieldId.PermissionToRequest],
  ["priority", FieldId.Priority],
  ["userId", FieldId.UserId],
  ["sequenceNumber", FieldId.SequenceNumber],
  ["queuedUserId", FieldId.QueuedUserId],
  ["source", FieldId.Source],
  ["messageType", FieldId.MessageType],
  ["purpose", FieldId.QueuedRequestsPurpose],
  ["queuedUsers", FieldId.QueuedUsers],
  ["responseState", FieldId.ResponseState],
  ["revokeUserId", FieldId.RevokeRequestUserId],
  ["floorIndicator", FieldId.FloorIndicator],
  ["grantedUsers", FieldId.GrantedUsers],
  ["ssrcs", FieldId.Ssrcs],
  ["functionalAlias", FieldId.FunctionalAlias],
  ["functionalAliases", FieldId.FunctionalAliases],
  ["locations", FieldId.Locations],
  ["mediaFlow", FieldId.MediaFlow],
] as const;

export function unflatten(flat: FlatMessage): FloorMessage {
  const {
    rejectCause,
    rejectPhrase,
    queuePosition,
    queuePriority,
    trackInfo,
    locationType,
    location,
    queue = [],
  } = flat;
  const ssrc = flat.grantedSsrc ?? flat.queuedSsrc;
  const fields: FloorField[] = [];
  if (rejectCause !== undefined) fields.push({ id: FieldId.RejectCause, rejectCause, rejectPhrase });
  if (ssrc !== undefined) fields.push({ id: FieldId.Ssrc, ssrc });
  for (const [key, id] of PLAIN_FIELDS) if (flat[key] !== undefined) fields.push({ id, [key]: flat[key] });
  if (queuePosition !== undefined) fields.push({ id: FieldId.QueueInfo, queuePosition, queuePriority });
  if (locationType !== undefined) fields.push({ id: FieldId.Location, locationType, location });
  if (trackInfo) fields.push({ id: FieldId.TrackInfo, ...trackInfo });
  if (queue.length) fields.push({ id: FieldId.QueueSize, queueSize: queue.length });
  for (const entry of queue) {
    fields.push(
      { id: FieldId.Ssrc, ssrc: entry.ssrc },
      { id: FieldId.QueuedUserId, queuedUserId: entry.userId },
      { id: FieldId.QueueInfo, queuePosition: entry.position, queuePriority: entry.priority },
    );
  }
  return { type: flat.type, ackRequired: flat.ackRequired ?? false, ssrc: flat.ssrc, fields };
}

/** Fields that a flat message has no key for are left out, and so is a Location that tells nothing. */
export function flatten({ type, ackRequired, ssrc, fields }: FloorMessage): FlatMessage {
  const flat: FlatMessage = { type, ssrc, ...(ackRequired ? { ackRequired } : {}) };
  let entry: FloorField | undefined;
  for (const field of fields) {
    if (type === "Floor Granted" && field.queueSize) {
      flat.queue = [];
    } else if (flat.queue && (field.ssrc ?? field.queuedUserId ?? field.queuePosition) !== undefined) {
      entry = { ...entry, ...field };
      const { queuedUserId: userId, queuePosition: position, queuePriority: priority = 0 } = entry;
      if (userId === undefined || position === undefined) continue;
      flat.queue.push({ ssrc: entry.ssrc ?? 0, userId, position, priority });
      entry = undefined;
    } else if (field.ssrc !== undefined) {
      flat[type === "Floor Queue Position Info" ? "queuedSsrc" : "grantedSsrc"] = field.ssrc;
    } else if (field.references) {
      const { queueing = false, participantType = "", references, shortLength } = field;
      flat.trackInfo = { queueing, participantType, references, ...(shortLength ? { shortLength } : {}) };
    } else if (field.rejectCause !== undefined) {
      flat.rejectCause = field.rejectCause;
      if (field.rejectPhrase) flat.rejectPhrase = field.rejectPhrase;
    } else if (field.locationType) {
      flat.locationType = field.locationType;
      flat.location = field.location;
    } else if (field.queuePosition !== undefined) {
      flat.queuePosition = field.queuePosition;
      flat.queuePriority = field.queuePriority;
    } else {
      for (const [key] of PLAIN_FIELDS) if (key in field) Object.assign(flat, { [key]: field[key] });
    }
  }
  return flat;
}
