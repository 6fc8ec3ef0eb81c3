import fc from "fast-check";
import { expect, it } from "vitest";
import { Limit, Status } from "../../assembly/abi.js";
import { CallInput, CallOutput, CallOutputRecord, CallSetting, ServerLimit } from "../../assembly/server-abi.js";
import { Instance } from "../../src/core/instance.js";
import type { ServerExports } from "../../src/core/server-exports.js";
import { instantiate, loadServerCore } from "../../src/modules.js";
import { fuzzRuns } from "../support/seed.js";

const MEMBERS = 5;
const GUARD = 64;
const instance = new Instance<ServerExports>((await instantiate("server.wasm")).exports);
const codec = await loadServerCore();
const { exports } = instance;

/** Each block is followed by bytes that nothing may write. */
const guards: number[] = [];
function guarded(size: number) {
  const address = instance.allocate(size + GUARD);
  instance.bytes.fill(0xa5, address + size, address + size + GUARD);
  guards.push(address + size);
  return address;
}
const server = guarded(ServerLimit.Size);
const call = guarded(exports.callSize(3));
const members = Array.from({ length: MEMBERS }, () => guarded(exports.memberSize(255, 64)));
const end = instance.allocate(8);

const word = (value: number) => [value >>> 24, (value >>> 16) & 255, (value >>> 8) & 255, value & 255];
const padded = (bytes: number[]) => [...bytes, ...new Array(-bytes.length & 3).fill(0)];
const byte = fc.nat(255);
const length = fc.oneof(fc.nat(8), fc.integer({ min: 240, max: 255 }));

const track = fc
  .tuple(
    fc.nat(1),
    fc.boolean(),
    length,
    fc.constantFrom(0, 0, 0, 1, 58, 60, 62),
    fc.array(fc.nat(MEMBERS), { maxLength: 2 }),
  )
  .map(([queueing, short, typeLength, filler, top]) => {
    const type = padded(new Array(typeLength).fill(65));
    const references = [...new Array(filler).fill(7), ...top].flatMap(word);
    const counted = short ? 1 + references.length : 2 + type.length + references.length;
    return [11, counted & 255, queueing, typeLength, ...type, ...references];
  });
const field = fc.oneof(
  { arbitrary: track, weight: 2 },
  {
    arbitrary: fc.tuple(fc.constantFrom(0, 0, 2, 3, 8, 12, 13), byte, byte).map(([id, ...value]) => [id, 2, ...value]),
    weight: 4,
  },
  fc
    .tuple(fc.constantFrom(4, 6, 17, 25, 99), length)
    .map(([id, size]) => padded([id, size, ...new Array(size).fill(66)])),
  fc.nat(MEMBERS).map((ssrc) => [14, 6, ...word(ssrc), 0, 0]),
);
const message = fc
  .tuple(fc.oneof(fc.constantFrom(0, 0, 0, 1, 2, 4, 5, 20, 21), fc.nat(31)), fc.array(field, { maxLength: 5 }))
  .map(([subtype, fields]) => {
    const body = [0, 0, 0, 1, 77, 67, 80, 84, ...fields.flat()];
    return [128 | subtype, 204, ...word(body.length / 4).slice(2), ...body];
  });
const damaged = fc.tuple(message, fc.nat(), byte).map(([bytes, at, value]) => bytes.with(at % bytes.length, value));

const who = fc.nat(MEMBERS);
const step = fc.oneof(
  { arbitrary: fc.record({ who, datagram: fc.oneof({ arbitrary: message, weight: 6 }, damaged) }), weight: 8 },
  { arbitrary: fc.record({ who, media: fc.nat(MEMBERS) }), weight: 2 },
  fc.record({ who, input: fc.integer({ min: CallInput.Hold, max: 15 }), value: fc.nat(3) }),
  fc.record({ who, memberKey: fc.nat(8), value: fc.oneof(fc.nat(2), fc.nat(256)) }),
  fc.record({ callKey: fc.nat(CallSetting.HasAbsentees + 1), value: fc.nat(3) }),
  fc.record({ wait: fc.nat(5000) }),
);
type Step = typeof step extends fc.Arbitrary<infer T> ? T : never;

