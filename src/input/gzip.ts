import { createGunzip } from "node:zlib";
import { InputError } from "../core/errors.js";

/** Unpacks to at most a thousand times as much. */
const GZIP_STEP = 8 << 10;
/** Only a file that repeats itself for megabytes on end grows more. */
const MOST_GROWTH = 500;
const ALWAYS_UNPACKED = 16 << 20;

/** The file ends too soon. All before that has been unpacked. */
export class GzipCut extends InputError {}

/** Driven by hand, because a piped stream drops what it has unpacked when it finds the file cut off. */
export async function* gunzip(chunks: AsyncIterable<Buffer>, name: string): AsyncGenerator<Buffer> {
  const unpacked: Buffer[] = [];
  const stream = createGunzip().on("data", (chunk: Buffer) => unpacked.push(chunk));
  let size = 0;
  let failure: NodeJS.ErrnoException | undefined;
  let resume = (): void => {};
  stream.on("error", (error) => (failure = error)).on("close", () => resume());
  async function* step(action: () => void): AsyncGenerator<Buffer> {
    if (!stream.destroyed) await new Promise<void>((resolve) => ((resume = resolve), action()));
    size += unpacked.reduce((sum, { length }) => sum + length, 0);
    if (size > Math.max(ALWAYS_UNPACKED, MOST_GROWTH * stream.bytesWritten)) {
      throw new InputError(`${name} unpacks to over the limit of ${MOST_GROWTH} times its size; unpack it first`);
    }
    yield* unpacked.splice(0);
    if (!failure) return;
    const Fault = failure.code === "Z_BUF_ERROR" ? GzipCut : InputError;
    throw new Fault(`${name} is cut off or damaged (gzip: ${failure.message})`);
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
