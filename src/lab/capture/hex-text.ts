// Datagrams in hex as people paste them: one a line, or a dump.

import { InputError } from "../../core/errors.js";
import { splitLines } from "../../input/text.js";
import { HexDump } from "./hex-dump.js";
import { ArrayRows, PlainRows } from "./hex-rows.js";

export interface HexDatagram {
  line: number;
  /** A capturing tool listed it, so it may be any traffic. */
  isListed: boolean;
  /** Throws an InputError if the text is not hex. */
  bytes(): Buffer;
}

const COMMENT = /#|\/\//;
const SEPARATORS = /[\s:,;"'{}[\]\u200b-]+|(?=\\x|0x)/i;
const PREFIX = /^[0\\]x/i;
const DUMP_OF_WORDS = /^0{7} [0-9a-f]{4}/i;
const LONGEST_QUOTE = 20;
/** What tcpdump and tshark print above a packet's bytes. */
const CAPTION = /^(\d\d:\d\d:\d\d\.\d+|IP6?) |^[^"{]{1,200}\S (>|→|->) \S|^[A-Z][\w -]{1,40} \(\d+ bytes\):$/;
const CHATTER =
  /^(tcpdump: |reading from file |listening on |\d+ packets? (captured|received|dropped)|unsigned int \w+_len =)/;

interface Rows {
  take(line: string): boolean;
  bytes(): Buffer;
}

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

/** `isWhole` knows a datagram that happens to be as long as a row of `xxd -p`. */
export async function* readHexText(
  chunks: AsyncIterable<Uint8Array>,
  name: string,
  isWhole: (bytes: Buffer) => boolean = () => false,
): AsyncGenerator<HexDatagram> {
  let open: { line: number; isListed: boolean; rows: Rows } | undefined;
  let [isListed, hasBytes, lastLine] = [false, false, 0];
  const close = (): HexDatagram[] => {
    const closed = open;
    open = undefined;
    return closed ? [{ line: closed.line, isListed: closed.isListed, bytes: () => closed.rows.bytes() }] : [];
  };
  for await (const { number, text } of splitLines(chunks, name)) {
    const content = (text.split(COMMENT, 1)[0] ?? "").replaceAll("\u00a0", " ");
    if (content === "") continue;
    // Only a blank line or a comment can part two dumps that have no offsets.
    if (open?.rows instanceof PlainRows && number > lastLine + 1) yield* close();
    lastLine = number;
    if (open?.rows.take(text)) continue;
    yield* close();
    const rows =
      HexDump.startedBy(text) ?? PlainRows.startedBy(text, isWhole) ?? ArrayRows.startedBy(content.trim(), lineBytes);
    if (!rows && (CAPTION.test(content) || CHATTER.test(content))) {
      isListed ||= CAPTION.test(content);
      continue;
    }
    if (rows) open = { line: number, isListed, rows };
    else yield { line: number, isListed: false, bytes: () => lineBytes(content) };
    isListed = false;
    hasBytes = true;
  }
  yield* close();
  if (isListed && !hasBytes)
    throw new InputError(`${name} lists packets without their bytes; use tcpdump -X or tshark -x`);
}
