import { NO_DATA, packAmr } from "../../media/amr-payload.js";
import { FRAME_SAMPLES } from "../../media/pcm.js";
import { writeRtp } from "../../media/rtp.js";

const PAYLOAD_TYPE = 97;
const payload = packAmr([Uint8Array.of((NO_DATA << 3) | 0x04)], false);

/** Makes RTP streams of undamaged AMR-WB frames without data. Floor control reads only the header. */
export function speechSource(): (ssrc: number) => Uint8Array {
  const counts = new Map<number, number>();
  return (ssrc) => {
    const count = counts.get(ssrc) ?? 0;
    counts.set(ssrc, count + 1);
    const [sequence, timestamp] = [count & 0xffff, (count * FRAME_SAMPLES) >>> 0];
    return writeRtp({ marker: count === 0, payloadType: PAYLOAD_TYPE, sequence, timestamp, ssrc, payload });
  };
}
