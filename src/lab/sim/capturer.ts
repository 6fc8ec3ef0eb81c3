import { MONP_PORT } from "../../core/calls/monp/codec.js";
import { NO_DATA, packAmr } from "../../media/amr-payload.js";
import { FRAME_MS, FRAME_SAMPLES } from "../../media/pcm.js";
import { writeRtp } from "../../media/rtp.js";
import { pcapRecord } from "../capture/pcap-writer.js";
import type { Observer } from "./simulate.js";
import type { Station } from "./station.js";
import { FLOOR_PORT, GROUP_ADDRESS, PAYLOAD_TYPE, SPEECH_PORT, addressOf } from "./venue.js";

/** The simulator has no sound, so each packet holds an undamaged AMR-WB frame without data. */
const SPEECH = { payloadType: PAYLOAD_TYPE, payload: packAmr([Uint8Array.of((NO_DATA << 3) | 0x04)], false) };

/** Hands over a pcap record for each packet that is sent. */
export function capturer(write: (record: Buffer) => void): Observer {
  const last = new Map<Station, { sequence: number; time: number }>();
  const speech = (station: Station, ssrc: number, time: number): Uint8Array => {
    const previous = last.get(station);
    const sequence = ((previous?.sequence ?? 0) + 1) & 0xffff;
    last.set(station, { sequence, time });
    const timestamp = ((time * FRAME_SAMPLES) / FRAME_MS) >>> 0;
    return writeRtp({ ...SPEECH, ssrc, sequence, timestamp, marker: previous?.time !== time - FRAME_MS });
  };
  const record = (time: number, { index }: Station, port: number, payload: Uint8Array): void =>
    write(
      pcapRecord({ time, from: { address: addressOf(index), port }, to: { address: GROUP_ADDRESS, port }, payload }),
    );
  return {
    sent({ now }, station, packet) {
      if (packet.in === "media") record(now, station, SPEECH_PORT, speech(station, packet.ssrc, now));
      else record(now, station, FLOOR_PORT, packet.datagram);
    },
    handledCall({ now }, station, { events }) {
      for (const event of events) if (event.event === "send") record(now, station, MONP_PORT, event.datagram);
    },
  };
}
