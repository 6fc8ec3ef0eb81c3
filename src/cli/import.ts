import { resolve } from "node:path";
import { InputError } from "../core/errors.js";
import { type Check, oneOf, optional, path, refuse } from "../core/schema.js";
import { channelShape } from "../handset/settings/channel.js";
import { importDocuments } from "../import/import.js";
import type { ImportOptions, Located } from "../import/options.js";
import { checkUri } from "../import/values.js";
import { LARGEST_DOCUMENT } from "../import/xml.js";
import { fileName, gather } from "../input/files.js";
import { openInput } from "../input/open.js";
import { LOOKS_LIKE_A_KEY } from "../media/srtp/key-file.js";
import { listenAddress } from "../server/config.js";
import { type Parsed, UsageError, parseFlags, print, required, warn, wholeNumber } from "./command.js";

export const help = `
Usage: mcptt import [--for radio|server] [FLAGS] FILE...

Turns an operator's XML documents into settings for --config: the UE initial configuration, user profiles, the service
configuration and group documents, in any order. A FILE may be - for standard input. Standard error lists what was not
used, what was assumed, and warnings.

  --for TARGET          radio (the default) or server
  --user-id URI         the user, if there is no profile or there are several
  --private-call URI    a private call with that other user, in place of the groups
  --listen ADDRESS      where the radio or the server is reached (a server's default is 127.0.0.1:5004)
  --key-file FILE       the key file to name in the settings

For a radio:
  --server ADDRESS      the floor control server (default 127.0.0.1:5004, or none for a group with a multicast address)
  --group-port PORT     the port of the groups' multicast addresses (default 5004)
  --group URI=ADDRESS   the multicast address and port of one group; repeat it for each
  --peer ADDRESS        the other radio of a private call off the network

For a server:
  --member URI=ADDRESS  where a member is; repeat it for each. Other members' addresses are learned

  mcptt import --server 192.0.2.10:5004 ue.xml profile.xml service.xml groups/*.xml > radio.json
`;

const string = { type: "string" } as const;
const repeated = { type: "string", multiple: true } as const;
// prettier-ignore
const flags = {
  for: string, "user-id": string, "private-call": string, listen: string, "key-file": string,
  server: string, "group-port": string, group: repeated, peer: string, member: repeated,
} as const;

type Values = Parsed<typeof flags>["values"];

const ONLY_FOR = { radio: ["server", "group-port", "group", "peer"], server: ["member"] } as const;
const MOST_FILES = 10_000;
const LARGEST_TOTAL = 16 << 20;
/** What `mcptt radio` and `mcptt server` read. */
const LARGEST_SETTINGS = { radio: 1 << 20, server: 32 << 20 };

const uri = optional((value, key) => checkUri(value as string, key));

/** An address stays as it was typed. */
function asTyped(check: Check<unknown>, given: string | undefined, flag: string): string | undefined {
  if (given !== undefined) check(given, flag);
  return given;
}

function located(check: Check<unknown>, given: string[] | undefined, flag: string): Located[] | undefined {
  return given?.map((pair) => {
    const [, id, address = ""] = /^(.+)=([^=]+)$/.exec(pair) ?? refuse(flag, pair, "URI=ADDRESS");
    check(address, flag);
    return { id: checkUri(id, flag), address };
  });
}

/** The settings may be saved anywhere, and a path in them starts from their own folder. */
function keyFileOf(given: string | undefined): string | undefined {
  if (given === undefined || given === "-") return given;
  if (LOOKS_LIKE_A_KEY.test(given)) throw new UsageError("--key-file looks like a key; give a file's path");
  return resolve(path(given, "--key-file"));
}

function readOptions(values: Values): ImportOptions {
  const target = oneOf(["radio", "server"])(values.for ?? "radio", "--for");
  const other = target === "radio" ? "server" : "radio";
  const stray = ONLY_FOR[other].find((name) => values[name] !== undefined);
  if (stray) throw new UsageError(`--${stray} goes only with --for ${other}`);
  const needsCall = values.peer ? "peer" : target === "server" && values["user-id"] && "user-id";
  if (needsCall && !values["private-call"]) throw new UsageError(`--${needsCall} needs --private-call here`);
  return {
    for: target,
    userId: uri(values["user-id"], "--user-id"),
    privateCall: uri(values["private-call"], "--private-call"),
    listen: asTyped(listenAddress, values.listen, "--listen"),
    keyFile: keyFileOf(values["key-file"]),
    server: asTyped(channelShape.server, values.server, "--server"),
    groupPort: wholeNumber("--group-port", values["group-port"], 1, 0xffff),
    groups: located(channelShape.group, values.group, "--group"),
    peer: asTyped(channelShape.server, values.peer, "--peer"),
    members: located(channelShape.server, values.member, "--member"),
  };
}

function readUsage(values: Values): ImportOptions {
  try {
    return readOptions(values);
  } catch (error) {
    throw error instanceof InputError ? new UsageError(error.message) : error;
  }
}

async function readFiles(paths: string[]): Promise<{ name: string; bytes: Buffer }[]> {
  const files = [];
  let total = 0;
  for (const each of new Set(paths)) {
    const bytes = await gather((await openInput(each, ["xml"])).chunks, fileName(each), LARGEST_DOCUMENT);
    total += bytes.length;
    if (total > LARGEST_TOTAL) throw new InputError(`the files together pass the limit of ${LARGEST_TOTAL} bytes`);
    files.push({ name: fileName(each), bytes });
  }
  return files;
}

export async function run(args: string[]): Promise<number> {
  const { values, positionals } = parseFlags(args, flags, MOST_FILES);
  required(positionals[0], "FILE");
  const options = readUsage(values);
  const { settings, notes } = await importDocuments(await readFiles(positionals), options);
  const largest = LARGEST_SETTINGS[options.for ?? "radio"];
  if (Buffer.byteLength(settings) >= largest) throw new InputError(`the settings pass the limit of ${largest} bytes`);
  for (const line of settings.split("\n")) await print(line);
  for (const note of notes) warn(`mcptt import: ${note}`);
  return 0;
}
