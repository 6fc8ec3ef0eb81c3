import { spawnSync } from "node:child_process";
import { closeSync, constants, openSync } from "node:fs";
import { ReadStream, isatty } from "node:tty";
import { InputError } from "../../core/errors.js";
import { systemFault } from "../../input/files.js";
import { locate } from "../programs.js";
import { Board } from "./board.js";
import { LinkError } from "./link.js";
import { Command, Link } from "./protocol.js";

/** Opening a port resets some boards, which then need a moment. */
const GREETINGS = 6;
const GREETING_MS = 500;

function openPort(path: string, baud: number): ReadStream {
  const stty = locate("stty", "coreutils");
  let port: number;
  try {
    port = openSync(path, constants.O_RDWR | constants.O_NOCTTY | constants.O_NONBLOCK);
  } catch (error) {
    throw systemFault(`open ${path}`, error);
  }
  try {
    if (!isatty(port)) throw new InputError(`${path} is not a serial port`);
    const settings = [String(baud), "raw", "-echo", "-iexten", "cs8", "-parenb", "-cstopb", "-crtscts", "clocal"];
    const { status, stderr } = spawnSync(stty, settings, { stdio: [port, "ignore", "pipe"], encoding: "utf8" });
    if (status !== 0) throw new InputError(`cannot set ${path} to ${baud} baud: ${stderr.trim()}`);
    return new ReadStream(port);
  } catch (error) {
    closeSync(port);
    throw error;
  }
}

async function answers(board: Board): Promise<boolean> {
  for (let tries = 0; tries < GREETINGS; tries++) {
    try {
      await board.link.request(Command.Report, {}, GREETING_MS);
      return true;
    } catch (error) {
      if (!(error instanceof LinkError)) throw error;
    }
  }
  return false;
}

/** A board on a serial port. `press` works the link's contact, and `transmitting` is what the board reports. */
export async function openSerialBoard(path: string, baud: number = Link.Baud): Promise<Board> {
  const port = openPort(path, baud);
  const board = new Board(port);
  port.on("error", (error) => board.lose(`${path} has failed: ${error.message}`));
  port.on("end", () => board.lose(`${path} has closed`));
  if (await answers(board)) return board;
  await board.close();
  throw new InputError(`no board answers on ${path} at ${baud} baud; check the cable, and that it has this firmware`);
}
