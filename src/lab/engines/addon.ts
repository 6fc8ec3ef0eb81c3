// An engine in C, loaded into this process and dressed as a WebAssembly instance. addon.c is the other side.

import { readFile } from "node:fs/promises";
import { builtFile, packageFile } from "../../modules.js";
import type { Engine, ModuleFile } from "./engine.js";

export interface Addon {
  open(module: Buffer): unknown;
  memory(instance: unknown): ArrayBuffer;
  grow(instance: unknown, pages: number): void;
  call(instance: unknown, name: string, ...values: number[]): number;
}

const PAGE = 1 << 16;

export const engineSource = (name: string): string => packageFile(`src/lab/engines/${name}`);

/** The compiler's arguments for an addon, but for its engine's sources. Node itself supplies the functions of Node-API. */
export const ADDON_FLAGS = [
  ...["-O2", "-shared", "-fPIC", engineSource("addon.c")],
  process.platform === "darwin" ? "-Wl,-undefined,dynamic_lookup" : "-Wl,-Bsymbolic",
];

export function loadAddon(path: string): Addon {
  const module = { exports: {} };
  process.dlopen(module, path);
  return module.exports as Addon;
}

export async function instantiateOn(addon: Addon, file: ModuleFile): ReturnType<Engine> {
  const bytes = await readFile(builtFile(file));
  const instance = addon.open(bytes);
  const memory = {
    buffer: addon.memory(instance),
    grow(pages: number): number {
      const before = memory.buffer.byteLength / PAGE;
      addon.grow(instance, pages);
      memory.buffer = addon.memory(instance);
      return before;
    },
  };
  const exports: WebAssembly.Exports = { memory: memory as WebAssembly.Memory };
  for (const { name, kind } of WebAssembly.Module.exports(await WebAssembly.compile(bytes))) {
    if (kind === "function") exports[name] = (...values: number[]) => addon.call(instance, name, ...values.map(Number));
  }
  return { exports };
}
