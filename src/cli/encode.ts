import { CONTROL_TYPES, type ControlMessage } from "../core/calls/codec.js";
import type { CallMessage } from "../core/calls/monp/codec.js";
import type { FloorMessage } from "../core/codec.js";
import { InputError } from "../core/errors.js";
import { toHex } from "../core/hex.js";
import { object } from "../core/schema.js";
import { readJsonLines } from "../input/json.js";
import { openInput } from "../input/open.js";
import type { Decoders } from "../lab/capture/floor.js";
import { loadCallsCore, loadRadioCore } from "../modules.js";
import { parseFlags, print, required, warn } from "./command.js";
import { withProgress } from "./progress.js";

export const help = `
Usage: mcptt encode FILE

Turns messages, as "mcptt decode --json" prints them, into one hex datagram a line. They may also be pretty-printed, or
in an array. FILE may be gzipped, or - for standard input. Encoding goes on after a bad message, and then exits with 1.

  echo '{"type":"Floor Request","ssrc":1,"fields":[{"id":0,"priority":5}]}' | mcptt encode -
`;

function encode({ floor, calls }: Decoders, line: unknown): Uint8Array {
  const message = { ...object(line, "the line") };
  if (typeof message.error === "string") throw new InputError(`this datagram was not decoded (${message.error})`);
  delete message.origin;
  const type = typeof message.type === "string" ? message.type : "";
  // By the first word, so that a misspelt type is refused by the codec that it was meant for.
  if (/^(GROUP|PRIVATE|MCDATA|MCVIDEO) /.test(type)) return calls.encodeCall(message as CallMessage);
  const isControl = "app" in message || CONTROL_TYPES.some((known) => known === type);
  return isControl
    ? calls.encode(message as unknown as ControlMessage)
    : floor.encode(message as unknown as FloorMessage);
}

export async function run(args: string[]): Promise<number> {
  const path = required(parseFlags(args, {}, 1).positionals[0], "FILE");
  const { chunks, name } = withProgress(await openInput(path, ["messages"]));
  const codecs = { floor: await loadRadioCore(), calls: await loadCallsCore() };
  let [lines, status] = [0, 0];
  for await (const { place, value } of readJsonLines(chunks, name)) {
    lines++;
    try {
      await print(toHex(encode(codecs, value())));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      warn(`mcptt encode: ${place}: ${error.message}`);
      status = 1;
    }
  }
  if (lines === 0) warn(`mcptt encode: ${name} has no messages`);
  return status;
}
