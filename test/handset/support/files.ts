import { randomBytes } from "node:crypto";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { onTestFinished, vi } from "vitest";
import { scratchFolder } from "../../support/cli.js";

export function saved(name: string, text: string) {
  const path = join(scratchFolder(), name);
  writeFileSync(path, text);
  return path;
}

export function keyFile() {
  vi.stubEnv("STATE_DIRECTORY", scratchFolder());
  onTestFinished(() => void vi.unstubAllEnvs());
  return saved("group.key", randomBytes(28).toString("hex"));
}
