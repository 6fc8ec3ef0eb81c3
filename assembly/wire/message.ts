// A floor message is an RTCP APP packet (8.1.2).
//
//   +---+-+-+-------+---------------+-------------------------------+
//   |V=2|P|A| type  |      204      |   length in words, less one   |
//   +---+-+-+-------+---------------+-------------------------------+
//   |                       the sender's SSRC                       |
//   |                            "MCPT"                             |
//   :                            fields                             :
//   +---------------------------------------------------------------+

import { FieldId, Limit, MessageRecord, MessageType, Status } from "../abi";
import { load16, load32, roundUpToWord } from "./bytes";
import {
  SSRC_HEAD,
  TEXTS,
  TWO_OCTETS,
  fieldSize,
  hasWholeLength,
  isOneOf,
  isPadding,
  isReadable,
  lengthOctet,
  meaningOf,
  octet,
  unpaddedSize,
} from "./field";

export const VERSION_2 = 0x80;
export const RTCP_APP = 204;
export const NAME = 0x5450434d; // "MCPT", loaded little-endian
const VERSION_BITS = 0xc0;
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

  bytes(id: FieldId): usize {
    return this.field(id) + 2;
  }

  /** 0 if the field is absent. */
  length(id: FieldId): usize {
    const field = this.field(id);
    return field ? lengthOctet(field) : 0;
  }

  @inline get start(): usize {
    return this.fields - Limit.Header;
  }

  /** With the header, and any padding. */
  @inline get size(): usize {
    return packetSize(load<u32>(this.start));
  }

  @inline get priority(): u32 {
    return this.number(FieldId.Priority) >> 8;
  }

  @inline get indicator(): u32 {
    return this.number(FieldId.FloorIndicator);
  }

  get queuePosition(): u32 {
    return this.number(FieldId.QueueInfo) >> 8;
  }

  /** The field that says whom the message is for. Radios disagree on whose User ID a Queue Position Info carries. */
  get addressee(): FieldId {
    const byQueuedId = this.has(FieldId.QueuedUserId) && this.type == MessageType.QueuePositionInfo;
    return byQueuedId ? FieldId.QueuedUserId : FieldId.UserId;
  }

  /** The first SSRC field, unless it belongs to the queue that follows the grantee in a Floor Granted. */
  ssrcField(fallback: u32): u32 {
    const field = this.field(FieldId.Ssrc);
    const queue = this.field(FieldId.QueueSize);
    return field && !(queue && queue < field && this.has(FieldId.QueuedUserId)) ? load32(field + 2) : fallback;
  }
}

@inline function setField(message: Message, id: FieldId, field: usize): void {
  store<usize>(changetype<usize>(message) + (id << 2), field, MessageRecord.Index);
}

/**
 * Checks that every field from this one on lies inside the message. The first of each kind counts, if it is readable.
 * `present` has the kinds that came before.
 */
function indexFields(message: Message, field: usize, end: usize, present: i32): Status {
  let seen = present;
  let lacksValue = false;
  for (let size: usize = 0; field < end; field += roundUpToWord(size)) {
    const head = load<u32>(field);
    const id = meaningOf(octet(head, 0));
    size = unpaddedSize(id, head);
    if (isPadding(head)) continue;
    if (field + size > end) return Status.FieldOverrun;
    if ((head & 0xffff) == 0) return Status.BadFieldLength; // neither padding nor a field
    if (isOneOf(id, seen)) continue;
    seen |= 1 << id;
    if (isReadable(id, field)) {
      present |= 1 << id;
      setField(message, id, field);
    } else if (size == 2 && id != FieldId.Unknown) {
      lacksValue = true;
    }
  }
  // One product sends a private format under our name, which would otherwise pass for a Floor Request.
  if (lacksValue && !present) return Status.BadFieldLength;
  message.present = present;
  return Status.Ok;
}

/**
 * As indexFields, in half the work for as long as the fields are plain: numbers, texts, SSRCs and Track Info, under
 * today's IDs and readable. It leaves the rest to indexFields.
 */
