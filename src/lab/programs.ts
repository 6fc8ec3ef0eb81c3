import { existsSync, realpathSync } from "node:fs";
import { delimiter, join } from "node:path";
import { InputError } from "../core/errors.js";

/** The path of a program on the PATH. `debianPackage` is named in the error if there is none. */
export function locate(program: string, debianPackage: string): string {
  const path = (process.env.PATH ?? "")
    .split(delimiter)
    .map((folder) => join(folder, program))
    .find(existsSync);
  if (!path) throw new InputError(`${program} is not on the PATH; on Debian, install ${debianPackage}`);
  return realpathSync(path);
}
