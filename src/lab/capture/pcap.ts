// The pcap format (pcap-savefile(5)), in the byte order of whoever wrote it.
//
//   file    | magic | version | unused | unused | snap length | link type |
//   packet  | seconds | fraction | captured length | original length | bytes ...

import { BYTE_ORDERS, type ByteOrder, type Frame, type RecordFormat } from "./frame.js";

export const MICROSECOND_MAGIC = 0xa1b2c3d4;
const FILE_HEADER = 24;

interface Dialect {
  ticksPerMs: number;
  packetHeader: number;
}

const DIALECTS = new Map<number, Dialect>([
  [MICROSECOND_MAGIC, { ticksPerMs: 1e3, packetHeader: 16 }],
  [0xa1b23c4d, { ticksPerMs: 1e6, packetHeader: 16 }],
  // The "modified" format, which some routers write.
  [0xa1b2cd34, { ticksPerMs: 1e3, packetHeader: 24 }],
]);

class Pcap implements RecordFormat {
  headSize = FILE_HEADER;
  private linkType: number | undefined;

  constructor(
    private readonly order: ByteOrder,
    private readonly dialect: Dialect,
  ) {}

  sizeOf(bytes: Buffer, at: number): number {
    return this.headSize + (this.linkType === undefined ? 0 : this.order.u32(bytes, at + 8));
  }

  read(record: Buffer): Frame | undefined {
    const { order, dialect, linkType } = this;
    if (linkType === undefined) {
      // The upper half tells of a frame check sequence, which IP's own length leaves out.
      this.linkType = order.u32(record, 20) & 0xffff;
      this.headSize = dialect.packetHeader;
      return undefined;
    }
    const bytes = record.subarray(dialect.packetHeader);
    const time = order.u32(record, 0) * 1000 + order.u32(record, 4) / dialect.ticksPerMs;
    return { time, linkType, bytes, snapped: bytes.length < order.u32(record, 12) };
  }
}

/** A reader for the file that starts with these four bytes, if it is pcap. */
export function pcapFormat(magic: Buffer): RecordFormat | undefined {
  for (const order of BYTE_ORDERS) {
    const dialect = DIALECTS.get(order.u32(magic, 0));
    if (dialect) return new Pcap(order, dialect);
  }
  return undefined;
}
