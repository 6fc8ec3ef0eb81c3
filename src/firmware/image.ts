// radio.wasm and the C in this folder, as an image for a board.

import { execFile } from "node:child_process";
import { existsSync } from "node:fs";
import { mkdtemp, readFile, readdir, rename, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { crc32 } from "node:zlib";
import { InputError } from "../core/errors.js";
import type { RadioExports } from "../core/radio.js";
import * as protocol from "../lab/board/protocol.js";
import { findWasm2c } from "../lab/engines/wasm2c.js";
import { locate } from "../lab/programs.js";
import { builtFile, instantiate } from "../modules.js";
import { snakeCase } from "./header/header.js";

export const SOURCES = fileURLToPath(new URL(".", import.meta.url));
export const DEFAULT_BOARD = "lm3s6965evb";
export const STRICT_C = ["-std=c11", "-Wall", "-Wextra", "-Werror"];

const PROCESSOR = ["-mcpu=cortex-m3", "-mthumb"];
const OPTIMISATION = ["-O3", "-flto", "-DNDEBUG", "-g", "-ffunction-sections", "-fdata-sections", "-Wl,--gc-sections"];
const BARE_METAL = ["-nostartfiles", "--specs=nano.specs"];

async function run(program: string, args: string[]): Promise<string> {
  try {
    return (await promisify(execFile)(program, args)).stdout.trim();
  } catch (error) {
    throw new InputError(`${program} failed:\n${(error as { stderr?: string }).stderr || error}`, { cause: error });
  }
}

async function findTools(): Promise<{ wasm2c: string; gcc: string; objcopy: string }> {
  const wasm2c = await findWasm2c();
  const gcc = locate("arm-none-eabi-gcc", "gcc-arm-none-eabi");
  const objcopy = locate("arm-none-eabi-objcopy", "binutils-arm-none-eabi");
  if (!existsSync(await run(gcc, ["-print-file-name=nano.specs"]))) {
    throw new InputError("arm-none-eabi-gcc has no C library; on Debian, install libnewlib-arm-none-eabi");
  }
  return { wasm2c, gcc, objcopy };
}

/** Command.TestMode is COMMAND_TEST_MODE. */
function enumeration(name: string, members: object): string {
  const lines = Object.entries(members)
    .filter(([, value]) => typeof value === "number")
    .map(([member, value]) => `  ${snakeCase(name + member).toUpperCase()} = ${value},\n`);
  return `enum ${snakeCase(name)} {\n${lines.join("")}};\n`;
}

/** Writes protocol.h, the numbers of the link, and module.h, the facts about this build of radio.wasm. */
export async function writeHeaders(folder: string): Promise<void> {
  const exports = (await instantiate("radio.wasm")).exports as unknown as RadioExports;
  const module = {
    MemoryStart: exports.memoryStart(),
    RadioSize: exports.radioSize(protocol.Link.QueueCapacity),
    Checksum: crc32(await readFile(builtFile("radio.wasm"))) | 0,
  };
  const write = (name: string, enumerations: object): Promise<void> =>
    writeFile(
      join(folder, name),
      ["#pragma once\n", ...Object.entries(enumerations).map((entry) => enumeration(...entry))].join("\n"),
    );
  await write("protocol.h", protocol);
  await write("module.h", { Module: module });
}

/**
 * wasm2c's C, with its bounds test rearranged. The test refuses the same accesses, but in this form gcc needs two
 * instructions for it, rather than five of 64-bit arithmetic. core.c has `offset_address`.
 */
async function translate(wasm2c: string, source: string): Promise<void> {
  await run(wasm2c, [builtFile("radio.wasm"), "-n", "radio", "-o", source]);
  const rearranged = (await readFile(source, "utf8"))
    .replace("offset + (uint64_t)len > mem->size", "len > mem->size || offset > mem->size - len")
    .replace(/\(u64\)\((\w+)\) \+ (\d+)u?/g, "offset_address($1, $2)");
  await writeFile(source, rearranged);
}

async function cFiles(folder: string): Promise<string[]> {
  const names = (await readdir(folder)).filter((name) => name.endsWith(".c"));
  return names.sort().map((name) => join(folder, name));
}

/** Writes build/firmware.elf and build/firmware.bin. `board` names a folder beside this file. */
export async function buildFirmware(board: string = DEFAULT_BOARD): Promise<void> {
  const port = join(SOURCES, board);
  const layout = join(port, "memory.ld");
  if (!existsSync(layout)) throw new InputError(`there is no board "${board}": ${layout} is missing`);
  const { wasm2c, gcc, objcopy } = await findTools();
  const work = await mkdtemp(builtFile("firmware-"));
  try {
    const [elf, bin] = [join(work, "firmware.elf"), join(work, "firmware.bin")];
    await writeHeaders(work);
    await translate(wasm2c, join(work, "radio.wasm.c"));
    // Generated code counts as the system's, which spares it our warnings. wasm-rt.h comes with wasm2c.
    const includes = [
      "-I",
      SOURCES,
      "-I",
      builtFile(""),
      "-isystem",
      work,
      "-idirafter",
      join(wasm2c, "../../include"),
    ];
    const sources = [...(await cFiles(SOURCES)), ...(await cFiles(port))];
    const flags = [...STRICT_C, ...PROCESSOR, ...OPTIMISATION, ...BARE_METAL];
    await run(gcc, [...flags, ...includes, ...sources, "-T", layout, "-o", elf]);
    await run(objcopy, ["-O", "binary", elf, bin]);
    await rename(elf, builtFile("firmware.elf"));
    await rename(bin, builtFile("firmware.bin"));
  } finally {
    await rm(work, { recursive: true, force: true });
  }
}

/** In bytes. The RAM includes all that is set aside for the stack. */
export async function imageSize(): Promise<{ flash: number; ram: number }> {
  const table = await run(locate("arm-none-eabi-size", "binutils-arm-none-eabi"), [builtFile("firmware.elf")]);
  const [text = 0, data = 0, bss = 0] = (table.match(/\d+/g) ?? []).map(Number);
  return { flash: text + data, ram: data + bss };
}
