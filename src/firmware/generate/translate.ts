// radio.wasm as C. Of wasm2c's output only the module's own functions and constants are kept: kit/core/compiled.c has
// the runtime for them. The patterns fit the version of wabt in package.json.

import { execFileSync } from "node:child_process";
import { createRequire } from "node:module";
import type { Abi } from "./abi.js";
import { GENERATED } from "./c-writer.js";
import { compiledDefinitions } from "./functions.js";

/** What a compiler may say of any translated code. It proves nothing about the module, which is validated. */
const WARNINGS = ["unused-label", "unused-parameter", "unused-variable", "unused-but-set-variable"];

function wasm2c(path: string): string {
  const program = createRequire(import.meta.url).resolve("wabt/bin/wasm2c");
  return execFileSync(process.execPath, [program, path, "-n", "radio"], { encoding: "utf8", maxBuffer: 1 << 24 });
}

/** There is one memory, so no function needs an instance. An access keeps its constant offset apart. */
const withoutInstance = (code: string): string =>
  code
    .replace(/\(w2c_radio\*( instance)?\)/g, "(void)")
    .replace(/\((w2c_radio\*( instance)?|instance)(, |(?=\)))/g, "(")
    .replace(
      /_default32\(&instance->w2c_memory, \(u64\)\((\w+)\)(?: \+ (\d+)u?)?/g,
      (_, address: string, offset: string = "0") => `(${address}, ${offset}`,
    )
    .replace(/^ *FUNC_(PROLOGUE|EPILOGUE);\n/gm, "");

export function compiledCore(abi: Abi, path: string): string {
  const source = wasm2c(path);
  const all = (pattern: RegExp): RegExpExecArray[] => [...source.matchAll(pattern)];
  const prototypes = all(/^static \w+ w2c_radio_\w+\(.*\);$/gm).map(([line]) => line);
  const bodies = all(/^\w+ w2c_radio_\w+\(.*\) \{\n {2}(?:(?!ret = )[^])*?^\}$/gm)
    .map(([body]) => body)
    .filter((body) => body.includes("FUNC_PROLOGUE;"));
  if (bodies.length !== prototypes.length) throw new Error("wasm2c's output has changed its form");
  const constants = all(/^static const u8 data_segment_\w+\[\] = \{[^}]*\};$/gm).map(([array]) => array);
  const loads = all(/LOAD_DATA\(instance->w2c_memory, (\d+)u, (\w+), (\d+)\);/g).map(
    ([, address, array, size]) => `  memcpy(checked(${address}, 0, ${size}), ${array}, ${size});`,
  );
  return [
    GENERATED,
    "#ifdef __GNUC__",
    "#pragma GCC diagnostic push",
    ...WARNINGS.map((warning) => `#pragma GCC diagnostic ignored "-W${warning}"`),
    "#endif",
    withoutInstance([...prototypes, ...bodies].join("\n")),
    "#ifdef __GNUC__",
    "#pragma GCC diagnostic pop",
    "#endif",
    ...constants,
    ...["static void load_constants(void) {", ...loads, "}", ""],
    compiledDefinitions(abi, (name) => `w2c_radio_${name}_0`),
  ].join("\n");
}
