import { InputError, within } from "../../core/errors.js";
import { decimal, object, oneOf, record, withDefault } from "../../core/schema.js";
import { GzipCut } from "../../input/gzip.js";
import { readJsonLines } from "../../input/json.js";
import type { TraceInput, TraceOutput } from "./lines.js";

export interface TraceFile {
  config: Record<string, unknown>;
  /** Inputs and outputs in the file's order. Only `t` and the kind of line are checked. `place` is "file:line". */
  lines: AsyncGenerator<{ place: string } & ({ input: TraceInput } | { output: TraceOutput })>;
}

const checkHead = record({ config: object, version: withDefault(oneOf([1]), 1) });
const checkTime = decimal(0, Number.MAX_SAFE_INTEGER);

function classify(value: unknown): { input: TraceInput } | { output: TraceOutput } {
  const line = object(value, "the line");
  if (!("in" in line || "out" in line)) throw new InputError('the line has neither "in" nor "out"');
  checkTime(line.t, "t");
  return "in" in line ? { input: line as TraceInput } : { output: line as TraceOutput };
}

/** Reads a trace's first line, and streams the rest. With `warn`, a last line that is cut off is no error. */
export async function openTrace(
  chunks: AsyncIterable<Uint8Array>,
  name: string,
  warn?: (sentence: string) => void,
): Promise<TraceFile> {
  const source = readJsonLines(chunks, name);
  const first = await source.next();
  if (first.done) throw new InputError(`${name} is empty, but a trace starts with a config line`);
  const { config } = within(first.value.place, () => {
    const head = object(first.value.value(), "the line");
    if (!("config" in head)) throw new InputError('a trace starts with a line such as {"config":{"userId":"sip:a@b"}}');
    return checkHead(head, "");
  });
  async function* lines(): TraceFile["lines"] {
    try {
      for await (const { place, value, isCut } of source) {
        if (isCut && warn) warn(`${place}: the file is cut off here; all before it was read`);
        else yield { place, ...within(place, () => classify(value())) };
      }
    } catch (error) {
      if (!warn || !(error instanceof GzipCut)) throw error;
      warn(`${name} is cut off; all before the cut was read`);
    }
  }
  return { config, lines: lines() };
}
