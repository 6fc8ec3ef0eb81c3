import { Input, Start } from "../../assembly/abi.js";
import { CALL_TYPES, type CallTypeName, callType } from "./radio-config.js";
import { oneOf, uint32 } from "./schema.js";

const PLAIN_INPUTS = {
  tick: Input.Tick,
  "call-release": Input.CallRelease,
  "call-releasing": Input.CallReleasing,
  "ptt-down": Input.PttDown,
  "ptt-up": Input.PttUp,
  "accept-grant": Input.AcceptGrant,
  "cancel-request": Input.CancelRequest,
  "ask-queue-position": Input.AskQueuePosition,
  "media-sent": Input.MediaSent,
} as const;

/** What can happen to a radio. A trace's input lines have the same shape. */
export type RadioInput =
  | { in: keyof typeof PLAIN_INPUTS }
  /** During a call, a start with the other `onNetwork` changes the mode. */
  | { in: "call-start"; originator?: boolean; onNetwork?: boolean; implicitRequest?: boolean; granted?: boolean }
  | { in: "call-type"; callType: CallTypeName }
  /** An RTP packet was heard. */
  | { in: "media"; ssrc: number }
  /** Our own SSRC changes. */
  | { in: "ssrc"; ssrc: number }
  | { in: "datagram"; datagram: Uint8Array };

export const INPUT_NAMES = [...Object.keys(PLAIN_INPUTS), "call-start", "call-type", "media", "ssrc", "datagram"];
const inputName = oneOf(INPUT_NAMES);

/** The arguments for radioInput. */
export function inputNumbers(input: Exclude<RadioInput, { in: "datagram" | "ssrc" }>): [Input, number] {
  switch (input.in) {
    case "media":
      return [Input.Media, uint32(input.ssrc, "ssrc")];
    case "call-type":
      return [Input.CallType, CALL_TYPES[callType(input.callType, "callType")]];
    case "call-start":
      return [
        Input.CallStart,
        (input.originator ? Start.Originator : 0) |
          (input.onNetwork ? Start.OnNetwork : 0) |
          (input.implicitRequest ? Start.ImplicitRequest : 0) |
          (input.granted ? Start.Granted : 0),
      ];
    default:
      return [PLAIN_INPUTS[inputName(input.in, "in") as typeof input.in], 0];
  }
}
