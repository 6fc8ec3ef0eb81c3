// The standard's messages, as another radio with the extensions sends them.

import { DenyCause, FieldId, Indicator, MessageType, QueuePosition } from "../../../assembly/abi";
import { Packet, QUEUEING, positionInfo, positionRequest, release, request, taken } from "../packet";

export const EMERGENCY = Indicator.Emergency | Indicator.Queueing;
export const IMMINENT_PERIL = Indicator.ImminentPeril | Indicator.Queueing;

/** From a radio that has talked for `seniority` milliseconds. */
export function challenge(from: u32, seniority: u32, priority: u32 = 1, indicator: u32 = QUEUEING): Packet {
  return request(from, priority, indicator).number(FieldId.SequenceNumber, seniority);
}

export function enquiry(from: u32): Packet {
  return positionRequest(from).number(FieldId.SequenceNumber, 0);
}

export function takenAgain(from: u32): Packet {
  return taken(from).number(FieldId.SequenceNumber, 1000);
}

export function toldToWait(witness: u32, to: u32): Packet {
  return positionInfo(witness, to, QueuePosition.Undisclosed);
}

export function drownedOut(witness: u32, to: u32): Packet {
  return toldToWait(witness, to).indicator(Indicator.Emergency);
}

export function outOfRange(witness: u32, to: u32, phrase: string = "out of range"): Packet {
  return new Packet(MessageType.Deny, witness).text(FieldId.RejectCause, phrase, DenyCause.FloorTaken).user(to);
}

export function mayBeOutOfRange(witness: u32, to: u32): Packet {
  return new Packet(MessageType.Deny, witness)
    .text(FieldId.RejectCause, "out of range", DenyCause.FloorTaken)
    .number(FieldId.Ssrc, to);
}

export function releaseOfWitness(witness: u32): Packet {
  return release(witness).number(FieldId.SequenceNumber, 0);
}
