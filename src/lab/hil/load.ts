import { existsSync } from "node:fs";
import { Readable } from "node:stream";
import { InputError } from "../../core/errors.js";
import type { RadioCore } from "../../core/radio-core.js";
import { hint } from "../../core/schema.js";
import { fileName } from "../../input/files.js";
import { openInput } from "../../input/open.js";
import { openTrace } from "../trace/file.js";
import { builtInScenarios } from "./built-in.js";
import { type Scenario, readScenario } from "./scenario.js";

/** `source` is the name of a built-in scenario, a path, or "-" for standard input. With `warn`, a cut is no error. */
export async function loadScenario(
  core: RadioCore,
  source: string,
  warn?: (sentence: string) => void,
): Promise<Scenario> {
  const text = builtInScenarios.get(source)?.text;
  if (!text && /^\w[\w-]*$/.test(source) && !existsSync(source)) {
    const advice = hint(source, [...builtInScenarios.keys(), "all"]);
    throw new InputError(`${source} is neither a file nor a built-in scenario${advice}`);
  }
  const chunks = text ? Readable.from([Buffer.from(text)]) : (await openInput(source, ["trace"])).chunks;
  return readScenario(core, await openTrace(chunks, fileName(source), warn), fileName(source));
}
