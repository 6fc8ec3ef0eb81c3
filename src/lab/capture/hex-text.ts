// Datagrams in hex as people paste them: one a line, or a dump with offsets.

import { InputError } from "../../core/errors.js";
import { splitLines } from "../../input/text.js";
import { HexDump } from "./hex-dump.js";

export interface HexDatagram {
  line: number;
  /** Throws an InputError if the text is not hex. */
  bytes(): Buffer;
}

const COMMENT = /#|\/\//;
const SEPARATORS = /[\s:,;"'{}[\]\u200b-]+|(?=\\x|0x)/i;
const PREFIX = /^[0\\]x/i;
const DUMP_OF_WORDS = /^0{7} [0-9a-f]{4}/i;
const LONGEST_QUOTE = 20;

function groupDigits(group: string): string {
  const digits = group.replace(PREFIX, "");
  const quoted = `"${group.slice(0, LONGEST_QUOTE)}${group.length > LONGEST_QUOTE ? "…" : ""}"`;
  const stranger = /[^0-9a-f]/iu.exec(digits || group);
  if (stranger) throw new InputError(`${quoted} is not hex: it has "${stranger[0]}"`);
  if (digits.length === 1 && digits !== group) return `0${digits}`;
  if (digits.length % 2 !== 0) throw new InputError(`${quoted} has an odd number of hex digits`);
  return digits;
}

function lineBytes(text: string): Buffer {
  if (DUMP_OF_WORDS.test(text)) throw new InputError("this dump is in words of unknown byte order; use hexdump -C");
  return Buffer.from(text.split(SEPARATORS).filter(Boolean).map(groupDigits).join(""), "hex");
}

export async function* readHexText(chunks: AsyncIterable<Uint8Array>, name: string): AsyncGenerator<HexDatagram> {
  let open: { line: number; dump: HexDump } | undefined;
  const close = (): HexDatagram[] => {
    const closed = open;
    open = undefined;
    return closed ? [{ line: closed.line, bytes: () => closed.dump.bytes() }] : [];
  };
  for await (const { number, text } of splitLines(chunks, name)) {
    const content = text.split(COMMENT, 1)[0] ?? "";
    if (content === "" || open?.dump.take(text)) continue;
    yield* close();
    const dump = HexDump.startedBy(text);
    if (dump) open = { line: number, dump };
    else yield { line: number, bytes: () => lineBytes(content) };
  }
  yield* close();
}
