/** One packet as a capture file holds it. */
export interface Frame {
  /** Milliseconds since 1970. NaN if the file has no time for it. */
  time: number;
  linkType: number;
  bytes: Buffer;
  /** The capture kept only the start of the packet. */
  snapped: boolean;
}

/** A file format made of records that each tell their size. Both methods throw an InputError at a damaged one. */
export interface RecordFormat {
  /** No record is shorter, and this much tells a record's size. */
  readonly headSize: number;
  sizeOf(bytes: Buffer, at: number): number;
  /** Takes each record in turn. Not all are packets. */
  read(record: Buffer): Frame | undefined;
}

export interface ByteOrder {
  u16(bytes: Buffer, at: number): number;
  u32(bytes: Buffer, at: number): number;
  i64(bytes: Buffer, at: number): bigint;
}

export const BYTE_ORDERS: ByteOrder[] = [
  {
    u16: (bytes, at) => bytes.readUInt16LE(at),
    u32: (bytes, at) => bytes.readUInt32LE(at),
    i64: (bytes, at) => bytes.readBigInt64LE(at),
  },
  {
    u16: (bytes, at) => bytes.readUInt16BE(at),
    u32: (bytes, at) => bytes.readUInt32BE(at),
    i64: (bytes, at) => bytes.readBigInt64BE(at),
  },
];
