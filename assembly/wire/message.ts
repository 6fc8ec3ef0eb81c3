// A floor message is an RTCP APP packet (8.1.2).
//
//   +---+-+-+-------+---------------+-------------------------------+
//   |V=2|P|A| type  |      204      |   length in words, less one   |
//   +---+-+-+-------+---------------+-------------------------------+
//   |                       the sender's SSRC                       |
//   |                            "MCPT"                             |
//   :                            fields                             :
//   +---------------------------------------------------------------+

import { FieldId, Limit, MessageRecord, MessageType, Status, WireFlag } from "../abi";
import { load16, load32, roundUpToWord } from "./bytes";
import {
  TEXTS,
  TWO_OCTETS,
  checkValue,
  fieldSize,
  isOneOf,
  isPadding,
  lengthOctet,
  meaningOf,
  valueEnd,
} from "./field";

export const VERSION_2 = 0x80;
export const RTCP_APP = 204;
export const NAME = 0x5450434d; // "MCPT", loaded little-endian
const PADDING_BIT = 0x20;

/** A view of a checked message, which stays where it arrived. MessageRecord gives the layout. */
@unmanaged
export class Message {
  type: MessageType;
  ackRequired: u32;
  ssrc: u32;
  fields: usize;
  end: usize;
  present: i32;


  @inline has(id: FieldId): bool {
    return isOneOf(id, this.present);
  }

  /** The address of the first field with this ID, or 0. */
  field(id: FieldId): usize {
    return this.has(id) ? load<usize>(changetype<usize>(this) + (id << 2), MessageRecord.Index) : 0;
  }

  /** The first two octets of the value; 0 if the field is absent. */
  number(id: FieldId): u32 {
    const field = this.field(id);
    return field ? load16(field + 2) : 0;
  }


  @inline bytes(id: FieldId): usize {
    return this.field(id) + 2;
  }

  /** 0 if the field is absent. */
  length(id: FieldId): usize {
    const field = this.field(id);
    return field ? lengthOctet(field) : 0;
  }


  @inline get priority(): u32 {
    return this.number(FieldId.Priority) >> 8;
  }


  @inline get indicator(): u32 {
    return this.number(FieldId.FloorIndicator);
  }


  @inline get queuePosition(): u32 {
    return this.number(FieldId.QueueInfo) >> 8;
  }

  /** The first SSRC field, unless it belongs to the queue that follows the grantee in a Floor Granted. */
  ssrcField(fallback: u32): u32 {
    const field = this.field(FieldId.Ssrc);
    const queue = this.field(FieldId.QueueSize);
    return field && !(queue && queue < field && this.has(FieldId.QueuedUserId)) ? load32(field + 2) : fallback;
  }
}

/** Checks every field and notes where the first of each kind is. */
@inline function indexFields(message: Message, field: usize, end: usize): Status {
  let present = 0;
  while (field < end) {
    const id = meaningOf(load<u8>(field));
    const length = lengthOctet(field);
    let size: usize = 4;
    let verdict: i32 = Status.Ok;
    // Nearly every field is two octets or a text, so those do without a call.
    if (isOneOf(id, length == 2 ? TWO_OCTETS | TEXTS : TEXTS)) {
      if (field + 2 + length > end) return Status.FieldOverrun;
      size = fieldSize(length);
    } else if (isPadding(field)) {
      verdict = 0;
    } else {
      const last = valueEnd(field);
      if (last > end) return Status.FieldOverrun;
      verdict = checkValue(id, field);
      if (verdict < 0) return verdict;
      size = roundUpToWord(last - field);
    }
    if (verdict && !isOneOf(id, present)) {
      present |= 1 << id;
      store<usize>(changetype<usize>(message) + (id << 2), field, MessageRecord.Index);
    }
    field += size;
  }
  message.present = present;
  return Status.Ok;
}

/**
 * Checks the RTCP packet at the start of `length` bytes, and makes `message` a view of it.
 * Returns the number of bytes up to the next packet, or a fault.
 */
export function decodeMessage(message: Message, at: usize, length: usize): i32 {
  if (length < 4) return Status.Truncated;
  const first: u32 = load<u8>(at);
  const packetType: u32 = load<u8>(at, 1);
  if (first >> 6 != 2) return Status.BadVersion;
  if (packetType - 192 > 31) return Status.NotRtcp; // RFC 5761, 4
  let size: usize = (load16(at + 2) + 1) << 2;
  if (size > length || (packetType == RTCP_APP && size < usize(Limit.Header))) return Status.Truncated;

  const type = first & 15;
  if (packetType == RTCP_APP && load<u32>(at, 8) == NAME && type - 12 > 1) {
    const fields = at + Limit.Header;
    let end = at + size;
    if (first & PADDING_BIT) {
      const padding: usize = load<u8>(end - 1);
      if (padding == 0 || padding > end - fields) return Status.BadPadding;
      end -= padding;
    }
    message.type = type;
    message.ackRequired = u32((first & WireFlag.AckRequired) != 0);
    message.ssrc = bswap(load<u32>(at, 4));
    message.fields = fields;
    message.end = end;
    const status = indexFields(message, fields, end);
    if (status < 0) return status;
  } else {
    message.type = MessageType.None;
  }
  // No packet starts with a zero, so zeros after this one are padding too.
  while (size < length && load<u8>(at + size) == 0) size++;
  return i32(size);
}

/**
 * As decodeMessage, but also checks the rest of the datagram, so that a malformed one is dropped whole.
 * `spare` is overwritten.
 */
export function decodeFirst(message: Message, spare: Message, at: usize, length: usize): i32 {
  if (length > usize(Limit.ReceivedDatagram)) return Status.TooLong;
  const first = decodeMessage(message, at, length);
  let size = first;
  while (size > 0 && (length -= size)) size = decodeMessage(spare, (at += size), length);
  return size < 0 ? size : first;
}
