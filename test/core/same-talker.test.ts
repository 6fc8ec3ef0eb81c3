import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { it } from "vitest";
import { Input, Limit } from "../../assembly/abi.js";
import { bindRadioCore } from "../../src/core/radio-core.js";
import { radioPlayer } from "../../src/lab/trace/radio.js";
import { scratchFolder } from "../support/cli.js";
import { randomTrace } from "../support/random-inputs.js";
import { fuzzRuns, sized } from "../support/seed.js";

it("the short path for the same talker's media leaves the radio just as the machines would", async () => {
  const file = join(scratchFolder(), "radio.wasm");
  execFileSync("node_modules/.bin/asc", ["test/assembly/machines-only.ts", "--target", "radio", "-O0", "-o", file]);
  const module = await WebAssembly.compile(readFileSync(file));

  fc.assert(
    fc.property(randomTrace(200), ({ config, inputs }) => {
      const { exports } = new WebAssembly.Instance(module);
      const size = exports.radioSize(config.queueCapacity) - Limit.RadioScratch;

      function radioInput(address, now, input, value) {
        if (input !== Input.Media) return exports.radioInput(address, now, input, value);
        const state = Buffer.from(exports.memory.buffer, address + Limit.RadioScratch, size);
        const before = Buffer.from(state);
        const outcome = (status) => ({
          status,
          hasOutput: exports.radioOutput(address) !== 0,
          state: state.toString("hex"),
        });
        const expected = outcome(exports.mediaByMachines(address, now, value));
        state.set(before);
        const status = exports.radioInput(address, now, input, value);
        assert.deepEqual(outcome(status), expected);
        return status;
      }

      const player = radioPlayer(bindRadioCore({ exports: { ...exports, radioInput } }), config);
      for (const line of inputs) player.step(line);
    }),
    fuzzRuns(sized(50, 150)),
  );
});
