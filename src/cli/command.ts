import { once } from "node:events";
import { type ParseArgsConfig, parseArgs } from "node:util";
import { printable } from "../core/printable.js";
import { hint } from "../core/schema.js";
import { wipeProgress } from "./progress.js";

/** What the file of each command exports. */
export interface Command {
  help: string;
  /** Resolves to the exit status. An InputError exits with 1, and a UsageError with 2. */
  run(args: string[]): Promise<number>;
}

export class UsageError extends Error {}

type Flags = NonNullable<ParseArgsConfig["options"]>;
export type Parsed<F extends Flags> = ReturnType<typeof parseArgs<{ options: F; allowPositionals: true }>>;

/** Parses flags, and refuses more than `maxOperands` other arguments. */
export function parseFlags<const F extends Flags>(args: string[], options: F, maxOperands: number): Parsed<F> {
  for (const token of parseArgs({ args, options, strict: false, tokens: true }).tokens) {
    if (token.kind !== "option" || Object.hasOwn(options, token.name)) continue;
    const known = [...Object.keys(options), "help"];
    throw new UsageError(`unknown flag ${token.rawName}${hint(token.name, known, (flag) => `--${flag}`)}`);
  }
  let parsed: Parsed<F>;
  try {
    parsed = parseArgs({ args, options, allowPositionals: true });
  } catch (error) {
    throw new UsageError((error as Error).message.replaceAll("\n", " "));
  }
  const extra = parsed.positionals[maxOperands];
  if (extra !== undefined) throw new UsageError(`unexpected argument "${extra}"`);
  return parsed;
}

export function required<T>(value: T | undefined, name: string): T {
  if (value === undefined) throw new UsageError(`${name} is missing`);
  return value;
}

export function wholeNumber(flag: string, given: string | undefined, min: number, max: number): number | undefined {
  if (given === undefined) return undefined;
  if (/^\d+$/.test(given) && Number(given) >= min && Number(given) <= max) return Number(given);
  throw new UsageError(`${flag} is "${given}", but must be a whole number from ${min} to ${max}`);
}

/** Prints one line of results, and waits while a slow reader catches up. */
export async function print(line: string): Promise<void> {
  if (process.stdout.isTTY) wipeProgress();
  if (!process.stdout.write(`${printable(line)}\n`)) await once(process.stdout, "drain");
}

/** Prints one line of diagnostics. */
export function warn(line: string): void {
  wipeProgress();
  process.stderr.write(`${printable(line)}\n`);
}
