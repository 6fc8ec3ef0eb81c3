import { Status } from "../../assembly/abi.js";
import { MonpStatus } from "../../assembly/monp-abi.js";
import { InputError } from "./errors.js";

const FAULTS = {
  [Status.Truncated]: ["truncated", "the packet is shorter than its header says"],
  [Status.BadVersion]: ["bad-version", "the packet is not RTCP version 2"],
  [Status.NotRtcp]: ["not-rtcp", "the packet type is not one of RTCP's"],
  [Status.BadPadding]: ["bad-padding", "the padding count is 0 or reaches into the header"],
  [Status.FieldOverrun]: ["field-overrun", "a field runs past the end of its message"],
  [Status.BadFieldLength]: ["bad-field-length", "a field has a length that its ID does not allow"],
  [Status.BadList]: ["bad-list", "the field is not a list"],
  [Status.TooLong]: ["too-long", "it is over the size limit"],
  [MonpStatus.UnknownType]: ["unknown-type", "the first byte is no message type of call control"],
  [MonpStatus.ReservedValue]: ["reserved-value", "a call type, mode or reason is one that the standard reserves"],
} as const;

type WireStatus = keyof typeof FAULTS;

/** Why a datagram is malformed. */
export type Fault = (typeof FAULTS)[WireStatus][0];

export function faultOf(status: number): Fault {
  return FAULTS[status as WireStatus][0];
}

export class WireError extends InputError {
  override name = "WireError";
  readonly fault: Fault;

  constructor(status: number) {
    const [fault, explanation] = FAULTS[status as WireStatus];
    super(`${fault}: ${explanation}`);
    this.fault = fault;
  }
}
