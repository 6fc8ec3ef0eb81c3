// What a message is for, where the off-network extensions give it another use (docs/embedding/extensions.md).

import { QueuePosition } from "../../../assembly/abi.js";
import type { Sent } from "./recording.js";

export type Role = "challenge" | "enquiry" | "taken-again" | "wait" | "out-of-range" | "not-talking";

/** Between radios, these have a Message Sequence Number only in the middle of a turn. */
const MID_TURN: Record<string, Role> = {
  "Floor Request": "challenge",
  "Floor Queue Position Request": "enquiry",
  "Floor Taken": "taken-again",
  "Floor Release": "not-talking",
};

export function roleOf({ from, to, flat }: Sent): Role | undefined {
  if (from.isServer || [...to.keys()].some((party) => party.isServer)) return undefined;
  if (flat.type === "Floor Queue Position Info" && flat.queuePosition === QueuePosition.Undisclosed) return "wait";
  if (flat.type === "Floor Deny" && flat.rejectPhrase === "out of range") return "out-of-range";
  return flat.sequenceNumber === undefined ? undefined : MID_TURN[flat.type];
}

/** A witness answers for a talker that the asker cannot hear. It does not talk itself. */
export const isFromWitness = (role: Role | undefined): boolean => role === "wait" || role === "out-of-range";
