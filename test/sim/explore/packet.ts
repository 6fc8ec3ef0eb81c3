// What the checks need to know of a packet. It is read here, so that they do not depend on the core's own reading.

import { CallType, FieldId, Indicator, Limit, MessageType } from "../../../assembly/abi.js";

/** A floor message, or else an RTP packet. */
export interface Packet {
  from: number;
  datagram: Uint8Array | undefined;
  type: MessageType;
  rank: number;
  /** The radio in its User ID. */
  user: number | undefined;
  /** In its Queue Info, or 0. */
  position: number;
}

/** Each user ID is one letter. */
export const FIRST_USER = 0x41;

export const rankOf = (callType: CallType, priority = 0) => (callType << 8) | priority;
export const callTypeIn = (rank: number): CallType => rank >> 8;

export function mediaOf(from: number): Packet {
  return { from, datagram: undefined, type: MessageType.None, rank: 0, user: undefined, position: 0 };
}

export function messageOf(from: number, datagram: Uint8Array): Packet {
  let [indicator, priority, position] = [0, 0, 0];
  let user: number | undefined;
  for (let at: number = Limit.Header; at < datagram.length; at += (datagram[at + 1]! + 5) & ~3) {
    const [id, first] = [datagram[at], datagram[at + 2]!];
    if (id === FieldId.FloorIndicator) indicator = first << 8;
    if (id === FieldId.Priority) priority = first;
    if (id === FieldId.QueueInfo) position = first;
    if (id === FieldId.UserId) user = first - FIRST_USER;
  }
  const lesser = indicator & Indicator.ImminentPeril ? CallType.ImminentPeril : CallType.Normal;
  const callType = indicator & Indicator.Emergency ? CallType.Emergency : lesser;
  return { from, datagram, type: datagram[0]! & 0x0f, rank: rankOf(callType, priority), user, position };
}
