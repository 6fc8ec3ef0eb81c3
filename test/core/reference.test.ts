import { expect, it } from "vitest";
import { fromHex, toHex } from "../../src/core/hex.js";
import { createTracePlayer, loadRadioCore } from "../../src/index.js";
import { describeWith, referenceData } from "../support/needs.js";
import { comparable, referenceLines, referenceTraces } from "../support/reference.js";

const core = await loadRadioCore();

describeWith([referenceData], "packets from other implementations", () => {
  const vectors = referenceLines("vectors/floor-messages.jsonl");
  const odd = referenceLines("vectors/odd-packets.jsonl");

  it.each(vectors)("$name", (vector) => {
    const messages = core.decode(fromHex(vector.hex));
    expect(messages).toMatchObject([vector.expect]);
    expect(toHex(core.encode(messages[0]))).toBe(vector.hex);
  });

  it.each(odd.slice(0, -1))("$name does no harm", ({ hex }) => {
    const radio = core.createRadio({ userId: "sip:a@example.org" });
    radio.handle(0, { in: "call-start", originator: true });
    expect(radio.handle(1, { in: "datagram", datagram: fromHex(hex) }).events).toMatchObject([{ event: "dropped" }]);
  });

  it("a Track Info with the standard's length decodes", () => {
    const [{ fields }] = core.decode(fromHex(odd.at(-1).hex));
    expect(fields).toEqual([
      { id: 0, priority: 255 },
      { id: 6, userId: "some" },
      {
        id: 11,
        queueing: true,
        participantType: "some1",
        references: [0x10203040, 0x20304050, 0x30405060],
        shortLength: true,
      },
    ]);
  });
});

describeWith([referenceData], "traces from NIST's model", () => {
  it.each(referenceTraces())("$name", async ({ config, inputs, outputs }) => {
    const player = await createTracePlayer(config);
    expect(comparable(inputs.flatMap((line) => player.step(line)))).toEqual(comparable(outputs));
  });
});
