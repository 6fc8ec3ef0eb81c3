import { expect, it } from "vitest";
import { fromHex, toHex } from "../../src/core/hex.js";
import { WireError, createTracePlayer, loadRadioCore } from "../../src/index.js";
import { flatten, unflatten } from "../../src/lab/trace/flat.js";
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

  const later = referenceLines("vectors/lte-messages.jsonl").filter(({ hex }) => hex.slice(16, 24) === "4d435054");

  it.each(later.filter((vector) => !vector.expect.mayRefuse))("$name", (vector) => {
    const messages = core.decode(fromHex(vector.hex));
    expect(messages).toMatchObject([vector.expect]);
    if (!vector.name.includes("read only")) expect(toHex(core.encode(messages[0]))).toBe(vector.hex);
    const [again] = core.decode(core.encode(unflatten(flatten(messages[0]))));
    expect(flatten(again)).toEqual(flatten(messages[0]));
  });

  it.each(later.filter((vector) => vector.expect.mayRefuse))("$name", ({ hex }) => {
    expect(() => core.decode(fromHex(hex))).toThrow(WireError);
  });

  it("a radio follows the talkers of those packets", () => {
    const radio = core.createRadio({ userId: "sip:a@example.org" });
    radio.handle(0, { in: "call-start", onNetwork: true });
    const hear = (name: string) =>
      radio.handle(1, { in: "datagram", datagram: fromHex(later.find((each) => each.name.includes(name)).hex) }).events;
    const [alice, bob] = ["alice", "bob"].map((name) => `sip:${name}@example.org`);
    expect(hear("two talkers with SSRCs")).toMatchObject([
      { event: "talker", ssrc: 0x11111111, userId: alice },
      { event: "talker", ssrc: 0x22222222, userId: bob },
    ]);
    expect(hear("two talkers, users only")).toEqual([]);
    expect(hear("three talkers")).toMatchObject([{ event: "send" }, { functionalAlias: "sip:control@example.org" }]);
    expect(hear("Release Multi Talker")).toMatchObject([{ event: "talker-finished", userId: alice }]);
    expect(hear("one talker with alias").at(-1)).toMatchObject({
      functionalAlias: "sip:driver@example.org",
      location: { latitude: expect.closeTo(52.2, 4), longitude: expect.closeTo(2.35125, 4) },
    });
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
