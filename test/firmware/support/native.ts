import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll, beforeAll } from "vitest";
import { SOURCES } from "../../../src/firmware/kit.js";
import { builtFile } from "../../../src/modules.js";
import { STRICT_C } from "../../support/kit.js";

const SANITIZERS = ["-g", "-O1", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"];

/** Builds native.c for the tests of this group. The function that it returns throws if a sanitizer objects. */
export function nativeFirmware(part: "link" | "button" | "inbox") {
  let folder: string;
  beforeAll(() => {
    folder = mkdtempSync(join(tmpdir(), "mcptt-"));
    const sources = [
      fileURLToPath(new URL("native.c", import.meta.url)),
      join(SOURCES, "link.c"),
      join(SOURCES, "button.c"),
      join(SOURCES, "cortex-m/inbox.c"),
    ];
    execFileSync("clang", [
      ...STRICT_C,
      ...SANITIZERS,
      "-I",
      SOURCES,
      "-I",
      builtFile("kit/firmware"),
      "-I",
      fileURLToPath(new URL(".", import.meta.url)),
      ...sources,
      "-o",
      join(folder, "native"),
    ]);
  });
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return (input: Uint8Array) =>
    execFileSync(join(folder, "native"), { input, env: { PART: part }, maxBuffer: 1 << 26 });
}
