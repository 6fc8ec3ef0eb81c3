import { within } from "../core/errors.js";
import { openInput } from "../input/open.js";
import { openTrace } from "../lab/trace/file.js";
import { withoutEvents } from "../lab/trace/lines.js";
import { targets } from "../lab/trace/targets.js";
import { UsageError, parseFlags, print, required, warn } from "./command.js";
import { withProgress } from "./progress.js";

export const help = `
Usage: mcptt replay [--target NAME] [--image FILE] [--events] TRACE

Feeds the inputs of a trace to the core, and prints the output lines. TRACE may be - for standard input.

  --events       also print what the user would be told
  --image FILE   with --target qemu: the firmware to run, for either board
  --target NAME  where the core runs:
${[...targets].map(([name, { summary }]) => `                   ${name.padEnd(10)}${summary}`).join("\n")}
`;

export async function run(args: string[]): Promise<number> {
  const flags = {
    target: { type: "string", default: "node" },
    events: { type: "boolean" },
    image: { type: "string" },
  } as const;
  const { values, positionals } = parseFlags(args, flags, 1);
  const path = required(positionals[0], "TRACE");
  const target = targets.get(values.target);
  if (!target)
    throw new UsageError(`--target is "${values.target}", but must be one of ${[...targets.keys()].join(", ")}`);
  if (values.image !== undefined && values.target !== "qemu") throw new UsageError("--image is only for --target qemu");

  const { chunks, name } = withProgress(await openInput(path, ["trace"]));
  const trace = await openTrace(chunks, name, warn);
  const player = await within(name, () => target.open(trace.config, values.image));
  try {
    for await (const line of trace.lines) {
      if (!("input" in line)) continue;
      const outputs = await within(line.place, () => player.step(line.input));
      for (const output of values.events ? outputs : withoutEvents(outputs)) await print(JSON.stringify(output));
    }
  } finally {
    await player.close?.();
  }
  return 0;
}
