import { RTP_HEADER_BYTES, isRtcp, sequenceDistance } from "../../media/rtp.js";
import type { CapturedDatagram } from "../capture/ip.js";
import type { Span } from "./call.js";
import { addPacket } from "./spans.js";

const MOST_STREAMS = 4096;
const LONGEST_STEP = 50;

export interface RtpStream {
  /** Where its first packet came from. */
  address: string;
  speech: Span[];
  sequence: number;
  /** Its sequence numbers have counted up, which those of other traffic that looks like RTP do not. */
  proven: boolean;
}

/** When each RTP stream of a capture was heard, in bounded memory. */
export class RtpStreams {
  readonly bySsrc = new Map<number, RtpStream>();

  take(datagram: CapturedDatagram, time: number): void {
    const { payload } = datagram;
    if (payload.length < RTP_HEADER_BYTES || payload.readUInt8() >> 6 !== 2 || isRtcp(payload)) return;
    const [sequence, ssrc] = [payload.readUInt16BE(2), payload.readUInt32BE(8)];
    let stream = this.bySsrc.get(ssrc);
    if (!stream) {
      if (this.bySsrc.size === MOST_STREAMS) this.makeRoom();
      stream = { address: datagram.from.address, speech: [], sequence, proven: false };
      this.bySsrc.set(ssrc, stream);
    }
    const step = sequenceDistance(stream.sequence, sequence);
    stream.proven ||= step > 0 && step <= LONGEST_STEP;
    stream.sequence = sequence;
    addPacket(stream.speech, time);
  }

  /** Forgets the unproven, and if that is not enough, the older half. */
  private makeRoom(): void {
    for (const [ssrc, { proven }] of this.bySsrc) if (!proven) this.bySsrc.delete(ssrc);
    for (const ssrc of this.bySsrc.keys()) if (this.bySsrc.size > MOST_STREAMS / 2) this.bySsrc.delete(ssrc);
  }
}
