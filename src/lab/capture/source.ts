// Opens a file of unknown kind: unpacks it, and tells a capture from text by its first bytes.

import { createGunzip } from "node:zlib";
import { InputError } from "../../core/errors.js";
import { fileName, readChunks } from "../../input/files.js";
import type { RecordFormat } from "./frame.js";
import { pcapFormat } from "./pcap.js";
import { pcapngFormat } from "./pcapng.js";

export interface Source {
  name: string;
  /** The first of the chunks. */
  start: Buffer;
  chunks: AsyncIterable<Buffer>;
  /** Absent if the file is not a capture. */
  format?: RecordFormat;
}

const TELLING_BYTES = 12;
/** Unpacks to at most a thousand times as much. */
const GZIP_STEP = 8 << 10;
const GZIP = "1f8b";
const NOT_IN_TEXT = Buffer.alloc(3);
const UNREADABLE = Object.entries({
  "28b52ffd": "packed with zstd; unpack it first",
  "04224d18": "packed with lz4; unpack it first",
  fd377a58: "packed with xz; unpack it first",
  "425a68": "packed with bzip2; unpack it first",
  "504b0304": "a zip archive; unpack it first",
  "736e6f6f7000": "a snoop capture; convert it with editcap -F pcapng",
  "474d4255": "a Network Monitor capture; convert it with editcap -F pcapng",
});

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

/** Driven by hand, because a piped stream drops what it has unpacked when it finds the file cut off. */
async function* gunzip(chunks: AsyncIterable<Buffer>, name: string): AsyncGenerator<Buffer> {
  const unpacked: Buffer[] = [];
  const stream = createGunzip().on("data", (chunk: Buffer) => unpacked.push(chunk));
  let failure: Error | undefined;
  let resume = (): void => {};
  stream.on("error", (error) => (failure = error)).on("close", () => resume());
  async function* step(action: () => void): AsyncGenerator<Buffer> {
    if (!stream.destroyed) await new Promise<void>((resolve) => ((resume = resolve), action()));
    yield* unpacked.splice(0);
    if (failure) throw new InputError(`${name} is cut off or damaged (gzip: ${failure.message})`);
  }
  try {
    for await (const chunk of chunks) {
      for (let at = 0; at < chunk.length; at += GZIP_STEP) {
        yield* step(() => stream.write(chunk.subarray(at, at + GZIP_STEP), resume));
      }
    }
    yield* step(() => stream.end());
  } finally {
    stream.destroy();
  }
}

export async function identify(bytes: AsyncIterable<Buffer>, name: string): Promise<Source> {
  const packed = await peek(bytes);
  const { start, chunks } =
    packed.start.toString("hex", 0, 2) === GZIP ? await peek(gunzip(packed.chunks, name)) : packed;
  const unreadable = UNREADABLE.find(([magic]) => start.toString("hex", 0, TELLING_BYTES).startsWith(magic));
  if (unreadable) throw new InputError(`${name} is ${unreadable[1]}`);
  const format = start.length < 4 ? undefined : (pcapFormat(start) ?? pcapngFormat(start));
  if (!format && start.subarray(0, TELLING_BYTES).includes(NOT_IN_TEXT)) {
    throw new InputError(`${name} is not pcap, pcapng, or text in UTF-8 or UTF-16`);
  }
  return { name, start, chunks, format };
}

/** Opens a file, or standard input for "-". */
export const openSource = (path: string): Promise<Source> => identify(readChunks(path), fileName(path));
