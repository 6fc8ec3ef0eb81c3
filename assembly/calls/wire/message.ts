// A control message is an RTCP APP packet (8.3.2, 8.4.2).
//
//   +---+-+-+-------+---------------+-------------------------------+
//   |V=2|P|A| type  |      204      |   length in words, less one   |
//   +---+-+-+-------+---------------+-------------------------------+
//   :     the sender's SSRC, which a Bearer Announcement lacks      :
//   |                    "MCPC", "MCMC" or "MCCP"                   |
//   :                            fields                             :
//   +---------------------------------------------------------------+

import { Limit, Status, WireFlag } from "../../abi";
import { ControlField, ControlName, ControlType } from "../../calls-abi";
import { headWord, load16, load32, store32 } from "../../wire/bytes";
import { RTCP_APP, VERSION_2 } from "../../wire/message";
import { Field, readField } from "./field";

// Loaded little-endian.
const MCPC = 0x4350434d;
const MCMC = 0x434d434d;
const MCCP = 0x5043434d;
export const PADDING_BIT = 0x20;
const ANNOUNCEMENT_SUBTYPE: u32 = 3;
const ANNOUNCEMENT_HEADER: usize = 8;

/** A view of a checked message, which stays where it is. ControlRecord gives the layout. */
@unmanaged
export class Control {
  type: ControlType;
  name: ControlName;
  ackRequired: u32;
  ssrc: u32;
  fields: usize;
  end: usize;

  /** Reads the first sound field with this meaning from `at` on. Returns the address after it, or 0. */
  findFrom(at: usize, field: Field, meaning: ControlField): usize {
    do at = readField(field, this.type, at, this.end);
    while (at && field.meaning != meaning);
    return at;
  }

  find(field: Field, meaning: ControlField): bool {
    return this.findFrom(this.fields, field, meaning) != 0;
  }

  /** A message without its required fields is ignored. `field` is overwritten. */
  isComplete(field: Field): bool {
    const type = this.type;
    if (type == ControlType.None) return false;
    if (type <= ControlType.Disconnect) return this.find(field, ControlField.SessionIdentity);
    if (type == ControlType.Acknowledgement) return this.find(field, ControlField.ReasonCode);
    if (type == ControlType.Announcement) return this.find(field, ControlField.Tmgi);
    if (!this.find(field, ControlField.Group)) return false;
    if (type != ControlType.Map) return true;
    return this.find(field, ControlField.Tmgi) && this.find(field, ControlField.Subchannel);
  }
}

/** Of an APP packet that is at least 8 bytes long. Sets the message's name too. */
function typeOf(message: Control, at: usize, size: usize): ControlType {
  const subtype: u32 = load<u8>(at) & 31;
  message.name = ControlName.Mcmc;
  if (subtype == ANNOUNCEMENT_SUBTYPE && load<u32>(at, 4) == MCMC) return ControlType.Announcement;
  const name = size < usize(Limit.Header) ? 0 : load<u32>(at, 8);
  if (name == MCPC) {
    message.name = ControlName.Mcpc;
    const isKnown = subtype == ControlType.Acknowledgement || (subtype & 15) <= u32(ControlType.Disconnect);
    return isKnown ? subtype & 15 : ControlType.None;
  }
  if (name == MCCP) message.name = ControlName.Mccp;
  else if (name != MCMC) return ControlType.None;
  return subtype < ANNOUNCEMENT_SUBTYPE ? ControlType.Map + subtype : ControlType.None;
}

/**
 * Checks the frame of the RTCP packet at the start of `length` bytes, and makes `message` a view of it.
 * Returns the number of bytes up to the next packet, or a fault.
 */
export function decodeControl(message: Control, at: usize, length: usize): i32 {
  if (length < 4) return Status.Truncated;
  const first: u32 = load<u8>(at);
  const packetType: u32 = load<u8>(at, 1);
  let size: usize = (load16(at + 2) + 1) << 2;
  if (first >> 6 != VERSION_2 >> 6) return Status.BadVersion;
  if (packetType >> 5 != RTCP_APP >> 5) return Status.NotRtcp;
  if (size > length) return Status.Truncated;
  const type = packetType == RTCP_APP && size >= ANNOUNCEMENT_HEADER ? typeOf(message, at, size) : ControlType.None;
  message.type = type;
  if (type != ControlType.None) {
    const header = type == ControlType.Announcement ? ANNOUNCEMENT_HEADER : usize(Limit.Header);
    const padding: usize = first & PADDING_BIT ? load<u8>(at + size - 1) : 0;
    if (first & PADDING_BIT && padding - 1 >= size - header) return Status.BadPadding;
    message.ackRequired = (first >> 4) & 1;
    message.ssrc = type == ControlType.Announcement ? 0 : load32(at + 4);
    message.fields = at + header;
    message.end = at + size - padding;
  }
  // No packet starts with a zero, so zeros after this one are padding too.
  while (size < length && load<u8>(at + size) == 0) size++;
  return i32(size);
}

/** Writes the header before the message's fields, and returns where it starts. */
export function writeControlHeader(message: Control): usize {
  const type = message.type;
  const at = message.fields - (type == ControlType.Announcement ? ANNOUNCEMENT_HEADER : usize(Limit.Header));
  let subtype: u32 = type;
  let name = MCPC;
  if (type >= ControlType.Map) {
    subtype -= ControlType.Map;
    name = message.name == ControlName.Mccp && type != ControlType.Announcement ? MCCP : MCMC;
  } else if (message.ackRequired && type != ControlType.Acknowledgement) {
    subtype |= WireFlag.AckRequired;
  }
  store<u32>(at, headWord(VERSION_2 | (subtype & 31), RTCP_APP, u32((message.end - at) >> 2) - 1));
  store32(at + 4, message.ssrc);
  store<u32>(message.fields - 4, name);
  return at;
}
