import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { buildFirmware } from "../../src/firmware/image.js";
import { SOURCES } from "../../src/firmware/kit.js";
import { builtFile } from "../../src/modules.js";
import { tool } from "./needs.js";

export const firmwareTools = ["make", "arm-none-eabi-gcc", "qemu-system-arm"].map(tool);

const changedAt = (path: string) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

/** For `beforeAll`: builds the firmware unless it is newer than all that goes into it. */
export async function freshFirmware() {
  const inputs = [
    builtFile("kit/core/compiled.inc"),
    ...readdirSync(SOURCES, { recursive: true, encoding: "utf8" }).map((name) => join(SOURCES, name)),
  ];
  if (changedAt(builtFile("firmware.bin")) <= Math.max(...inputs.map(changedAt))) await buildFirmware();
}
