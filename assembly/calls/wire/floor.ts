// The little that these machines read of a floor message. Whoever is given the message next checks the rest.

import { FieldId, Limit, MessageType } from "../../abi";
import { ControlType } from "../../calls-abi";
import { load16 } from "../../wire/bytes";
import { meaningOf } from "../../wire/field";
import { NAME, RTCP_APP } from "../../wire/message";
import { Field, readField } from "./field";

export const RECEIVER_REPORT = 201;

/** A view of a packet whose frame has been checked. */
@unmanaged
export class FloorMessage {
  type: MessageType;
  ackRequired: bool;
  start: usize;
  size: usize;

  /** Returns false if the packet is not named MCPT. */
  view(at: usize): bool {
    const first = load<u8>(at);
    this.type = first & 15;
    this.ackRequired = (first & 16) != 0;
    this.start = at;
    this.size = (load16(at + 2) + 1) << 2;
    return load<u8>(at, 1) == RTCP_APP && this.size >= usize(Limit.Header) && load<u32>(at, 8) == NAME;
  }

  /** Reads the first field with this ID and at least `least` octets. All of its value is in `bytes`. */
  find(field: Field, id: FieldId, least: usize): bool {
    let at = this.start + Limit.Header;
    do at = readField(field, ControlType.None, at, this.start + this.size);
    while (at && (meaningOf(field.id) != id || field.length < least));
    return at != 0;
  }
}
