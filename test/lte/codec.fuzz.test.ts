import fc from "fast-check";
import { expect, it } from "vitest";
import { MACHINE_ROLES } from "../../src/core/calls/inputs.js";
import { WireError, loadCallsCore } from "../../src/index.js";
import { describeControlFields } from "../../src/lab/capture/describe-control.js";
import { fuzzRuns } from "../support/seed.js";

const core = await loadCallsCore();
const octet = fc.oneof(fc.nat(18), fc.nat(255));
const field = fc
  .tuple(
    fc.oneof(fc.nat(9), fc.nat(191)),
    fc.oneof(...[1, 2, 3, 6, 10, 14, 22].map((length) => fc.array(octet, { minLength: length, maxLength: length }))),
  )
  .map(([id, value]) => [id, value.length, ...value, ...Array((6 - (value.length % 4)) % 4).fill(0)]);
const packet = fc
  .tuple(
    fc.constantFrom(0, 1, 2, 3, 16, 17, 18, 32),
    fc.constantFrom("MCPC", "MCMC", "MCCP", "MCPT"),
    fc.array(field, { maxLength: 5 }),
  )
  .map(([subtype, name, fields]) => {
    const body = fields.flat();
    return Uint8Array.from([0x80 | subtype, 204, 0, 2 + body.length / 4, 0, 0, 0, 1, ...Buffer.from(name), ...body]);
  });
const datagram = fc
  .tuple(packet, fc.array(fc.tuple(fc.nat(60), octet), { maxLength: 2 }))
  .map(([bytes, changes]) => bytes.map((byte, at) => changes.find(([place]) => place === at)?.[1] ?? byte));

it("what decodes can be encoded, and then decodes the same", () => {
  let decoded = 0;
  const property = fc.property(datagram, (bytes) => {
    try {
      for (const message of core.decode(bytes)) {
        decoded++;
        expect(describeControlFields(message).join()).not.toContain("undefined");
        // A field that the end of its message has cut short comes back whole, and may then have a meaning.
        const [again] = core.decode(core.encode(message));
        expect({ ...again, fields: again.fields.slice(0, message.fields.length - 1) }).toEqual({
          ...message,
          fields: message.fields.slice(0, -1),
        });
      }
    } catch (error) {
      if (!(error instanceof WireError)) throw error;
    }
  });
  fc.assert(property, fuzzRuns(3000));
  expect(decoded).toBeGreaterThan(500);
});

it("no datagram makes a machine throw", () => {
  const property = fc.property(fc.constantFrom(...MACHINE_ROLES), fc.array(datagram), (role, datagrams) => {
    const machine = core.createMachine({ role, listeners: 1 });
    const map = { groupId: "g", tmgi: "000001", address: "239.0.0.1", mediaPort: 1 };
    machine.handle(0, { in: "open" });
    machine.handle(0, { in: "announced", tmgi: "000001" });
    machine.handle(0, { in: "map", ...map });
    machine.handle(0, { in: "call-start", sessionId: "s" });
    datagrams.forEach((bytes, index) => machine.handle(100 * index, { in: "datagram", datagram: bytes }));
    machine.close();
  });
  fc.assert(property, fuzzRuns(500));
});
