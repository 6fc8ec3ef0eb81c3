// The packages that `npm install --omit=optional` leaves out.

import { createRequire } from "node:module";
import { InputError } from "./core/errors.js";

export class PackageMissing extends InputError {}

const require = createRequire(import.meta.url);

/** The path of `file` in an optional package, or of its main file. The error says that `user` needs it. */
export function optionalFile(user: string, name: string, file = ""): string {
  try {
    return require.resolve(name + file);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "MODULE_NOT_FOUND") throw error;
    const remedy = "install mcptt-floor without --omit=optional";
    throw new PackageMissing(`${user} needs the optional package ${name}; ${remedy}`, { cause: error });
  }
}

export function requireOptional(user: string, name: string, file = ""): unknown {
  optionalFile(user, name, file);
  return require(name + file);
}
