// Reads a key file of either format, and notices when it has changed.

import { type Stats, readFileSync, statSync } from "node:fs";
import { InputError, within } from "../../core/errors.js";
import { fileName, readWhole, systemFault } from "../../input/files.js";
import { expectKind, kindOf } from "../../input/kind.js";
import { decodeText } from "../../input/text.js";
import { LOOKS_LIKE_A_KEY, type MasterKey, parseKeyFile } from "../srtp/key-file.js";
import type { OperatorKey } from "./key.js";
import { SectionReader, hasSections } from "./sections.js";

/** One master key in the first format; operators' keys in the second. */
export type FileKeys = MasterKey | OperatorKey[];

const LARGEST_FILE = { first: 4096, second: 4 << 20 };

const tooLarge = (path: string, limit: number): InputError =>
  new InputError(`${fileName(path)} is larger than the limit of ${limit} bytes`);

export function parseKeys(bytes: Buffer, path: string, reader: SectionReader = new SectionReader()): FileKeys {
  const source = decodeText(bytes, fileName(path));
  bytes.fill(0);
  if (hasSections(source)) return within(fileName(path), () => reader.read(source));
  if (bytes.length > LARGEST_FILE.first) throw tooLarge(path, LARGEST_FILE.first);
  return within(fileName(path), () => parseKeyFile(source));
}

export async function readKeyBytes(path: string): Promise<Buffer> {
  // "No such file" would put it in the log.
  if (LOOKS_LIKE_A_KEY.test(path)) throw new InputError("the key file's name looks like a key; give a file's path");
  const bytes = await readWhole(path, LARGEST_FILE.second);
  // The first format may be bare digits.
  expectKind({ name: fileName(path), kind: kindOf(bytes) }, ["keys", "hex"]);
  return bytes;
}

export async function readKeys(path: string, reader?: SectionReader): Promise<FileKeys> {
  return parseKeys(await readKeyBytes(path), path, reader);
}

/** It follows links, and takes the name anew each time, since editors replace a file by renaming another. */
function statusOf(path: string): Stats | undefined {
  try {
    const status = statSync(path);
    return status.isFile() ? status : undefined;
  } catch {
    return undefined;
  }
}

const versionOf = (status: Stats | undefined): string =>
  status ? `${status.dev} ${status.ino} ${status.size} ${status.mtimeMs} ${status.ctimeMs}` : "gone";

/** Whether users other than its owner may read the file. */
export const isExposed = (path: string): boolean =>
  path !== "-" && process.platform !== "win32" && ((statusOf(path)?.mode ?? 0) & 0o044) !== 0;

export class KeyFileChanges {
  readonly reader = new SectionReader();
  #seen: string;
  #goneSince: number | undefined;

  private constructor(readonly path: string) {
    this.#seen = versionOf(statusOf(path));
  }

  /** Call before the first reading. Standard input and pipes are read only once. */
  static of(path: string): KeyFileChanges | undefined {
    return path !== "-" && statusOf(path) ? new KeyFileChanges(path) : undefined;
  }

  /**
   * The new keys, if the file has changed and has then been left alone for `calmMs`: half of a file may be valid.
   * A broken file throws an InputError, once.
   */
  take(calmMs: number): FileKeys | "unchanged" | "changing" {
    const { path } = this;
    const status = statusOf(path);
    const version = versionOf(status);
    this.#goneSince = status ? undefined : (this.#goneSince ?? Date.now());
    if (version === this.#seen) return "unchanged";
    if (Math.abs(Date.now() - (status?.mtimeMs ?? this.#goneSince ?? 0)) < calmMs) return "changing";
    this.#seen = version;
    if (!status) throw new InputError(`${path} has gone`);
    if (status.size > LARGEST_FILE.second) throw tooLarge(path, LARGEST_FILE.second);
    let bytes: Buffer;
    try {
      bytes = readFileSync(path);
    } catch (error) {
      throw systemFault(`read ${path}`, error);
    }
    return versionOf(statusOf(path)) === version ? parseKeys(bytes, path, this.reader) : "changing";
  }
}
