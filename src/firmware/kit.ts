// The C kit: src/firmware/kit/ as it is, the firmware's sources, and what the build made of the core.

import { readFileSync, readdirSync, statSync, writeFileSync } from "node:fs";
import { dirname, join, sep } from "node:path";
import { gunzipSync } from "node:zlib";
import { InputError } from "../core/errors.js";
import { makeFolder, systemFault } from "../input/files.js";
import { builtFile, packageFile } from "../modules.js";

/** By their paths in the kit. */
type Files = Map<string, Buffer>;

export const SOURCES = packageFile("src/firmware");

const filesIn = (folder: string): string[] =>
  readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((name) => statSync(join(folder, name)).isFile());

/** The inside of an array's initialiser. */
const asNumbers = (bytes: Buffer): Buffer => Buffer.from(bytes.join(",").replace(/(\d+,){32}/g, "$&\n") + "\n");

export function kitFiles(): Files {
  const files: Files = new Map();
  for (const folder of [join(SOURCES, "kit"), builtFile("kit")]) {
    for (const name of filesIn(folder)) {
      // The translated core is packed, which keeps the install small.
      const content = readFileSync(join(folder, name));
      files.set(name.replace(/\.gz$/, ""), name.endsWith(".gz") ? gunzipSync(content) : content);
    }
  }
  for (const name of filesIn(SOURCES)) {
    const isFirmware = !name.startsWith(`kit${sep}`) && !name.endsWith(".ts");
    if (isFirmware) files.set(join("firmware", name), readFileSync(join(SOURCES, name)));
  }
  files.set(join("include", "mcptt_floor.h"), readFileSync(builtFile("mcptt_floor.h")));
  files.set("radio.wasm", readFileSync(builtFile("radio.wasm")));
  for (const name of ["radio.wasm", "radio-small.wasm"]) {
    files.set(join("core", `${name}.inc`), asNumbers(files.get(name) as Buffer));
  }
  return files;
}

function contentOf(path: string): Buffer | undefined {
  try {
    return readFileSync(path);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "ENOENT") return undefined;
    throw systemFault(`write ${path}`, error);
  }
}

/**
 * Writes the files that are missing or differ, and returns how many. Unless `replace` is set, it writes nothing if one
 * of them is there with other content, as a user may have edited it.
 */
export function writeKit(folder: string, replace = false): number {
  const due = [...kitFiles()]
    .map(([name, content]) => ({ name, content, found: contentOf(join(folder, name)) }))
    .filter(({ content, found }) => !found?.equals(content));
  const changed = due.filter(({ found }) => found).map(({ name }) => name);
  if (changed.length > 0 && !replace) {
    throw new InputError(`${folder} has other content in ${changed.join(", ")}; choose a new folder, or add --force`);
  }
  for (const { name, content } of due) {
    const path = join(folder, name);
    makeFolder(dirname(path));
    try {
      writeFileSync(path, content);
    } catch (error) {
      throw systemFault(`write ${path}`, error);
    }
  }
  return due.length;
}
