// The flash, RAM and instructions of each of the kit's engines, on an emulated Cortex-M3.

import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { imageSize } from "../../src/firmware/image.js";
import { obtainWasm3Source } from "../../src/lab/engines/wasm3-source.js";
import { SMALL_WASM3, buildLibrary, here, instructionsOf, runProgram } from "../embed/mps2/run.js";
import { kitIn } from "../support/kit.js";
import type { Figure } from "./benchmark.js";

async function measureEngine(
  name: string,
  optimisation: string,
  variables: string[],
  libraries?: string[],
): Promise<Figure[]> {
  const engine = `${name} ${optimisation}`;
  const folder = await mkdtemp(join(tmpdir(), "mcptt-"));
  try {
    const inKit = kitIn(folder);
    await buildLibrary(inKit, [`ENGINE=${name}`, ...variables], optimisation);
    const lines = (await runProgram(inKit, here("measure.c"), libraries)).trim().split("\n");
    const [heard, press, taken, heap, stack] = lines.map((line) => parseInt(line, 16));
    const { flash, ram } = await imageSize(join(folder, "program.elf"));
    return [
      { name: `${engine}: flash`, value: flash, unit: "bytes" },
      { name: `${engine}: RAM, with heap and stack`, value: ram + heap + stack, unit: "bytes" },
      { name: `${engine}: of that, stack`, value: stack, unit: "bytes" },
      { name: `${engine}: a heard RTP packet`, value: instructionsOf(heard), unit: "instructions" },
      { name: `${engine}: a press`, value: instructionsOf(press), unit: "instructions" },
      { name: `${engine}: a radio's Floor Taken`, value: instructionsOf(taken), unit: "instructions" },
    ];
  } finally {
    await rm(folder, { recursive: true });
  }
}

/** WAMR is measured if $WAMR names the folder of its headers, and $WAMR_LIBRARY its library for a Cortex-M3. */
export async function measure(): Promise<Figure[]> {
  const wasm3 = await obtainWasm3Source();
  const memory = "MEMORY=(1500+MCPTT_RADIO_SIZE(8))";
  const { WAMR, WAMR_LIBRARY } = process.env;
  return [
    ...(await measureEngine("compiled", "-O2", [memory])),
    ...(await measureEngine("compiled", "-Os", [memory])),
    ...(await measureEngine("wasm3", "-Os", [`WASM3=${wasm3}`, `CPPFLAGS=${SMALL_WASM3}`])),
    ...(WAMR && WAMR_LIBRARY ? await measureEngine("wamr", "-Os", [`WAMR=${WAMR}`], [WAMR_LIBRARY]) : []),
  ];
}
