// Datagrams built byte by byte, as no encoder would write most of them.

import { FieldId, Indicator, Limit, MessageType } from "../../../assembly/abi.js";

export type Bytes = number[];

const word = (value: number) => [value >>> 24, (value >> 16) & 255, (value >> 8) & 255, value & 255];
const padded = (bytes: Bytes) => [...bytes, ...Array(-bytes.length & 3).fill(0)];

export const field = (id: number, value: Bytes) => padded([id, value.length, ...value]);
export const text = (id: FieldId, value: string) => field(id, [...Buffer.from(value)]);
export const number = (id: FieldId, value: number) => field(id, word(value).slice(2));
export const ssrcField = (ssrc: number) => field(FieldId.Ssrc, [...word(ssrc), 0, 0]);
export const QUEUEING = number(FieldId.FloorIndicator, Indicator.Normal | Indicator.Queueing);

export function message(type: MessageType, ssrc: number, ...fields: Bytes[]): Bytes {
  const body = fields.flat();
  return [0x80 | type, 204, ...word(2 + body.length / 4).slice(2), ...word(ssrc), ...Buffer.from("MCPT"), ...body];
}

export const heard = (bytes: Bytes) => ({ in: "datagram", datagram: Uint8Array.from(bytes) }) as const;

/** Something to repeat, among a message's fields or after the message. */
export interface Filler {
  name: string;
  bytes: Bytes;
  place: "inside" | "after";
}

/** A message that leaves room for a filler between its first fields and its last. */
export interface Shape {
  name: string;
  type: MessageType;
  ssrc: number;
  first: Bytes;
  last?: Bytes;
}

export const repeated = (bytes: Bytes, room: number): Bytes =>
  Array(Math.floor(room / bytes.length))
    .fill(bytes)
    .flat();

export function filled({ type, ssrc, first, last = [] }: Shape, filler: Filler, size: number = Limit.ReceivedDatagram) {
  const room = size - Limit.Header - first.length - last.length;
  const filling = repeated(filler.bytes, room);
  if (filler.place === "after") return heard([...message(type, ssrc, first, last), ...filling]);
  // The shortest fields take up what a long filler leaves.
  const rest = repeated(text(FieldId.FunctionalAlias, ""), room - filling.length);
  return heard(message(type, ssrc, first, filling, rest, last));
}

const range = (from: number, to: number) => Array.from({ length: to - from + 1 }, (_, index) => from + index);

/** Every ID that the core knows, under both of its numbers, and one of each kind that it does not. */
const IDS = [...range(0, 26), ...range(102, 117), 192];

/** Short values, and lists of as many entries as fit, or nearly. Most suit only some IDs. */
const VALUES: Bytes[] = [
  [],
  [0],
  [1],
  [0, 0],
  [1, 0],
  [0, 7],
  [1, 7],
  [...Buffer.from("m1")],
  [...Buffer.from("1m")],
  [0, 0, 0, 0, 0, 0],
  [5, 0, 0, 0, 0, 0],
  [4, 0, 0, 0, 0],
  [4, 0, 0, 0, 1, 0],
  [2, 1, 0, 1, 0],
  [2, 0, 7],
  [9, ...Array(9).fill(0)],
  [61, ...Array(61).fill(0)],
  [30, ...Array(60).fill(1)],
  [20, ...Array(60).fill(5)],
];

/** The caller drops those that the codec refuses, as a refusal ends the work early. */
export const fieldFillers = (): Filler[] =>
  IDS.flatMap((id) => VALUES.map((value) => field(id, value))).map((bytes) => ({
    name: `fields ${Buffer.from(bytes.slice(0, 4)).toString("hex")}`,
    bytes,
    place: "inside",
  }));

const after = (name: string, bytes: Bytes): Filler => ({ name, bytes, place: "after" });
const idle = (...fields: Bytes[]) => message(MessageType.Idle, 9, ...fields);

export const PACKET_FILLERS = [
  after("empty RTCP packets", [0x80, 201, 0, 0]),
  after("empty RTCP packets, each with a zero", [0x80, 201, 0, 0, 0]),
  after("zeros", [0]),
  after("empty messages", idle()),
  after("one-field messages", idle(field(FieldId.Locations, [1, 0]))),
  after("padded messages", [0xa0 | MessageType.Idle, ...idle([0, 0, 0, 4]).slice(1)]),
];
