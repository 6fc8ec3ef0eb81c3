import { createReadStream, existsSync, mkdirSync, statSync } from "node:fs";
import { dirname } from "node:path";
import { getSystemErrorMap } from "node:util";
import { InputError } from "../core/errors.js";

/** How messages name a path. */
export function fileName(path: string): string {
  return path === "-" ? "standard input" : path;
}

export function isSameFile(one: string, other: string): boolean {
  if (!existsSync(one) || !existsSync(other)) return false;
  const [a, b] = [statSync(one), statSync(other)];
  return a.dev === b.dev && a.ino === b.ino;
}

/** Turns the system's refusal into an InputError such as "cannot read a.json: no such file or directory". */
export function systemFault(action: string, error: unknown): unknown {
  const reason = getSystemErrorMap().get((error as NodeJS.ErrnoException).errno ?? 0)?.[1];
  return reason ? new InputError(`cannot ${action}: ${reason}`, { cause: error }) : error;
}

/** Makes a folder and any that are missing above it. Node's `recursive` does this too, but loops for ever under /proc. */
export function makeFolder(path: string, mode?: number): void {
  if (!existsSync(dirname(path)) && dirname(path) !== path) makeFolder(dirname(path), mode);
  try {
    mkdirSync(path, { mode });
  } catch (error) {
    const isThere =
      (error as NodeJS.ErrnoException).code === "EEXIST" && existsSync(path) && statSync(path).isDirectory();
    if (!isThere) throw systemFault(`make ${path}`, error);
  }
}

/** Streams a file, or standard input for "-". */
export async function* readChunks(path: string): AsyncGenerator<Buffer> {
  try {
    yield* path === "-" ? process.stdin : createReadStream(path);
  } catch (error) {
    throw systemFault(`read ${fileName(path)}`, error);
  }
}

/** Joins the chunks of a file, and stops as soon as they pass `maxBytes`. */
export async function gather(source: AsyncIterable<Buffer>, name: string, maxBytes: number): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of source) {
    size += chunk.length;
    if (size > maxBytes) throw new InputError(`${name} is larger than the limit of ${maxBytes} bytes`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/** Reads a whole file as it is stored. */
export function readWhole(path: string, maxBytes: number): Promise<Buffer> {
  return gather(readChunks(path), fileName(path), maxBytes);
}
