#!/usr/bin/env node
import { readFileSync } from "node:fs";
import { InputError } from "../core/errors.js";
import { hint } from "../core/schema.js";
import { systemFault } from "../input/files.js";
import { builtFile } from "../modules.js";
import { followFirstProcess, needsRestart, restart } from "./address-space.js";
import { type Command, UsageError, warn } from "./command.js";
import { commands } from "./commands.js";

const overview = `Usage: mcptt COMMAND [--help]
       mcptt --version

${[...commands].map(([name, { summary }]) => `  ${name.padEnd(8)}${summary}`).join("\n")}
`;

const asksForHelp = (argument: string | undefined): boolean => argument === "--help" || argument === "-h";

async function load(name: string): Promise<Command> {
  const entry = commands.get(name);
  if (!entry) throw new UsageError(`unknown command${hint(name, [...commands.keys()])}`);
  return entry.load();
}

async function main([name, ...args]: string[]): Promise<number> {
  if (name === "--version") {
    process.stdout.write(`${JSON.parse(readFileSync(builtFile("../package.json"), "utf8")).version}\n`);
    return 0;
  }
  if (name === "help") return main([...args.slice(0, 1), "--help"]);
  if (name === undefined || asksForHelp(name)) {
    (name ? process.stdout : process.stderr).write(overview);
    return name ? 0 : 2;
  }
  try {
    const command = await load(name);
    if (!args.some(asksForHelp)) return await command.run(args);
    process.stdout.write(`${command.help.trim()}\n`);
    return 0;
  } catch (error) {
    if (!(error instanceof InputError || error instanceof UsageError)) throw error;
    warn(`mcptt ${name}: ${error.message}`);
    if (error instanceof InputError) return 1;
    warn(`Try "mcptt ${commands.has(name) ? `${name} ` : ""}--help".`);
    return 2;
  }
}

// A reader such as `head` may leave early.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code === "EPIPE") process.exit();
  warn(`mcptt: ${(systemFault("write standard output", error) as Error).message}`);
  process.exit(1);
});

followFirstProcess();
process.exitCode = needsRestart() ? await restart() : await main(process.argv.slice(2));
