import { FieldId, FieldRecord, Limit, MessageRecord, MessageType, Status, WireFlag } from "../../assembly/abi.js";
import { InputError, within } from "./errors.js";
import { WireError } from "./faults.js";
import { type FloorField, type Item, NAMINGS } from "./fields.js";
import { type Instance, LARGEST_DATAGRAM } from "./instance.js";
import { boolean, list, object, oneOf, record, uint32, uint8, withDefault } from "./schema.js";

export const TYPE_NAMES = {
  [MessageType.Request]: "Floor Request",
  [MessageType.Granted]: "Floor Granted",
  [MessageType.Taken]: "Floor Taken",
  [MessageType.Deny]: "Floor Deny",
  [MessageType.Release]: "Floor Release",
  [MessageType.Idle]: "Floor Idle",
  [MessageType.Revoke]: "Floor Revoke",
  [MessageType.RevokeRequest]: "Floor Revoke Request",
  [MessageType.QueuePositionRequest]: "Floor Queue Position Request",
  [MessageType.QueuePositionInfo]: "Floor Queue Position Info",
  [MessageType.Ack]: "Floor Ack",
  [MessageType.MediaFlowControl]: "Unicast Media Flow Control",
  [MessageType.QueuedRequests]: "Queued Floor Requests",
  [MessageType.ReleaseMultiTalker]: "Floor Release Multi Talker",
} as const;

type KnownType = keyof typeof TYPE_NAMES;
export type FloorMessageType = (typeof TYPE_NAMES)[KnownType];

export interface FloorMessage {
  type: FloorMessageType;
  ackRequired: boolean;
  ssrc: number;
  /** In wire order. */
  fields: FloorField[];
}

const SUBTYPES = new Map(Object.entries(TYPE_NAMES).map(([subtype, name]) => [name, Number(subtype)]));
export const messageType = oneOf([...SUBTYPES.keys()]);

/** The type in a subtype, or in a datagram's first byte: its low four bits (8.2.2). */
export const typeIn = (subtype = 0): MessageType => subtype & 15;

const checkMessage = record({
  type: messageType,
  ackRequired: withDefault(boolean, false),
  ssrc: uint32,
  fields: withDefault(list(object, Limit.ReceivedDatagram / 4), []),
});

/** Turns datagrams into objects and back, through the module's codec. */
export class Codec {
  private readonly message: number;
  private readonly field: number;
  private readonly outgoing: number;

  constructor(private readonly instance: Instance) {
    this.message = instance.allocate(MessageRecord.Size);
    this.field = instance.allocate(FieldRecord.Size);
    // The size is checked after each field, so the last may pass the limit by its own size.
    this.outgoing = instance.allocate(2 * Limit.ReceivedDatagram + 8);
  }

  /** The floor messages in a datagram, without other RTCP packets. Throws a WireError if any part is malformed. */
  decode(datagram: Uint8Array): FloorMessage[] {
    if (datagram.length > LARGEST_DATAGRAM) throw new WireError(Status.TooLong);
    const { instance, message } = this;
    const messages: FloorMessage[] = [];
    let at = instance.put(datagram);
    const end = at + datagram.length;
    do {
      const used = instance.exports.decodeMessage(message, at, end - at);
      if (used < 0) throw new WireError(used);
      at += used;
      const type = instance.word(message + MessageRecord.Type) | 0;
      if (type === MessageType.None) continue;
      messages.push({
        type: TYPE_NAMES[type as KnownType],
        ackRequired: instance.word(message + MessageRecord.AckRequired) !== 0,
        ssrc: instance.word(message + MessageRecord.Ssrc),
        fields: this.readFields(),
      });
    } while (at < end);
    return messages;
  }

  /** One message as a datagram. Throws an InputError that names what is wrong with it. */
  encode(message: Omit<FloorMessage, "ackRequired"> & { ackRequired?: boolean }): Uint8Array {
    const { type, ackRequired, ssrc, fields } = checkMessage(message, "");
    const start = this.outgoing;
    let at = start + Limit.Header;
    for (const [index, field] of fields.entries()) {
      at = this.writeField(at, field, `fields[${index}]`);
      if (at - start > Limit.ReceivedDatagram) {
        throw new InputError(`the message is longer than the ${Limit.ReceivedDatagram} bytes that a radio accepts`);
      }
    }
    const subtype = (SUBTYPES.get(type) ?? 0) | (ackRequired ? WireFlag.AckRequired : 0);
    return this.instance.copy(start, this.instance.exports.writeHeader(start, at, subtype, ssrc));
  }

  private readFields(): FloorField[] {
    const { instance, message, field } = this;
    const fields: FloorField[] = [];
    const end = instance.word(message + MessageRecord.End);
    let at = instance.word(message + MessageRecord.Fields);
    while ((at = instance.exports.readField(field, at, end))) {
      const value = { ...this.readItem(), items: [] as Item[] };
      while (instance.exports.readItem(field)) value.items.push(this.readItem());
      const meaning: FieldId = instance.word(field + FieldRecord.Meaning) | 0;
      fields.push({ id: instance.word(field + FieldRecord.Id), ...NAMINGS[meaning].name(value) });
    }
    return fields;
  }

  private readItem(): Item {
    const { instance, field } = this;
    const bytes = instance.copy(instance.word(field + FieldRecord.Bytes), instance.word(field + FieldRecord.Length));
    return { number: instance.word(field + FieldRecord.Number), bytes };
  }

  private writeField(at: number, { id, ...named }: Record<string, unknown>, key: string): number {
    const { instance } = this;
    const flaggedId = uint8(id, `${key}.id`) | ("raw" in named ? WireFlag.Raw : 0);
    const { number, bytes, items } = NAMINGS[instance.exports.fieldMeaning(flaggedId) as FieldId].unname(named, key);
    let end = instance.exports.writeField(at, flaggedId, number, instance.put(bytes), bytes.length);
    for (const item of items) {
      if (end > 0) end = instance.exports.writeItem(at, item.number, instance.put(item.bytes), item.bytes.length);
    }
    return within(key, () => {
      if (end < 0) throw new WireError(end);
      return end;
    });
  }
}
