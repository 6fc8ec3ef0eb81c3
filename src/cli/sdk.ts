import { join } from "node:path";
import { writeKit } from "../firmware/kit.js";
import { UsageError, parseFlags, print, required } from "./command.js";

export const help = `
Usage: mcptt sdk [--force] DIR

Writes a kit into DIR that needs only a C compiler and make: the core as C, hosts for wasm3 and WAMR, an example, and
the firmware with its boards. DIR/README.md says how to use it.

  --force  replace the kit's files where DIR has other versions of them; other files there are always left alone
`;

export async function run(args: string[]): Promise<number> {
  const { values, positionals } = parseFlags(args, { force: { type: "boolean" } }, 1);
  const folder = required(positionals[0] || undefined, "DIR");
  if (folder === "-") throw new UsageError("DIR must be a folder, so it cannot be -");
  const count = writeKit(folder, values.force);
  await print(
    count > 0 ? `Wrote the kit. Start with ${join(folder, "README.md")}.` : `The kit in ${folder} is up to date.`,
  );
  return 0;
}
