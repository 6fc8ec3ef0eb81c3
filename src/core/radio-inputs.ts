import { Input, Limit, Start } from "../../assembly/abi.js";
import { fromText } from "./fields.js";
import { type RadioLocation, radioLocation } from "./location.js";
import { CALL_TYPES, type CallTypeName, callType } from "./radio-config.js";
import { type Check, boolean, list, oneOf, optional, record, refuse, text, uint32 } from "./schema.js";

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

export type ModuleInput =
  | { in: keyof typeof PLAIN_INPUTS }
  /** During a call, a start with the other `onNetwork` changes the mode. */
  | {
      in: "call-start";
      originator?: boolean;
      onNetwork?: boolean;
      implicitRequest?: boolean;
      granted?: boolean;
      ambient?: boolean;
    }
  | { in: "call-type"; callType: CallTypeName }
  /** An RTP packet was heard. */
  | { in: "media"; ssrc: number }
  /** Our own SSRC changes. */
  | { in: "ssrc"; ssrc: number }
  | { in: "datagram"; datagram: Uint8Array };

/** What can happen to a radio. A trace's input lines have the same shape. */
export type RadioInput =
  | ModuleInput
  /** For later Floor Requests. Without `location`, they tell none. */
  | { in: "location"; location?: RadioLocation }
  /** Asks the server to send no speech, or to send it again. */
  | { in: "media-flow"; paused: boolean }
  /** Asks the server to drop the queued requests of these users; by default everyone's. */
  | { in: "cancel-queued"; users?: string[] };

/** One length octet bounds the list, its count and each entry's length. */
const userList: Check<string[]> = (value, key) => {
  const users = list(text(1, Limit.UserId), 127)(value, key);
  const fits = users.length > 0 && 1 + users.length + fromText(users.join("")).length <= 255;
  return fits ? users : refuse(key, value, "one or more user IDs, of 254 bytes in all with one more for each");
};

/** The keys of the inputs that RadioServices takes, apart from `in`. */
export const SERVICE_INPUTS = {
  location: record({ location: optional(radioLocation) }),
  "media-flow": record({ paused: boolean }),
  "cancel-queued": record({ users: optional(userList) }),
};

export const INPUT_NAMES = [
  ...Object.keys(PLAIN_INPUTS),
  "call-start",
  "call-type",
  "media",
  "ssrc",
  "datagram",
  ...Object.keys(SERVICE_INPUTS),
];
const inputName = oneOf(INPUT_NAMES);

/** The arguments for radioInput. */
export function inputNumbers(input: Exclude<ModuleInput, { in: "datagram" | "ssrc" }>): [Input, number] {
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
          (input.granted ? Start.Granted : 0) |
          (input.ambient ? Start.Ambient : 0),
      ];
    default:
      return [PLAIN_INPUTS[inputName(input.in, "in") as typeof input.in], 0];
  }
}
