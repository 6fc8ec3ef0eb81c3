import { randomBytes, randomInt } from "node:crypto";
import { InputError } from "../core/errors.js";
import { jsonLine } from "../core/printable.js";
import { hint } from "../core/schema.js";
import { userIdWarnings } from "../input/user-id.js";
import { addKey } from "../media/keys/add.js";
import { fingerprintOf } from "../media/keys/derive.js";
import { isExposed, readKeys } from "../media/keys/file.js";
import {
  KINDS,
  KIND_NAMES,
  type KeyKind,
  type OperatorKey,
  checkKey,
  hexId,
  standingOf,
  timeInWords,
} from "../media/keys/key.js";
import { formatSection, readName, readTime, readUserId } from "../media/keys/sections.js";
import { fingerprint } from "../media/srtp/cipher.js";
import type { MasterKey } from "../media/srtp/key-file.js";
import { UsageError, parseFlags, print, required, warn } from "./command.js";

export const help = `
Usage: mcptt key new KIND FILE [FLAGS]
       mcptt key list [--json] FILE

"new" makes a random key, and adds it to FILE, which only its owner may then read. With "-" for FILE, it prints the key.
"list" shows each key's kind, ID, fingerprint and terms, and never the key.

  KIND               gmk (a group), pck (a private call), csk (a radio and its server), musik or mscck (a bearer)
  --activation TIME  when to start sending under it, such as 2031-05-01T06:00Z (default: at once)
  --expiry TIME      when to stop using it (default: never)
  --user URI         for a csk: the radio whose it is
  --caller URI       for a pck: the radio that calls
  --group NAME       for a gmk, pck or musik: a group's ID, or a channel's name, that it serves; may be repeated
  --json             list one object a key
`;

const text = { type: "string" } as const;
const newFlags = {
  activation: text,
  expiry: text,
  user: text,
  caller: text,
  group: { ...text, multiple: true },
} as const;
const listFlags = { json: { type: "boolean" } } as const;

type Listing = Record<string, string | string[] | number | undefined>;

function listingOf(key: OperatorKey): Listing {
  const { kind, id, activation, expiry, user, caller, groups, members, csId } = key;
  const time = (seconds?: number): string | undefined => (seconds ? timeInWords(seconds) : undefined);
  return {
    ...{ kind, id: hexId(id), standing: standingOf(key, Date.now()), fingerprint: fingerprintOf(key) },
    ...{ activation: time(activation), expiry: time(expiry), user, caller, groups, members, csId },
  };
}

function listingOfMaster(master: MasterKey): Listing {
  const mki = Buffer.from(master.mki).toString("hex") || undefined;
  return { kind: "master", standing: "in force", fingerprint: fingerprint(master), mki };
}

function inWords({ kind, id = "", standing, ...rest }: Listing): string {
  const details = Object.entries(rest).flatMap(([name, value]) =>
    value === undefined ? [] : `${name} ${[value].flat().join(" ")}`,
  );
  return `${`${kind}`.padEnd(6)} ${`${id}`.padEnd(8)}  ${`${standing}`.padEnd(14)}  ${details.join(", ")}`;
}

function readKind(typed: string): KeyKind {
  const kind = KIND_NAMES.find((name) => name === typed.toLowerCase());
  if (!kind) throw new UsageError(`KIND must be one of ${KIND_NAMES.join(", ")}`);
  return kind;
}

function keyFrom(args: string[]): { key: OperatorKey; path: string } {
  const { values, positionals } = parseFlags(args, newFlags, 2);
  const kind = readKind(required(positionals[0], "KIND"));
  const path = required(positionals[1], "FILE");
  const read = <T>(
    name: Exclude<keyof typeof newFlags, "group">,
    reader: (value: string, name: string) => T,
  ): T | undefined => (values[name] === undefined ? undefined : reader(values[name], `--${name}`));
  try {
    const key = {
      ...{ kind, key: randomBytes(16), id: KINDS[kind].tag * 2 ** 28 + randomInt(2 ** 28), rand: randomBytes(16) },
      ...{ activation: read("activation", readTime), expiry: read("expiry", readTime) },
      ...{ user: read("user", readUserId), caller: read("caller", readUserId) },
      groups: values.group?.map((group) => readName(group, "--group")),
    };
    return { key: checkKey(key, ""), path };
  } catch (error) {
    throw error instanceof InputError ? new UsageError(error.message) : error;
  }
}

async function make(args: string[]): Promise<void> {
  const { key, path } = keyFrom(args);
  for (const warning of userIdWarnings(key.user ?? key.caller)) warn(`mcptt key: ${warning}`);
  if (path === "-") return void process.stdout.write(formatSection(key));
  await addKey(path, key);
  await print(inWords(listingOf(key)));
}

async function list(args: string[]): Promise<void> {
  const { values, positionals } = parseFlags(args, listFlags, 1);
  const path = required(positionals[0], "FILE");
  const keys = await readKeys(path);
  for (const listing of Array.isArray(keys) ? keys.map(listingOf) : [listingOfMaster(keys)])
    await print(values.json ? jsonLine(listing) : inWords(listing));
  if (isExposed(path)) warn(`mcptt key: other users can read ${path}, so "chmod 600" it`);
}

export async function run([action, ...args]: string[]): Promise<number> {
  if (action === "new") await make(args);
  else if (action === "list") await list(args);
  else throw new UsageError(action ? `unknown action${hint(action, ["new", "list"])}` : 'say "new" or "list"');
  return 0;
}
