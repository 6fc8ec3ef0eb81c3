// One datagram with its addresses and marks, as sendmsg(2) and recvmsg(2) take it. A word is as wide as a pointer.
//
//   msghdr, in words   | name | name's length | iovec | 1 | control | control's length | flags |
//   each control       | length:word | level:32 | type:32 | value, padded to words |

import type { Address } from "../address.js";
import type { Arrival, Sending } from "../sockets/contract.js";
import { hostBytes, hostOfBytes } from "./host-bytes.js";
import { SOL_IP, SOL_IPV6, libc } from "./libc.js";
import { SOCKET_ADDRESS_BYTES, readSocketAddress, writeSocketAddress } from "./socket-address.js";

const WORD = process.arch.includes("64") ? 8 : 4;
const CONTROL_HEADER_BYTES = WORD + 8;
const CONTROL_BYTES = 256;
/** One more than UDP can carry, so that the kernel refuses what is cut to fit. */
const PAYLOAD_BYTES = 2 ** 16;

const IP_TOS = 1;
export const IP_PKTINFO = 8;
export const IP_RECVERR = 11;
export const IPV6_RECVERR = 25;
const IPV6_PKTINFO = 50;
const IPV6_TCLASS = 67;

const padded = (length: number): number => Math.ceil(length / WORD) * WORD;

/** The kernel holds no pointer beyond a call, so one of these serves every socket. */
export class Message {
  readonly header = Buffer.alloc(7 * WORD);
  private readonly iovec = Buffer.alloc(2 * WORD);
  private readonly name = Buffer.alloc(SOCKET_ADDRESS_BYTES);
  private readonly control = Buffer.alloc(CONTROL_BYTES);
  private readonly payload = Buffer.alloc(PAYLOAD_BYTES);

  constructor() {
    const point = (from: Buffer, word: number, to: Buffer): void => {
      const address = libc().koffi.address(to);
      if (WORD === 8) from.writeBigUInt64LE(address, word * WORD);
      else from.writeUInt32LE(Number(address), word * WORD);
    };
    point(this.header, 0, this.name);
    point(this.header, 2, this.iovec);
    point(this.header, 4, this.control);
    point(this.iovec, 0, this.payload);
    this.header.writeUInt32LE(1, 3 * WORD);
  }

  /** The marks go with each datagram, so links that share a socket can differ in them. */
  toSend(family: number, datagram: Uint8Array, to: Address, { adapter, source, dscp = 0 }: Sending): Buffer {
    const { control } = this;
    const length = Math.min(datagram.length, PAYLOAD_BYTES);
    this.payload.set(length < datagram.length ? datagram.subarray(0, length) : datagram);
    writeSocketAddress(this.name, family, to, adapter?.index);
    control.fill(0);

    const isSix = to.host.includes(":");
    const info = isSix ? this.startControl(0, SOL_IPV6, IPV6_TCLASS, 4) : this.startControl(0, SOL_IP, IP_TOS, 4);
    control.writeInt32LE(dscp << 2, CONTROL_HEADER_BYTES);
    if (!source && !adapter) return this.sized(length, info);

    // in6_pktinfo is the source and then the index. in_pktinfo is the index, the source and a field for receivers.
    const end = isSix
      ? this.startControl(info, SOL_IPV6, IPV6_PKTINFO, 20)
      : this.startControl(info, SOL_IP, IP_PKTINFO, 12);
    const value = info + CONTROL_HEADER_BYTES;
    control.writeInt32LE(adapter?.index ?? 0, value + (isSix ? 16 : 0));
    if (source) control.set(hostBytes(source), value + (isSix ? 0 : 4));
    return this.sized(length, end);
  }

  toReceive(): Buffer {
    return this.sized(PAYLOAD_BYTES, CONTROL_BYTES);
  }

  /** A copy. */
  datagram(length: number): Buffer {
    return Buffer.from(this.payload.subarray(0, length));
  }

  arrival(): Arrival {
    const from = readSocketAddress(this.name);
    const four = this.findControl(SOL_IP, IP_PKTINFO);
    if (four) return { from, adapterIndex: four.readInt32LE(0), toHost: hostOfBytes(four.subarray(4, 8)) };
    const six = this.findControl(SOL_IPV6, IPV6_PKTINFO);
    return { from, adapterIndex: six?.readInt32LE(16), toHost: six && hostOfBytes(six.subarray(0, 16)) };
  }

  /** For a message from the error queue: where the lost datagram was going, and why it was lost. */
  loss(): { to: Address; errno?: number } {
    const report = this.findControl(SOL_IP, IP_RECVERR) ?? this.findControl(SOL_IPV6, IPV6_RECVERR);
    return { to: readSocketAddress(this.name), errno: report?.readUInt32LE(0) };
  }

  private sized(payloadBytes: number, controlBytes: number): Buffer {
    this.header.writeUInt32LE(SOCKET_ADDRESS_BYTES, WORD);
    this.header.writeUInt32LE(controlBytes, 5 * WORD);
    this.iovec.writeUInt32LE(payloadBytes, WORD);
    return this.header;
  }

  /** Returns where the next one starts. */
  private startControl(at: number, level: number, type: number, valueBytes: number): number {
    this.control.writeUInt32LE(CONTROL_HEADER_BYTES + valueBytes, at);
    this.control.writeInt32LE(level, at + WORD);
    this.control.writeInt32LE(type, at + WORD + 4);
    return at + CONTROL_HEADER_BYTES + padded(valueBytes);
  }

  private findControl(level: number, type: number): Buffer | undefined {
    const { control } = this;
    const end = this.header.readUInt32LE(5 * WORD);
    for (let at = 0; at + CONTROL_HEADER_BYTES <= end; at += padded(control.readUInt32LE(at))) {
      const isIt = control.readInt32LE(at + WORD) === level && control.readInt32LE(at + WORD + 4) === type;
      if (isIt) return control.subarray(at + CONTROL_HEADER_BYTES, at + control.readUInt32LE(at));
    }
    return undefined;
  }
}
