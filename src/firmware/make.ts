// `npm run firmware [BOARD]`

import { InputError } from "../core/errors.js";
import { buildFirmware, imageSize } from "./image.js";

try {
  await buildFirmware(process.argv[2]);
  const { flash, ram } = await imageSize();
  console.log(`build/firmware.elf, build/firmware.bin: ${flash} bytes of flash, ${ram} of RAM`);
} catch (error) {
  if (!(error instanceof InputError)) throw error;
  console.error(`Cannot build the firmware: ${error.message}`);
  process.exitCode = 1;
}
