import { InputError } from "../../core/errors.js";
import { type Arrival, Reassembler } from "./fragments.js";
import type { Frame, RecordFormat } from "./frame.js";
import { UDP_HEADER } from "./ip-packet.js";
import { CUT_SHORT, CapturedDatagram, readIp, skipExtensions } from "./ip.js";
import { ipPacketIn, isKnownLink } from "./link.js";

const LARGEST_RECORD = 16 << 20;
const KNOWN_LINKS = "Ethernet, Linux cooked, loopback or raw IP";

export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? "" : "s"}`;

/** Streams the UDP datagrams of a capture, in memory that does not grow with the file. */
export class CaptureReader {
  /** When the first packet of any kind was captured. */
  start: number | undefined;
  private packets = 0;
  private snapped = 0;
  private readonly unknownLinks = new Map<number, number>();
  private readonly fragments = new Reassembler();
  private found: CapturedDatagram[] = [];
  /** The bytes that are not yet a whole record, and how many it takes to get further. */
  private waiting: Buffer[] = [];
  private lacking = 0;
  private offset = 0;

  constructor(
    private readonly format: RecordFormat,
    private readonly name: string,
  ) {}

  /** Gives the datagrams in batches. At a cut or at damage it gives all that came before, then throws an InputError. */
  async *read(chunks: AsyncIterable<Buffer>): AsyncGenerator<CapturedDatagram[]> {
    let failure: InputError | undefined;
    try {
      for await (const chunk of chunks) {
        this.take(chunk);
        yield this.found;
        this.found = [];
      }
      this.checkEnd();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      failure = error;
    }
    this.fragments.flush().forEach((arrival) => this.takeJoined(arrival));
    yield this.found;
    if (failure) throw failure;
  }

  /** What could not be looked into, as sentences. */
  omissions(): string[] {
    const counts: [number, string, string][] = [
      [this.snapped, "packet", "cut short by the snap length"],
      [this.fragments.incomplete, "fragmented datagram", "incomplete"],
      ...[...this.unknownLinks].map(([type, count]): [number, string, string] => [
        count,
        "packet",
        `of link type ${type}, which is not ${KNOWN_LINKS}`,
      ]),
    ];
    return counts.flatMap(([count, noun, fate]) =>
      count ? `${this.name}: ${counted(count, noun)} ${count === 1 ? "is" : "are"} ${fate}` : [],
    );
  }

  private take(chunk: Buffer): void {
    this.waiting.push(chunk);
    if ((this.lacking -= chunk.length) > 0) return;
    const { format } = this;
    const bytes = Buffer.concat(this.waiting);
    let at = 0;
    try {
      for (;;) {
        const size = bytes.length - at < format.headSize ? format.headSize : format.sizeOf(bytes, at);
        if (size > LARGEST_RECORD) throw new InputError(`a record claims ${size} bytes, over the limit of 16 MiB`);
        if ((this.lacking = at + size - bytes.length) > 0) break;
        const frame = format.read(bytes.subarray(at, at + size));
        if (frame) this.takeFrame(frame);
        at += size;
      }
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      throw new InputError(`${this.name} is damaged ${this.position(at)}: ${error.message}`);
    }
    this.offset += at;
    this.waiting = at < bytes.length ? [bytes.subarray(at)] : [];
  }

  private position(at: number): string {
    return `after ${counted(this.packets, "packet")} (byte ${this.offset + at})`;
  }

  private checkEnd(): void {
    if (this.waiting.some((chunk) => chunk.length)) throw new InputError(`${this.name} is cut off ${this.position(0)}`);
    const unread = [...this.unknownLinks.values()].reduce((sum, count) => sum + count, 0);
    if (unread > 0 && unread === this.packets) throw new InputError(`${this.name} has no packet that can be read`);
  }

  private takeFrame({ time, linkType, bytes, snapped }: Frame): void {
    const packet = ++this.packets;
    this.start ??= time;
    if (!isKnownLink(linkType)) return void this.unknownLinks.set(linkType, (this.unknownLinks.get(linkType) ?? 0) + 1);
    const ipPacket = ipPacketIn(linkType, bytes);
    const ip = ipPacket && readIp(ipPacket);
    if (ip && snapped) this.snapped++;
    if (!ip || ip === CUT_SHORT) return;
    if (!ip.fragment) return this.takeUdp({ packet, time, ip });
    this.fragments.add({ packet, time, ip }, ip.fragment).forEach((arrival) => this.takeJoined(arrival));
  }

  private takeJoined(arrival: Arrival): void {
    const ip = skipExtensions(arrival.ip, arrival.ip.bytes.length);
    if (ip && ip !== CUT_SHORT && !ip.fragment) this.takeUdp({ ...arrival, ip });
  }

  private takeUdp({ packet, time, ip }: Arrival): void {
    if (ip.bytes.length >= UDP_HEADER) this.found.push(new CapturedDatagram(packet, time, ip));
  }
}
