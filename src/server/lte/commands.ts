// What SIP would tell a participating function of pre-established sessions and of MBMS bearers.

import { Limit } from "../../../assembly/abi.js";
import { LISTENING, type ListeningTo } from "../../core/calls/events.js";
import { type CallDetails, tmgi } from "../../core/calls/fields.js";
import { callDetailsShape } from "../../core/calls/flat.js";
import { type MachineConfig, timingShape } from "../../core/calls/inputs.js";
import { type Check, boolean, integer, oneOf, optional, refuse, text, uint16, uint32 } from "../../core/schema.js";
import { COMMAND_SHAPES, type Joining } from "../../core/server-inputs.js";
import { multicastEndpoint } from "../../net/bearer-link.js";

export type Timing = Pick<MachineConfig, "timers" | "counters" | "standard">;
type PerCall = Pick<Joining, "implicitRequest" | "callType" | "initiator" | "listenedTo">;

export interface SessionConnect extends CallDetails, PerCall {
  in: "session-connect";
  session: string;
  call: string;
  sessionId: string;
  /** The client asked for the call, by REFER. */
  referred?: boolean;
}

export interface BearerStart extends Timing {
  in: "bearer-start";
  call: string;
  groupId: string;
  tmgi: string;
  /** "GROUP:PORT" */
  general: string;
  /** "GROUP:PORT" or "GROUP:PORT/FLOORPORT" */
  subchannel: string;
  /** The numbers of the announcement's m-lines. */
  audioLine?: number;
  floorLine?: number;
  interface?: string;
  ttl?: number;
}

/** `Member` is what a `join` says of a member. */
export type LteCommand<Member> =
  | ({ in: "session-start"; session: string } & Omit<Member, "in" | "call" | keyof PerCall> & Timing)
  | SessionConnect
  | { in: "session-disconnect"; session: string; reasonCause?: number; referred?: boolean }
  | { in: "session-end"; session: string }
  | BearerStart
  | { in: "bearer-end"; call: string }
  | { in: "listening"; call: string; ssrc: number; to: ListeningTo };

type Shape = Record<string, Check<unknown>>;

const session = text(1, 255);
const referred = optional(boolean);
const absent: Check<undefined> = (value, key) => (value === undefined ? value : refuse(key, value, "left out"));
const { implicitRequest, callType, initiator, listenedTo } = COMMAND_SHAPES.join;

/** The keys of each command. `member` has those of a `join`. */
export function lteShapes(member: Shape): Record<LteCommand<object>["in"], Shape> {
  const perCall = { implicitRequest, callType, initiator, listenedTo };
  const notPerCall = Object.fromEntries(["call", ...Object.keys(perCall)].map((key) => [key, absent]));
  return {
    "session-start": { session, ...member, ...notPerCall, ...timingShape },
    "session-connect": { session, ...callDetailsShape, referred, ...perCall },
    "session-disconnect": { session, call: absent, reasonCause: optional(uint16), referred },
    "session-end": { session, call: absent },
    "bearer-start": {
      groupId: text(1, Limit.UserId),
      tmgi,
      general: multicastEndpoint(false),
      subchannel: multicastEndpoint(true),
      audioLine: optional(integer(1, 15)),
      floorLine: optional(integer(1, 15)),
      interface: optional(text(1, 64)),
      ttl: optional(integer(0, 255)),
      ...timingShape,
    },
    "bearer-end": {},
    listening: { ssrc: uint32, to: oneOf(LISTENING) },
  };
}
