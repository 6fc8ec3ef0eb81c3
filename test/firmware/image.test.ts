import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { boardOf } from "../../src/lab/board/image.js";
import { scratchFolder } from "../support/cli.js";
import { firmwareImage, firmwareTools } from "../support/firmware.js";
import { describeWith } from "../support/needs.js";

describeWith(firmwareTools, "an image's board", () => {
  it.each(["lm3s6965evb", "stm32f405"])("is known from the %s's .elf and .bin", { timeout: 120_000 }, async (name) => {
    const [elf, plain] = [await firmwareImage(name), join(scratchFolder(), "any name")];
    execFileSync("arm-none-eabi-objcopy", ["-O", "binary", elf, plain]);
    expect([boardOf(elf).name, boardOf(plain).name]).toEqual([name, name]);
  });
});

it.each([
  ["an empty file", ""],
  ["Intel hex", ":020000040800F2\r\n:10000000000400205D2E0008\r\n"],
  ["an image for another chip", new Uint8Array(Uint32Array.of(0x20000400, 0x10000101).buffer)],
  ["a program for another processor", Buffer.from(`7f454c46020101${"00".repeat(9)}03003e000100000040100000`, "hex")],
])("refuses %s", (_, content) => {
  const path = join(scratchFolder(), "firmware.bin");
  writeFileSync(path, content);
  expect(() => boardOf(path)).toThrow(`${path} is not an .elf or .bin image for a board that can be emulated`);
});

it("says why an image cannot be read", () => {
  expect(() => boardOf(scratchFolder())).toThrow(/cannot read .*directory/);
});
