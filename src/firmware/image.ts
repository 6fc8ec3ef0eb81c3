// An image for a board, built as a user builds it: from the kit, with make.

import { mkdtemp, rename, rm } from "node:fs/promises";
import { join } from "node:path";
import { locate, run } from "../lab/programs.js";
import { builtFile } from "../modules.js";
import { writeKit } from "./kit.js";

/** Writes build/NAME.elf and build/NAME.bin. `board` names a folder beside this file; the Makefile has the default. */
export async function buildFirmware(board?: string, name = "firmware"): Promise<void> {
  const make = locate("make", "make");
  const kit = await mkdtemp(builtFile("firmware-"));
  try {
    writeKit(kit);
    const variables = ["WARNINGS=-Wall -Wextra -Werror", ...(board ? [`BOARD=${board}`] : [])];
    await run(make, ["-C", kit, "firmware.bin", ...variables]);
    for (const kind of ["elf", "bin"]) await rename(join(kit, `firmware.${kind}`), builtFile(`${name}.${kind}`));
  } finally {
    await rm(kit, { recursive: true, force: true });
  }
}

/** In bytes. The RAM includes all that is set aside for the stack. */
export async function imageSize(image = builtFile("firmware.elf")): Promise<{ flash: number; ram: number }> {
  const table = await run(locate("arm-none-eabi-size", "binutils-arm-none-eabi"), [image]);
  const [text = 0, data = 0, bss = 0] = (table.match(/\d+/g) ?? []).map(Number);
  return { flash: text + data, ram: data + bss };
}
