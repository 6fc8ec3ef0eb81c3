import { type ParseError, parse, printParseErrorCode, visit } from "jsonc-parser";
import { InputError, within } from "../core/errors.js";
import type { Check } from "../core/schema.js";
import { fileName, readWhole } from "./files.js";
import { LINE_BREAK, decodeText, splitLines } from "./text.js";

const LARGEST_FILE = 1 << 20;
const DEEPEST_NESTING = 32;

function position(source: string, offset: number): string {
  const lines = source.slice(0, offset).split(LINE_BREAK);
  const column = `column ${(lines.at(-1)?.length ?? 0) + 1}`;
  return LINE_BREAK.test(source) ? `line ${lines.length}, ${column}` : column;
}

/** Refuses a key given twice, whose first value would be lost, and nesting that would overflow the stack. */
function checkStructure(source: string): void {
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
      if (key === "__proto__") throw new InputError(`${position(source, offset)}: unknown key "${key}"`);
      if (keys?.has(key)) throw new InputError(`${position(source, offset)}: the key "${key}" is given twice`);
      keys?.add(key);
    },
  });
}

/** Parses JSON as people write it: with comments and trailing commas. */
export function parseJson(source: string): unknown {
  checkStructure(source);
  const errors: ParseError[] = [];
  const value: unknown = parse(source, errors, { allowTrailingComma: true });
  const [first] = errors;
  if (!first) return value;
  const cause = printParseErrorCode(first.error).replace(/\B[A-Z]/g, " $&");
  throw new InputError(`${position(source, first.offset)}: not JSON (${cause.toLowerCase()})`);
}

/** Reads a configuration or a scenario, and checks it. */
export async function readJsonFile<T>(path: string, check: Check<T>, maxBytes: number = LARGEST_FILE): Promise<T> {
  const source = decodeText(await readWhole(path, maxBytes), fileName(path));
  return within(fileName(path), () => check(parseJson(source), ""));
}

/** Streams JSON Lines, without comment lines. A line is parsed when `value` is called, so that a reader can go on. */
export async function* readJsonLines(
  chunks: AsyncIterable<Uint8Array>,
  name: string,
): AsyncGenerator<{ place: string; value: () => unknown }> {
  for await (const { number, text } of splitLines(chunks, name)) {
    if (/^(#|\/\/)/.test(text)) continue;
    yield { place: `${name}:${number}`, value: () => parseJson(text.replace(/,$/, "")) };
  }
}
