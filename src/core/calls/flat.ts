// A control message as one flat object, rather than as a list of fields.

import { Limit } from "../../../assembly/abi.js";
import { ControlField as Meaning } from "../../../assembly/calls-abi.js";
import { hex } from "../hex.js";
import { type Check, integer, optional, text, uint16, uint8, withDefault } from "../schema.js";
import { CONTROL_TYPES, type ControlMessage } from "./codec.js";
import { type CallDetails, type ControlField, NAMINGS, type Named } from "./fields.js";

/** Each field's ID and meaning, in the order of sending. Those that some clients cannot read come last. */
const SESSION_FIELDS = [1, 3, 0, 2, 4, 5, 6, 7, 8].map((id): [number, Meaning] => [id, id]);
const LAYOUTS: Record<"session" | "bearer", [number, Meaning][]> = {
  session: [...SESSION_FIELDS, [192, Meaning.PckMessage]],
  bearer: [
    [2, Meaning.Group],
    [1, Meaning.Tmgi],
    [0, Meaning.Subchannel],
  ],
};
const PRE_ARRANGED = 3;
const uri = optional(text(1, Limit.UserId));

/** The keys of a Connect. */
export const callDetailsShape = {
  sessionId: text(1, Limit.UserId - 1),
  sessionType: withDefault(integer(0, 255), PRE_ARRANGED),
  groupId: uri,
  invitingUserId: uri,
  invitedUserId: uri,
  warningText: uri,
  answerState: optional(uint16),
  mediaStream: optional(uint8),
  controlChannel: optional(uint8),
  pckMessage: optional(hex(Limit.SentDatagram)),
} satisfies Record<keyof CallDetails, Check<unknown>>;

/** Of two fields of a kind the first counts, as it does for the machines. Raw ones are left out. */
export function flattenFields(fields: ControlField[]): Named {
  const entries = fields.flatMap((field) => Object.entries(field).filter(([key]) => key !== "id" && key !== "raw"));
  return Object.fromEntries(entries.filter(([key], index) => entries.findIndex(([first]) => first === key) === index));
}

/** Keys that the type of message has no field for are left out. */
export function fieldsOf(type: ControlMessage["type"], flat: Named): ControlField[] {
  const isSession = CONTROL_TYPES.indexOf(type) <= CONTROL_TYPES.indexOf("Acknowledgement");
  return LAYOUTS[isSession ? "session" : "bearer"].flatMap(([id, meaning]) => {
    const given = Object.entries(flat).filter(
      ([key, value]) => value !== undefined && NAMINGS[meaning].keys.includes(key),
    );
    return given.length > 0 ? [{ id, ...Object.fromEntries(given) }] : [];
  });
}
