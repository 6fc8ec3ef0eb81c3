import fc from "fast-check";
import { expect, it } from "vitest";
import { WireError } from "../../src/core/faults.js";
import { fromHex, toHex } from "../../src/core/hex.js";
import { loadCallsCore } from "../../src/modules.js";
import { describeWith, referenceData } from "../support/needs.js";
import { referenceLines } from "../support/reference.js";
import { fuzzRuns } from "../support/seed.js";

const { decodeCall, encodeCall } = await loadCallsCore();

function read(hex: string) {
  try {
    return decodeCall(fromHex(hex));
  } catch (error) {
    if (error instanceof WireError) return { fault: error.fault };
    throw error;
  }
}

describeWith([referenceData], "the reference packets", () => {
  const vectors = referenceLines("vectors/call-messages.jsonl");

  it.each(vectors)("$name", (vector) => {
    expect(read(vector.hex)).toEqual(vector.expect);
    if (!vector.decodeOnly) expect(toHex(encodeCall(vector.expect))).toBe(vector.hex);
  });

  it("have all 20 messages", () => {
    expect(new Set(vectors.filter(({ decodeOnly }) => !decodeOnly).map(({ expect }) => expect.type)).size).toBe(20);
  });

  it("when damaged, give a fault or a message that can be written again", () => {
    const damage = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 3 });
    const property = fc.property(fc.constantFrom(...vectors), damage, fc.uint8Array(), ({ hex }, changes, more) => {
      const bytes = fromHex(hex);
      for (const [at, byte] of changes) bytes[at % bytes.length] = byte;
      const message = read(toHex(bytes) + toHex(more));
      if ("fault" in message || message.type.endsWith("CARRIER")) return;
      expect(decodeCall(encodeCall(message))).toEqual(message);
    });
    fc.assert(property, fuzzRuns(1000));
  });
});

const ANNOUNCEMENT = "020001012710" + "00".repeat(10) + "0001670000000161000161";

it("reads both spellings of the flags, and skips unknown elements by their form", () => {
  const both = { confirmMode: true, probeResponse: true };
  expect(read(ANNOUNCEMENT + "5051")).toMatchObject(both);
  expect(read(ANNOUNCEMENT + "90" + "79000180" + "100180" + "81")).toMatchObject({ ...both, confirmMode: false });
  for (const cut of ["10", "1002ff", "79", "7900", "790001"])
    expect(read(ANNOUNCEMENT + cut)).toEqual({ fault: "truncated" });
});

it.each([
  ["", "truncated"],
  ["17", "unknown-type"],
  ["0800010205000161000162" + "0000", "reserved-value"],
  ["0b000105000161000162", "reserved-value"],
  ["01" + "00".repeat(65535), "too-long"],
])("names the fault of bad message %#", (hex, fault) => {
  expect(read(hex)).toEqual({ fault });
});

it.each([
  [{ type: "GROUP CALL PROBE" }, "groupId is missing"],
  [{ type: "GROUP CALL PROBE", groupId: "g", callId: 1 }, 'unknown key "callId"'],
  [{ type: "GROUP CALL ACCEPT", callId: 1, callType: 7, groupId: "g", senderId: "a" }, "callType is 7"],
  [{ type: "MCDATA MESSAGE CARRIER" }, "type is"],
  [{ type: "GROUP CALL PROBE", groupId: "g".repeat(65535) }, "have over 65503 bytes"],
] as const)("refuses to write bad message %#", (message, error) => {
  expect(() => encodeCall(message)).toThrow(error);
});
