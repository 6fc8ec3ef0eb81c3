import { closeSync, openSync, writeFileSync } from "node:fs";
import { systemFault } from "../../input/files.js";
import type { Datagram } from "./datagram.js";
import { ipPacket } from "./ip-packet.js";
import { LinkType } from "./link.js";
import { MICROSECOND_MAGIC } from "./pcap.js";

const VERSION_2_4 = 0x0004_0002;
const SNAP_LENGTH = 262_144;

function words(...values: number[]): Buffer {
  const bytes = Buffer.alloc(4 * values.length);
  values.forEach((value, index) => bytes.writeUInt32LE(value, 4 * index));
  return bytes;
}

/** The start of a pcap file, for `pcapRecord`s to follow. */
export const pcapHeader = (): Buffer => words(MICROSECOND_MAGIC, VERSION_2_4, 0, 0, SNAP_LENGTH, LinkType.RawIp);

export function pcapRecord(datagram: Datagram): Buffer {
  const packet = ipPacket(datagram);
  const microseconds = Math.round(datagram.time * 1000);
  const header = words(Math.floor(microseconds / 1e6), microseconds % 1e6, packet.length, packet.length);
  return Buffer.concat([header, packet]);
}

/** Records datagrams to a pcap file. Each is one unbuffered write, so the file survives the death of the process. */
export class PcapWriter {
  private descriptor: number | undefined;

  constructor(private readonly path: string) {
    try {
      this.descriptor = openSync(path, "w");
      writeFileSync(this.descriptor, pcapHeader());
    } catch (error) {
      this.close();
      throw systemFault(`write ${path}`, error);
    }
  }

  /** Without a `time`, the datagram is stamped with the present. */
  write({ time, ...datagram }: Omit<Datagram, "time"> & { time?: number }): void {
    if (this.descriptor === undefined) throw new Error(`${this.path} is closed`);
    const record = pcapRecord({ ...datagram, time: time ?? performance.timeOrigin + performance.now() });
    try {
      writeFileSync(this.descriptor, record);
    } catch (error) {
      throw systemFault(`write ${this.path}`, error);
    }
  }

  close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
  }
}
