import { InputError } from "../../core/errors.js";
import type { Frame, RecordFormat } from "./frame.js";
import type { CapturedDatagram } from "./ip.js";
import { isKnownLink } from "./link.js";
import { SKIPS, Unwrapper } from "./unwrapper.js";

const LARGEST_RECORD = 16 << 20;
const KNOWN_LINKS = "Ethernet, Linux cooked, loopback or raw IP";

export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? "" : "s"}`;

/** Streams the UDP datagrams of a capture, in memory that does not grow with the file. */
export class CaptureReader {
  /** When the first packet of any kind that has a time was captured. */
  start: number | undefined;
  packets = 0;
  private untimed = 0;
  private readonly unknownLinks = new Map<number, number>();
  private readonly unwrapper = new Unwrapper();
  /** The bytes that are not yet a whole record, and how many it takes to get further. */
  private waiting: Buffer[] = [];
  private lacking = 0;
  private offset = 0;

  constructor(
    private readonly format: RecordFormat,
    private readonly name: string,
    /** Unless asked for, datagrams without a time are counted and left out. */
    private readonly options: { givesUntimed?: boolean } = {},
  ) {}

  /** Gives the datagrams in batches. At a cut or at damage it gives all that came before, then throws an InputError. */
  async *read(chunks: AsyncIterable<Buffer>): AsyncGenerator<CapturedDatagram[]> {
    let failure: InputError | undefined;
    try {
      for await (const chunk of chunks) {
        this.take(chunk);
        yield this.takeFound();
      }
      this.checkEnd();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      failure = error;
    }
    this.unwrapper.flush();
    yield this.takeFound();
    if (failure) throw failure;
  }

  /** What could not be looked into, as sentences. */
  omissions(): string[] {
    const counts: [number, string, string][] = [
      ...[...this.unwrapper.skipped].map(([cause, count]): [number, string, string] => [count, "packet", SKIPS[cause]]),
      [this.untimed, "datagram", "left out for having no timestamp"],
      [this.unwrapper.fragments.incomplete, "fragmented datagram", "incomplete"],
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
    if (!Number.isNaN(time)) this.start ??= time;
    if (!isKnownLink(linkType)) return void this.unknownLinks.set(linkType, (this.unknownLinks.get(linkType) ?? 0) + 1);
    this.unwrapper.take(packet, time, linkType, bytes, snapped);
  }

  private takeFound(): CapturedDatagram[] {
    const found = this.unwrapper.found.splice(0);
    const given = this.options.givesUntimed ? found : found.filter(({ time }) => !Number.isNaN(time));
    this.untimed += found.length - given.length;
    return given;
  }
}
