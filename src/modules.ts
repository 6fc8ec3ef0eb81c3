// Finds the shipped modules under Node. This file and the bundle both lie one folder below the package's root.

import { readFile } from "node:fs/promises";
import { fileURLToPath } from "node:url";
import { type CallsCore, bindCallsCore } from "./core/calls/calls-core.js";
import { InputError } from "./core/errors.js";
import { type RadioCore, bindRadioCore } from "./core/radio-core.js";
import { type ServerCore, bindServerCore } from "./core/server.js";

/** Node's flag that makes WebAssembly check its bounds, in place of reserving 10 GiB of addresses for each memory. */
export const SMALL_RESERVATIONS = "--disable-wasm-trap-handler";

const compiled = new Map<string, Promise<WebAssembly.Module>>();

/** The path of a file in the package. */
export function packageFile(name: string): string {
  return fileURLToPath(new URL(`../${name}`, import.meta.url));
}

/** The path of a file in build/. */
export function builtFile(name: string): string {
  return packageFile(`build/${name}`);
}

/** A new instance of a shipped module, which is compiled only once. */
export async function instantiate(name: "radio.wasm" | "server.wasm" | "calls.wasm"): Promise<WebAssembly.Instance> {
  const module = compiled.get(name) ?? readFile(builtFile(name)).then((bytes) => WebAssembly.compile(bytes));
  compiled.set(name, module);
  try {
    return await WebAssembly.instantiate(await module);
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    const remedy = `under a limit such as "ulimit -v" or LimitAS, set NODE_OPTIONS=${SMALL_RESERVATIONS}`;
    throw new InputError(`there is no memory for ${name}; ${remedy}`, { cause: error });
  }
}

export async function loadRadioCore(): Promise<RadioCore> {
  return bindRadioCore(await instantiate("radio.wasm"));
}

export async function loadServerCore(): Promise<ServerCore> {
  return bindServerCore(await instantiate("server.wasm"));
}

export async function loadCallsCore(): Promise<CallsCore> {
  return bindCallsCore(await instantiate("calls.wasm"));
}
