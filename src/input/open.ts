// Opens a file of unknown kind: unpacks it, and tells what it is.

import { statSync } from "node:fs";
import { InputError } from "../core/errors.js";
import { fileName, gather, readChunks } from "./files.js";
import { gunzip } from "./gzip.js";
import { type Kind, expectKind, kindOf } from "./kind.js";

export interface Input {
  name: string;
  kind: Kind;
  /** The first of the chunks. */
  start: Buffer;
  /** Unpacked, if the file is gzipped. */
  chunks: AsyncIterable<Buffer>;
  /** Bytes of the file as it is stored. A pipe has no `size`. */
  extent: { read: number; size?: number };
}

/** A pipe may be live, so no more than this is waited for. */
const TELLING_BYTES = 12;

async function peek(source: AsyncIterable<Buffer>): Promise<{ start: Buffer; chunks: AsyncIterable<Buffer> }> {
  const iterator = source[Symbol.asyncIterator]();
  let start = Buffer.alloc(0);
  while (start.length < TELLING_BYTES) {
    const next = await iterator.next();
    if (next.done) break;
    start = Buffer.concat([start, next.value]);
  }
  async function* chunks(): AsyncGenerator<Buffer> {
    try {
      yield start;
      yield* { [Symbol.asyncIterator]: () => iterator };
    } finally {
      await iterator.return?.();
    }
  }
  return { start, chunks: chunks() };
}

export async function inputFrom(bytes: AsyncIterable<Buffer>, name: string): Promise<Input> {
  const extent = { read: 0 };
  async function* counted(): AsyncGenerator<Buffer> {
    for await (const chunk of bytes) {
      extent.read += chunk.length;
      yield chunk;
    }
  }
  const stored = await peek(counted());
  const { start, chunks } = kindOf(stored.start) === "gzip" ? await peek(gunzip(stored.chunks, name)) : stored;
  return { name, kind: kindOf(start), start, chunks, extent };
}

/** Opens a file, or standard input for "-". One that is clearly of no `accepted` kind is refused, with advice. */
export async function openInput(path: string, accepted?: readonly Kind[]): Promise<Input> {
  const input = await inputFrom(readChunks(path), fileName(path));
  if (path !== "-") input.extent.size = statSync(path, { throwIfNoEntry: false })?.size || undefined;
  try {
    if (accepted) expectKind(input, accepted);
  } catch (error) {
    await closeInput(input);
    throw error;
  }
  return input;
}

/** Lets go of an input that will not be read, so that an open pipe does not keep the process alive. */
export async function closeInput({ chunks }: Pick<Input, "chunks">): Promise<void> {
  const iterator = chunks[Symbol.asyncIterator]();
  await iterator.next();
  await iterator.return?.();
}

/**
 * Reads a whole file of up to `maxBytes`, once unpacked, and gives it to `parse`. The kind is only a guess, so it is
 * held against the file only if that fails.
 */
export async function parseInput<T>(
  path: string,
  accepted: readonly Kind[],
  maxBytes: number,
  parse: (bytes: Buffer) => T,
): Promise<T> {
  const input = await openInput(path);
  try {
    return parse(await gather(input.chunks, input.name, maxBytes));
  } catch (error) {
    if (error instanceof InputError) expectKind(input, accepted);
    throw error;
  }
}
