import { MachineOutput } from "../../../assembly/calls-abi.js";
import type { Fault } from "../faults.js";
import type { CallDetails, Mapping, Named } from "./fields.js";

/** By MachineState. */
export const MACHINE_STATES = [
  ...["start-stop", "not-in-use", "in-use", "call-releasing"],
  ...["ready", "mapped", "joining", "listening", "silent", "active", "unmapping"],
] as const;
export type MachineStateName = (typeof MACHINE_STATES)[number];

/** By Via. */
const WAYS = ["session", "upstream", "general", "subchannel"] as const;

/** By Listening: to nothing, to the general purpose subchannel, or to the call's subchannel too. */
export const LISTENING = ["none", "general", "call"] as const;
export type ListeningTo = (typeof LISTENING)[number];

/** By Reason Code. */
export const REASON_CODES = [
  "accepted",
  "busy",
  "not accepted",
  "the key message is not authentic",
  "the integrity check failed",
  "the XML was not decrypted",
];

/** By Reason Cause. */
export const REASON_CAUSES = [
  "busy",
  ...REASON_CODES.slice(3),
  "inactivity",
  "nobody else is in the call",
  "too few affiliated members",
  "the group call's time is up",
  "the private call's time is up",
  "the bearer failed, and the call is over",
  "the bearer failed, and the call goes on",
];

/** What a host must do, or tell by SIP. Texts come from the wire. */
export type MachineEvent =
  | { event: "send"; via: (typeof WAYS)[number]; datagram: Uint8Array }
  | { event: "state"; state: MachineStateName }
  /** The client is in a call. It comes again when a Connect tells more. */
  | ({ event: "connected" } & CallDetails)
  | { event: "disconnected"; reasonCause?: number }
  /** The client has taken the call. */
  | { event: "accepted" }
  /** Without a code, the client did not answer. */
  | { event: "refused"; reasonCode?: number }
  /** Join this subchannel in place of any other, or stay if it is the same. Then give `joined`. */
  | ({ event: "join" } & Mapping)
  | { event: "leave" }
  | { event: "listening"; to: ListeningTo }
  | { event: "paged" }
  | { event: "dropped"; fault: Fault };

/** Names one OutputRecord. `read` gives the fields of the message in its bytes. */
export function machineEventOf(kind: MachineOutput, value: number, bytes: Uint8Array, read: () => Named): MachineEvent {
  const hasValue = (value | 0) >= 0;
  switch (kind) {
    case MachineOutput.Send:
      return { event: "send", via: WAYS[value as 0], datagram: bytes };
    case MachineOutput.State:
      return { event: "state", state: MACHINE_STATES[value as 0] };
    case MachineOutput.Connected:
      return { event: "connected", ...(bytes.length > 0 && read()) };
    case MachineOutput.Disconnected:
      return { event: "disconnected", ...(hasValue && { reasonCause: value }) };
    case MachineOutput.Accepted:
      return { event: "accepted" };
    case MachineOutput.Refused:
      return { event: "refused", ...(hasValue && { reasonCode: value }) };
    case MachineOutput.Join:
      return { event: "join", ...(read() as Mapping) };
    case MachineOutput.Leave:
      return { event: "leave" };
    case MachineOutput.Report:
      return { event: "listening", to: LISTENING[value as 0] };
    case MachineOutput.Page:
      return { event: "paged" };
  }
}