@inline function indexPlainFields(message: Message, field: usize, end: usize): Status {
  let present = 0;
  for (let size: usize = 0; field < end; field += size) {
    const head: u32 = load<u16>(field);
    let id = head - (2 << 8); // Under 32 only if the length is 2.
    size = 4;
    if (id < 32) {
      if (!isOneOf(id, TWO_OCTETS)) break;
    } else {
      id = octet(head, 0);
      size = fieldSize(head >> 8);
      const isText = id < 32 && isOneOf(id, TEXTS);
      if (!isText && head != SSRC_HEAD && !(id == FieldId.TrackInfo && hasWholeLength(load<u32>(field)))) break;
    }
    if (isOneOf(id, present)) continue;
    present |= 1 << id;
    setField(message, id, field);
  }
  if (field < end) return indexFields(message, field, end, present);
  message.present = present;
  return field == end ? Status.Ok : Status.FieldOverrun;
}

function packetSize(head: u32): usize {
  return ((bswap(head) & 0xffff) + 1) << 2;
}

/** Of an APP packet. The types 12 and 13 are not defined. */
function isFloorMessage(at: usize, head: u32): bool {
  return load<u32>(at, 8) == NAME && (head & 14) != 12;
}

/** Checks the first RTCP packet in `length` bytes, or all of them. Returns the number of bytes checked, or a fault. */
function checkPackets(message: Message, start: usize, length: usize, all: bool): i32 {
  const stop = start + length;
  let at = start;
  do {
    if (stop - at < 4) return Status.Truncated;
    const head = load<u32>(at);
    if ((head & VERSION_BITS) != VERSION_2) return Status.BadVersion;
    if (octet(head, 1) >> 5 != RTCP_APP >> 5) return Status.NotRtcp; // RFC 5761, 4: from 192 to 223
    const size = packetSize(head);
    const isApp = octet(head, 1) == RTCP_APP;
    if (size > stop - at || (isApp && size < usize(Limit.Header))) return Status.Truncated;
    if (isApp && isFloorMessage(at, head)) {
      let end = at + size;
      if (head & PADDING_BIT) {
        const padding: usize = load<u8>(end - 1);
        if (padding - 1 >= size - Limit.Header) return Status.BadPadding;
        end -= padding;
      }
      message.end = end;
      const status = indexFields(message, at + Limit.Header, end, 0);
      if (status < 0) return status;
    } else {
      message.type = MessageType.None;
    }
    // No packet starts with a zero, so zeros after this one are padding too.
    at += size;
    while (at < stop && load<u8>(at) == 0) at++;
  } while (all && at < stop);
  return i32(at - start);
}

/**
 * Checks the RTCP packet at the start of `length` bytes, and makes `message` a view of it.
 * Returns the number of bytes up to the next packet, or a fault.
 */
export function decodeMessage(message: Message, at: usize, length: usize): i32 {
  if (length >= usize(Limit.Header)) {
    const head = load<u32>(at);
    const fields = at + Limit.Header;
    const end = at + length;
    message.ssrc = load32(at + 4);
    message.type = head & 15;
    message.ackRequired = (head >> 4) & 1;
    message.fields = fields;
    message.end = end;
    // Nearly every datagram is one unpadded message.
    const isAlone = (head & 0xffe0) == (VERSION_2 | (RTCP_APP << 8)) && packetSize(head) == length;
    if (isAlone && isFloorMessage(at, head)) {
      const status = indexPlainFields(message, fields, end);
      return status < 0 ? status : i32(length);
    }
  }
  return checkPackets(message, at, length, false);
}

/**
 * As decodeMessage, but also checks the rest of the datagram, so that a malformed one is dropped whole.
 * `spare` is overwritten.
 */
export function decodeFirst(message: Message, spare: Message, at: usize, length: usize): i32 {
  if (length > usize(Limit.ReceivedDatagram)) return Status.TooLong;
  const first = decodeMessage(message, at, length);
  if (usize(first) >= length) return first; // A fault, or nothing follows.
  const rest = checkPackets(spare, at + first, length - first, true);
  return rest < 0 ? rest : first;
}
