import fc from "fast-check";
import { gzipSync } from "node:zlib";
import { expect, it } from "vitest";
import { InputError } from "../../src/core/errors.js";
import { describeControlFields } from "../../src/lab/capture/describe-control.js";
import { describeFields } from "../../src/lab/capture/describe.js";
import { MessageFinder } from "../../src/lab/capture/finder.js";
import { identify } from "../../src/lab/capture/source.js";
import { loadCallsCore, loadRadioCore } from "../../src/modules.js";
import { fuzzRuns } from "../support/seed.js";
import * as build from "./support/files.js";
import { anyMessage } from "./support/messages.js";
import { TUNNELS } from "./support/tunnels.js";

const { IDLE, ORDERS, REQUEST, fragments, hex, ipv4, ipv6, join, pcap } = build;
const core = await loadRadioCore();
const calls = await loadCallsCore();
const describe = (message) => ("app" in message ? describeControlFields(message) : describeFields(message));

/** All that a file yields. Any error but an InputError fails the test. */
async function outcome(file: Buffer, chunkSize: number) {
  const told = [];
  try {
    const source = await identify(build.inChunks(file, chunkSize), "f");
    for await (const found of new MessageFinder({ floor: core, calls }).read(source, (note) => told.push(note))) {
      if ("datagram" in found) told.push(found.datagram.from, found.datagram.to);
      told.push("error" in found ? found.error : found.messages.map(describe));
    }
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    // UTF-16 is refused a chunk at a time, so what precedes a wrong encoding depends on the chunks.
    if (error.message.includes("is not UTF-8")) return [error.message];
    told.push(error.message);
  }
  return told;
}

const packets = [
  build.withOptions(ipv4(REQUEST)),
  build.withExtensions(ipv6(IDLE), 0, hex("1100 010400000000")),
  ...fragments(ipv4(REQUEST), 24),
  ...fragments(ipv6(REQUEST), 24),
];
const frames = packets.map((packet) => join(Buffer.alloc(12), hex("8100 0005 0800"), packet));
const { section, link, option, enhanced, simple, obsolete } = build.pcapngBlocks(ORDERS.be);
const CAPTURES = [
  pcap(frames, { link: 1 }),
  join(
    section(),
    link(101, option(9, hex("09")), option(14, ORDERS.be(8, 5))),
    ...packets.map((packet) => enhanced(0, 1n, packet)),
    simple(ipv4(IDLE)),
    obsolete(0, 2n, ipv6(IDLE)),
  ),
];
const TUNNELLED = Object.values(TUNNELS).map((wrap) => pcap(fragments(ipv4(REQUEST), 32).map((piece) => wrap(piece))));
const TEXT = `${REQUEST}\n0000  85 cc 00 03 00 00 00 02  ........\n*\n0018  4d 43 50 54  MCPT\n001c\n${frames[1].toString("hex")}`;

const mutated = (files: Buffer[], byte: fc.Arbitrary<number>) =>
  fc
    .tuple(fc.constantFrom(...files), fc.array(fc.tuple(fc.noBias(fc.nat()), byte), { maxLength: 8 }), fc.nat(300))
    .map(([file, edits, cut]) => {
      const copy = Buffer.from(file);
      for (const [at, value] of edits) copy[at % copy.length] = value;
      return cut % 3 ? copy : copy.subarray(0, copy.length - cut);
    });

it.each([
  ["a capture", fc.oneof(mutated(CAPTURES, fc.nat(255)), mutated(TUNNELLED, fc.nat(255)))],
  ["hex text", mutated([Buffer.from(TEXT)], fc.constantFrom(...Buffer.from("0189acfx:*#| \n\\")))],
])("damage to %s gives clear errors, the same however it arrives", async (_, files) => {
  await fc.assert(
    fc.asyncProperty(files, fc.integer({ min: 5, max: 200 }), async (file, chunkSize) => {
      expect(await outcome(file, chunkSize)).toEqual(await outcome(file, 1 << 16));
    }),
    fuzzRuns(1000),
  );
});

it("damage to a gzipped capture is noticed, or harmless", async () => {
  const whole = await outcome(CAPTURES[0], 1 << 16);
  await fc.assert(
    fc.asyncProperty(mutated([gzipSync(CAPTURES[0])], fc.nat(255)), async (file) => {
      const told = await outcome(file, 100);
      if (file.length > 0 && typeof told.at(-1) !== "string") expect(told).toEqual(whole);
    }),
    fuzzRuns(200),
  );
});

it("any message survives fragmentation in any order, and has words for each field", async () => {
  const cases = anyMessage(fc.string()).chain((message) => {
    const digits = Buffer.from(core.encode(message)).toString("hex");
    const pieces = fc.tuple(fc.constantFrom(ipv4, ipv6), fc.integer({ min: 1, max: 9 }));
    return pieces.chain(([ip, units]) => {
      const all = fragments(ip(digits), 8 * units);
      return fc.tuple(fc.constant(message), fc.shuffledSubarray(all, { minLength: all.length }));
    });
  });
  await fc.assert(
    fc.asyncProperty(cases, async ([message, pieces]) => {
      const rows = describeFields(message);
      expect((await outcome(pcap(pieces, { secondsApart: 0 }), 1 << 16)).slice(2)).toEqual([[rows]]);
      expect(rows.map(([label]) => label.startsWith("Field "))).toEqual(message.fields.map((field) => "raw" in field));
    }),
    fuzzRuns(300),
  );
});
