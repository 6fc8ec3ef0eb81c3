import { afterAll, beforeAll, expect, it } from "vitest";
import { boardPlayer, startTestBoard } from "../../src/lab/board/player.js";
import { createTracePlayer } from "../../src/lab/trace/player.js";
import { firmwareTools, freshFirmware } from "../support/firmware.js";
import { describeWith, referenceData } from "../support/needs.js";
import { referenceTraces } from "../support/reference.js";

describeWith(firmwareTools, "the firmware gives the same output as V8", () => {
  let board;
  beforeAll(async () => {
    await freshFirmware();
    board = await startTestBoard();
  });
  afterAll(() => board?.close());

  async function compare({ config, inputs }) {
    const [firmware, v8] = [await boardPlayer(board, config), await createTracePlayer(config, { events: true })];
    const outputs = [];
    for (const line of inputs) outputs.push(...(await firmware.step(line)));
    expect(outputs).toEqual(inputs.flatMap((line) => v8.step(line)));
    return outputs;
  }

  describeWith([referenceData], "for the traces from NIST's model", () => {
    it.each(referenceTraces())("$name", compare);
  });
});
