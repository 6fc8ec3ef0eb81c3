// Builds captures that Wireshark's tools cannot write. The tests have tshark confirm what they hold.

import { ipPacket } from "../../../src/lab/capture/ip-packet.js";
import { CaptureReader } from "../../../src/lab/capture/reader.js";
import { identify } from "../../../src/lab/capture/source.js";

export const hex = (digits: string) => Buffer.from(digits.replace(/\s/g, ""), "hex");
export const join = (...parts: Uint8Array[]) => Buffer.concat(parts);
const be = (size: number, value: number | bigint) => hex(value.toString(16).padStart(2 * size, "0"));
const le = (size: number, value: number | bigint) => be(size, value).reverse();
export const ORDERS = { be, le };

export const REQUEST = "80cc000a000000014d4350540002050006157369703a616c696365406578616d706c652e6f7267000d028400";
export const IDLE = "85cc0003000000024d43505408020007";
export const SPEECH = `806000010000014000000001${"5a".repeat(33)}`;
export const RECEIVER_REPORT = "80c9000100000001";

const packetBetween = (from: string, to: string) => (payload: string) =>
  ipPacket({ time: 0, from: { address: from, port: 5001 }, to: { address: to, port: 47123 }, payload: hex(payload) });
export const ipv4 = packetBetween("10.0.0.1", "239.1.2.3");
export const ipv6 = packetBetween("2001:db8::1", "ff15::7");

export function withOptions(packet: Buffer) {
  const longer = join(packet.subarray(0, 20), hex("94040000 01010100"), packet.subarray(20));
  longer[0] = 0x47;
  longer.writeUInt16BE(longer.length, 2);
  return longer;
}

/** `headers` must end by naming the protocol of `body`. */
export function withExtensions(packet: Buffer, first: number, headers: Buffer, body = packet.subarray(40)) {
  const longer = join(packet.subarray(0, 40), headers, body);
  longer[6] = first;
  longer.writeUInt16BE(longer.length - 40, 4);
  return longer;
}

export function fragments(packet: Buffer, size: number, id = 7) {
  const isV4 = packet[0] >> 4 === 4;
  const body = packet.subarray(isV4 ? 20 : 40);
  return Array.from({ length: Math.ceil(body.length / size) }, (_, index) => {
    const [offset, more] = [index * size, Number((index + 1) * size < body.length)];
    const piece = body.subarray(offset, offset + size);
    if (!isV4)
      return withExtensions(packet, 44, join(be(1, packet[6]), hex("00"), be(2, offset | more), be(4, id)), piece);
    const place = be(2, (more << 13) | (offset / 8));
    return join(hex("4500"), be(2, 20 + piece.length), be(2, id), place, packet.subarray(8, 20), piece);
  });
}

export function pcap(frames: Buffer[], { link = 101, n = le, magic = 0xa1b2c3d4, secondsApart = 1 } = {}) {
  const record = (frame: Buffer, index: number) =>
    join(n(4, 1e9 + index * secondsApart), n(4, 123456), n(4, frame.length), n(4, frame.length), frame);
  const header = join(n(4, magic), n(2, 2), n(2, 4), n(8, 0), n(4, 65535), n(4, link));
  return Buffer.concat([header, ...frames.map(record)]);
}

export function pcapngBlocks(n = le) {
  const padded = (bytes: Buffer) => join(bytes, Buffer.alloc(-bytes.length & 3));
  const block = (type: number, ...parts: Buffer[]) => {
    const body = padded(join(...parts));
    return join(n(4, type), n(4, 12 + body.length), body, n(4, 12 + body.length));
  };
  const timed = (ticks: bigint, frame: Buffer) =>
    join(n(4, ticks >> 32n), n(4, ticks & 0xffffffffn), n(4, frame.length), n(4, frame.length), frame);
  return {
    block,
    option: (code: number, value: Buffer) => join(n(2, code), n(2, value.length), padded(value)),
    section: () => block(0x0a0d0d0a, n(4, 0x1a2b3c4d), n(2, 1), n(2, 0), hex("ff".repeat(8))),
    link: (type: number, ...options: Buffer[]) => block(1, n(2, type), n(2, 0), n(4, 65535), ...options),
    enhanced: (index: number, ticks: bigint, frame: Buffer) => block(6, n(4, index), timed(ticks, frame)),
    obsolete: (index: number, ticks: bigint, frame: Buffer) => block(2, n(2, index), n(2, 9), timed(ticks, frame)),
    simple: (frame: Buffer) => block(3, n(4, frame.length), frame),
  };
}

export async function* inChunks(bytes: Buffer, size = 1 << 16) {
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}

/** All that the reader makes of a file. */
export async function readAll(file: Buffer, chunkSize?: number) {
  const source = await identify(inChunks(file, chunkSize), "f");
  const reader = new CaptureReader(source.format!, "f", { givesUntimed: true });
  const datagrams = [];
  let error;
  try {
    for await (const batch of reader.read(source.chunks)) datagrams.push(...batch);
  } catch (thrown) {
    if (thrown.name !== "InputError") throw thrown;
    error = thrown.message;
  }
  const payloads = datagrams.map(({ payload }) => payload.toString("hex"));
  return { datagrams, payloads, error, omissions: reader.omissions() };
}
