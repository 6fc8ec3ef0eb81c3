import { type ParseError, parse, printParseErrorCode, visit } from "jsonc-parser";
import { InputError, within } from "../core/errors.js";
import type { Check } from "../core/schema.js";
import { fileName } from "./files.js";
import { JsonSplitter } from "./json-splitter.js";
import type { Kind } from "./kind.js";
import { parseInput } from "./open.js";
import { findSpoiler } from "./spoiler.js";
import { LINE_BREAK, type Line, decodeText, splitLines } from "./text.js";

const LARGEST_FILE = 1 << 20;
const DEEPEST_NESTING = 32;

function position(source: string, offset: number, firstLine: number): string {
  const lines = source.slice(0, offset).split(LINE_BREAK);
  const column = `column ${(lines.at(-1)?.length ?? 0) + 1}`;
  return LINE_BREAK.test(source) ? `line ${firstLine + lines.length - 1}, ${column}` : column;
}

/** Refuses a key given twice, whose first value would be lost, and nesting that would overflow the stack. */
function checkStructure(source: string, firstLine: number): void {
  const open: Set<string>[] = [];
  const begin = (): void => {
    if (open.push(new Set()) > DEEPEST_NESTING) throw new InputError(`nested more than ${DEEPEST_NESTING} levels deep`);
  };
  const end = (): void => void open.pop();
  visit(source, {
    onObjectBegin: begin,
    onArrayBegin: begin,
    onObjectEnd: end,
    onArrayEnd: end,
    onObjectProperty(key, offset) {
      const keys = open.at(-1);
      if (key === "__proto__") throw new InputError(`${position(source, offset, firstLine)}: unknown key "${key}"`);
      if (keys?.has(key))
        throw new InputError(`${position(source, offset, firstLine)}: the key "${key}" is given twice`);
      keys?.add(key);
    },
  });
}

/** Parses JSON as people write it: with comments and trailing commas. */
export function parseJson(source: string, firstLine: number = 1): unknown {
  checkStructure(source, firstLine);
  const errors: ParseError[] = [];
  const value: unknown = parse(source, errors, { allowTrailingComma: true });
  const [first] = errors;
  if (!first) return value;
  const code = printParseErrorCode(first.error).replace(/\B[A-Z]/g, " $&");
  const { offset, cause } = findSpoiler(source, first) ?? { offset: first.offset, cause: code.toLowerCase() };
  throw new InputError(`${position(source, offset, firstLine)}: not JSON (${cause})`);
}

/** Reads settings or a scenario, gzipped or not, and checks it. A file that fails and is of no `accepted` kind is named. */
export function readJsonFile<T>(
  path: string,
  check: Check<T>,
  maxBytes: number = LARGEST_FILE,
  accepted: readonly Kind[] = ["radio-settings", "server-settings", "scenario"],
): Promise<T> {
  return parseInput(path, accepted, maxBytes, (bytes) => {
    const source = decodeText(bytes, fileName(path));
    if (source.trim() === "") throw new InputError(`${fileName(path)} is empty`);
    return within(fileName(path), () => check(parseJson(source), ""));
  });
}

export const readRadioFile = <T>(path: string, check: Check<T>): Promise<T> =>
  readJsonFile(path, check, LARGEST_FILE, ["radio-settings"]);

export interface JsonLine {
  /** "file:line" */
  place: string;
  /** Parses only now, so that a reader can go on after a bad one. */
  value: () => unknown;
  /** The file ends inside this one, and `value` throws. A reader of recordings warns, and keeps all before it. */
  isCut: boolean;
}

/** Streams JSON Lines, without comment lines. The values may also be pretty-printed, or be the entries of an array. */
export async function* readJsonLines(chunks: AsyncIterable<Uint8Array>, name: string): AsyncGenerator<JsonLine> {
  const splitter = new JsonSplitter();
  const entryOf = ({ number, text }: Line, isCut = false): JsonLine => ({
    place: `${name}:${number}`,
    isCut,
    value(): unknown {
      if (isCut) throw new InputError("the file is cut off here");
      return parseJson(text, number);
    },
  });
  for await (const line of splitLines(chunks, name, { asWritten: true })) {
    for (const value of within(`${name}:${line.number}`, () => splitter.take(line))) yield entryOf(value);
  }
  const rest = splitter.rest();
  if (rest) yield entryOf(rest, true);
}
