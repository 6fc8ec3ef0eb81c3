import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { targets } from "../../src/lab/trace/targets.js";
import { mcptt } from "../support/cli.js";
import { describeWith, referenceData, referencePath, tool } from "../support/needs.js";
import { wasm3Source } from "../support/kit.js";
import { comparable, referenceTraces } from "../support/reference.js";

async function replay(target: string, config, inputs) {
  const player = await targets.get(target)!.open(config);
  return inputs.flatMap((line) => player.step(line));
}

describe.each([
  { target: "native", needs: [tool("wasm2c"), tool("gcc")] },
  { target: "polywasm", needs: [] },
  { target: "wasm3", needs: [tool("gcc"), wasm3Source] },
])("$target", ({ target, needs }) => {
  describeWith(needs, "running server.wasm", () => {
    it("gives the same lines as V8", async () => {
      const config = { role: "server", ssrc: 9, preemptivePriority: 7, onPreemption: "dual-floor" };
      const fmtp = "mc_queueing;mc_priority=9";
      const inputs = [
        ...[1, 2, 3].map((ssrc) => ({ t: 0, in: "join", ssrc, userId: `sip:engine-${ssrc}@example.org`, fmtp })),
        ...[1, 2, 3].map((ssrc) => ({
          t: ssrc,
          in: "message",
          message: { type: "Floor Request", ssrc, priority: 3 * ssrc },
        })),
        { t: 20, in: "media", ssrc: 1 },
        { t: 60_000, in: "end" },
      ];
      const lines = await replay(target, config, inputs);
      expect(lines.filter(({ message }) => message?.type === "Floor Granted").length).toBeGreaterThanOrEqual(3);
      expect(lines).toEqual(await replay("node", config, inputs));
    });
  });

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
