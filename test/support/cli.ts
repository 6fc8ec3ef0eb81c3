import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { onTestFinished } from "vitest";

export const cliPath = fileURLToPath(new URL("../../build/cli.js", import.meta.url));

/** Runs the built command to its end. */
export function mcptt(args: string[], input?: string | Uint8Array) {
  return spawnSync(process.execPath, [cliPath, ...args], {
    input,
    encoding: "utf8",
    maxBuffer: 1 << 28,
    timeout: 55_000,
  });
}

/** A folder that is removed when the running test ends. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), "mcptt-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}
