// A message of off-network call control, in words.

import type { CallMessage } from "../../core/calls/monp/codec.js";
import { LINE_BREAK } from "../../input/text.js";
import { type Row, yesOrNo } from "./describe.js";

type Elements = Required<Omit<CallMessage, "type">>;

const CALL_TYPES = ["", "basic", "broadcast", "emergency", "imminent peril", "private", "emergency private"];
const MODES = ["automatic", "manual"];
const REASONS = ["reject", "media failure", "busy", "end-to-end security failure", "failed"];

const among =
  (meanings: string[]) =>
  (value: number): string =>
    meanings[value] ? `${value} (${meanings[value]})` : `${value}`;
const utc = (seconds: number): string => `${seconds} (${new Date(1000 * seconds).toISOString().replace(".000", "")})`;

const DESCRIBERS: { [K in keyof Elements]: [string, (value: NonNullable<Elements[K]>) => string] } = {
  callId: ["Call Identifier", String],
  callType: ["Call Type", among(CALL_TYPES)],
  commencementMode: ["Commencement Mode", among(MODES)],
  reason: ["Reason", among(REASONS)],
  refreshInterval: ["Refresh Interval", (ms) => `${ms} ms`],
  startTime: ["Call Start Time", utc],
  changeTime: ["Last Type Change", utc],
  groupId: ["Group", String],
  originatorId: ["Originating User", String],
  changerId: ["Type Changed By", String],
  senderId: ["Sending User", String],
  callerId: ["Caller", String],
  calleeId: ["Callee", String],
  organization: ["Organization", String],
  sdp: ["SDP", String],
  location: ["User Location", (digits) => (digits ? `hex ${digits}` : "empty")],
  confirmMode: ["Confirm Mode", yesOrNo],
  probeResponse: ["Probe Response", yesOrNo],
};

/** One row for each element, and for each line of the SDP. The values hold text from the wire as it came. */
export function describeCallFields(message: CallMessage): Row[] {
  return Object.entries(message).flatMap(([key, value]): Row[] => {
    if (key === "type") return [];
    const [label, describe] = DESCRIBERS[key as keyof Elements];
    const words = describe(value as never);
    return (key === "sdp" ? words.trimEnd().split(LINE_BREAK) : [words]).map((line, at) => [at ? "" : label, line]);
  });
}
