import { Limit, Status } from "../../../assembly/abi.js";
import {
  ControlFieldRecord,
  ControlName,
  ControlRecord,
  ControlType,
  ControlField as Meaning,
} from "../../../assembly/calls-abi.js";
import { InputError, within } from "../errors.js";
import { WireError } from "../faults.js";
import { type Instance, LARGEST_DATAGRAM } from "../instance.js";
import { boolean, list, object, oneOf, optional, record, refuse, uint32, uint8, withDefault } from "../schema.js";
import type { CallsExports } from "./exports.js";
import { type ControlField, NAMINGS, type Named, type Value } from "./fields.js";

/** By ControlType. */
export const CONTROL_TYPES = [
  "Connect",
  "Disconnect",
  "Acknowledgement",
  "Map Group To Bearer",
  "Unmap Group To Bearer",
  "Application Paging",
  "Bearer Announcement",
] as const;
/** By ControlName. */
export const CONTROL_NAMES = ["MCPC", "MCMC", "MCCP"] as const;

/** A message of a pre-established session (MCPC), or of MBMS subchannel control (MCMC, which was once MCCP). */
export interface ControlMessage {
  app: (typeof CONTROL_NAMES)[number];
  type: (typeof CONTROL_TYPES)[number];
  ackRequired: boolean;
  /** A Bearer Announcement has none. */
  ssrc?: number;
  /** In wire order. */
  fields: ControlField[];
}

type Draft = Omit<ControlMessage, "app" | "ackRequired"> & Partial<ControlMessage>;

const checkMessage = record({
  app: optional(oneOf(CONTROL_NAMES)),
  type: oneOf(CONTROL_TYPES),
  ackRequired: withDefault(boolean, false),
  ssrc: optional(uint32),
  fields: withDefault(list(object, Limit.ReceivedDatagram / 4), []),
});

/** The usual one comes first. */
function namesFor(type: ControlType): ControlMessage["app"][] {
  if (type < ControlType.Map) return ["MCPC"];
  return type === ControlType.Announcement ? ["MCMC"] : ["MCMC", "MCCP"];
}

/** Turns datagrams into objects and back, through the module's codec. */
export class ControlCodec {
  private readonly message: number;
  private readonly field: number;
  private readonly outgoing: number;

  constructor(private readonly instance: Instance<CallsExports>) {
    this.message = instance.allocate(ControlRecord.Size);
    this.field = instance.allocate(ControlFieldRecord.Size);
    // The size is checked after each field, so the last may pass the limit by its own size.
    this.outgoing = instance.allocate(2 * Limit.ReceivedDatagram + 16);
  }

  /** The control messages in a datagram, without other RTCP packets. Throws a WireError if a frame is malformed. */
  decode(datagram: Uint8Array): ControlMessage[] {
    if (datagram.length > LARGEST_DATAGRAM) throw new WireError(Status.TooLong);
    const { instance, message } = this;
    const messages: ControlMessage[] = [];
    let at = instance.put(datagram);
    const end = at + datagram.length;
    do {
      const used = instance.exports.controlDecode(message, at, end - at);
      if (used < 0) throw new WireError(used);
      at += used;
      const type: ControlType = instance.word(message + ControlRecord.Type) | 0;
      if (type === ControlType.None) continue;
      messages.push({
        app: CONTROL_NAMES[instance.word(message + ControlRecord.Name) as ControlName],
        type: CONTROL_TYPES[type],
        ackRequired: instance.word(message + ControlRecord.AckRequired) !== 0,
        ...(type !== ControlType.Announcement && { ssrc: instance.word(message + ControlRecord.Ssrc) }),
        fields: this.readFields(type),
      });
    } while (at < end);
    return messages;
  }

  /** One message as a datagram. Throws an InputError that names what is wrong with it. */
  encode(draft: Draft): Uint8Array {
    const { instance, message } = this;
    const { app, type: typeName, ackRequired, ssrc, fields } = checkMessage(draft, "");
    const type: ControlType = CONTROL_TYPES.indexOf(typeName);
    const name = withDefault(oneOf(namesFor(type)), namesFor(type)[0])(app, "app");
    if (ackRequired && type > ControlType.Disconnect) refuse("ackRequired", true, `false in this kind of message`);
    if (type === ControlType.Announcement && ssrc !== undefined) refuse("ssrc", ssrc, `left out of a ${typeName}`);
    const start = this.outgoing + Limit.Header;
    let end = start;
    for (const [index, field] of fields.entries()) {
      end = this.writeField(end, type, field, `fields[${index}]`);
      if (end - this.outgoing > Limit.ReceivedDatagram) {
        throw new InputError(`the message is longer than the ${Limit.ReceivedDatagram} bytes that a radio accepts`);
      }
    }
    instance.setWord(message + ControlRecord.Type, type);
    instance.setWord(message + ControlRecord.Name, CONTROL_NAMES.indexOf(name));
    instance.setWord(message + ControlRecord.AckRequired, Number(ackRequired));
    instance.setWord(message + ControlRecord.Ssrc, type === ControlType.Announcement ? 0 : uint32(ssrc, "ssrc"));
    instance.setWord(message + ControlRecord.Fields, start);
    instance.setWord(message + ControlRecord.End, end);
    const head = instance.exports.controlWriteHeader(message);
    return instance.copy(head, end - head);
  }

  private readFields(type: ControlType): ControlField[] {
    const { instance, message, field } = this;
    const fields: ControlField[] = [];
    const end = instance.word(message + ControlRecord.End);
    let at = instance.word(message + ControlRecord.Fields);
    for (let next; (next = instance.exports.controlReadField(field, type, at, end)); at = next) {
      fields.push({ id: instance.word(field + ControlFieldRecord.Id), ...(this.nameField() ?? this.readRaw(at, end)) });
    }
    return fields;
  }

  /** In a message of no type, no field has a meaning. */
  private readRaw(at: number, end: number): Named | undefined {
    this.instance.exports.controlReadField(this.field, ControlType.None, at, end);
    return this.nameField();
  }

  private nameField(): Named | undefined {
    const word = (offset: ControlFieldRecord): number => this.instance.word(this.field + offset);
    return NAMINGS[(word(ControlFieldRecord.Meaning) | 0) as Meaning].name({
      number: word(ControlFieldRecord.Number),
      bytes: this.instance.copy(word(ControlFieldRecord.Bytes), word(ControlFieldRecord.Length)),
      mediaPort: word(ControlFieldRecord.MediaPort),
      floorPort: word(ControlFieldRecord.FloorPort),
    });
  }

  private writeField(at: number, type: ControlType, given: Record<string, unknown>, key: string): number {
    const { instance, field } = this;
    const { id: givenId, ...named } = given;
    const id = uint8(givenId, `${key}.id`);
    const meaning: Meaning = "raw" in named ? Meaning.Unknown : instance.exports.controlMeaning(type, id);
    const value: Value = NAMINGS[meaning].unname(named, key);
    instance.setWord(field + ControlFieldRecord.Id, id);
    instance.setWord(field + ControlFieldRecord.Meaning, meaning);
    instance.setWord(field + ControlFieldRecord.Number, value.number);
    instance.setWord(field + ControlFieldRecord.Bytes, instance.put(value.bytes));
    instance.setWord(field + ControlFieldRecord.Length, value.bytes.length);
    instance.setWord(field + ControlFieldRecord.MediaPort, value.mediaPort);
    instance.setWord(field + ControlFieldRecord.FloorPort, value.floorPort);
    const end = instance.exports.controlWriteField(at, field);
    return within(key, () => {
      if (end < 0) throw new WireError(end);
      return end;
    });
  }
}
