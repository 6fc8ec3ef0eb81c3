import { spawnSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { afterEach, expect, it, vi } from "vitest";
import { buildFirmware } from "../../src/firmware/image.js";
import { packageFile } from "../../src/modules.js";
import { scratchFolder } from "../support/cli.js";
import { describeWith, tool } from "../support/needs.js";

afterEach(() => vi.unstubAllEnvs());

it("names a missing make", async () => {
  vi.stubEnv("PATH", scratchFolder());
  await expect(buildFirmware()).rejects.toThrow("make is not on the PATH; on Debian, install make");
});

describeWith([tool("make")], "the firmware's build", () => {
  it("names a board that has no port", async () => {
    await expect(buildFirmware("other")).rejects.toThrow(/there is no board "other"; choose from .*lm3s6965evb/);
  });

  it("names a missing compiler and its package", async () => {
    vi.stubEnv("CROSS", "absent-");
    await expect(buildFirmware()).rejects.toThrow(
      "absent-gcc is not on the PATH; on Debian, install gcc-arm-none-eabi",
    );
  });
});

describeWith([tool("clang-format")], "the C source", () => {
  it("is formatted", () => {
    const cwd = packageFile("src");
    const files = readdirSync(cwd, { recursive: true, encoding: "utf8" }).filter((name) => /\.[ch]$/.test(name));
    const { status, stderr } = spawnSync("clang-format", ["--dry-run", "-Werror", ...files], { cwd, encoding: "utf8" });
    expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
  });
});
