// The fields of control messages (8.3.3, 8.4.3). They are framed like those of floor messages, but have their own IDs.
//
//   +--------+--------+----+----+----+----+
//   |   0    | length |audi|floo| IP |    |   Subchannel: the numbers of two m-lines, and 0 for IPv4 or 1 for IPv6
//   : floor port, unless its m-line is 0  :
//   |             media port              |
//   :               address               :
//   +--------+--------+---------+---------+

import { Status } from "../../abi";
import { ControlField, ControlType } from "../../calls-abi";
import { copyBytes, load16, load32, roundUpToWord, store32 } from "../../wire/bytes";
import { FIRST_LONG_ID, LONGEST_VALUE, isPadding } from "../../wire/field";

const TWO_OCTETS =
  (1 << ControlField.MediaStreams) |
  (1 << ControlField.AnswerState) |
  (1 << ControlField.ReasonCode) |
  (1 << ControlField.ReasonCause);
const ONE_OCTET = (1 << ControlField.SessionIdentity) | (1 << ControlField.Monitoring);
const LAST_PORT: u32 = 0xffff;
const IPV6 = 0x10;

/** Every value is a number and some bytes, either of which may be empty. ControlFieldRecord gives the layout. */
@unmanaged
export class Field {
  id: u32;
  meaning: ControlField;
  number: u32;
  bytes: usize;
  length: usize;
  mediaPort: u32;
  floorPort: u32;
}

/** The ControlField that an ID stands for in a message of this type. */
export function meaningOf(type: ControlType, id: u32): ControlField {
  if (type == ControlType.None) return ControlField.Unknown;
  if (type < ControlType.Map) {
    if (id == FIRST_LONG_ID) return ControlField.PckMessage;
    return id <= u32(ControlField.InvitedUser) ? id : ControlField.Unknown;
  }
  if (id == 0) return ControlField.Subchannel;
  if (id == 1) return ControlField.Tmgi;
  if (id == 3 && type == ControlType.Announcement) return ControlField.Monitoring;
  // Early Release 13 has the group in field 3.
  return id == 2 || id == 3 ? ControlField.Group : ControlField.Unknown;
}

/** How many octets at the start of a value are its number. */
function numberSize(meaning: ControlField): usize {
  if ((TWO_OCTETS >> meaning) & 1) return 2;
  return (ONE_OCTET >> meaning) & 1;
}

function subchannelFits(value: usize, length: usize): bool {
  if (length < 10) return false;
  const version = i32(load<u8>(value, 1)) & 0xf0;
  const ports: usize = load<u8>(value) & 15 ? 8 : 4;
  if (version > IPV6 || length != 2 + ports + (version ? 16 : 4)) return false;
  return (load32(value + 2) | load32(value + ports - 2)) <= LAST_PORT;
}

function fits(meaning: ControlField, value: usize, length: usize): bool {
  if (meaning == ControlField.Subchannel) return subchannelFits(value, length);
  if (meaning == ControlField.Tmgi) return length == 3 || length == 6;
  if (meaning == ControlField.SessionIdentity) return length > 0;
  const size = numberSize(meaning);
  return size == 0 || length == size;
}

/** Takes the number and the ports off the front of a value that fits. */
function splitValue(field: Field): void {
  const value = field.bytes;
  let size = numberSize(field.meaning);
  if (size) field.number = size == 2 ? load16(value) : load<u8>(value);
  if (field.meaning == ControlField.Subchannel) {
    const lines: u32 = load<u8>(value);
    size = lines & 15 ? 10 : 6;
    field.number = ((lines >> 4) << 8) | (lines & 15);
    if (lines & 15) field.floorPort = load32(value + 2);
    field.mediaPort = load32(value + size - 4);
  }
  field.bytes += size;
  field.length -= size;
}

/** Reads the field at `at`. Returns the address of the next, or 0 if there was none before `end`. */
export function readField(field: Field, type: ControlType, at: usize, end: usize): usize {
  while (at < end && isPadding(load<u32>(at))) at += 4;
  if (at + 2 > end) return 0;
  const id: u32 = load<u8>(at);
  const isLong = id >= FIRST_LONG_ID;
  const value = min<usize>(at + (isLong ? 3 : 2), end);
  const length: usize = isLong ? load16(at + 1) : u32(load<u8>(at, 1));
  const meaning = meaningOf(type, id);
  field.id = id;
  field.bytes = value;
  field.length = min(length, end - value);
  field.number = field.mediaPort = field.floorPort = 0;
  field.meaning = field.length == length && fits(meaning, value, length) ? meaning : ControlField.Unknown;
  splitValue(field);
  return at + roundUpToWord(value - at + length);
}

/** Writes what comes before a value's bytes, and returns the address after it. */
function writeNumbers(at: usize, field: Field): usize {
  const number = field.number;
  if (field.meaning != ControlField.Subchannel) {
    const size = numberSize(field.meaning);
    store<u16>(at, size == 2 ? bswap(number) >> 16 : number);
    return at + size;
  }
  store<u8>(at, ((number >> 8) << 4) | (number & 15));
  store<u8>(at, field.length == 16 ? IPV6 : 0, 1);
  store32(at + 2, field.floorPort);
  if (number & 15) at += 4;
  store32(at + 2, field.mediaPort);
  return at + 6;
}

/** Writes a field, as controlReadField would give it back. Returns the next address, or a fault. */
export function writeField(at: usize, field: Field): isize {
  const isLong = field.id >= FIRST_LONG_ID;
  const value = at + (isLong ? 3 : 2);
  const bytes = writeNumbers(value, field);
  const length = bytes - value + field.length;
  if (max(length, field.length) > (isLong ? 0xffff : LONGEST_VALUE)) return Status.TooLong;
  copyBytes(bytes, field.bytes, field.length);
  if (!fits(field.meaning, value, length)) return Status.BadFieldLength;
  store<u8>(at, field.id);
  if (isLong) store<u8>(at, length >> 8, 1);
  store<u8>(value - 1, length);
  let end = value + length;
  while ((end - at) & 3) store<u8>(end++, 0);
  return end;
}
