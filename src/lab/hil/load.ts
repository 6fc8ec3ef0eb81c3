import { existsSync } from "node:fs";
import { Readable } from "node:stream";
import { InputError } from "../../core/errors.js";
import type { RadioCore } from "../../core/radio-core.js";
import { nearest } from "../../core/schema.js";
import { fileName, readChunks } from "../../input/files.js";
import { openTrace } from "../trace/file.js";
import { builtInScenarios } from "./built-in.js";
import { type Scenario, readScenario } from "./scenario.js";

/** `source` is the name of a built-in scenario, a path, or "-" for standard input. */
export async function loadScenario(core: RadioCore, source: string): Promise<Scenario> {
  const text = builtInScenarios.get(source)?.text;
  if (!text && /^\w[\w-]*$/.test(source) && !existsSync(source)) {
    const meant = nearest(source, [...builtInScenarios.keys(), "all"]);
    throw new InputError(`${source} is neither a file nor a built-in scenario; did you mean "${meant}"?`);
  }
  const chunks = text ? Readable.from([Buffer.from(text)]) : readChunks(source);
  return readScenario(core, await openTrace(chunks, fileName(source)), fileName(source));
}
