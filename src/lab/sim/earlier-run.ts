// Tells the simulator's own earlier files, which a new run replaces, from recordings, which cannot be made again.

import { closeSync, fstatSync, openSync, readSync, statSync } from "node:fs";
import { setAside } from "../../input/outputs.js";
import { pcapHeader } from "../capture/pcap-writer.js";
import { LATEST_TIME } from "./scenario.js";
import { GROUP_ADDRESS } from "./venue.js";

const LOOK = 64;
/** In a capture of raw IPv4: the first record's seconds, and its packet's addresses. */
const SECONDS = 24;
const SOURCE = 52;
const DESTINATION = 56;

/** Empty if the path is no file that can be read. */
function edgeOf(path: string, edge: "start" | "end"): Buffer {
  const bytes = Buffer.alloc(LOOK);
  let file: number | undefined;
  try {
    if (statSync(path).isFile()) file = openSync(path, "r");
    if (file === undefined) return Buffer.alloc(0);
    const position = edge === "start" ? 0 : Math.max(0, fstatSync(file).size - LOOK);
    return bytes.subarray(0, readSync(file, bytes, 0, LOOK, position));
  } catch {
    return Buffer.alloc(0);
  } finally {
    if (file !== undefined) closeSync(file);
  }
}

/** Its packets come from addresses for tests, on a clock that no real capture shows. */
function isOwnCapture(path: string): boolean {
  const start = edgeOf(path, "start");
  if (!start.subarray(0, SECONDS).equals(pcapHeader())) return false;
  if (start.length < LOOK) return start.length === SECONDS;
  const addressAt = (at: number): string => start.subarray(at, at + 4).join(".");
  const isSimulated = 1000 * start.readUInt32LE(SECONDS) <= LATEST_TIME;
  return isSimulated && addressAt(SOURCE).startsWith("198.18.") && addressAt(DESTINATION) === GROUP_ADDRESS;
}

/** A live radio writes no `end`. */
const isOwnTrace = (path: string): boolean => /\n\{"t":\d+,"in":"end"\}\n$/.test(edgeOf(path, "end").toString());

/** Sets aside whichever of these files an earlier run did not write. Returns sentences that say so. */
export function keepRecordings(capture: string, traces: string[]): string[] {
  const recordings = isOwnCapture(capture) ? traces.filter((path) => !isOwnTrace(path)) : [capture, ...traces];
  return recordings.flatMap((path) => setAside(path) ?? []);
}
