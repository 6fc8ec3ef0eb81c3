// Leaves a simulated call on disk: a trace for each radio, and a capture of all that was sent.

import { mkdir, writeFile } from "node:fs/promises";
import { join } from "node:path";
import type { RadioCore } from "../../core/radio-core.js";
import { systemFault } from "../../input/files.js";
import { NO_DATA, packAmr } from "../../media/amr-payload.js";
import { FRAME_MS, FRAME_SAMPLES } from "../../media/pcm.js";
import { writeRtp } from "../../media/rtp.js";
import { pcapHeader, pcapRecord } from "../capture/pcap-writer.js";
import type { Scenario } from "./scenario.js";
import type { Observer } from "./simulate.js";
import type { Station } from "./station.js";
import { traceScenario } from "./traces.js";

const GROUP = "239.255.0.1";
const SPEECH_PORT = 5004;
const FLOOR_PORT = 5005;
/** The simulator has no sound, so each packet holds an undamaged AMR-WB frame without data. */
const SPEECH = { payloadType: 97, payload: packAmr([Uint8Array.of((NO_DATA << 3) | 0x04)], false) };

/** From 198.18.0.0/15, which is set aside for tests (RFC 2544). */
const addressOf = ({ index }: Station): string => `198.18.${Math.floor(index / 250)}.${(index % 250) + 1}`;

function capturer(records: Buffer[]): Observer {
  const last = new Map<Station, { sequence: number; time: number }>();
  const speech = (station: Station, ssrc: number, time: number): Uint8Array => {
    const previous = last.get(station);
    const sequence = ((previous?.sequence ?? 0) + 1) & 0xffff;
    last.set(station, { sequence, time });
    const timestamp = ((time * FRAME_SAMPLES) / FRAME_MS) >>> 0;
    return writeRtp({ ...SPEECH, ssrc, sequence, timestamp, marker: previous?.time !== time - FRAME_MS });
  };
  return {
    sent({ now: time }, station, packet) {
      const port = packet.in === "media" ? SPEECH_PORT : FLOOR_PORT;
      const payload = packet.in === "media" ? speech(station, packet.ssrc, time) : packet.datagram;
      records.push(
        pcapRecord({ time, from: { address: addressOf(station), port }, to: { address: GROUP, port }, payload }),
      );
    },
  };
}

/** Writes NAME.jsonl for each radio, and call.pcap. */
export async function writeCall(core: RadioCore, scenario: Scenario, folder: string): Promise<void> {
  const records = [pcapHeader()];
  const traces = traceScenario(core, scenario, [capturer(records)]);
  try {
    await mkdir(folder, { recursive: true });
    await writeFile(join(folder, "call.pcap"), Buffer.concat(records));
    for (const { name, config, lines } of traces) {
      const text = [{ config }, ...lines].map((line) => `${JSON.stringify(line)}\n`).join("");
      await writeFile(join(folder, `${name}.jsonl`), text);
    }
  } catch (error) {
    throw systemFault(`write to ${folder}`, error);
  }
}
