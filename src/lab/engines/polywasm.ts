// polywasm shares no code with V8's WebAssembly or with wabt: it translates each function to plain JavaScript.

import { readFile } from "node:fs/promises";
import { builtFile } from "../../modules.js";
import type { Engine } from "./engine.js";

export const polywasm: Engine = async (file) => {
  // @ts-expect-error The package has no types. Its interface is that of the built-in WebAssembly.
  const engine = ((await import("polywasm")) as { WebAssembly: typeof WebAssembly }).WebAssembly;
  return (await engine.instantiate(await readFile(builtFile(file)))).instance;
};
