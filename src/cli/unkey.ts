import { statSync } from "node:fs";
import { parseArgs } from "node:util";
import { InputError } from "../core/errors.js";
import { nearest, object } from "../core/schema.js";
import { type OutputLineSettings, openOutputLine, outputLineSettings } from "../handset/devices/index.js";
import { readJsonFile } from "../input/json.js";
import { UsageError, parseFlags, print, warn } from "./command.js";
import { readGivenSettings, settingsFlags } from "./radio-settings.js";

export const help = `
Usage: mcptt unkey [--config FILE] [FLAGS]

Turns a radio's transmit line and receive light off, after the radio was killed with them on. It takes the flags of
"mcptt radio", but reads only the settings of these two lines, so a mistake in any other does not stop it.

  --config FILE            settings as JSON; flags override them
  --transmit-line LINE     LINE or CHIP:LINE
  --receive-light LINE
  --set KEY=VALUE          such as transmitLine.activeLow=true
`;

const string = { type: "string" } as const;
const flags = { ...settingsFlags, json: { type: "boolean" }, trace: string, capture: string } as const;
const LINES = [
  { key: "transmitLine", flag: "transmit-line" },
  { key: "receiveLight", flag: "receive-light" },
] as const;
type Line = (typeof LINES)[number];

function valuesOf(flag: string, args: string[]): string[] {
  const { tokens } = parseArgs({ args, options: flags, strict: false, tokens: true });
  return tokens.flatMap((token) => (token.kind === "option" && token.name === flag ? (token.value ?? []) : []));
}

async function readFile(path: string | undefined): Promise<Record<string, unknown>> {
  return path === undefined ? {} : readJsonFile(path, object);
}

/** A slip such as `transmitlin.activeLow=true` must not be passed over: with the wrong polarity, "off" is on. */
function assignmentsTo({ key }: Line, args: string[]): string[] {
  return valuesOf("set", args).filter((assignment) => {
    const name = assignment.replace(/[.=].*/s, "");
    if (name === key) return true;
    const isAboutPolarity = /active.?low/i.test(assignment) && !/button|channels/i.test(name);
    const meant = nearest(name, ["transmitLine", "receiveLight"]);
    if (isAboutPolarity && meant === key) throw new InputError(`unknown key "${name}"; did you mean "${key}"?`);
    return false;
  });
}

async function readLine(
  line: Line,
  args: string[],
  file: () => Promise<Record<string, unknown>>,
): Promise<OutputLineSettings | undefined> {
  const fromFlag = valuesOf(line.flag, args).at(-1);
  const fromFile = fromFlag === undefined ? (await file())[line.key] : undefined;
  const set = assignmentsTo(line, args);
  if (fromFile !== undefined) set.unshift(`${line.key}=${JSON.stringify(fromFile)}`);
  const given = (await readGivenSettings({ set, ...(fromFlag !== undefined && { [line.flag]: fromFlag }) }))[line.key];
  return given === undefined ? undefined : outputLineSettings(given, line.key);
}

/** Tries each line whatever becomes of the other. Returns what was done, and what went wrong. */
async function unkey(args: string[], config: string | undefined): Promise<{ done: string[]; faults: Set<string> }> {
  const [done, faults] = [[] as string[], new Set<string>()];
  let file: ReturnType<typeof readFile> | undefined;
  for (const line of LINES) {
    try {
      const settings = await readLine(line, args, () => (file ??= readFile(config)));
      if (!settings) continue;
      // Once freed, a pin keeps this level or becomes an input, as its driver likes. Neither brings the old level back.
      openOutputLine(settings).close();
      done.push(`${line.key}: line ${settings.line} of ${settings.chip} is off`);
    } catch (error) {
      if (!(error instanceof InputError || error instanceof UsageError)) throw error;
      faults.add(error.message);
    }
  }
  return { done, faults };
}

/** Never throws: the radio meets the same fault again, and reports it then. */
export async function unkeyFirst(args: string[]): Promise<void> {
  try {
    const config = valuesOf("config", args).at(-1);
    // A pipe can be read only once, and the radio needs it.
    const isPipe =
      config === "-" || (config !== undefined && statSync(config, { throwIfNoEntry: false })?.isFile() === false);
    if (!isPipe) await unkey(args, config);
  } catch {
    // See above.
  }
}

export async function run(args: string[]): Promise<number> {
  const { done, faults } = await unkey(args, valuesOf("config", args).at(-1));
  for (const line of done) await print(line);
  for (const fault of faults) warn(`mcptt unkey: ${fault}`);
  if (faults.size > 0) return 1;
  if (done.length > 0) return 0;
  parseFlags(args, flags, 0); // A mistyped flag may be why nothing was found.
  await print("no transmit line or receive light is set");
  return 0;
}
