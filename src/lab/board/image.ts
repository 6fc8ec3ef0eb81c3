// Which board an image was built for. Its first instruction lies in that board's flash.

import { closeSync, openSync, readSync } from "node:fs";
import { InputError } from "../../core/errors.js";
import { systemFault } from "../../input/files.js";

const BOARDS = [
  { name: "lm3s6965evb", machine: "lm3s6965evb", flash: 0x0000_0000, flashSize: 256 << 10, hasFifo: true },
  { name: "stm32f405", machine: "netduinoplus2", flash: 0x0800_0000, flashSize: 1024 << 10, hasFifo: false },
] as const;

/** `name` is its folder in src/firmware, and `machine` its name in QEMU. `hasFifo` is about its UART. */
export type KnownBoard = (typeof BOARDS)[number];

const ELF = { magic: 0x464c457f, machineAt: 18, arm: 40, entryAt: 24 };
/** A plain image starts with its vector table: the top of the stack, which is in RAM, and then the entry. */
const PLAIN = { ram: 0x2000_0000, ramEnd: 0x4000_0000, entryAt: 4 };

/** A short file reads as if it went on with zeros. */
function readStart(path: string): Buffer {
  const start = Buffer.alloc(ELF.entryAt + 4);
  let file: number | undefined;
  try {
    file = openSync(path, "r");
    readSync(file, start);
    return start;
  } catch (error) {
    throw systemFault(`read ${path}`, error);
  } finally {
    if (file !== undefined) closeSync(file);
  }
}

function entryOf(start: Buffer): number | undefined {
  const first = start.readUInt32LE(0);
  if (first === ELF.magic && start.readUInt16LE(ELF.machineAt) === ELF.arm) return start.readUInt32LE(ELF.entryAt);
  return first > PLAIN.ram && first < PLAIN.ramEnd ? start.readUInt32LE(PLAIN.entryAt) : undefined;
}

/** Takes an ELF file or a plain binary. */
export function boardOf(path: string): KnownBoard {
  const entry = entryOf(readStart(path));
  const board = BOARDS.find(({ flash, flashSize }) => entry && entry >= flash && entry < flash + flashSize);
  if (board) return board;
  const names = BOARDS.map(({ name }) => name).join(" or ");
  throw new InputError(`${path} is not an .elf or .bin image for a board that can be emulated: ${names}`);
}
