import { InputError } from "../core/errors.js";
import { endpointName } from "../lab/capture/datagram.js";
import { Decipherer } from "../lab/capture/decipher.js";
import { describeCallFields } from "../lab/capture/describe-call.js";
import { describeControlFields } from "../lab/capture/describe-control.js";
import { type Row, describeFields, describeSsrc } from "../lab/capture/describe.js";
import { type AnyMessage, MessageFinder, type Origin } from "../lab/capture/finder.js";
import { counted } from "../lab/capture/reader.js";
import { openSource } from "../lab/capture/source.js";
import { loadCallsCore, loadRadioCore } from "../modules.js";
import { UsageError, parseFlags, print, required, warn, wholeNumber } from "./command.js";
import { withProgress } from "./progress.js";

export const help = `
Usage: mcptt decode [--json [--origin]] [--key-file KEYS] [--call-control] [--call-port PORT] FILE

Prints the floor messages in a pcap or pcapng capture, on any port and inside tunnels, or in hex text.
It also prints those of pre-established sessions (MCPC), of MBMS (MCMC) and of off-network call control.
FILE may be gzipped, or - for standard input. Decoding goes on after a bad datagram, and then exits with 1.

  --json            one JSON object a message, which "mcptt encode" turns back into hex
  --origin          add to each object where it was found: its line, or its packet, time and addresses
  --key-file KEYS   open protected messages with these keys; may be repeated
  --call-control    the hex text holds call control
  --call-port PORT  a port of the capture that has call control, beside 8809; may be repeated
`;

const FLAGS = {
  json: { type: "boolean" },
  origin: { type: "boolean" },
  "key-file": { type: "string", multiple: true },
  "call-control": { type: "boolean" },
  "call-port": { type: "string", multiple: true },
} as const;
const LABEL_WIDTH = 22;

const placeOf = (origin: Origin): string =>
  "line" in origin ? `line ${origin.line}` : `packet ${origin.datagram.packet}`;

function originKeys(origin: Origin): object {
  if ("line" in origin) return { line: origin.line };
  const { packet, time, from, to } = origin.datagram;
  const seconds = Number.isNaN(time) ? undefined : Math.round(time * 1000) / 1e6;
  return { packet, time: seconds, from: endpointName(from), to: endpointName(to) };
}

function inWords(message: AnyMessage): [heading: string, rows: Row[]] {
  if (!("fields" in message)) return [message.type, describeCallFields(message)];
  const sender = message.ssrc === undefined ? "" : ` from ${describeSsrc(message.ssrc)}`;
  const heading = `${message.type}${sender}${message.ackRequired ? ", to be acknowledged" : ""}`;
  return [heading, "app" in message ? describeControlFields(message) : describeFields(message)];
}

function readable(origin: Origin, message: AnyMessage): string[] {
  const parts = [placeOf(origin)];
  if ("datagram" in origin) {
    const { from, to } = origin.datagram;
    const time = Number.isNaN(origin.sinceStart) ? "no time" : `${(origin.sinceStart / 1000).toFixed(6)} s`;
    parts.push(time, `${endpointName(from)} > ${endpointName(to)}`);
  }
  const [heading, rows] = inWords(message);
  parts.push(heading);
  return [parts.join("  "), ...rows.map(([label, value]) => `  ${label.padEnd(LABEL_WIDTH)} ${value}`)];
}

export async function run(args: string[]): Promise<number> {
  const { values, positionals } = parseFlags(args, FLAGS, 1);
  if (values.origin && !values.json) throw new UsageError("--origin goes with --json");
  const path = required(positionals[0], "FILE");
  const { "key-file": keyFiles, "call-control": callControl } = values;
  if (path === "-" && keyFiles?.includes("-"))
    throw new UsageError("standard input cannot be both FILE and --key-file");
  const callPorts = values["call-port"]?.flatMap((port) => wholeNumber("--call-port", port, 1, 0xffff) ?? []);
  const keys = keyFiles && (await Decipherer.load(keyFiles));
  const source = withProgress(await openSource(path, ["capture", "hex"]));
  const note = (sentence: string): void => warn(`mcptt decode: ${sentence}`);
  let [good, bad] = [0, 0];

  const decoders = { floor: await loadRadioCore(), calls: await loadCallsCore() };
  const finder = new MessageFinder(decoders, { keys, callPorts, callControl });
  for await (const found of finder.read(source, note)) {
    const printJson = (value: object): Promise<void> =>
      print(JSON.stringify(values.origin ? { ...value, origin: originKeys(found) } : value));
    if ("error" in found) {
      bad++;
      const error = `${placeOf(found)}: ${found.error}`;
      await (values.json ? printJson({ error }) : note(error));
      continue;
    }
    for (const message of found.messages) {
      good++;
      if (values.json) await printJson(message);
      else for (const line of readable(found, message)) await print(line);
    }
  }
  if (bad > 0) throw new InputError(`${source.name} has ${counted(bad, "bad datagram")}`);
  const among = source.format ? ` in its ${counted(finder.packets, "packet")}` : "";
  if (good + finder.locked === 0) note(`${source.name} has no floor messages${among}`);
  return keys && finder.locked > 0 && finder.opened === 0 ? 1 : 0;
}
