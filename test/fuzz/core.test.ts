import { spawnSync } from "node:child_process";
import { expect, it } from "vitest";
import { State } from "../../assembly/abi.js";
import { MachineState } from "../../assembly/calls-abi.js";
import { MonpState } from "../../assembly/monp-abi.js";
import { CallState } from "../../assembly/server-abi.js";
import { scratchFolder } from "../support/cli.js";
import { describeWith, tool } from "../support/needs.js";
import { SEARCH, buildFuzzer } from "./targets.js";

const libraries = spawnSync("clang", ["-fsanitize=fuzzer,address", "-xc", "-", "-o", "/dev/null"], {
  input: "int LLVMFuzzerTestOneInput(void) { return 0; }",
});
const libFuzzer = { name: "clang with libFuzzer", present: libraries.status === 0 };

const maskOf = (states: object) =>
  Object.values(states).reduce((mask, state) => (typeof state === "number" ? mask | (1 << state) : mask), 0);

describeWith([tool("wasm2c"), libFuzzer], "libFuzzer, with sanitizers", () => {
  it.each([
    { target: "codec", runs: 100_000, states: 0 },
    { target: "radio", runs: 30_000, states: maskOf(State) },
    // A call never goes back to its first state.
    { target: "server", runs: 30_000, states: maskOf(CallState) & ~(1 << CallState.StartStop) },
    { target: "calls", runs: 50_000, states: maskOf(MachineState) },
    { target: "monp", runs: 20_000, states: maskOf(MonpState) },
  ] as const)(
    "finds no fault in the $target",
    async ({ target, runs, states }) => {
      const cwd = scratchFolder();
      const args = [...SEARCH, `-seed=${process.env.SEED ?? 24380}`, `-runs=${runs}`];
      const { status, stderr } = spawnSync(await buildFuzzer(target, cwd), args, { cwd, encoding: "utf8" });
      expect(status, stderr.replace(/^#\d+\s+(NEW|REDUCE).*\n/gm, "")).toBe(0);
      expect(stderr).toContain(`Done ${runs} runs`);
      if (states) expect(stderr).toContain(`states reached: 0x${states.toString(16)}\n`);
    },
    180_000,
  );
});
