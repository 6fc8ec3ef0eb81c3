import fc from "fast-check";
import { TYPE_NAMES } from "../../../src/core/codec.js";

const uint = (bits: number) => fc.integer({ min: 0, max: 2 ** bits - 1 });
const few = <T>(item: fc.Arbitrary<T>) => fc.array(item, { minLength: 1, maxLength: 4 });
const bytes = (size: number) =>
  fc.uint8Array({ minLength: size, maxLength: size }).map((value) => Buffer.from(value).toString("hex"));
const inTestNetwork = (size: number) => bytes(size).map((rest) => `00f110${rest}`);
const location = fc.oneof(
  ...[bytes(0), inTestNetwork(4), inTestNetwork(2), inTestNetwork(0), bytes(2), bytes(1), bytes(6)].map((value, type) =>
    fc.record({ locationType: fc.constant(type), location: value }),
  ),
);

/** Random messages of every type, with fields of every ID in any order. */
export function anyMessage(text: fc.Arbitrary<string>) {
  const shapes = [
    { priority: uint(8) },
    { duration: uint(16) },
    { rejectCause: uint(16), rejectPhrase: fc.oneof(text, fc.constant("")) },
    { queuePosition: uint(8), queuePriority: uint(8) },
    { grantedPartyId: text },
    { permissionToRequest: fc.boolean() },
    { userId: text },
    { queueSize: uint(16) },
    { sequenceNumber: uint(16) },
    { queuedUserId: text },
    { source: uint(2) },
    { queueing: fc.boolean(), participantType: text, references: few(uint(32)) },
    { messageType: uint(4) },
    { floorIndicator: uint(16) },
    { ssrc: uint(32) },
    { grantedUsers: few(text) },
    { ssrcs: few(uint(32)) },
    { functionalAlias: text },
    { functionalAliases: few(text) },
    location,
    { locations: few(location) },
    { purpose: uint(2) },
    { queuedUsers: few(text) },
    { responseState: uint(16) },
    { mediaFlow: fc.boolean() },
    { revokeUserId: text },
  ].map((shape) => (shape instanceof fc.Arbitrary ? shape : fc.record(shape)));
  const ids = [
    ...shapes.entries(),
    [106, shapes[4]],
    [77, fc.record({ raw: bytes(6) })],
    [200, fc.record({ raw: bytes(5) })],
  ];
  return fc.record({
    type: fc.constantFrom(...Object.values(TYPE_NAMES)),
    ackRequired: fc.boolean(),
    ssrc: uint(32),
    fields: fc.array(fc.oneof(...ids.map(([id, shape]) => shape.map((value) => ({ id, ...value })))), { maxLength: 6 }),
  });
}
