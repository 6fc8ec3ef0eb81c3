// Names for the values of control messages. The layout of the bytes is the module's business alone.

import { Limit } from "../../../assembly/abi.js";
import { ControlField as Meaning } from "../../../assembly/calls-abi.js";
import { fromText, toText } from "../fields.js";
import { fromHex, hex, toHex } from "../hex.js";
import {
  type Check,
  type Checked,
  boolean,
  integer,
  optional,
  record,
  refuse,
  text,
  uint16,
  uint8,
} from "../schema.js";
import { fromIpAddress, ipAddress, toIpAddress } from "./ip-address.js";

/** What a Connect says of a call (8.3.3). */
export interface CallDetails {
  /** 0 none, 1 private, 3 pre-arranged, 4 chat. */
  sessionType?: number;
  sessionId?: string;
  groupId?: string;
  invitingUserId?: string;
  invitedUserId?: string;
  warningText?: string;
  /** 0 unconfirmed, 1 confirmed. */
  answerState?: number;
  /** The numbers of the m-lines for speech and for floor control. The second is 0 in a call without floor control. */
  mediaStream?: number;
  controlChannel?: number;
  /** A private call's MIKEY-SAKKE message, in hex. */
  pckMessage?: string;
}

/** What a Map Group To Bearer says (8.4.3). */
export interface Mapping {
  groupId: string;
  /** In hex. */
  tmgi: string;
  audioLine: number;
  /** With 0, floor control shares the media port, and there is no `floorPort`. */
  floorLine: number;
  floorPort?: number;
  mediaPort: number;
  address: string;
}

/** Which keys a field has follows from `id` and the message. One that is not understood has only `raw`, in hex. */
export interface ControlField extends CallDetails, Partial<Mapping> {
  id: number;
  reasonCode?: number;
  reasonCause?: number;
  monitoring?: boolean;
  raw?: string;
}

/** The one shape in which every value crosses to and from the module. */
export interface Value {
  number: number;
  bytes: Uint8Array;
  mediaPort: number;
  floorPort: number;
}

export type Named = Omit<ControlField, "id">;
type Shape = Record<string, Check<unknown>>;

export interface Naming {
  keys: string[];
  /** Undefined if the value would not come back from its name. */
  name(value: Value): Named | undefined;
  /** Checks the field's keys too. */
  unname(field: unknown, key: string): Value;
}

const EMPTY: Value = { number: 0, bytes: new Uint8Array(), mediaPort: 0, floorPort: 0 };
const line = integer(0, 15);

export const tmgi: Check<string> = (value, key) =>
  typeof value === "string" && /^([\da-f]{6}){1,2}$/i.test(value) ? value : refuse(key, value, "6 or 12 hex digits");

function naming<S extends Shape>(
  shape: S,
  name: Naming["name"],
  unname: (field: Checked<ReturnType<typeof record<S>>>, key: string) => Partial<Value>,
): Naming {
  const check = record(shape);
  return { keys: Object.keys(shape), name, unname: (field, key) => ({ ...EMPTY, ...unname(check(field, key), key) }) };
}

/** Bytes that are not UTF-8 stay raw, so that two different identities never read the same. */
function asText(bytes: Uint8Array, name: (words: string) => Named): Named | undefined {
  const words = toText(bytes);
  return toHex(fromText(words)) === toHex(bytes) ? name(words) : undefined;
}

const number = (key: keyof Named): Naming =>
  naming(
    { [key]: uint16 },
    (value) => ({ [key]: value.number }),
    (field) => ({ number: field[key] }),
  );

const string = (key: keyof Named): Naming =>
  naming(
    { [key]: text(0, Limit.UserId) },
    (value) => asText(value.bytes, (words) => ({ [key]: words })),
    (field) => ({ bytes: fromText(field[key] ?? "") }),
  );

const digits = (key: keyof Named, check: Check<string>): Naming =>
  naming(
    { [key]: check },
    (value) => ({ [key]: toHex(value.bytes) }),
    (field) => ({ bytes: fromHex(field[key] ?? "") }),
  );

export const NAMINGS: Record<Meaning, Naming> = {
  [Meaning.Unknown]: digits("raw", hex(Limit.ReceivedDatagram)),
  [Meaning.MediaStreams]: naming(
    { mediaStream: uint8, controlChannel: uint8 },
    (value) => ({ mediaStream: value.number >> 8, controlChannel: value.number & 0xff }),
    (field) => ({ number: (field.mediaStream << 8) | field.controlChannel }),
  ),
  [Meaning.SessionIdentity]: naming(
    { sessionType: uint8, sessionId: text(0, Limit.UserId - 1) },
    (value) => asText(value.bytes, (sessionId) => ({ sessionType: value.number, sessionId })),
    (field) => ({ number: field.sessionType, bytes: fromText(field.sessionId) }),
  ),
  [Meaning.WarningText]: string("warningText"),
  [Meaning.Group]: string("groupId"),
  [Meaning.AnswerState]: number("answerState"),
  [Meaning.InvitingUser]: string("invitingUserId"),
  [Meaning.ReasonCode]: number("reasonCode"),
  [Meaning.ReasonCause]: number("reasonCause"),
  [Meaning.InvitedUser]: string("invitedUserId"),
  [Meaning.PckMessage]: digits("pckMessage", hex(Limit.ReceivedDatagram)),
  [Meaning.Subchannel]: naming(
    { audioLine: line, floorLine: line, floorPort: optional(uint16), mediaPort: uint16, address: ipAddress },
    ({ number: lines, floorPort, mediaPort, bytes }) => ({
      audioLine: lines >> 8,
      floorLine: lines & 0xff,
      ...(lines & 0xff ? { floorPort } : {}),
      mediaPort,
      address: toIpAddress(bytes),
    }),
    ({ audioLine, floorLine, floorPort, mediaPort, address }, key) => {
      if ((floorPort === undefined) !== (floorLine === 0)) {
        refuse(`${key}.floorPort`, floorPort, floorLine ? "a port" : "left out, as floorLine is 0");
      }
      return {
        number: (audioLine << 8) | floorLine,
        floorPort: floorPort ?? 0,
        mediaPort,
        bytes: fromIpAddress(address),
      };
    },
  ),
  [Meaning.Tmgi]: digits("tmgi", tmgi),
  [Meaning.Monitoring]: naming(
    { monitoring: boolean },
    (value) => (value.number > 1 ? undefined : { monitoring: value.number === 1 }),
    (field) => ({ number: Number(field.monitoring) }),
  ),
};
