import { existsSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { InputError } from "../core/errors.js";
import { isSameFile, systemFault } from "../input/files.js";
import { counted } from "../lab/capture/reader.js";
import { type Source, openSource } from "../lab/capture/source.js";
import { builtInScenarios, loadScenario, loadSimCore, standardOnly } from "../lab/sim/index.js";
import { SLOW_ACCESS_MS, assemble } from "../lab/view/assemble.js";
import { renderPage } from "../lab/view/html.js";
import { type Subject, captureSubject, simulationSubject, tracesSubject } from "../lab/view/sources.js";
import { UsageError, parseFlags, print, required, warn, wholeNumber } from "./command.js";

export const help = `
Usage: mcptt view [--out PAGE] [--slow MS] CAPTURE
       mcptt view [--out PAGE] [--slow MS] TRACE...
       mcptt view [--out PAGE] [--slow MS] [--seed N] [--standard] SCENARIO

Draws a call as one HTML page that needs nothing else: a lane for each radio, the messages between them, and double
talk and slow access marked. A capture or a trace may be gzipped, or - for standard input. SCENARIO is a file for
"mcptt sim", or one of ${[...builtInScenarios.keys()].join(", ")}.

  -o, --out PAGE  where to write the page (default: standard output)
  --slow MS       mark a request that waits longer than this for its answer (default: ${SLOW_ACCESS_MS})
  --seed N        run the scenario with this seed
  --standard      turn the extensions off in every simulated radio
`;

const FLAGS = {
  out: { type: "string", short: "o" },
  slow: { type: "string" },
  seed: { type: "string" },
  standard: { type: "boolean" },
} as const;

/** Only a trace has a "config" key. Without its zero bytes, UTF-16 reads as ASCII. */
function isScenario({ format, start }: Source): boolean {
  const text = start.toString("latin1").replaceAll("\0", "");
  return !format && !text.includes('"config"') && /"(radios|duration)"\s*:/.test(text) && !/"(in|out)"\s*:/.test(text);
}

async function readSubject([path = "", ...others]: string[], seed?: number, standard?: boolean): Promise<Subject> {
  const core = await loadSimCore();
  const isName = /^\w[\w-]*$/.test(path) && !existsSync(path) && others.length === 0;
  const first = isName ? undefined : await openSource(path);
  if (!first || (others.length === 0 && path !== "-" && isScenario(first))) {
    const scenario = await loadScenario(path);
    const chosen = { ...(standard ? standardOnly(scenario) : scenario), seed: seed ?? scenario.seed };
    return simulationSubject(core, chosen, path);
  }
  if (seed !== undefined || standard) throw new UsageError("--seed and --standard go with a SCENARIO");
  if (first.format && others.length === 0) return captureSubject(core, { ...first, format: first.format });
  async function* sources(opened: Source): AsyncGenerator<Source> {
    yield opened;
    for (const other of others) yield openSource(other);
  }
  return tracesSubject(core, sources(first));
}

export async function run(args: string[]): Promise<number> {
  const { values, positionals } = parseFlags(args, FLAGS, Infinity);
  required(positionals[0], "CAPTURE, TRACE or SCENARIO");
  const { out = "-" } = values;
  if (values.out === undefined && process.stdout.isTTY) throw new UsageError("give --out PAGE, or redirect the output");
  if (positionals.some((path) => isSameFile(path, out))) throw new InputError(`--out would overwrite the input ${out}`);
  const slowAccessMs = wholeNumber("--slow", values.slow, 0, 86_400_000);
  const seed = wholeNumber("--seed", values.seed, 0, 2 ** 32 - 1);

  const { recording, failure, ...heading } = await readSubject(positionals, seed, values.standard);
  const call = assemble(recording, { ...heading, slowAccessMs });
  const page = await renderPage(call);
  for (const note of call.notes) warn(`mcptt view: ${note}`);
  if (out === "-") {
    process.stdout.write(page);
  } else {
    await writeFile(out, page).catch((error: unknown) => Promise.reject(systemFault(`write ${out}`, error)));
    const count = (kind: string): number => call.findings.filter((finding) => finding.kind === kind).length;
    const found = `${counted(count("double-talk"), "double talk")} · ${counted(count("slow-access"), "slow request")}`;
    await print(`${out}: ${call.summary} · ${found}`);
  }
  return failure ? 1 : 0;
}
