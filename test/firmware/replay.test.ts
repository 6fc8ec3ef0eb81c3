import fc from "fast-check";
import { afterAll, beforeAll, expect, it } from "vitest";
import { boardPlayer, startTestBoard } from "../../src/lab/board/player.js";
import { createTracePlayer } from "../../src/lab/trace/player.js";
import { mcptt } from "../support/cli.js";
import { firmwareImage, firmwareTools, freshFirmware } from "../support/firmware.js";
import { describeWith, referenceData, referencePath } from "../support/needs.js";
import { randomTrace } from "../support/random-inputs.js";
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

    it("through mcptt replay --target qemu", () => {
      const [node, qemu] = ["node", "qemu"].map((target) =>
        mcptt(["replay", "--events", "--target", target, referencePath("traces/005-r1.jsonl")]),
      );
      expect(qemu).toMatchObject({ status: 0, stderr: "", stdout: node.stdout });
    });

    it("through --image, on the STM32F405", { timeout: 120_000 }, async () => {
      const replay = (...flags) => mcptt(["replay", "--events", ...flags, referencePath("traces/005-r1.jsonl")]);
      const image = `--image=${await firmwareImage("stm32f405")}`;
      expect(replay("--target=qemu", image)).toMatchObject({ status: 0, stderr: "", stdout: replay().stdout });
      expect(replay(image)).toMatchObject({ status: 2, stderr: expect.stringContaining("only for --target qemu") });
    });
  });

  it("for random traces with the extensions, on and off the network", async () => {
    const seen = new Set();
    for (const trace of fc.sample(randomTrace(150), 20)) {
      for (const { state, event } of await compare(trace)) seen.add(state ?? event);
    }
    const rare = [
      "queued",
      "pending-granted",
      "pending-release",
      "overridden",
      "time-over",
      "ssrc-collision",
      "dropped",
      "talker-call-type",
    ];
    expect([...seen]).toEqual(expect.arrayContaining(rare));
  });

  it("for datagrams that are empty, too long, or many messages", async () => {
    const request = "80cc0003000000024d43505406026162";
    const datagrams = [
      "",
      request.repeat(93),
      `${request}80`,
      request.padEnd(3000, "0"),
      request.repeat(94),
      request.repeat(4000),
    ];
    const outputs = await compare({
      config: { userId: "sip:engine-1@example.org", ssrc: 1 },
      inputs: [
        { t: 0, in: "call-start", originator: true },
        ...datagrams.map((hex) => ({ t: 1, in: "datagram", hex })),
      ],
    });
    expect(outputs.filter(({ message }) => message?.type === "Floor Deny")).toHaveLength(94);
    expect(outputs.flatMap(({ fault }) => fault ?? [])).toEqual(["truncated", "truncated", "too-long", "too-long"]);
  });

  it("or says what the firmware cannot do", async () => {
    await expect(boardPlayer(board, { role: "server" })).rejects.toThrow(/on the firmware, role/);
    await expect(boardPlayer(board, { userId: "a", queueCapacity: 9 })).rejects.toThrow(/on a board, queueCapacity/);
  });
});
