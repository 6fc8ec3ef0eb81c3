import { InputError } from "../core/errors.js";

export interface Line {
  /** Counts from 1. */
  number: number;
  text: string;
}

const LONGEST_LINE = 1 << 20;
export const LINE_BREAK = /\r\n|\r|\n/;

/** Knows UTF-16 by its byte-order mark, or by the zero byte of a first ASCII character. */
function decoderFor([first, second]: Uint8Array): TextDecoder {
  const littleEndian = (first === 0xff && second === 0xfe) || (first !== 0 && second === 0);
  const bigEndian = (first === 0xfe && second === 0xff) || (first === 0 && second !== 0);
  return new TextDecoder(littleEndian ? "utf-16le" : bigEndian ? "utf-16be" : "utf-8", { fatal: true });
}

function decode(decoder: TextDecoder, bytes: Uint8Array, stream: boolean, name: string): string {
  try {
    return decoder.decode(bytes, { stream });
  } catch {
    // A legacy code page cannot be told from the bytes, and a wrong guess would change an identity.
    throw new InputError(`${name} is not UTF-8 or UTF-16 text; save it as UTF-8`);
  }
}

export function decodeText(bytes: Uint8Array, name: string): string {
  return decode(decoderFor(bytes), bytes, false, name);
}

/** For a look at the start of a file that may be anything. */
export function decodeLoosely(bytes: Uint8Array): string {
  return new TextDecoder(decoderFor(bytes).encoding).decode(bytes);
}

/** Makes chunks into UTF-8, one character for each byte, so that lines can be split off before they are decoded. */
async function* utf8Chunks(chunks: AsyncIterable<Uint8Array>, name: string): AsyncGenerator<string> {
  let decoder: TextDecoder | undefined;
  let held = Buffer.alloc(0);
  const convert = (stream: boolean): string => {
    decoder ??= decoderFor(held);
    const bytes = decoder.encoding === "utf-8" ? held : Buffer.from(decode(decoder, held, stream, name));
    held = Buffer.alloc(0);
    return bytes.toString("latin1");
  };
  for await (const chunk of chunks) {
    held = Buffer.concat([held, chunk]);
    if (decoder || held.length >= 2) yield convert(true);
  }
  yield convert(false);
}

/**
 * Streams the lines that are not blank, trimmed, from UTF-8 or UTF-16 with any kind of line end. A reader that can tell
 * a cut line by itself may ask for the lines `asWritten`: indented, and the last without any half of a character.
 */
export async function* splitLines(
  chunks: AsyncIterable<Uint8Array>,
  name: string,
  { asWritten = false }: { asWritten?: boolean } = {},
): AsyncGenerator<Line> {
  const utf8 = new TextDecoder("utf-8", { fatal: true });
  let number = 0;
  function* read(lines: string[], mayBeCut = false): Generator<Line> {
    for (const line of lines) {
      const text = decode(utf8, Buffer.from(line, "latin1"), mayBeCut, `${name}:${++number}: the line`);
      if (text.trim() !== "") yield { number, text: asWritten ? text : text.trim() };
    }
  }

  let partial = "";
  let afterReturn = false;
  for await (const piece of utf8Chunks(chunks, name)) {
    if (piece === "") continue;
    const lines = (partial + (afterReturn ? piece.replace(/^\n/, "") : piece)).split(LINE_BREAK);
    afterReturn = piece.endsWith("\r");
    partial = lines.pop() ?? "";
    yield* read(lines);
    if (partial.length > LONGEST_LINE) {
      throw new InputError(`${name}:${number + 1}: the line is longer than the limit of ${LONGEST_LINE} bytes`);
    }
  }
  yield* read([partial], asWritten);
}
