import type { FloorMessage } from "../core/codec.js";
import { InputError } from "../core/errors.js";
import { toHex } from "../core/hex.js";
import { object } from "../core/schema.js";
import { fileName, readChunks } from "../input/files.js";
import { readJsonLines } from "../input/json.js";
import { loadRadioCore } from "../modules.js";
import { parseFlags, print, required, warn } from "./command.js";

export const help = `
Usage: mcptt encode FILE

Turns JSON lines, as "mcptt decode --json" prints them, into one hex datagram a line. FILE may be - for standard input.
Encoding goes on after a bad line, and then exits with 1.

  echo '{"type":"Floor Request","ssrc":1,"fields":[{"id":0,"priority":5}]}' | mcptt encode -
`;

function messageIn(line: unknown): FloorMessage {
  const message = { ...object(line, "the line") };
  if (typeof message.error === "string") throw new InputError(`this datagram was not decoded (${message.error})`);
  delete message.origin;
  return message as unknown as FloorMessage;
}

export async function run(args: string[]): Promise<number> {
  const path = required(parseFlags(args, {}, 1).positionals[0], "FILE");
  const core = await loadRadioCore();
  let [lines, status] = [0, 0];
  for await (const { place, value } of readJsonLines(readChunks(path), fileName(path))) {
    lines++;
    try {
      await print(toHex(core.encode(messageIn(value()))));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      warn(`mcptt encode: ${place}: ${error.message}`);
      status = 1;
    }
  }
  if (lines === 0) warn(`mcptt encode: ${fileName(path)} has no messages`);
  return status;
}
