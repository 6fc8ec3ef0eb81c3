// Adds a key to a key file, so that a radio that follows the file sees all of the change or none.

import {
  closeSync,
  existsSync,
  fchownSync,
  fsyncSync,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { InputError } from "../../core/errors.js";
import { systemFault } from "../../input/files.js";
import { decodeText } from "../../input/text.js";
import { parseKeys, readKeyBytes } from "./file.js";
import type { OperatorKey } from "./key.js";
import { formatSection, hasSections } from "./sections.js";

const OWNER_ONLY = 0o600;

async function textWith(path: string, key: OperatorKey): Promise<string> {
  const old = existsSync(path) ? decodeText(await readKeyBytes(path), path) : "";
  if (!hasSections(old) && old.replace(/#.*/g, "").trim() !== "") {
    throw new InputError(`${path} is not a key file with sections, so no key can be added to it; name a new file`);
  }
  const text = old.trim() === "" ? formatSection(key) : `${old.trimEnd()}\n\n${formatSection(key)}`;
  const withItsLineEnds = old.includes("\r\n") ? text.replace(/\r?\n/g, "\r\n") : text;
  parseKeys(Buffer.from(withItsLineEnds), path);
  return withItsLineEnds;
}

/** The draft is a lock too: of two commands at once, one would otherwise lose its key. */
function openDraft(draft: string): number {
  try {
    return openSync(draft, "wx", OWNER_ONLY);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "EEXIST") throw error;
    throw new InputError(`${draft} is in the way; remove it, unless another command is adding a key just now`);
  }
}

/** A refusal is an InputError, and leaves the file as it was. */
export async function addKey(path: string, key: OperatorKey): Promise<void> {
  try {
    const before = statSync(path, { throwIfNoEntry: false });
    if (before && !before.isFile()) throw new InputError(`${path} is not a file`);
    const target = before ? realpathSync(path) : path;
    const draft = `${target}.new`;
    const descriptor = openDraft(draft);
    try {
      writeFileSync(descriptor, await textWith(path, key));
      // A radio must still be able to read a file that root has added to.
      if (before && process.getuid?.() === 0) fchownSync(descriptor, before.uid, before.gid);
      fsyncSync(descriptor);
      renameSync(draft, target);
    } catch (error) {
      rmSync(draft, { force: true });
      throw error;
    } finally {
      closeSync(descriptor);
    }
  } catch (error) {
    throw systemFault(`write ${path}`, error);
  }
}
