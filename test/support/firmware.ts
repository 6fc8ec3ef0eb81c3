import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { buildFirmware } from "../../src/firmware/image.js";
import { SOURCES } from "../../src/firmware/kit.js";
import { boardOf } from "../../src/lab/board/image.js";
import { builtFile } from "../../src/modules.js";
import { tool } from "./needs.js";

export const firmwareTools = ["make", "arm-none-eabi-gcc", "qemu-system-arm"].map(tool);

const DEFAULT_BOARD = "lm3s6965evb";

const changedAt = (path: string) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

/** The path of a board's ELF file, which is built unless it is newer than all that goes into it. */
export async function firmwareImage(board: string) {
  const name = board === DEFAULT_BOARD ? "firmware" : `firmware-${board}`;
  const inputs = [
    builtFile("kit/core/compiled.inc.gz"),
    ...readdirSync(SOURCES, { recursive: true, encoding: "utf8" }).map((name) => join(SOURCES, name)),
  ];
  const image = builtFile(`${name}.bin`);
  // `npm run firmware BOARD` may have left another board's image under the default's name.
  const isFresh = changedAt(image) > Math.max(...inputs.map(changedAt)) && boardOf(image).name === board;
  if (!isFresh) await buildFirmware(board, name);
  return builtFile(`${name}.elf`);
}

/** For `beforeAll`, where a test relies on build/firmware.elf and .bin, which the commands take by default. */
export async function freshFirmware() {
  await firmwareImage(DEFAULT_BOARD);
}
