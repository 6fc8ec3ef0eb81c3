// The messages of off-network call control, to and from JSON.

import { Status } from "../../../../assembly/abi.js";
import { MonpCallType, MonpCause, MonpFlag, MonpRecord, MonpType } from "../../../../assembly/monp-abi.js";
import { InputError } from "../../errors.js";
import { WireError } from "../../faults.js";
import { fromText, toText } from "../../fields.js";
import { fromHex, hex, toHex } from "../../hex.js";
import { type Instance, LARGEST_DATAGRAM } from "../../instance.js";
import { type Check, boolean, integer, object, oneOf, optional, record, text, uint16 } from "../../schema.js";
import type { CallsExports } from "../exports.js";

/** Call control's UDP port. */
export const MONP_PORT = 8809;

const utcSeconds = integer(0, 2 ** 40 - 1);
const id = text(1, 0xffff);
const words = text(0, 0xffff);

const ELEMENTS = {
  callId: [MonpRecord.CallId, uint16],
  callType: [MonpRecord.CallType, integer(MonpCallType.Basic, MonpCallType.EmergencyPrivate)],
  commencementMode: [MonpRecord.Mode, integer(0, 1)],
  reason: [MonpRecord.Reason, integer(0, MonpCause.Failed)],
  refreshInterval: [MonpRecord.RefreshInterval, uint16],
  startTime: [MonpRecord.StartTime, utcSeconds],
  changeTime: [MonpRecord.ChangeTime, utcSeconds],
  groupId: [MonpRecord.Group, id],
  originatorId: [MonpRecord.Originator, id],
  changerId: [MonpRecord.Changer, id],
  senderId: [MonpRecord.Sender, id],
  callerId: [MonpRecord.Caller, id],
  calleeId: [MonpRecord.Callee, id],
  organization: [MonpRecord.Organization, words],
  sdp: [MonpRecord.Sdp, words],
  location: [MonpRecord.Location, optional(hex(0xffff))],
} as const;
const FLAGS = { confirmMode: MonpFlag.ConfirmMode, probeResponse: MonpFlag.ProbeResponse };

type Key = keyof typeof ELEMENTS | keyof typeof FLAGS;

const PRIVATE = ["callId", "callerId", "calleeId"] as const;
const END = ["callId", "changeTime", "changerId", "groupId", "originatorId"] as const;
const ABOUT_ALERT = ["groupId", "originatorId", "senderId"] as const;

/** In the order of MonpType. */
const KEYS = {
  "GROUP CALL PROBE": ["groupId"],
  "GROUP CALL ANNOUNCEMENT": [
    ...(["callId", "callType", "refreshInterval", "startTime", "changeTime", "groupId", "sdp"] as const),
    ...(["originatorId", "changerId", "confirmMode", "probeResponse"] as const),
  ],
  "GROUP CALL ACCEPT": ["callId", "callType", "groupId", "senderId"],
  "GROUP CALL EMERGENCY END": END,
  "GROUP CALL IMMINENT PERIL END": END,
  "GROUP CALL BROADCAST": ["callId", "callType", "originatorId", "groupId", "sdp"],
  "GROUP CALL BROADCAST END": ["callId", "groupId", "originatorId"],
  "PRIVATE CALL SETUP REQUEST": ["callId", "commencementMode", "callType", "callerId", "calleeId", "sdp", "location"],
  "PRIVATE CALL RINGING": PRIVATE,
  "PRIVATE CALL ACCEPT": [...PRIVATE, "sdp"],
  "PRIVATE CALL REJECT": ["callId", "reason", "callerId", "calleeId"],
  "PRIVATE CALL RELEASE": PRIVATE,
  "PRIVATE CALL RELEASE ACK": PRIVATE,
  "PRIVATE CALL ACCEPT ACK": PRIVATE,
  "PRIVATE EMERGENCY CALL CANCEL": PRIVATE,
  "PRIVATE EMERGENCY CALL CANCEL ACK": PRIVATE,
  "GROUP EMERGENCY ALERT": ["groupId", "originatorId", "organization", "location"],
  "GROUP EMERGENCY ALERT ACK": ABOUT_ALERT,
  "GROUP EMERGENCY ALERT CANCEL": ABOUT_ALERT,
  "GROUP EMERGENCY ALERT CANCEL ACK": ABOUT_ALERT,
  "MCDATA MESSAGE CARRIER": [],
  "MCVIDEO MESSAGE CARRIER": [],
} as const satisfies Record<string, readonly Key[]>;

