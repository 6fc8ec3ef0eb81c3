import { readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, it, onTestFinished } from "vitest";
import { execFileSync } from "node:child_process";
import { meetsTarget } from "../bench/benchmark.js";
import { measure } from "../bench/cortex-m3.js";
import { Meter } from "../bench/cortex-m3/meter.js";
import { PRESS, USUAL_ID, situations } from "../bench/cortex-m3/situations.js";
import { SHORTLIST } from "../bench/cortex-m3/worst.js";
import { scratchFolder } from "../support/cli.js";
import { firmwareImage, firmwareTools, freshFirmware } from "../support/firmware.js";
import { describeWith } from "../support/needs.js";

/** In order of address. */
const symbols = (image: string) =>
  execFileSync("arm-none-eabi-nm", ["-n", image], { encoding: "utf8" })
    .trim()
    .split("\n")
    .map((line) => ({ address: parseInt(line, 16), name: line.split(" ").at(-1)! }));

describeWith(firmwareTools, "the firmware", () => {
  beforeAll(freshFirmware);

  it("keeps its budgets of flash, RAM and instructions", { timeout: 300_000 }, async () => {
    const figures = await measure(SHORTLIST);
    expect(figures.filter((figure) => !meetsTarget(figure) || !(figure.value > 0))).toEqual([]);
  });

  it("counts what QEMU counts in single steps, and a few for the stopwatch", async () => {
    const log = join(scratchFolder(), "steps.log");
    const meter = await Meter.start(["-singlestep", "-D", log]);
    onTestFinished(() => meter.board.close());
    await meter.prepare(situations(USUAL_ID).silence);
    await meter.board.qemu.monitor("log exec,nochain");
    const { all } = await meter.count(PRESS);
    await meter.board.qemu.monitor("log none");

    const table = symbols(await firmwareImage("lm3s6965evb"));
    const functions = [...readFileSync(log, "utf8").matchAll(/^Trace .*?\/(\w+)\//gm)].map(
      ([, at]) => table.findLast(({ address }) => address <= parseInt(at, 16))!.name,
    );
    const steps = functions.filter((name) => /^(core_input|w2c_|Z_radio)/.test(name)).length;
    expect(all - steps).toBeGreaterThanOrEqual(0);
    expect(all - steps).toBeLessThanOrEqual(12);
  });

  it.each(["lm3s6965evb", "stm32f405"])("has no allocator on the %s", { timeout: 120_000 }, async (board) => {
    expect(symbols(await firmwareImage(board)).filter(({ name }) => /alloc|sbrk|free/.test(name))).toEqual([]);
  });
});
