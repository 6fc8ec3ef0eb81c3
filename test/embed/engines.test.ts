import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { targets } from "../../src/lab/trace/targets.js";
import { mcptt } from "../support/cli.js";
import { describeWith, referenceData, referencePath, tool } from "../support/needs.js";
import { comparable, referenceTraces } from "../support/reference.js";

async function replay(target: string, config, inputs) {
  const player = await targets.get(target)!.open(config);
  return inputs.flatMap((line) => player.step(line));
}

describe.each([
  { target: "native", needs: [tool("wasm2c"), tool("gcc")] },
  { target: "polywasm", needs: [] },
])("$target", ({ target, needs }) => {
  describeWith([...needs, referenceData], "beside V8", () => {
    it.each(referenceTraces())("gives the same lines for $name", async ({ config, inputs, outputs }) => {
      const lines = await replay(target, config, inputs);
      expect(comparable(lines)).toEqual(comparable(outputs));
      expect(lines).toEqual(await replay("node", config, inputs));

      const extended = { ...config, standard: false };
      expect(await replay(target, extended, inputs)).toEqual(await replay("node", extended, inputs));
    });

    it("is a target of mcptt replay", () => {
      const trace = join(referencePath("traces"), referenceTraces()[0].name);
      const { stdout } = mcptt(["replay", "--events", trace]);
      expect(stdout).toContain('"out":"state"');
      expect(mcptt(["replay", "--events", "--target", target, trace])).toMatchObject({ status: 0, stdout });
    });
  });
});
