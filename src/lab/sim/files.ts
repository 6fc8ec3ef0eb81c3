// Leaves a simulated call on disk while it runs: a trace for each radio, and a capture of all that was sent.

import { join } from "node:path";
import { makeFolder } from "../../input/files.js";
import { pcapHeader } from "../capture/pcap-writer.js";
import { capturer } from "./capturer.js";
import type { SimCore } from "./core.js";
import { keepRecordings } from "./earlier-run.js";
import type { Scenario } from "./scenario.js";
import { type Observer, simulate } from "./simulate.js";
import { Spool } from "./spool.js";
import type { Station } from "./station.js";
import { tracer } from "./traces.js";

const LARGEST_BUFFER = 256 << 10;
const ALL_BUFFERS = 16 << 20;

export interface WriteOptions {
  observers?: readonly Observer[];
  /** Is told of each recording that was in the way, and is kept under another name. */
  warn?: (sentence: string) => void;
}

/** Writes NAME.jsonl for each radio, and call.pcap. */
export function writeCall(core: SimCore, scenario: Scenario, folder: string, options: WriteOptions = {}): void {
  const capturePath = join(folder, "call.pcap");
  const tracePaths = scenario.radios.map(({ name }) => join(folder, `${name}.jsonl`));
  makeFolder(folder);
  for (const sentence of keepRecordings(capturePath, tracePaths)) options.warn?.(sentence);

  const size = Math.min(LARGEST_BUFFER, Math.floor(ALL_BUFFERS / tracePaths.length));
  const capture = new Spool(capturePath, LARGEST_BUFFER);
  const traces = tracePaths.map((path) => new Spool(path, size));
  const begun = new Set<Station>();
  const writeLine = (station: Station, line: object): void => {
    if (!begun.has(station)) {
      begun.add(station);
      writeLine(station, { config: station.config });
    }
    traces[station.index]?.write(`${JSON.stringify(line)}\n`);
  };
  capture.write(pcapHeader());
  const recorders = [tracer(core, writeLine), capturer((record) => capture.write(record))];
  simulate(core, scenario, [...recorders, ...(options.observers ?? [])]);
  for (const spool of [capture, ...traces]) spool.flush();
}
