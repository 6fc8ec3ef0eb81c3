import fc from "fast-check";
import { writeFileSync } from "node:fs";
import { expect, it } from "vitest";
import { datagramInFrame } from "../../src/lab/capture/pasted.js";
import { CaptureReader } from "../../src/lab/capture/reader.js";
import { identify } from "../../src/lab/capture/source.js";
import { mcptt, scratchFolder } from "../support/cli.js";
import { describeWith, tool } from "../support/needs.js";
import { parseJsonLines } from "../support/reference.js";
import { tsharkFields } from "../support/tshark.js";
import {
  IDLE,
  REQUEST,
  fragments,
  hex,
  inChunks,
  ipv4,
  ipv6,
  join,
  pcap,
  pcapngBlocks,
  readAll,
} from "./support/files.js";
import { TUNNELS, ethernet, gtp, ip, udp } from "./support/tunnels.js";

const wrappers = Object.values(TUNNELS);
const fileOf = (packets: Buffer[]) => pcap(packets, { secondsApart: 0 });

/** A datagram in up to 8 tunnels, split at any levels, in any order. Each has identifications of its own. */
const nested = fc
  .tuple(
    fc.constantFrom(ipv4, ipv6),
    fc.array(fc.tuple(fc.constantFrom(...wrappers), fc.boolean()), { minLength: 1, maxLength: 8 }),
    fc.boolean(),
  )
  .map(([inner, layers, splitsLast]) => {
    const split = (packet: Buffer) => fragments(packet, 8 * Math.ceil(packet.length / 24), ++lastId);
    let packets = [inner(REQUEST)];
    for (const [wrap, splits] of layers)
      packets = (splits && packets.length < 4 ? packets.flatMap(split) : packets).map(wrap);
    return splitsLast ? packets.flatMap(split) : packets;
  })
  .chain((packets) => fc.shuffledSubarray(packets, { minLength: packets.length }));
let lastId = 0;

describeWith([tool("tshark")], "tunnels", () => {
  it("give what tshark reads in them, alone, nested and fragmented", async () => {
    const alone = wrappers.flatMap((wrap) => [wrap(ipv4(REQUEST)), wrap(ipv6(IDLE))]);
    const file = fileOf([...alone, ...fc.sample(nested, 40).flat()]);
    const path = `${scratchFolder()}/f.pcap`;
    writeFileSync(path, file);
    // It does not know Linux's port, and guesses at a pseudowire by the makers of its MAC addresses.
    const hints = ["-dudp.port==8472,vxlan", "-dmpls.label==300,pwethcw"];
    const rows = tsharkFields(
      path,
      ["frame.number", "udp.payload"],
      ...hints,
      "-Yudp.dstport==47123",
      "-Eoccurrence=l",
    );
    const { datagrams, payloads, omissions } = await readAll(file);
    expect([rows.length, omissions]).toEqual([alone.length + 40, []]);
    expect(datagrams.map(({ packet }, index) => [`${packet}`, payloads[index]])).toEqual(rows);
  });
});

it("finds a datagram in any tunnels and fragments, with its own addresses", async () => {
  await fc.assert(
    fc.asyncProperty(nested, async (packets) => {
      const { datagrams, payloads, omissions } = await readAll(fileOf(packets));
      expect([payloads, omissions, datagrams[0].to.port]).toEqual([[REQUEST], [], 47123]);
    }),
  );
});

it("keeps apart the fragments of two bearers that use the same addresses", async () => {
  const [one, other] = [REQUEST, IDLE].map((payload, teid) =>
    fragments(ipv4(payload), 16).map((piece) => udp(2152, gtp("30", "", piece, teid))),
  );
  expect((await readAll(fileOf([one[0], ...other, ...one.slice(1)]))).payloads).toEqual([IDLE, REQUEST]);
});

it("reads an Ethernet session of 5G, and a pasted packet", async () => {
  const packet = udp(2152, gtp("30", "", ethernet(ipv4(IDLE))));
  expect((await readAll(fileOf([packet]))).payloads).toEqual([IDLE]);
  expect(datagramInFrame(ethernet(packet)).payload).toEqual(hex(IDLE));
});

it("leaves alone a call on a tunnel's port", async () => {
  const positionRequest = "88cc0002000000014d435054";
  const { payloads } = await readAll(fileOf([2152, 4754, 4789, 6635].map((port) => udp(port, hex(positionRequest)))));
  expect(payloads).toEqual(Array(4).fill(positionRequest));
});

it.each([
  [
    "more than 8 tunnels",
    Array(9)
      .fill(TUNNELS.GRE)
      .reduce((packet, wrap) => wrap(packet), ipv4(IDLE)),
  ],
  ["IPsec", ip(50, hex("01".repeat(40)))],
  ["IPsec", udp(4500, hex("01".repeat(40)))],
  ["neither IP nor Ethernet", udp(2152, gtp("30", "", hex("80".repeat(40))))],
  ["cut short or damaged", udp(2152, gtp("34", "0000 00 85  00 000000", ipv4(IDLE)))],
  ["unusual port", udp(2153, gtp("30", "", ipv4(IDLE)))],
  ["unknown protocol", ip(115, ipv4(IDLE))],
])("counts what it skips: %s", async (cause, packet) => {
  const { payloads, omissions } = await readAll(fileOf([packet, packet]));
  expect(payloads).not.toContain(IDLE);
  expect(omissions).toEqual([expect.stringMatching(`^f: 2 packets are skipped .*${cause}`)]);
});

it("gives a packet without a timestamp no other packet's", async () => {
  const { section, link, enhanced, simple } = pcapngBlocks();
  const file = join(section(), link(101), simple(ipv4(IDLE)), enhanced(0, 5_000_000n, ipv4(IDLE)), simple(ipv4(IDLE)));
  const printed = parseJsonLines(mcptt(["decode", "--json", "--origin", "-"], file).stdout);
  expect(printed.map(({ origin }) => origin.time)).toEqual([undefined, 5, undefined]);

  const { format, chunks } = await identify(inChunks(file), "f");
  const reader = new CaptureReader(format, "f");
  const times = [];
  for await (const batch of reader.read(chunks)) times.push(...batch.map(({ time }) => time));
  expect([reader.start, times]).toEqual([5000, [5000]]);
  expect(reader.omissions()).toEqual(["f: 2 datagrams are left out for having no timestamp"]);
});
