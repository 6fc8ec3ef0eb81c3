// `npm run fuzz [-- SECONDS]`: a long run of every fuzzer, with new seeds. docs/contributing/testing.md has more.

import { spawnSync } from "node:child_process";
import { randomInt } from "node:crypto";
import { mkdirSync } from "node:fs";
import { builtFile } from "../../src/modules.js";
import { type FuzzTarget, SEARCH, TARGETS, buildFuzzer } from "./targets.js";

const seconds = Number(process.argv[2] ?? 300);
if (!Number.isInteger(seconds) || seconds < 1) {
  console.error("Usage: npm run fuzz [-- SECONDS], a whole number for each of the core's targets");
  process.exit(2);
}

const failed: string[] = [];
for (const target of Object.keys(TARGETS) as FuzzTarget[]) {
  const cwd = builtFile(`fuzz/${target}`);
  mkdirSync(`${cwd}/corpus`, { recursive: true });
  console.log(`Fuzzing the ${target} for ${seconds} s in ${cwd}`);
  const args = [...SEARCH, `-max_total_time=${seconds}`, "corpus"];
  if (spawnSync(await buildFuzzer(target, cwd), args, { cwd, stdio: "inherit" }).status !== 0) failed.push(target);
}

const env = { SEED: String(randomInt(2 ** 31)), FUZZ_SCALE: String(Math.ceil(seconds / 3)), ...process.env };
console.log(`Fuzzing the host's parsers with SEED=${env.SEED} FUZZ_SCALE=${env.FUZZ_SCALE}`);
const vitest = ["vitest", "run", "--testTimeout=0", ".fuzz.test.ts"];
if (spawnSync("npx", vitest, { env, stdio: "inherit" }).status !== 0) failed.push("parsers");

console.log(failed.length ? `Failed: ${failed.join(", ")}` : "Nothing found");
process.exitCode = failed.length ? 1 : 0;
