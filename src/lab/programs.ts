import { execFile } from "node:child_process";
import { existsSync, realpathSync } from "node:fs";
import { delimiter, join } from "node:path";
import { promisify } from "node:util";
import { InputError } from "../core/errors.js";

/** The path of a program on the PATH. `debianPackage` is named in the error if there is none. */
export function locate(program: string, debianPackage: string): string {
  const path = (process.env.PATH ?? "")
    .split(delimiter)
    // npm puts these first, and the wasm2c that this package is built with is not the system's.
    .filter((folder) => !folder.endsWith(join("node_modules", ".bin")))
    .map((folder) => join(folder, program))
    .find(existsSync);
  if (!path) throw new InputError(`${program} is not on the PATH; on Debian, install ${debianPackage}`);
  return realpathSync(path);
}

/** Returns what the program printed. If it fails, the error has its diagnostics. */
export async function run(program: string, args: string[]): Promise<string> {
  try {
    return (await promisify(execFile)(program, args)).stdout;
  } catch (error) {
    throw new InputError(`${program} failed:\n${(error as { stderr?: string }).stderr || error}`, { cause: error });
  }
}
