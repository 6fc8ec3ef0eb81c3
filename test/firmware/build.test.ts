import { spawnSync } from "node:child_process";
import { readdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { afterEach, expect, it, vi } from "vitest";
import { SOURCES, buildFirmware } from "../../src/firmware/image.js";
import { locate } from "../../src/lab/programs.js";
import { scratchFolder } from "../support/cli.js";
import { describeWith, tool } from "../support/needs.js";

afterEach(() => vi.unstubAllEnvs());

it("names a missing tool and its package", async () => {
  vi.stubEnv("PATH", scratchFolder());
  await expect(buildFirmware()).rejects.toThrow("wasm2c is not on the PATH; on Debian, install wabt");
});

it("names a board that has no port", async () => {
  await expect(buildFirmware("other")).rejects.toThrow('there is no board "other"');
});

describeWith([tool("wasm2c")], "with wabt alone", () => {
  it("asks for the compiler", async () => {
    const folder = scratchFolder();
    symlinkSync(locate("wasm2c", "wabt"), join(folder, "wasm2c"));
    vi.stubEnv("PATH", folder);
    await expect(buildFirmware()).rejects.toThrow("install gcc-arm-none-eabi");
  });
});

describeWith([tool("clang-format")], "the firmware's C", () => {
  it("is formatted", () => {
    const files = readdirSync(SOURCES, { recursive: true, encoding: "utf8" }).filter((name) => /\.[ch]$/.test(name));
    const { status, stderr } = spawnSync("clang-format", ["--dry-run", "-Werror", ...files], {
      cwd: SOURCES,
      encoding: "utf8",
    });
    expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
  });
});
