// Builds a shipped module for this machine's own processor: wasm2c turns it into C, and a C compiler does the rest.

import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";
import { InputError } from "../../core/errors.js";
import { builtFile } from "../../modules.js";
import { locate } from "../programs.js";

export type ModuleName = "radio" | "server" | "calls";

/** Compares each address with the memory's size. On a 64-bit system wasm2c would otherwise rely on guard pages. */
export const EXPLICIT_CHECKS = "-DWASM_RT_MEMCHECK_SIGNAL_HANDLER=0";

/** Otherwise a trap jumps to wherever the host last called wasm_rt_impl_try. */
export const ABORT_ON_TRAP = "-DWASM_RT_TRAP_HANDLER(code)=(fputs(wasm_rt_strerror(code), stderr), abort())";

const run = promisify(execFile);

/** Other versions give the generated functions other names. */
const VERSION = "1.0.32";

export async function findWasm2c(): Promise<string> {
  const wasm2c = locate("wasm2c", "wabt");
  const version = (await run(wasm2c, ["--version"])).stdout.trim();
  if (version.startsWith(VERSION)) return wasm2c;
  throw new InputError(`wasm2c is version ${version}, but must be ${VERSION}, as in Debian 12`);
}

/**
 * Writes MODULE.c and MODULE.h into `folder`, and compiles them with wasm2c's runtime and `args`, which may name more
 * sources. Returns the path of the result.
 */
export async function buildNative(
  module: ModuleName,
  folder: string,
  compiler: string,
  args: string[],
): Promise<string> {
  const wasm2c = await findWasm2c();
  const prefix = join(wasm2c, "../..");
  const runtime = join(prefix, "share/wabt/wasm2c");
  const source = join(folder, `${module}.c`);
  const result = join(folder, module);
  await run(wasm2c, [builtFile(`${module}.wasm`), "-n", module, "-o", source]);
  const includes = [folder, builtFile(""), runtime, join(prefix, "include")].map((path) => `-I${path}`);
  await run(locate(compiler, compiler), [...includes, source, join(runtime, "wasm-rt-impl.c"), ...args, "-o", result]);
  return result;
}
