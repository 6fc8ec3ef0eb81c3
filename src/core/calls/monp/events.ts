// What call control tells its host. Every text in an event came from the wire, and may be forged.

import { Input, Start } from "../../../../assembly/abi.js";
import { MonpOutput } from "../../../../assembly/monp-abi.js";
import type { Fault } from "../../faults.js";
import { toText } from "../../fields.js";
import { CALL_TYPE_NAMES, type CallTypeName } from "../../radio-config.js";
import type { RadioInput } from "../../radio-inputs.js";
import type { CallMessage } from "./codec.js";

/** In the order of MonpState. */
const STATES = ["idle", "calling", "in-call", "ringing", "ignoring", "leaving", "answering", "alerting"] as const;
/** In the order of MonpCause. */
const CAUSES = [
  ...(["rejected", "media-failure", "busy", "security-failure", "failed"] as const),
  ...(["left", "released", "no-answer", "expired", "displaced"] as const),
] as const;

export type CallControlState = (typeof STATES)[number];
export type EndCause = (typeof CAUSES)[number];

export type CallControlEvent =
  /** For the group; of a private call, for the other user. */
  | { event: "send"; datagram: Uint8Array }
  | { event: "state"; state: CallControlState }
  /** Give it to the call's Radio. */
  | { event: "floor"; input: RadioInput }
  /** The SDP to use from now on, until `ended`. */
  | { event: "media"; sdp: string }
  /** The radio is in this call, in place of any other. */
  | { event: "started"; callId: number; originatorId: string }
  | { event: "ended"; cause: EndCause }
  | { event: "call-type"; callType: CallTypeName; changerId: string }
  /** A call, or a private call's emergency. If `ringing`, it waits for `accept` or `leave`. */
  | { event: "incoming"; ringing: boolean; message: CallMessage }
  /** The other user's radio rings. It comes for each RINGING. */
  | { event: "ringback" }
  /** A user has confirmed the call, or acknowledged our alert. The same user may come again. */
  | { event: "acknowledged"; userId: string }
  /** It comes for each ALERT, and is `first` when that lists the user. */
  | { event: "alert"; first: boolean; userId: string; organization: string; location?: string }
  | { event: "alert-ended"; userId: string; cause: EndCause }
  /** Its SDP may not be used, or one of its texts is too long. */
  | { event: "refused"; message: CallMessage }
  | { event: "dropped"; fault: Fault };

function floorInput(input: Input, value: number): RadioInput {
  if (input === Input.CallStart) return { in: "call-start", originator: value === Start.Originator };
  if (input === Input.CallType) return { in: "call-type", callType: CALL_TYPE_NAMES[value] as CallTypeName };
  if (input === Input.CallRelease) return { in: "call-release" };
  return { in: input === Input.PttDown ? "ptt-down" : "ptt-up" };
}

/** `bytes` lie in the module's memory. `message` is the one that caused the output, if it is about one. */
export function eventOf(kind: MonpOutput, value: number, bytes: Uint8Array, message: CallMessage): CallControlEvent {
  switch (kind) {
    case MonpOutput.Send:
      return { event: "send", datagram: bytes.slice() };
    case MonpOutput.State:
      return { event: "state", state: STATES[value] as CallControlState };
    case MonpOutput.Floor:
      return { event: "floor", input: floorInput(value & 0xff, value >> 8) };
    case MonpOutput.Media:
      return { event: "media", sdp: toText(bytes) };
    case MonpOutput.Started:
      return { event: "started", callId: value, originatorId: toText(bytes) };
    case MonpOutput.Ended:
      return { event: "ended", cause: CAUSES[value] as EndCause };
    case MonpOutput.Type:
      return { event: "call-type", callType: CALL_TYPE_NAMES[value] as CallTypeName, changerId: toText(bytes) };
    case MonpOutput.Incoming:
      return { event: "incoming", ringing: value === 1, message };
    case MonpOutput.Ringback:
      return { event: "ringback" };
    case MonpOutput.Acknowledged:
      return { event: "acknowledged", userId: toText(bytes) };
    case MonpOutput.Alert: {
      const { originatorId = "", organization = "", location } = message;
      return { event: "alert", first: value === 1, userId: originatorId, organization, ...(location && { location }) };
    }
    case MonpOutput.AlertEnded:
      return { event: "alert-ended", userId: toText(bytes), cause: CAUSES[value] as EndCause };
    case MonpOutput.Refused:
      return { event: "refused", message };
  }
}
