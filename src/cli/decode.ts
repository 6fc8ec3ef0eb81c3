import { InputError } from "../core/errors.js";
import { endpointName } from "../lab/capture/datagram.js";
import { describeControlFields } from "../lab/capture/describe-control.js";
import { describeFields, describeSsrc } from "../lab/capture/describe.js";
import { type AnyMessage, type Origin, readFloorDatagrams } from "../lab/capture/floor.js";
import { counted } from "../lab/capture/reader.js";
import { openSource } from "../lab/capture/source.js";
import { loadCallsCore, loadRadioCore } from "../modules.js";
import { UsageError, parseFlags, print, required, warn } from "./command.js";

export const help = `
Usage: mcptt decode [--json [--origin]] FILE

Prints the floor messages in a pcap or pcapng capture, on any port, or in text with one hex datagram a line.
It also prints those of pre-established sessions (MCPC) and of MBMS (MCMC).
FILE may be gzipped, or - for standard input. Decoding goes on after a bad datagram, and then exits with 1.

  --json    one JSON object a message, which "mcptt encode" turns back into hex
  --origin  add to each object where it was found: its line, or its packet, time and addresses
`;

const LABEL_WIDTH = 22;

const placeOf = (origin: Origin): string =>
  "line" in origin ? `line ${origin.line}` : `packet ${origin.datagram.packet}`;

function originKeys(origin: Origin): object {
  if ("line" in origin) return { line: origin.line };
  const { packet, time, from, to } = origin.datagram;
  return { packet, time: Math.round(time * 1000) / 1e6, from: endpointName(from), to: endpointName(to) };
}

function readable(origin: Origin, message: AnyMessage): string[] {
  const parts = [placeOf(origin)];
  if ("datagram" in origin) {
    const { from, to } = origin.datagram;
    parts.push(`${(origin.sinceStart / 1000).toFixed(6)} s`, `${endpointName(from)} > ${endpointName(to)}`);
  }
  const sender = message.ssrc === undefined ? "" : ` from ${describeSsrc(message.ssrc)}`;
  const rows = "app" in message ? describeControlFields(message) : describeFields(message);
  parts.push(`${message.type}${sender}${message.ackRequired ? ", to be acknowledged" : ""}`);
  return [parts.join("  "), ...rows.map(([label, value]) => `  ${label.padEnd(LABEL_WIDTH)} ${value}`)];
}

export async function run(args: string[]): Promise<number> {
  const { values, positionals } = parseFlags(args, { json: { type: "boolean" }, origin: { type: "boolean" } }, 1);
  if (values.origin && !values.json) throw new UsageError("--origin goes with --json");
  const source = await openSource(required(positionals[0], "FILE"));
  const note = (sentence: string): void => warn(`mcptt decode: ${sentence}`);
  let [good, bad] = [0, 0];

  const decoders = { floor: await loadRadioCore(), calls: await loadCallsCore() };
  for await (const found of readFloorDatagrams(decoders, source, note)) {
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
  if (good === 0) note(`${source.name} has no floor messages${source.format ? ", or they are encrypted" : ""}`);
  return 0;
}