const snapshot = () => Buffer.from(instance.copy(call, end - call));

function drain() {
  let count = 0;
  for (let output; (output = exports.serverOutput(server)); count++) {
    if (instance.word(output + CallOutputRecord.Kind) !== CallOutput.Send) continue;
    const size = instance.word(output + CallOutputRecord.Length);
    expect(size).toBeLessThanOrEqual(Limit.SentDatagram);
    expect(instance.word(output + CallOutputRecord.Bytes) + size - server).toBeLessThan(ServerLimit.Size / 2);
    expect(members).toContain(instance.word(output + CallOutputRecord.Member));
    expect(codec.decode(instance.copy(instance.word(output + CallOutputRecord.Bytes), size))).toHaveLength(1);
  }
  return count;
}

/** Repeats an input while timers fire. A fault must have changed nothing, and have led to nothing. */
function attempt(input: () => number) {
  for (let status = Status.TimerFired, turns = 0; status === Status.TimerFired; turns++) {
    const before = snapshot();
    status = input();
    const outputs = drain();
    if (status < 0) expect([outputs, snapshot().equals(before)]).toEqual([0, true]);
    expect(turns).toBeLessThan(100);
  }
}

function take(now: number, given: Step) {
  const member = "who" in given ? (members[given.who] ?? 0) : 0;
  if ("datagram" in given) {
    const bytes = Uint8Array.from(given.datagram);
    attempt(() => exports.callReceive(call, now, member, instance.put(bytes), bytes.length));
  } else if ("media" in given) attempt(() => exports.callInput(call, now, CallInput.Media, member, given.media));
  else if ("input" in given) attempt(() => exports.callInput(call, now, given.input, member, given.value));
  else if ("callKey" in given) exports.callSet(call, given.callKey, given.value);
  else if ("memberKey" in given && member) exports.memberSet(member, given.memberKey, given.value);
}

it("no input makes server.wasm trap, write outside its memory, send a malformed packet, or change on a fault", () => {
  const flags = fc.array(fc.constantFrom(3, 3, 67, 67, 19, 2, 255), { minLength: MEMBERS, maxLength: MEMBERS });
  const steps = fc.array(step, { minLength: 20, maxLength: 80 });
  const size = instance.bytes.length;
  const property = fc.property(steps, flags, fc.nat(120), (script, memberFlags, attachAfter) => {
    let now = -10_000;
    const text = instance.put(new Uint8Array(255).fill(67));
    exports.serverInit(server);
    for (let level = 1; level <= 4; level++)
      exports.serverAddRule(server, level, 2 + (level & 1), 50 * level, 0, 0, 7, 7, 0, 0);
    exports.callInit(call, server, 3, 9);
    attempt(() => exports.callInput(call, now, CallInput.Start, 0, 0));
    for (const [index, member] of members.entries()) {
      exports.memberInit(member, index, index, text, 255, text, index * 16);
      exports.memberSet(member, 0, memberFlags[index]);
      exports.memberSet(member, 1, 255);
      if (index > 0) attempt(() => exports.callInput(call, now, CallInput.Join, member, 0));
    }
    for (const [index, given] of script.entries()) {
      if (index === attachAfter % 60) attempt(() => exports.callInput(call, now, CallInput.Attach, members[0], 0));
      if ("wait" in given) now += given.wait;
      take(now, given);
    }
    for (const at of guards) expect(instance.copy(at, GUARD).every((value) => value === 0xa5)).toBe(true);
    expect(exports.memory.buffer.byteLength).toBe(size);
  });
  fc.assert(property, fuzzRuns(300));
});
