// The pcapng format: sections, each with its own byte order and interfaces, made of blocks.
//
//   | type | total length | body, padded to 32 bits ... | total length |

import { InputError } from "../../core/errors.js";
import { BYTE_ORDERS, type ByteOrder, type Frame, type RecordFormat } from "./frame.js";

enum Block {
  /** Reads the same in both byte orders. */
  Section = 0x0a0d0d0a,
  Interface = 1,
  ObsoletePacket = 2,
  SimplePacket = 3,
  EnhancedPacket = 6,
}

enum Option {
  End = 0,
  TimeResolution = 9,
  TimeOffset = 14,
}

const BYTE_ORDER_MAGIC = 0x1a2b3c4d;
const MOST_INTERFACES = 1 << 16;
const EMPTY_BLOCK = 12;
const SHORTEST_BODY: Record<number, number> = {
  [Block.Section]: 16,
  [Block.Interface]: 8,
  [Block.ObsoletePacket]: 20,
  [Block.SimplePacket]: 4,
  [Block.EnhancedPacket]: 20,
};

interface Interface {
  linkType: number;
  snapLength: number;
  ticksPerSecond: number;
  offsetSeconds: number;
}

function sectionOrder(bytes: Buffer, at: number): ByteOrder {
  const order = BYTE_ORDERS.find(({ u32 }) => u32(bytes, at + 8) === BYTE_ORDER_MAGIC);
  if (!order) throw new InputError("a section does not tell its byte order");
  return order;
}

function readInterface({ u16, u32, i64 }: ByteOrder, body: Buffer): Interface {
  const described = { linkType: u16(body, 0), snapLength: u32(body, 4), ticksPerSecond: 1e6, offsetSeconds: 0 };
  for (let at = 8; at + 4 <= body.length && u16(body, at) !== Option.End;) {
    const value = body.subarray(at + 4, at + 4 + u16(body, at + 2));
    if (u16(body, at) === Option.TimeResolution && value.length === 1) {
      const exponent = value.readUInt8();
      described.ticksPerSecond = (exponent & 0x80 ? 2 : 10) ** (exponent & 0x7f);
    } else if (u16(body, at) === Option.TimeOffset && value.length === 8) {
      described.offsetSeconds = Number(i64(value, 0));
    }
    at += 4 + 4 * Math.ceil(value.length / 4);
  }
  return described;
}

class Pcapng implements RecordFormat {
  readonly headSize = EMPTY_BLOCK;
  private order = BYTE_ORDERS[0] as ByteOrder;
  private interfaces: Interface[] = [];

  sizeOf(bytes: Buffer, at: number): number {
    if (bytes.readUInt32LE(at) === Block.Section) this.order = sectionOrder(bytes, at);
    const size = this.order.u32(bytes, at + 4);
    const shortest = EMPTY_BLOCK + (SHORTEST_BODY[this.order.u32(bytes, at)] ?? 0);
    if (size < shortest || size % 4 !== 0) throw new InputError(`a block claims ${size} bytes`);
    return size;
  }

  read(block: Buffer): Frame | undefined {
    const { u16, u32 } = this.order;
    if (u32(block, block.length - 4) !== block.length) throw new InputError("a block's two lengths differ");
    const body = block.subarray(8, -4);
    switch (u32(block, 0)) {
      case Block.Section:
        if (u16(body, 4) !== 1) throw new InputError(`a section has version ${u16(body, 4)}, and only 1 is known`);
        this.interfaces = [];
        return undefined;
      case Block.Interface:
        if (this.interfaces.push(readInterface(this.order, body)) <= MOST_INTERFACES) return undefined;
        throw new InputError(`a section has more than ${MOST_INTERFACES} interfaces`);
      case Block.EnhancedPacket:
        return this.timedPacket(this.interface(u32(body, 0)), body);
      case Block.ObsoletePacket:
        return this.timedPacket(this.interface(u16(body, 0)), body);
      case Block.SimplePacket:
        return this.simplePacket(this.interface(0), body);
      default:
        return undefined;
    }
  }

  private interface(index: number): Interface {
    const described = this.interfaces[index];
    if (!described) throw new InputError(`a packet names interface ${index}, which was not described`);
    return described;
  }

  //   | interface | time, high | time, low | captured length | original length | bytes ...
  private timedPacket({ linkType, ticksPerSecond, offsetSeconds }: Interface, body: Buffer): Frame {
    const { u32 } = this.order;
    const captured = u32(body, 12);
    if (20 + captured > body.length) throw new InputError("a packet is longer than its block");
    const msPerTick = 1000 / ticksPerSecond;
    const time = u32(body, 4) * 2 ** 32 * msPerTick + u32(body, 8) * msPerTick + offsetSeconds * 1000;
    return { time, linkType, bytes: body.subarray(20, 20 + captured), snapped: captured < u32(body, 16) };
  }

  //   | original length | bytes ...
  private simplePacket({ linkType, snapLength }: Interface, body: Buffer): Frame {
    const original = this.order.u32(body, 0);
    const bytes = body.subarray(4, 4 + Math.min(original, snapLength || original));
    return { time: NaN, linkType, bytes, snapped: bytes.length < original };
  }
}

export const pcapngFormat = (): RecordFormat => new Pcapng();
