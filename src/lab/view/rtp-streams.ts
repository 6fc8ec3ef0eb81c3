import { isKeepAlive } from "../../media/keep-alive.js";
import { RTP_HEADER_BYTES, isRtcp, readRtp, sequenceDistance } from "../../media/rtp.js";
import { type Endpoint, endpointName } from "../capture/datagram.js";
import type { Decipherer } from "../capture/decipher.js";
import type { Span } from "./call.js";
import type { Heard } from "./recording.js";
import { addPacket } from "./spans.js";

const MOST_STREAMS = 4096;
const MOST_SOURCES = 400;
const LONGEST_STEP = 50;
/** How many packets back a server's copies for its listeners are looked for. */
const COPY_DISTANCE = 8;
/** Payloads are kept for playing up to this size in all. Each also counts for what it takes to hold it. */
const MOST_KEPT_BYTES = 64 << 20;
const HOLDING_BYTES = 250;

/** What came from one address. Radios in different calls may have the same SSRC. */
export interface RtpSource {
  from: Endpoint;
  speech: Span[];
  packets: Heard[];
}

export interface RtpStream {
  /** Where its first packet came from and went. */
  from: Endpoint;
  to: Endpoint;
  speech: Span[];
  packets: Heard[];
  sources: Map<string, RtpSource>;
  sequence: number;
  /** Its sequence numbers have counted up, which those of other traffic that looks like RTP do not. */
  proven: boolean;
}

/** When each RTP stream of a capture was heard, and what it carried, in bounded memory. */
export class RtpStreams {
  readonly bySsrc = new Map<number, RtpStream>();
  /** From when payloads were no longer kept. */
  fullAt: number | undefined;
  private keptBytes = 0;

  constructor(
    private readonly keepsPayloads: boolean,
    private readonly keys?: Decipherer,
  ) {}

  take(datagram: { from: Endpoint; to: Endpoint; payload: Buffer }, time: number): void {
    const { payload } = datagram;
    if (payload.length < RTP_HEADER_BYTES || payload.readUInt8() >> 6 !== 2 || isRtcp(payload)) return;
    if (isKeepAlive(payload)) return;
    const [sequence, ssrc] = [payload.readUInt16BE(2), payload.readUInt32BE(8)];
    let stream = this.bySsrc.get(ssrc);
    if (!stream) {
      if (this.bySsrc.size === MOST_STREAMS) this.makeRoom();
      stream = {
        from: datagram.from,
        to: datagram.to,
        speech: [],
        packets: [],
        sources: new Map(),
        sequence,
        proven: false,
      };
      this.bySsrc.set(ssrc, stream);
    }
    const step = sequenceDistance(stream.sequence, sequence);
    stream.proven ||= step > 0 && step <= LONGEST_STEP;
    stream.sequence = sequence;
    addPacket(stream.speech, time);
    const address = endpointName(datagram.from);
    const source = stream.sources.get(address) ?? { from: datagram.from, speech: [], packets: [] };
    if (stream.sources.size < MOST_SOURCES) stream.sources.set(address, source);
    addPacket(source.speech, time);
    if (this.keepsPayloads && this.fullAt === undefined) this.keep(stream, source, payload, time);
  }

  private keep({ packets }: RtpStream, source: RtpSource, datagram: Buffer, time: number): void {
    const [sequence, timestamp] = [datagram.readUInt16BE(2), datagram.readUInt32BE(4)];
    if (packets.slice(-COPY_DISTANCE).some((kept) => kept.sequence === sequence && kept.timestamp === timestamp))
      return;
    const packet = readRtp(this.keys?.open(datagram) ?? datagram);
    if (typeof packet === "string" || packet.payload.length === 0) return;
    const { ssrc, payload } = packet;
    const heard = { time, ssrc, sequence, timestamp, payload: Uint8Array.from(payload) };
    packets.push(heard);
    source.packets.push(heard);
    if ((this.keptBytes += payload.length + HOLDING_BYTES) > MOST_KEPT_BYTES) this.fullAt = time;
  }

  /** Forgets the unproven, and if that is not enough, the older half. */
  private makeRoom(): void {
    for (const [ssrc, { proven }] of this.bySsrc) if (!proven) this.bySsrc.delete(ssrc);
    for (const ssrc of this.bySsrc.keys()) if (this.bySsrc.size > MOST_STREAMS / 2) this.bySsrc.delete(ssrc);
  }
}
