import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { describe, it } from "vitest";

/** Something outside the project that a group of tests depends on. */
export interface Need {
  name: string;
  present: boolean;
}

export const tool = (name: string): Need => ({
  name,
  present: spawnSync("sh", ["-c", 'command -v "$0"', name]).status === 0,
});

/** Packets and traces from other implementations. They are kept beside the checkout, not in it. */
export const referencePath = (path: string) => fileURLToPath(new URL(`../../../shared/${path}`, import.meta.url));
export const referenceData: Need = { name: "the reference data", present: existsSync(referencePath("vectors")) };

/** Like `describe`, but a missing need skips the group for users and fails it in CI. `body` then never runs. */
export function describeWith(needs: Need[], title: string, body: () => void) {
  const missing = needs.filter((need) => !need.present).map((need) => need.name);
  if (missing.length === 0) describe(title, body);
  else
    it(`${title} (needs ${missing.join(", ")})`, (context) => {
      if (process.env.CI) throw new Error(`missing in CI: ${missing.join(", ")}`);
      context.skip();
    });
}
