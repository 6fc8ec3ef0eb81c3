import { CONTROL_TYPES, type ControlMessage } from "../core/calls/codec.js";
import type { FloorMessage } from "../core/codec.js";
import { InputError } from "../core/errors.js";
import { toHex } from "../core/hex.js";
import { object } from "../core/schema.js";
import { fileName, readChunks } from "../input/files.js";
import { readJsonLines } from "../input/json.js";
import { loadCallsCore, loadRadioCore } from "../modules.js";
import { parseFlags, print, required, warn } from "./command.js";

export const help = `
Usage: mcptt encode FILE

Turns JSON lines, as "mcptt decode --json" prints them, into one hex datagram a line. FILE may be - for standard input.
Encoding goes on after a bad line, and then exits with 1.

  echo '{"type":"Floor Request","ssrc":1,"fields":[{"id":0,"priority":5}]}' | mcptt encode -
`;

function messageIn(line: unknown): FloorMessage | ControlMessage {
  const message = { ...object(line, "the line") };
  if (typeof message.error === "string") throw new InputError(`this datagram was not decoded (${message.error})`);
  delete message.origin;
  return message as unknown as FloorMessage;
}

const isControl = (message: FloorMessage | ControlMessage): message is ControlMessage =>
  "app" in message || CONTROL_TYPES.some((type) => type === (message.type as string));

export async function run(args: string[]): Promise<number> {
  const path = required(parseFlags(args, {}, 1).positionals[0], "FILE");
  const [core, calls] = [await loadRadioCore(), await loadCallsCore()];
  let [lines, status] = [0, 0];
  for await (const { place, value } of readJsonLines(readChunks(path), fileName(path))) {
    lines++;
    try {
      const message = messageIn(value());
      await print(toHex(isControl(message) ? calls.encode(message) : core.encode(message)));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      warn(`mcptt encode: ${place}: ${error.message}`);
      status = 1;
    }
  }
  if (lines === 0) warn(`mcptt encode: ${fileName(path)} has no messages`);
  return status;
}
