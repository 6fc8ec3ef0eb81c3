import { existsSync, statSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { InputError, within } from "../core/errors.js";
import { gather, systemFault } from "../input/files.js";
import { parseJson } from "../input/json.js";
import type { Kind } from "../input/kind.js";
import { guardOutput } from "../input/outputs.js";
import { decodeText } from "../input/text.js";
import { Decipherer } from "../lab/capture/decipher.js";
import { counted } from "../lab/capture/reader.js";
import { type Source, openSource } from "../lab/capture/source.js";
import { builtInScenarios, loadScenario, standardOnly } from "../lab/sim/index.js";
import { type Scenario, checkScenario } from "../lab/sim/scenario.js";
import { ACCESS_TARGET_MS } from "../lab/view/access.js";
import { assemble, withSpeech } from "../lab/view/assemble.js";
import type { CaptureOptions } from "../lab/view/from-capture.js";
import { renderPage } from "../lab/view/html.js";
import { type Subject, captureSubject, simulationSubject, tracesSubject } from "../lab/view/sources.js";
import { MOST_SPEECH_MINUTES } from "../lab/view/speech.js";
import { loadCallsCore, loadRadioCore } from "../modules.js";
import { UsageError, parseFlags, print, required, warn, wholeNumber } from "./command.js";
import { startProgress, withProgress } from "./progress.js";

export const help = `
Usage: mcptt view [--out PAGE] [--slow MS] [--key-file KEYS] [--call-port PORT] [--no-speech] CAPTURE
       mcptt view [--out PAGE] [--slow MS] TRACE...
       mcptt view [--out PAGE] [--slow MS] [--seed N] [--standard] SCENARIO

Draws a call as one HTML page that needs nothing else: a lane for each radio, the messages between them, and double
talk and slow access marked. A capture's page plays its first ${MOST_SPEECH_MINUTES} minutes of speech. A file may be gzipped, or - for
standard input. SCENARIO is a file for "mcptt sim", or one of these:
${[...builtInScenarios.keys()].join(", ")}.

  -o, --out PAGE    where to write the page (default: standard output)
  --slow MS         mark a request that waits longer than this for its answer (default: ${ACCESS_TARGET_MS})
  --key-file KEYS   open a capture's protected messages and speech; may be repeated. The page holds them in clear
  --call-port PORT  a port of the capture that has call control, beside 8809; may be repeated
  --no-speech       leave the speech out of the page
  --seed N          run the scenario with this seed
  --standard        turn the extensions off in every simulated radio
`;

const FLAGS = {
  out: { type: "string", short: "o" },
  slow: { type: "string" },
  "key-file": { type: "string", multiple: true },
  "call-port": { type: "string", multiple: true },
  "no-speech": { type: "boolean" },
  seed: { type: "string" },
  standard: { type: "boolean" },
} as const;

const KINDS: readonly Kind[] = ["capture", "trace", "scenario"];
const LARGEST_SCENARIO = 1 << 20;

interface Choices extends CaptureOptions {
  seed?: number;
  standard?: boolean;
}

/** It is open already, and a pipe cannot be read twice. */
async function readScenario({ chunks, name }: Source): Promise<Scenario> {
  const text = decodeText(await gather(chunks, name, LARGEST_SCENARIO), name);
  return within(name, () => checkScenario(parseJson(text), ""));
}

const isFolder = (path: string): boolean => path !== "-" && existsSync(path) && statSync(path).isDirectory();

async function openRecording(path: string): Promise<Source> {
  if (!isFolder(path)) return withProgress(await openSource(path, KINDS));
  throw new InputError(`${path} is a folder; name its traces, as ${join(path, "*.jsonl")}, or a capture in it`);
}

async function readSubject(
  [path = "", ...others]: string[],
  { seed, standard, ...options }: Choices,
): Promise<Subject> {
  const cores = { floor: await loadRadioCore(), calls: await loadCallsCore() };
  // `mcptt sim merge --out merge` leaves a folder with the scenario's name.
  const isFree = !existsSync(path) || (builtInScenarios.has(path) && isFolder(path));
  const isName = /^\w[\w-]*$/.test(path) && isFree && others.length === 0;
  const first = isName ? undefined : await openRecording(path);
  if (!first?.format && (options.keys || options.callPorts))
    throw new UsageError("--key-file and --call-port go with a CAPTURE");
  if (!first || (first.kind === "scenario" && others.length === 0)) {
    const scenario = await (first ? readScenario(first) : loadScenario(path));
    const chosen = { ...(standard ? standardOnly(scenario) : scenario), seed: seed ?? scenario.seed };
    const progress = startProgress("Simulating");
    return simulationSubject(cores, chosen, path, progress.update);
  }
  if (seed !== undefined || standard) throw new UsageError("--seed and --standard go with a SCENARIO");
  if (first.format && others.length === 0) return captureSubject(cores, { ...first, format: first.format }, options);
  async function* sources(opened: Source): AsyncGenerator<Source> {
    yield opened;
    for (const other of others) yield await openRecording(other);
  }
  return tracesSubject(cores, sources(first));
}

export async function run(args: string[]): Promise<number> {
  const { values, positionals } = parseFlags(args, FLAGS, Infinity);
  required(positionals[0], "CAPTURE, TRACE or SCENARIO");
  const { out = "-" } = values;
  if (values.out === undefined && process.stdout.isTTY) throw new UsageError("give --out PAGE, or redirect the output");
  const { "key-file": keyFiles } = values;
  if ([...positionals, ...(keyFiles ?? [])].filter((path) => path === "-").length > 1)
    throw new UsageError("standard input can be only one of the files");
  guardOutput(out, "page", [...positionals, ...(keyFiles ?? [])]);
  const slowAccessMs = wholeNumber("--slow", values.slow, 0, 86_400_000);
  const seed = wholeNumber("--seed", values.seed, 0, 2 ** 32 - 1);
  const callPorts = values["call-port"]?.flatMap((port) => wholeNumber("--call-port", port, 1, 0xffff) ?? []);
  const keys = keyFiles && (await Decipherer.load(keyFiles));

  const choices = { seed, standard: values.standard, keys, callPorts, speech: !values["no-speech"] };
  const { recording, failure, ...heading } = await readSubject(positionals, choices);
  const progress = startProgress("Decoding the speech");
  const call = await withSpeech(assemble(recording, { ...heading, slowAccessMs }), recording, progress.update);
  progress.end();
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
