import { Limit, Output, OutputRecord } from "../abi";
import { writeHeader } from "../wire/writer";

const CAPACITY = Limit.RadioOutputs;
/** The largest Floor Granted, and beside it any message with two of the longest user IDs. */
const DATAGRAM_BYTES = Limit.SentDatagram + 560;

/** OutputRecord gives the layout. */
@unmanaged
export class OutputEntry {
  kind: Output;
  value: u32;
  bytes: usize;
  length: usize;
}

/**
 * What one input led to. It holds until the next input.
 *
 *   | written | read | free | OutputEntry × CAPACITY | datagrams |
 */
@unmanaged
export class Outbox {
  private written: usize;
  private read: usize;
  /** Where the next datagram starts. */
  free: usize;

  @inline static get size(): i32 {
    return offsetof<Outbox>() + CAPACITY * OutputRecord.Size + DATAGRAM_BYTES;
  }

  clear(): void {
    const entries = changetype<usize>(this) + offsetof<Outbox>();
    this.written = entries;
    this.read = entries;
    this.free = entries + CAPACITY * OutputRecord.Size;
  }

  add(kind: Output, value: u32, bytes: usize, length: usize): void {
    const entry = changetype<OutputEntry>(this.written);
    this.written += OutputRecord.Size;
    entry.kind = kind;
    entry.value = value;
    entry.bytes = bytes;
    entry.length = length;
  }

  /** Where to write the fields of the next message. */
  get fields(): usize {
    return this.free + Limit.Header;
  }

  /** Sends the message whose fields end at `end`. */
  send(subtype: u32, ssrc: u32, end: usize): void {
    const start = this.free;
    this.free = end;
    this.add(Output.Send, 0, start, writeHeader(start, end, subtype, ssrc));
  }

  /** The address of the next OutputEntry, or 0. */
  @inline next(): usize {
    const entry = this.read;
    if (entry == this.written) return 0;
    this.read = entry + OutputRecord.Size;
    return entry;
  }
}
