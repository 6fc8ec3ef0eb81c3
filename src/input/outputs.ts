// Keeps what a command writes from destroying what a user has.

import { closeSync, existsSync, openSync, readSync, realpathSync, renameSync, statSync } from "node:fs";
import { join, parse } from "node:path";
import { constants, gunzipSync } from "node:zlib";
import { InputError } from "../core/errors.js";
import { isSameFile, systemFault } from "./files.js";
import { type Kind, isDefinite, kindOf, nameOfKind } from "./kind.js";

const TELLING_BYTES = 4096;
/** The files of one run are last written within this time of each other, even if it was killed. */
const ONE_RUN_MS = 60_000;
/** A file of just its header is what a start that failed leaves, perhaps each second. */
const HEADER_BYTES: Partial<Record<Kind, number>> = { capture: 24, wav: 44 };

/** Pipes and devices lose nothing by being written to. A path that cannot be looked at fails when it is written. */
function hasContent(path: string): boolean {
  return existsSync(path) && statSync(path).isFile() && statSync(path).size > 0;
}

function storedKind(path: string): Kind {
  const buffer = Buffer.alloc(TELLING_BYTES);
  let start: Buffer;
  try {
    const file = openSync(path, "r");
    start = buffer.subarray(0, readSync(file, buffer));
    closeSync(file);
  } catch (error) {
    throw systemFault(`tell what ${path} holds`, error);
  }
  try {
    return kindOf(kindOf(start) === "gzip" ? gunzipSync(start, { finishFlush: constants.Z_SYNC_FLUSH }) : start);
  } catch {
    return "binary";
  }
}

/**
 * Throws an InputError if writing a file of the kind `writes` to `path` would destroy one of the `inputs`, or a file
 * that is clearly of another kind, as in `mcptt view -o *.jsonl`. Before writing a recording, also call `setAside`.
 */
export function guardOutput(path: string, writes: Kind, inputs: readonly string[] = []): void {
  if (path === "-" || !hasContent(path)) return;
  if (inputs.some((input) => isSameFile(input === "-" ? "/dev/stdin" : input, path))) {
    throw new InputError(`the output would overwrite the input ${path}; choose a new name`);
  }
  const kind = storedKind(path);
  // A page always shows what it is. A recording may not, and is set aside rather than replaced.
  if (kind === writes || (!isDefinite(kind) && writes !== "page")) return;
  const what = kind === "binary" || !isDefinite(kind) ? "a file of another kind" : nameOfKind(kind);
  throw new InputError(`the output would overwrite ${path}, which is ${what}; choose a new name, or remove it`);
}

export interface Move {
  /** Tells the user. */
  sentence: string;
  undo(): void;
}

/** Makes room for a new recording: an older call.pcap becomes call.old-1.pcap. */
export function moveAside(path: string): Move | undefined {
  if (!hasContent(path) || statSync(path).size <= (HEADER_BYTES[storedKind(path)] ?? 0)) return undefined;
  try {
    // /dev/stderr may lead to a log, which is not ours to move.
    if (/^\/(dev\/(std|fd\/)|proc\/)/.test(path)) return undefined;
    const { dir, name, ext } = parse(realpathSync(path));
    let number = 1;
    const kept = (): string => `${name}.old-${number}${ext}`;
    while (existsSync(join(dir, kept()))) number++;
    const [from, to] = [join(dir, name + ext), join(dir, kept())];
    renameSync(from, to);
    return { sentence: `the earlier ${path} is kept as ${kept()}`, undo: () => renameSync(to, from) };
  } catch (error) {
    throw systemFault(`set the earlier ${path} aside`, error);
  }
}

/** The same, for good. Returns the sentence. */
export const setAside = (path: string): string | undefined => moveAside(path)?.sentence;

/**
 * For a command that writes these files together. If all are there and were written together, they are its own last
 * results, to be replaced. Otherwise they are somebody's recordings, and are set aside. Returns sentences that say so.
 */
export function makeRoomFor(paths: readonly string[]): string[] {
  const times = paths.map((path) => (existsSync(path) ? statSync(path).mtimeMs : NaN));
  const isOwn = paths.length > 1 && Math.max(...times) - Math.min(...times) < ONE_RUN_MS;
  return isOwn ? [] : paths.flatMap((path) => setAside(path) ?? []);
}
