import { dirname, isAbsolute, join } from "node:path";
import { InputError } from "../core/errors.js";
import { jsonLine } from "../core/printable.js";
import { object, optional, text } from "../core/schema.js";
import { parseJson, readJsonFile } from "../input/json.js";
import { readChunks } from "../input/files.js";
import { splitLines } from "../input/text.js";
import { LOOKS_LIKE_A_KEY } from "../media/srtp/key-file.js";
import {
  type ServerCommand,
  type UdpServerConfig,
  checkUdpServerConfig,
  commandWarnings,
  configWarnings,
  listenAddress,
} from "../server/config.js";
import { type UdpServer, startTappedServer } from "../server/server.js";
import { parseFlags, print, warn } from "./command.js";
import { Screen } from "./screen.js";
import { ServerRecorders } from "./server-recorders.js";
import { untilSignal } from "./signals.js";

export const help = `
Usage: mcptt server [--config FILE] [--listen ADDRESS] [--key-file FILE] [--trace FILE] [--capture FILE] [--interactive]

Runs a floor control server over UDP, for any number of calls. In a call with an "upstream" it is a non-controlling
function. It prints each event as a line of JSON, and runs until it gets a signal.

  --config FILE     the policy, and the calls to start, as JSON
  --listen ADDRESS  HOST:PORT, or HOST:PORT/FLOORPORT if floor control has its own port (default 127.0.0.1:5004)
  --key-file FILE   protect packets with these keys; a changed file is taken at once
  --trace FILE      record each call for "mcptt replay" and "mcptt view"; further calls get numbered files
  --capture FILE    record every datagram as a pcap
  --interactive     take commands from a terminal too

Commands come from a pipe, as one line of JSON each. A reply repeats the command's "id".

  {"in":"call-start","call":"fireground"}
  {"in":"join","call":"fireground","ssrc":1,"userId":"sip:engine-1@fire.example","address":"127.0.0.1:5010"}
  {"in":"status","call":"fireground","id":1}

The others are update, leave, cancel, revoke, proceed, switch, call-type, call-releasing and call-release.
For LTE: session-start, session-connect, session-disconnect, session-end, bearer-start, listening and bearer-end.
`;

const flags = {
  config: { type: "string" },
  listen: { type: "string" },
  "key-file": { type: "string" },
  trace: { type: "string" },
  capture: { type: "string" },
  interactive: { type: "boolean" },
} as const;

/** Enough for 10,000 calls of 10. */
const LARGEST_CONFIG = 32 << 20;
const commandId = optional(text(0, 255));

/** A path in a file starts from the file's folder, wherever the server is started. */
async function readConfig(path: string): Promise<UdpServerConfig> {
  const config = await readJsonFile(path, checkUdpServerConfig, LARGEST_CONFIG, ["server-settings"]);
  const { keyFile } = config;
  if (keyFile === undefined || isAbsolute(keyFile) || LOOKS_LIKE_A_KEY.test(keyFile)) return config;
  return { ...config, keyFile: join(dirname(path), keyFile) };
}

/** Tells the person on standard error, and a program in the events. */
async function report(message: string): Promise<void> {
  warn(`mcptt server: ${message}`);
  await print(jsonLine({ event: "warning", message }));
}

async function reply(server: UdpServer, line: string): Promise<object> {
  let id: unknown;
  try {
    const { id: given, ...command } = object(parseJson(line), "the command");
    id = typeof given === "number" ? given : commandId(given, "id");
    const answer = await server.command(command as ServerCommand);
    for (const warning of commandWarnings(command)) await report(warning);
    return { event: "done", id, ...answer };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { event: "refused", id, error: error.message };
  }
}

/** The calls go on when the commands end, as they must under a service manager. */
async function obey(server: UdpServer, stopped: AbortSignal): Promise<void> {
  try {
    for await (const line of splitLines(readChunks("-"), "standard input")) {
      if (!line.text.startsWith("//")) await print(jsonLine(await reply(server, line.text)));
    }
  } catch (error) {
    if (stopped.aborted) return;
    if (!(error instanceof InputError)) throw error;
    await report(`${error.message}; no more commands are read`);
  }
}

export async function run(args: string[]): Promise<number> {
  const { values } = parseFlags(args, flags, 0);
  const config = values.config === undefined ? {} : await readConfig(values.config);
  if (values.listen !== undefined) config.listen = listenAddress(values.listen, "--listen");
  config.keyFile = values["key-file"] ?? config.keyFile;

  const recorders = new ServerRecorders([values.config, config.keyFile]);
  const screen = new Screen();
  const stop = new AbortController();
  const stopped = new Promise((resolve) => stop.signal.addEventListener("abort", resolve));
  // Reading a terminal would suspend a server that was started in the background.
  const takesCommands = values.config !== "-" && config.keyFile !== "-" && (values.interactive || !process.stdin.isTTY);

  async function serve(): Promise<void> {
    const taps = await recorders.taps(values);
    const server = await startTappedServer(config, { onEvent: (event) => screen.print(jsonLine(event)) }, taps);
    // Also when standard output fails, a talker is told to stop.
    process.once("exit", () => server.close());
    try {
      recorders.begin();
      for (const warning of configWarnings(config)) await report(warning);
      await Promise.race([stopped, takesCommands ? obey(server, stop.signal).then(() => stopped) : stopped]);
    } finally {
      server.close();
      if (takesCommands) process.stdin.destroy();
    }
    screen.print(jsonLine({ event: "stopped", dropped: server.dropped }));
  }
  try {
    await untilSignal(serve(), () => stop.abort());
  } finally {
    recorders.close();
  }
  return recorders.failed ? 1 : 0;
}
