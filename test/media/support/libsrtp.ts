import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll, beforeAll } from "vitest";
import { tool } from "../../support/needs.js";

export const libsrtpNeeds = [tool("gcc"), { name: "libsrtp2-dev", present: existsSync("/usr/include/srtp2/srtp.h") }];

/** For a group of tests. Each call of the result is a new session of libsrtp.c, which answers each line. */
export function buildLibsrtp() {
  let folder;
  beforeAll(() => {
    folder = mkdtempSync(join(tmpdir(), "mcptt-"));
    const source = fileURLToPath(new URL("libsrtp.c", import.meta.url));
    execFileSync("gcc", ["-Wall", "-Werror", source, "-lsrtp2", "-o", join(folder, "libsrtp")]);
  });
  afterAll(() => rmSync(folder, { recursive: true }));
  return (keyAndSalt: string, mki: string, lines: string[]) =>
    execFileSync(join(folder, "libsrtp"), [keyAndSalt, mki], { input: lines.join("\n"), encoding: "utf8" })
      .trim()
      .split("\n");
}