export type CallMessageType = keyof typeof KEYS;
export const CALL_MESSAGE_TYPES = Object.keys(KEYS) as CallMessageType[];

/** A message has the keys of its type. Numbers are as on the wire, times in UTC seconds, and `location` in hex. */
export type CallMessage = { type: CallMessageType } & {
  [K in keyof typeof ELEMENTS]?: ReturnType<(typeof ELEMENTS)[K][1]>;
} & { [K in keyof typeof FLAGS]?: boolean };

const WORD = 2 ** 32;
/** What monpEncode needs beside the texts. */
const OVERHEAD = 32;
const isFlag = (key: Key): key is keyof typeof FLAGS => key in FLAGS;
/** The carriers' bodies are not ours to write. */
const writableType = oneOf(CALL_MESSAGE_TYPES.slice(0, MonpType.AlertCancelAck));

function checkMessage(given: unknown): CallMessage {
  const type = writableType(object(given, "the message").type, "type");
  const checks = KEYS[type].map((key): [Key, Check<unknown>] => [
    key,
    isFlag(key) ? optional(boolean) : ELEMENTS[key][1],
  ]);
  return record({ type: writableType, ...Object.fromEntries(checks) })(given, "") as CallMessage;
}

export class CallCodec {
  private readonly record: number;
  private draft = 0;

  constructor(private readonly instance: Instance<CallsExports>) {
    this.record = instance.allocate(MonpRecord.Size);
  }

  /** One datagram is one message. Throws a WireError if it is malformed. */
  decode(datagram: Uint8Array): CallMessage {
    const message = this.read(datagram);
    if (typeof message === "number") throw new WireError(message);
    return message;
  }

  /** The message, or the module's fault. */
  read(datagram: Uint8Array): CallMessage | number {
    const { instance, record } = this;
    if (datagram.length > LARGEST_DATAGRAM) return Status.TooLong;
    const status = instance.exports.monpDecode(record, instance.put(datagram), datagram.length);
    if (status < 0) return status;
    const type = CALL_MESSAGE_TYPES[instance.word(record + MonpRecord.Type) - 1] as CallMessageType;
    const flags = instance.word(record + MonpRecord.Flags);
    const message: Record<string, unknown> = { type };
    for (const key of KEYS[type]) {
      if (isFlag(key)) message[key] = (flags & FLAGS[key]) !== 0;
      else if (key !== "location" || flags & MonpFlag.Location) message[key] = this.valueAt(ELEMENTS[key][0]);
    }
    return message as CallMessage;
  }

  /** Throws an InputError that names a wrong key. */
  encode(given: CallMessage): Uint8Array {
    const { instance, record } = this;
    const message = checkMessage(given);
    this.draft ||= instance.allocate(2 * LARGEST_DATAGRAM);
    let free = this.draft;
    let flags = message.location === undefined ? 0 : MonpFlag.Location;
    for (const key of KEYS[message.type]) {
      const value = message[key];
      if (isFlag(key)) {
        if (value) flags |= FLAGS[key];
      } else if (typeof value === "number") {
        this.setWords(ELEMENTS[key][0], value % WORD, Math.floor(value / WORD));
      } else if (typeof value === "string") {
        const bytes = key === "location" ? fromHex(value) : fromText(value);
        if (free + bytes.length - this.draft > LARGEST_DATAGRAM - OVERHEAD) {
          throw new InputError(`the texts of the ${message.type} have over ${LARGEST_DATAGRAM - OVERHEAD} bytes`);
        }
        instance.bytes.set(bytes, free);
        this.setWords(ELEMENTS[key][0], free, bytes.length);
        free += bytes.length;
      }
    }
    this.setWords(MonpRecord.Type, CALL_MESSAGE_TYPES.indexOf(message.type) + 1, flags);
    return instance.copy(free, instance.exports.monpEncode(record, free));
  }

  private valueAt(element: MonpRecord): number | string {
    const low = this.instance.word(this.record + element);
    const high = this.instance.word(this.record + element + 4);
    if (element < MonpRecord.Group) return high * WORD + low;
    const bytes = this.instance.bytes.subarray(low, low + high);
    return element === MonpRecord.Location ? toHex(bytes) : toText(bytes);
  }

  private setWords(element: MonpRecord, low: number, high: number): void {
    this.instance.setWord(this.record + element, low);
    this.instance.setWord(this.record + element + 4, high);
  }
}
