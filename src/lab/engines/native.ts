// A module as machine code from wasm2c, loaded into this process and dressed as a WebAssembly instance.

import type { LibraryHandle } from "koffi";
import { mkdtemp, readFile, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import type { Engine } from "./engine.js";
import { ABORT_ON_TRAP, EXPLICIT_CHECKS, type ModuleName, buildNative } from "./wasm2c.js";

interface NativeModule {
  library: LibraryHandle;
  /** The number of arguments of each exported function. */
  functions: Map<string, number>;
}

/** More than wasm2c's instance takes, which is one memory and no globals. */
const INSTANCE_SIZE = 256;
const built = new Map<ModuleName, Promise<NativeModule>>();

async function build(module: ModuleName): Promise<NativeModule> {
  const { default: koffi } = await import("koffi");
  const folder = await mkdtemp(join(tmpdir(), "mcptt-"));
  try {
    // Guard pages would need a signal handler, and Node has its own.
    const flags = ["-O2", "-shared", "-fPIC", "-Wl,-Bsymbolic", EXPLICIT_CHECKS, ABORT_ON_TRAP];
    const library = koffi.load(await buildNative(module, folder, "gcc", flags));
    const declarations = (await readFile(join(folder, `${module}.h`), "utf8")).matchAll(/^\w+ Z_\w+?Z_(\w+)\((.*)\)/gm);
    library.func(`void Z_${module}_init_module()`)();
    const functions = [...declarations].map(([, name = "", list = ""]) => [name, list.split(",").length - 1] as const);
    return { library, functions: new Map(functions) };
  } finally {
    await rm(folder, { recursive: true });
  }
}

export const native: Engine = async (file) => {
  const { default: koffi } = await import("koffi");
  const module = basename(file, ".wasm") as ModuleName;
  const building = built.get(module) ?? build(module);
  built.set(module, building);
  const { library, functions } = await building;

  const instance: unknown = koffi.alloc("uint8_t", INSTANCE_SIZE);
  library.func(`void Z_${module}_instantiate(void *)`)(instance);
  const memory: unknown = library.func(`void *Z_${module}Z_memory(void *)`)(instance);
  const layout = koffi.struct({ data: "void *", pages: "uint32_t", maxPages: "uint32_t", size: "uint32_t" });
  const grow = library.func("uint32_t wasm_rt_grow_memory(void *, uint32_t)");
  const exports: WebAssembly.Exports = {
    memory: {
      get buffer(): ArrayBuffer {
        const { data, size } = koffi.decode(memory, layout) as { data: unknown; size: number };
        return koffi.view(data, size);
      },
      grow: (pages: number) => grow(memory, pages) as number,
    } as WebAssembly.Memory,
  };
  for (const [name, count] of functions) {
    const call = library.func(`int32_t Z_${module}Z_${name}(void *${", int32_t".repeat(count)})`);
    exports[name] = (...values: number[]): unknown => call(instance, ...values.map((value) => value | 0));
  }
  return { exports };
};
