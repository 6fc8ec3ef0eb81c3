// Programs for an emulated Cortex-M3, linked with the kit's library as a user's firmware would be.

import { fileURLToPath } from "node:url";
import type { kitIn } from "../../support/kit.js";

type InKit = ReturnType<typeof kitIn>;

export const here = (name: string) => fileURLToPath(new URL(name, import.meta.url));

/** Under -icount each instruction takes 2^SHIFT ns, and a tick of this board's SysTick takes 40. */
const SHIFT = 7;
export const instructionsOf = (ticks: number) => Math.round((ticks * 40) / 2 ** SHIFT);

const PROCESSOR = ["-mcpu=cortex-m3", "-mthumb", "-ffunction-sections", "-fdata-sections"];
const BARE_METAL = ["-nostartfiles", "--specs=nano.specs", "--specs=nosys.specs", "-Wl,--gc-sections"];

/** As the kit's README advises. */
export const SMALL_WASM3 = [
  "-Dd_m3HasFloat=0",
  "-Dd_m3NoFloatDynamic=0",
  "-Dd_m3VerboseErrorMessages=0",
  "-Dd_m3CodePageAlignSize=1024",
  "-Dd_m3MaxFunctionStackHeight=128",
].join(" ");

/** `variables` choose the engine. */
export async function buildLibrary(inKit: InKit, variables: string[], optimisation = "-Os") {
  const tools = ["CC=arm-none-eabi-gcc", "AR=arm-none-eabi-ar", `CFLAGS=${PROCESSOR.join(" ")} ${optimisation}`];
  await inKit("make", "-j2", "libmcptt.a", ...tools, ...variables);
}

/** Links `source` into program.elf, runs that, and returns what it printed. */
export async function runProgram(inKit: InKit, source: string, libraries: string[] = []) {
  const inputs = [source, here("board.c"), "libmcptt.a", ...libraries, "-lm", "-T", here("memory.ld")];
  await inKit("arm-none-eabi-gcc", ...PROCESSOR, "-Os", ...BARE_METAL, "-Iinclude", ...inputs, "-o", "program.elf");
  const machine = ["-M", "mps2-an385", "-display", "none", "-nic", "none", "-icount", `shift=${SHIFT}`];
  const console = ["-chardev", "stdio,id=console", "-semihosting-config", "enable=on,chardev=console"];
  return (await inKit("qemu-system-arm", ...machine, ...console, "-kernel", "program.elf")).stdout;
}
