// Builds and runs the core's libFuzzer targets.

import { fileURLToPath } from "node:url";
import { ABORT_ON_TRAP, EXPLICIT_CHECKS, buildNative } from "../../src/lab/engines/wasm2c.js";

export const TARGETS = { codec: "radio", radio: "radio", server: "server", calls: "calls", monp: "calls" } as const;
export type FuzzTarget = keyof typeof TARGETS;

const SANITIZERS = ["-g", "-O1", "-fsanitize=fuzzer,address,undefined", "-fno-sanitize-recover=all"];
/** These see addresses, which differ from run to run, so a seed would not repeat. */
const REPEATABLE = "-fno-sanitize-coverage=trace-cmp,stack-depth";

/** Deep states need long cases, so their length is free from the start. */
export const SEARCH = ["-max_len=1500", "-len_control=0", "-reload=0", "-use_cmp=0", "-timeout=60"];

/** Returns the path of the program, inside `folder`. */
export function buildFuzzer(target: FuzzTarget, folder: string): Promise<string> {
  const source = fileURLToPath(new URL(`${target}.c`, import.meta.url));
  return buildNative(TARGETS[target], folder, "clang", [
    ...SANITIZERS,
    REPEATABLE,
    EXPLICIT_CHECKS,
    ABORT_ON_TRAP,
    source,
  ]);
}
