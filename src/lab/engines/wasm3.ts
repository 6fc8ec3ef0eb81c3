// wasm3, an interpreter for microcontrollers. It is compiled on first use, and kept in the user's cache folder.

import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { readFile, readdir, rename } from "node:fs/promises";
import { join } from "node:path";
import { makeFolder } from "../../input/files.js";
import { locate, run } from "../programs.js";
import { ADDON_FLAGS, type Addon, engineSource, instantiateOn, loadAddon } from "./addon.js";
import type { Engine } from "./engine.js";
import { cacheFolder, obtainWasm3Source } from "./wasm3-source.js";

let built: Promise<Addon> | undefined;

async function fingerprint(paths: string[]): Promise<string> {
  const hash = createHash("sha256").update(`${process.platform} ${process.arch}`);
  for (const path of paths) hash.update(await readFile(path));
  return hash.digest("hex").slice(0, 16);
}

async function build(): Promise<Addon> {
  const compiler = locate("gcc", "gcc");
  const folder = await obtainWasm3Source();
  // The files named m3_api_ are libraries for modules that have imports.
  const names = (await readdir(folder)).filter((name) => /^(m3_(?!api_)|wasm3).*\.[ch]$/.test(name)).sort();
  const files = [...names.map((name) => join(folder, name)), engineSource("wasm3.c")];
  const version = await fingerprint([...files, engineSource("addon.c"), engineSource("engine.h")]);
  const addon = join(cacheFolder(), `wasm3-${version}.node`);
  if (!existsSync(addon)) {
    makeFolder(cacheFolder());
    const draft = `${addon}.${process.pid}`;
    const sources = files.filter((file) => file.endsWith(".c"));
    await run(compiler, [...ADDON_FLAGS, "-I", folder, ...sources, "-lm", "-o", draft]);
    await rename(draft, addon);
  }
  return loadAddon(addon);
}

export const wasm3: Engine = async (file) => instantiateOn(await (built ??= build()), file);
