import { CallOutput, CallState } from "../../assembly/server-abi.js";
import type { Fault } from "./faults.js";
import { DENY_REASONS, REVOKE_REASONS } from "./radio-events.js";
import type { Peer } from "./server-inputs.js";

export const CALL_STATES = {
  [CallState.StartStop]: "start-stop",
  [CallState.Initialising]: "initialising",
  [CallState.Idle]: "idle",
  [CallState.Taken]: "taken",
  [CallState.PendingRevoke]: "pending-revoke",
  [CallState.Releasing]: "releasing",
} as const;

export type CallStateName = (typeof CALL_STATES)[CallState];

/** What a host must do, or tell call control. `missing` lists user IDs, and times are in milliseconds. */
export type ServerEvent = { call: string } & (
  | { event: "send"; to: Peer; datagram: Uint8Array }
  | { event: "state"; state: CallStateName }
  /** With `missing`, the call goes on without some affiliated members. */
  | { event: "talker"; member: Peer; ssrc: number; missing?: string[] }
  | { event: "talker-finished"; member: Peer; ssrc: number }
  /** With `missing`, the request waits for required members. */
  | { event: "queued"; member: Peer; position: number; missing?: string[] }
  | { event: "denied" | "revoked"; member: Peer; cause: number; reason: string }
  | { event: "overridden"; member: Peer; mayContinue: boolean }
  | { event: "time-warning"; member: Peer; timeLeft: number }
  /** `member` talks, and the receiver with this audio SSRC no longer hears it. */
  | { event: "receiver-pre-empted"; member: Peer; ssrc: number }
  | { event: "invite"; missing: string[] }
  | { event: "inactive" }
  | { event: "unresponsive" | "references-full" | "cancelled"; member: Peer }
  | { event: "media-flow"; member: Peer; paused: boolean }
  | { event: "dropped"; member: Peer; fault: Fault }
);

interface Absentees {
  readonly absent: ReadonlySet<string>;
  readonly awaited: ReadonlySet<string>;
}

const listed = (users: ReadonlySet<string>): { missing?: string[] } => (users.size ? { missing: [...users] } : {});
const reasonOf = (reasons: Record<number, string>, cause: number): string => reasons[cause] ?? `cause ${cause}`;

/** Names one CallOutputRecord that carries no packet. */
export function serverEventOf(
  call: string,
  kind: Exclude<CallOutput, CallOutput.Send | CallOutput.Forward>,
  member: Peer,
  value: number,
  { absent, awaited }: Absentees,
): ServerEvent {
  switch (kind) {
    case CallOutput.State:
      return { event: "state", call, state: CALL_STATES[value as CallState] };
    case CallOutput.Talker:
      return { event: "talker", call, member, ssrc: value, ...listed(absent) };
    case CallOutput.TalkerFinished:
      return { event: "talker-finished", call, member, ssrc: value };
    case CallOutput.Queued:
      return { event: "queued", call, member, position: value, ...listed(awaited) };
    case CallOutput.Denied:
      return { event: "denied", call, member, cause: value, reason: reasonOf(DENY_REASONS, value) };
    case CallOutput.Revoked:
      return { event: "revoked", call, member, cause: value, reason: reasonOf(REVOKE_REASONS, value) };
    case CallOutput.Overridden:
      return { event: "overridden", call, member, mayContinue: value !== 0 };
    case CallOutput.TimeWarning:
      return { event: "time-warning", call, member, timeLeft: value };
    case CallOutput.ReceiverPreEmpted:
      return { event: "receiver-pre-empted", call, member, ssrc: value };
    case CallOutput.Invite:
      return { event: "invite", call, missing: [...absent] };
    case CallOutput.Inactive:
      return { event: "inactive", call };
    case CallOutput.Unresponsive:
      return { event: "unresponsive", call, member };
    case CallOutput.MediaFlow:
      return { event: "media-flow", call, member, paused: value === 0 };
    case CallOutput.Cancelled:
      return { event: "cancelled", call, member };
    case CallOutput.ReferencesFull:
      return { event: "references-full", call, member };
  }
}
