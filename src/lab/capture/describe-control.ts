// A message of a pre-established session or of MBMS, in words.

import type { ControlMessage } from "../../core/calls/codec.js";
import { REASON_CAUSES, REASON_CODES } from "../../core/calls/events.js";
import type { ControlField } from "../../core/calls/fields.js";
import { formatAddress } from "../../net/address.js";
import type { Row } from "./describe.js";

const SESSION_TYPES = ["no type", "private", undefined, "pre-arranged", "chat"];

const explained = (value: number, meanings: (string | undefined)[]): string =>
  meanings[value] ? `${value} (${meanings[value]})` : `${value}`;

function subchannel({ address = "", mediaPort = 0, floorPort, audioLine, floorLine }: ControlField): string {
  return `${formatAddress({ host: address, port: mediaPort, floorPort })}, m-lines ${audioLine} and ${floorLine}`;
}

/** By the key that tells each kind of field. */
const DESCRIBERS: {
  [K in keyof ControlField]?: [string, (value: Required<ControlField>[K], field: ControlField) => string];
} = {
  mediaStream: ["Media Streams", (audio, { controlChannel }) => `m-lines ${audio} and ${controlChannel}`],
  sessionType: ["Session Identity", (type, { sessionId }) => `${sessionId}, type ${explained(type, SESSION_TYPES)}`],
  warningText: ["Warning Text", String],
  groupId: ["Group", String],
  answerState: ["Answer State", (state) => explained(state, ["unconfirmed", "confirmed"])],
  invitingUserId: ["Inviting User", String],
  reasonCode: ["Reason Code", (code) => explained(code, REASON_CODES)],
  reasonCause: ["Reason Cause", (cause) => explained(cause, REASON_CAUSES)],
  invitedUserId: ["Invited User", String],
  pckMessage: ["PCK I_MESSAGE", (digits) => `${digits.length / 2} bytes`],
  address: ["Subchannel", (_, field) => subchannel(field)],
  tmgi: ["TMGI", String],
  monitoring: ["Monitoring State", (isActive) => (isActive ? "active" : "inactive")],
};

function describeField(field: ControlField): Row {
  for (const [key, value] of Object.entries(field)) {
    const [label, describe] = DESCRIBERS[key as keyof ControlField] ?? [];
    if (label && describe) return [label, describe(value as never, field)];
  }
  return [`Field ${field.id}`, field.raw ? `hex ${field.raw}` : "empty"];
}

/** One row for each field, in wire order. The values hold text from the wire as it came. */
export const describeControlFields = ({ fields }: ControlMessage): Row[] => fields.map(describeField);
