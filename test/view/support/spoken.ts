import { pcapHeader, pcapRecord } from "../../../src/lab/capture/pcap-writer.js";
import { identify } from "../../../src/lab/capture/source.js";
import { unflatten } from "../../../src/lab/trace/flat.js";
import { withSpeech } from "../../../src/lab/view/assemble.js";
import { captureSubject } from "../../../src/lab/view/sources.js";
import { openCodec } from "../../../src/media/codecs.js";
import { toFrames } from "../../../src/media/pcm.js";
import { writeRtp } from "../../../src/media/rtp.js";
import { inChunks } from "../../capture/support/files.js";
import { callOf, core, cores } from "./calls.js";

/** One turn of the radio "a". `network` may drop, repeat, delay or protect its packets. */
export async function spokenCapture(name, sound: Int16Array, { network = (packets) => packets, ...options } = {}) {
  const codec = await openCodec(name, options);
  const encoder = codec.createEncoder();
  const speech = toFrames(sound).map((frame, sequence) => {
    // The timestamps wrap.
    const header = {
      marker: false,
      payloadType: 120,
      ssrc: 1,
      timestamp: ((sequence - 5) * (codec.clockRate / 50)) >>> 0,
    };
    return { time: 20 * sequence, payload: writeRtp({ ...header, sequence, payload: encoder.encode([frame]).bytes }) };
  });
  encoder.close();
  const taken = { time: 0, payload: core.encode(unflatten({ type: "Floor Taken", ssrc: 1, userId: "sip:a@x" })) };
  const ends = { from: { address: "10.0.0.1", port: 5004 }, to: { address: "239.1.1.1", port: 5004 } };
  const packets = network([taken, ...speech]).sort((a, b) => a.time - b.time);
  return Buffer.concat([pcapHeader(), ...packets.map((packet) => pcapRecord({ ...packet, ...ends }))]);
}

export const subjectOf = async (capture: Buffer, options = {}) =>
  captureSubject(cores, await identify(inChunks(capture), "f"), options);

export async function viewWithSpeech(capture: Buffer, options = {}) {
  const subject = await subjectOf(capture, options);
  return withSpeech(callOf(subject), subject.recording);
}
