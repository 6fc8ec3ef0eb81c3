// An opened file, with the reader of its records if it is a capture.

import { type Kind, expectKind } from "../../input/kind.js";
import { type Input, inputFrom, openInput } from "../../input/open.js";
import type { RecordFormat } from "./frame.js";
import { pcapFormat } from "./pcap.js";
import { pcapngFormat } from "./pcapng.js";

export interface Source extends Input {
  /** Absent if the file is not a capture. */
  format?: RecordFormat;
}

const CALLS: readonly Kind[] = ["capture", "hex", "trace", "scenario"];

function withFormat(input: Input): Source {
  return input.kind === "capture" ? { ...input, format: pcapFormat(input.start) ?? pcapngFormat() } : input;
}

export async function identify(bytes: AsyncIterable<Buffer>, name: string): Promise<Source> {
  const input = await inputFrom(bytes, name);
  expectKind(input, CALLS);
  return withFormat(input);
}

/** Opens a file, or standard input for "-". One that is clearly of no `accepted` kind is refused, with advice. */
export async function openSource(path: string, accepted: readonly Kind[] = CALLS): Promise<Source> {
  return withFormat(await openInput(path, accepted));
}
