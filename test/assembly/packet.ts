// Builds the messages that specs send, and words those that they get. The radio with SSRC n has the user ID "un".

import { FieldId, Indicator, Limit, MessageRecord, MessageType, WireFlag } from "../../assembly/abi";
import { Message, decodeMessage } from "../../assembly/wire/message";
import { Field, readField } from "../../assembly/wire/reader";
import { writeField, writeHeader } from "../../assembly/wire/writer";

export function userOf(ssrc: u32): string {
  return `u${ssrc}`;
}

export class Packet {
  readonly start: usize = heap.alloc(2048);
  private end: usize = 0;

  constructor(
    private subtype: u32,
    private ssrc: u32,
  ) {
    this.end = this.start + Limit.Header;
  }

  number(id: FieldId, number: u32): Packet {
    this.end = writeField(this.end, id, number, 0, 0);
    return this;
  }

  /** A Reject Cause has a number before its text. */
  text(id: FieldId, text: string, number: u32 = 0): Packet {
    const bytes = String.UTF8.encode(text);
    this.end = writeField(this.end, id, number, changetype<usize>(bytes), bytes.byteLength);
    return this;
  }

  user(ssrc: u32): Packet {
    return this.text(FieldId.UserId, userOf(ssrc));
  }

  indicator(bits: u32): Packet {
    return this.number(FieldId.FloorIndicator, bits);
  }

  /** Adds an entry of a Floor Granted's queue, or the subject of a Queue Position Info. */
  queued(ssrc: u32, position: u32, priority: u32 = 1): Packet {
    return this.number(FieldId.Ssrc, ssrc)
      .text(FieldId.QueuedUserId, userOf(ssrc))
      .number(FieldId.QueueInfo, (position << 8) | priority);
  }

  withAck(): Packet {
    this.subtype |= WireFlag.AckRequired;
    return this;
  }

  /** Completes the packet, and returns its size. */
  finish(): usize {
    return writeHeader(this.start, this.end, this.subtype, this.ssrc);
  }
}

export const QUEUEING = Indicator.Normal | Indicator.Queueing;

export function request(from: u32, priority: u32 = 1, indicator: u32 = QUEUEING): Packet {
  const packet = new Packet(MessageType.Request, from).number(FieldId.Priority, priority << 8).user(from);
  return indicator ? packet.indicator(indicator) : packet;
}

export function granted(from: u32, to: u32): Packet {
  return new Packet(MessageType.Granted, from).number(FieldId.Ssrc, to).user(to);
}

export function taken(from: u32): Packet {
  return new Packet(MessageType.Taken, from).user(from);
}

export function deny(from: u32, to: u32, cause: u32 = 1): Packet {
  return new Packet(MessageType.Deny, from).number(FieldId.RejectCause, cause).user(to);
}

export function release(from: u32): Packet {
  return new Packet(MessageType.Release, from).user(from);
}

export function positionRequest(from: u32): Packet {
  return new Packet(MessageType.QueuePositionRequest, from).user(from);
}

export function positionInfo(from: u32, to: u32, position: u32): Packet {
  return new Packet(MessageType.QueuePositionInfo, from).user(to).queued(to, position);
}

const TYPES =
  "Request Granted Taken Deny Release Idle Revoke - PositionRequest PositionInfo Ack - - - - Finished".split(" ");

/** Such as "Deny u2 #7", "PositionInfo u2 @1", "Granted u2 u3@1" (with its queue) or "Ack of Taken". */
export function wordMessage(at: usize, length: usize): string {
  const message = changetype<Message>(heap.alloc(MessageRecord.Size));
  const field = changetype<Field>(heap.alloc(offsetof<Field>()));
  assert(decodeMessage(message, at, length) == i32(length));
  let words = TYPES[message.type];
  let next = message.fields;
  while ((next = readField(field, next, message.end))) {
    const text = String.UTF8.decodeUnsafe(field.bytes, field.length);
    const isGrant = message.type == MessageType.Granted;
    if (field.meaning == FieldId.UserId || (field.meaning == FieldId.QueuedUserId && isGrant)) words += ` ${text}`;
    if (field.meaning == FieldId.QueueInfo) words += `${isGrant ? "" : " "}@${field.number >> 8}`;
    if (field.meaning == FieldId.MessageType) words += ` of ${TYPES[field.number >> 8]}`;
  }
  if (message.has(FieldId.RejectCause)) words += ` #${message.number(FieldId.RejectCause)}`;
  if (message.indicator & Indicator.Emergency) words += " emergency";
  if (message.indicator & Indicator.Broadcast) words += " broadcast";
  return message.indicator & Indicator.DualFloor ? `${words} dual` : words;
}
