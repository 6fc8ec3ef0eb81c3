// What SIP would tell a handset, and the settings that say the same from the start.

import { Limit } from "../../../assembly/abi.js";
import { LISTENING, type ListeningTo } from "../../core/calls/events.js";
import { tmgi } from "../../core/calls/fields.js";
import { type Check, object, oneOf, optional, record, text } from "../../core/schema.js";
import { multicastEndpoint } from "../../net/bearer-link.js";

/** What the announcement of an MBMS bearer says. */
export interface BearerConfig {
  /** 6 or 12 hex digits. */
  tmgi: string;
  /** The general purpose subchannel, as "GROUP:PORT". */
  general: string;
  /** Where the bearer arrives. By default the routing table chooses. */
  interface?: string;
}

/** Without `channel`, it is for the selected one. docs/server/lte.md says which SIP message each stands for. */
export type Signal = { channel?: string } & (
  | { in: "session-start" | "session-end" | "call-end" | "bearer-end" }
  | { in: "call-start"; groupId?: string }
  | { in: "ambient-call"; sessionId: string }
  | ({ in: "bearer-start" } & BearerConfig)
  | { in: "bearer-reported"; to: ListeningTo }
);

export const groupId = optional(text(1, Limit.UserId));
const bearerShape = { tmgi, general: multicastEndpoint(false), interface: optional(text(1, 64)) };
export const bearerConfig: Check<BearerConfig> = record(bearerShape);

const SHAPES: Record<Signal["in"], Record<string, Check<unknown>>> = {
  "session-start": {},
  "session-end": {},
  "call-start": { groupId },
  "call-end": {},
  "ambient-call": { sessionId: text(1, 254) },
  "bearer-start": bearerShape,
  "bearer-end": {},
  "bearer-reported": { to: oneOf(LISTENING) },
};
const signalName = oneOf(Object.keys(SHAPES) as Signal["in"][]);

export function checkSignal(value: unknown): Signal {
  const shape = SHAPES[signalName(object(value, "the signal").in, "in")];
  return record({ in: signalName, channel: optional(text(1, 64)), ...shape })(value, "") as Signal;
}
