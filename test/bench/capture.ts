// Pipes captures of two sizes through `mcptt decode`, to show that its memory does not grow with the file.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { text } from "node:stream/consumers";
import { fileURLToPath } from "node:url";
import { pcapHeader, pcapRecord } from "../../src/lab/capture/pcap-writer.js";
import { writeRtp } from "../../src/media/rtp.js";
import { loadRadioCore } from "../../src/modules.js";
import type { Figure } from "./benchmark.js";

const CLI = fileURLToPath(new URL("../../build/cli.js", import.meta.url));
const TELL_PEAK = "data:text/javascript,process.on('exit',()=>console.error(process.resourceUsage().maxRSS))";
const MIB = 1 << 20;

/** A request, and ten seconds of speech. */
async function burst() {
  const end = { address: "127.0.0.1", port: 5000 };
  const record = (payload: Uint8Array) => pcapRecord({ time: 0, from: end, to: end, payload });
  const request = (await loadRadioCore()).encode({ type: "Floor Request", ssrc: 1, fields: [{ id: 0, priority: 5 }] });
  const header = { marker: false, payloadType: 96, sequence: 0, timestamp: 0, ssrc: 1 };
  return Buffer.concat([
    record(request),
    ...Array(500).fill(record(writeRtp({ ...header, payload: new Uint8Array(62) }))),
  ]);
}

async function decode(bytes: number) {
  const unit = await burst();
  const bursts = Math.ceil(bytes / unit.length);
  const started = performance.now();
  const child = spawn(process.execPath, ["--import", TELL_PEAK, CLI, "decode", "--json", "-"]);
  const results = Promise.all([text(child.stdout), text(child.stderr)]);
  child.stdin.write(pcapHeader());
  for (let left = bursts; left > 0; left--) if (!child.stdin.write(unit)) await once(child.stdin, "drain");
  child.stdin.end();
  const [printed, peakKib] = await results;
  if (printed.split("\n").length - 1 !== bursts) throw new Error(`not every message was decoded: ${peakKib}`);
  return { peak: Number(peakKib) / 1024, seconds: (performance.now() - started) / 1000 };
}

export async function measure(): Promise<Figure[]> {
  const [small, large] = [await decode(128 * MIB), await decode(1024 * MIB)];
  return [
    { name: "Peak memory to decode 128 MiB", value: small.peak, unit: "MiB" },
    { name: "Peak memory to decode 1 GiB", value: large.peak, unit: "MiB", atMost: 1.5 * small.peak },
    { name: "Time to decode 1 GiB", value: large.seconds, unit: "s" },
  ];
}
