// A module as machine code from wasm2c.

import { mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { ADDON_FLAGS, type Addon, engineSource, instantiateOn, loadAddon } from "./addon.js";
import type { Engine } from "./engine.js";
import { ABORT_ON_TRAP, EXPLICIT_CHECKS, type ModuleName, compileNative, translate } from "./wasm2c.js";

const built = new Map<ModuleName, Promise<Addon>>();

/** What native.c needs to know of the module whose header is `declarations`. */
function translatedHeader(module: ModuleName, declarations: string): string {
  const calls = [...declarations.matchAll(/^(u32|void) (Z_\w+?Z_(\w+))\((.*)\)/gm)].map(
    ([, result, translated, name, parameters = ""]) => {
      const values = parameters.split(",").map((_, index) => (index === 0 ? "instance" : `values[${index - 1}]`));
      return `X("${name}", ${result === "void" ? "" : "values[0] = "}${translated}(${values.join(", ")}))`;
    },
  );
  return `#include "${module}.h"\n#define TRANSLATED(name) Z_${module}##name\n#define EXPORTS(X) ${calls.join(" ")}\n`;
}

async function build(module: ModuleName): Promise<Addon> {
  const folder = await mkdtemp(join(tmpdir(), "mcptt-"));
  try {
    await translate(module, folder);
    const declarations = await readFile(join(folder, `${module}.h`), "utf8");
    await writeFile(join(folder, "translated.h"), translatedHeader(module, declarations));
    // Guard pages would need a signal handler, and Node has its own.
    const flags = [...ADDON_FLAGS, engineSource("native.c"), EXPLICIT_CHECKS, ABORT_ON_TRAP];
    return loadAddon(await compileNative(module, folder, "gcc", flags));
  } finally {
    await rm(folder, { recursive: true });
  }
}

export const native: Engine = async (file) => {
  const module = basename(file, ".wasm") as ModuleName;
  const building = built.get(module) ?? build(module);
  built.set(module, building);
  return instantiateOn(await building, file);
};
