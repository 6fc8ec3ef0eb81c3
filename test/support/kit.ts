import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { writeKit } from "../../src/firmware/kit.js";
import { findWasm3Source } from "../../src/lab/engines/wasm3-source.js";
import type { Need } from "./needs.js";

export const STRICT_C = ["-std=c11", "-Wall", "-Wextra", "-Werror"];

/** Tests download nothing. `.ci/run` and `mcptt replay --target wasm3` do. */
export const wasm3Source: Need = { name: "wasm3's source", present: findWasm3Source() !== undefined };

/** Writes a kit into `folder`. The function that it returns runs a program there, and rejects if that fails. */
export function kitIn(folder: string) {
  writeKit(folder);
  return (program: string, ...args: string[]) => promisify(execFile)(program, args, { cwd: folder });
}
