// Builds a shipped module for this machine's own processor: wasm2c turns it into C, and a C compiler does the rest.

import { join } from "node:path";
import { InputError } from "../../core/errors.js";
import { builtFile } from "../../modules.js";
import { locate, run } from "../programs.js";

export type ModuleName = "radio" | "server" | "calls";

/** Compares each address with the memory's size. On a 64-bit system wasm2c would otherwise rely on guard pages. */
export const EXPLICIT_CHECKS = "-DWASM_RT_MEMCHECK_SIGNAL_HANDLER=0";

/** Otherwise a trap jumps to wherever the host last called wasm_rt_impl_try. */
export const ABORT_ON_TRAP = "-DWASM_RT_TRAP_HANDLER(code)=(fputs(wasm_rt_strerror(code), stderr), abort())";

/** Other versions give the generated functions other names. */
const VERSION = "1.0.32";

async function findWasm2c(): Promise<string> {
  const wasm2c = locate("wasm2c", "wabt");
  const version = (await run(wasm2c, ["--version"])).trim();
  if (version.startsWith(VERSION)) return wasm2c;
  throw new InputError(`wasm2c is version ${version}, but must be ${VERSION}, as in Debian 12`);
}

/** Writes MODULE.c and MODULE.h into `folder`. */
export async function translate(module: ModuleName, folder: string): Promise<void> {
  await run(await findWasm2c(), [builtFile(`${module}.wasm`), "-n", module, "-o", join(folder, `${module}.c`)]);
}

/** Compiles a translation with wasm2c's runtime and `args`, which may name more sources. Returns the result's path. */
export async function compileNative(
  module: ModuleName,
  folder: string,
  compiler: string,
  args: string[],
): Promise<string> {
  const prefix = join(await findWasm2c(), "../..");
  const runtime = join(prefix, "share/wabt/wasm2c");
  const sources = [join(folder, `${module}.c`), join(runtime, "wasm-rt-impl.c")];
  const includes = [folder, builtFile(""), runtime, join(prefix, "include")].map((path) => `-I${path}`);
  await run(locate(compiler, compiler), [...includes, ...sources, ...args, "-o", join(folder, module)]);
  return join(folder, module);
}

export async function buildNative(
  module: ModuleName,
  folder: string,
  compiler: string,
  args: string[],
): Promise<string> {
  await translate(module, folder);
  return compileNative(module, folder, compiler, args);
}
