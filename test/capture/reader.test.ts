import { readFileSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { identify } from "../../src/lab/capture/source.js";
import { scratchFolder } from "../support/cli.js";
import { describeWith, tool } from "../support/needs.js";
import { tsharkFields, wireshark } from "../support/tshark.js";
import * as build from "./support/files.js";

const { IDLE, ORDERS, REQUEST, SPEECH, fragments, hex, ipv4, ipv6, join, pcap, pcapngBlocks, readAll } = build;
const MACS = "01005e010203 020000000001";
const ONE_HIDDEN = [expect.stringContaining("1 packet is skipped for having floor control in an unknown protocol")];
const THREE = [REQUEST, SPEECH, IDLE];

/** Expects that we and tshark read the same datagrams, and returns their payloads. */
async function agreedPayloads(path: string, skipped = []) {
  const fields = "frame.number frame.time_epoch ip.src ipv6.src udp.srcport ip.dst ipv6.dst udp.dstport udp.payload";
  const rows = tsharkFields(path, fields.split(" "), "-Yudp");
  const { datagrams, payloads, error, omissions } = await readAll(readFileSync(path));
  expect([error, omissions]).toEqual([undefined, skipped]);
  expect(datagrams.map(({ packet, time, from, to }) => ({ packet, time, from, to }))).toEqual(
    rows.map((row) => ({
      packet: Number(row[0]),
      time: row[1] ? expect.closeTo(row[1] * 1000, 2) : NaN,
      from: { address: row[2] + row[3], port: Number(row[4]) },
      to: { address: row[5] + row[6], port: Number(row[7]) },
    })),
  );
  expect(payloads).toEqual(rows.map((row) => row[8]));
  return payloads;
}

function saved(bytes: Buffer | string) {
  const path = `${scratchFolder()}/file`;
  writeFileSync(path, bytes);
  return path;
}

describeWith(["tshark", "editcap", "mergecap", "text2pcap"].map(tool), "we read what tshark reads", () => {
  function fromText(...flags: string[]) {
    const text = saved(THREE.map((payload) => `0000 ${payload.replace(/../g, "$& ")}\n`).join(""));
    wireshark("text2pcap", "-u", "5001,47123", ...flags, text, `${text}.cap`);
    return `${text}.cap`;
  }

  it.each(["pcap", "nsecpcap", "modpcap", "pcapng"])("in editcap's %s", async (format) => {
    const path = fromText();
    wireshark("editcap", "-F", format, path, `${path}.out`);
    expect(await agreedPayloads(`${path}.out`)).toEqual(THREE);
  });

  it("in mergecap's file of several interfaces, saved again by tshark with comments, and gzipped", async () => {
    const inputs = [fromText("-6", "2001:db8::1,ff15::7"), fromText("-l", "101"), saved(pcap([ipv6(IDLE)]))];
    const path = saved("");
    wireshark("mergecap", "-a", "-I", "none", "-w", `${path}.merged`, ...inputs);
    wireshark("editcap", "-a", "2:a comment", `${path}.merged`, `${path}.noted`);
    wireshark("tshark", "-r", `${path}.noted`, "--capture-comment", "a drill", "-w", path);
    expect(await agreedPayloads(saved(gzipSync(readFileSync(path))))).toEqual([...THREE, ...THREE, IDLE]);
  });

  it.each([0xa1b2c3d4, 0xa1b23c4d])("in big-endian pcap with magic %i", async (magic) => {
    expect(await agreedPayloads(saved(pcap(THREE.map(ipv4), { n: ORDERS.be, magic })))).toEqual(THREE);
  });

  it("behind every link header", async () => {
    const links: [number, string, Buffer][] = [
      [1, `${MACS} 0800`, join(ipv4(IDLE), hex("0000 deadbeef"))],
      [1, `${MACS} 8100 0005 86dd`, ipv6(IDLE)],
      [1, `${MACS} 88a8 0005 8100 0006 0800`, ipv4(IDLE)],
      [1, `${MACS} 9100 0005 8100 0006 0800`, ipv4(IDLE)],
      [113, "0000 0001 0006 0200000000010000 0800", ipv4(IDLE)],
      [113, "0000 0001 0006 0200000000010000 8100 0005 86dd", ipv6(IDLE)],
      [276, "86dd 0000 00000002 0001 00 06 0200000000010000", ipv6(IDLE)],
      [276, "8100 0000 00000002 0001 00 06 0200000000010000 0005 0800", ipv4(IDLE)],
      [0, "02000000", ipv4(IDLE)],
      [0, "0000001e", ipv6(IDLE)],
      [108, "00000002", ipv4(IDLE)],
      [101, "", ipv6(IDLE)],
      [12, "", ipv4(IDLE)],
      [228, "", ipv4(IDLE)],
      [229, "", ipv6(IDLE)],
    ];
    const { section, link, enhanced } = pcapngBlocks();
    const packets = links.map(([, header, packet], index) => enhanced(index, 1n, join(hex(header), packet)));
    const notIp = enhanced(0, 1n, join(hex(`${MACS} 0806`), ipv4(REQUEST)));
    const file = join(section(), ...links.map(([type]) => link(type)), ...packets, notIp);
    expect(await agreedPayloads(saved(file), ONE_HIDDEN)).toEqual(links.map(() => IDLE));
  });

  it("in pcapng sections of both byte orders, with every kind of packet and time", async () => {
    const sections = [ORDERS.le, ORDERS.be].map((n) => {
      const { section, link, option, block, enhanced, obsolete, simple } = pcapngBlocks(n);
      return join(
        section(),
        link(101),
        link(101, option(2, Buffer.from("wlan0")), option(9, hex("09"))),
        link(101, option(9, hex("8a")), option(0, hex(""))),
        enhanced(0, 1_700_000_000_123_456n, ipv4(REQUEST)),
        block(0x777, hex("0102030405")),
        enhanced(1, 1_700_000_001_123_456_789n, ipv4(IDLE)),
        obsolete(2, 1_700_000_002n * 1024n + 256n, ipv6(SPEECH)),
        simple(ipv4(SPEECH)),
      );
    });
    const payloads = [REQUEST, IDLE, SPEECH, SPEECH];
    expect(await agreedPayloads(saved(join(...sections)))).toEqual([...payloads, ...payloads]);
  });

  it("behind IP options and extension headers, and in fragments in any order", async () => {
    const chain = hex(
      `2b00 010400000000  3300 fd0000000000  3c02 0000 ${"01".repeat(12)}  1101 010c ${"00".repeat(12)}`,
    );
    const tcp = ipv4(REQUEST).fill(6, 9, 10);
    const [first, ...others] = fragments(ipv4(REQUEST), 16);
    const frames = [
      build.withOptions(ipv4(IDLE)),
      build.withExtensions(ipv6(IDLE), 0, chain),
      tcp,
      ...others.reverse(),
      others[0],
      ...fragments(ipv4(SPEECH), 24, 8),
      first,
      ...fragments(build.withExtensions(ipv6(REQUEST), 60, hex("1100 010400000000")), 24).reverse(),
      ...fragments(ipv6(IDLE), 1000, 9),
    ];
    expect(await agreedPayloads(saved(pcap(frames)), ONE_HIDDEN)).toEqual([IDLE, IDLE, SPEECH, REQUEST, REQUEST, IDLE]);
  });

  it("and tell how much editcap's snap length took", async () => {
    const path = fromText();
    wireshark("editcap", "-s", "60", path, `${path}.out`);
    const { datagrams, omissions } = await readAll(readFileSync(`${path}.out`));
    expect(datagrams.map(({ missing }) => missing)).toEqual([26, 27, 0]);
    expect(omissions).toEqual(["f: 2 packets are cut short by the snap length"]);
  });
});

describe("a capture that is not whole", () => {
  const { section, link, option, enhanced } = pcapngBlocks();
  const files = {
    pcap: (payloads: string[]) => pcap(payloads.map(ipv4)),
    pcapng: (payloads: string[]) => join(section(), link(101), ...payloads.map((p) => enhanced(0, 0n, ipv4(p)))),
  };

  it.each(Object.entries(files))("keeps all before a cut at any byte of %s, and says so", async (_, file) => {
    const ends = [0, 1, 2, 3].map((count) => file(THREE.slice(0, count)).length);
    for (let cut = ends[0]; cut <= ends[3]; cut++) {
      const whole = ends.findLastIndex((end) => end <= cut);
      const { payloads, error } = await readAll(file(THREE).subarray(0, cut), 7);
      expect(payloads).toEqual(THREE.slice(0, whole));
      expect(error?.replace(/packets?/, "")).toBe(
        ends.includes(cut) ? undefined : `f is cut off after ${whole}  (byte ${ends[whole]})`,
      );
    }
  });

  it("keeps all before a cut in a gzipped file", async () => {
    const payloads = Array(3000).fill(THREE).flat();
    const packed = gzipSync(files.pcap(payloads));
    expect((await readAll(packed, 100)).payloads).toEqual(payloads);
    expect(await readAll(packed.subarray(0, -4))).toMatchObject({
      payloads,
      error: expect.stringContaining("cut off or damaged (gzip"),
    });
  });

  it.each([
    ["pcap", "00000000 00000000 ffffff7f ffffff7f", "a record claims 2147483663 bytes, over the limit of 16 MiB"],
    ["pcapng", "06000000 00000000 00000000", "a block claims 0 bytes"],
    ["pcapng", "77000000 0c000000 10000000", "a block's two lengths differ"],
    ["pcapng", enhanced(5, 0n, hex("")).toString("hex"), "a packet names interface 5, which was not described"],
  ])("names the damage in %s: %s", async (format, tail, cause) => {
    const good = files[format](THREE);
    const { payloads, error } = await readAll(join(good, hex(tail)));
    expect([payloads, error]).toEqual([THREE, `f is damaged after 3 packets (byte ${good.length}): ${cause}`]);
  });

  it("gives the start of a datagram whose fragment is lost, and does not join it to one a minute later", async () => {
    const [first, second] = fragments(ipv4(REQUEST), 32);
    const { datagrams, omissions } = await readAll(pcap([first, second], { secondsApart: 61 }));
    expect(datagrams.map(({ packet, missing }) => [packet, missing])).toEqual([[1, 20]]);
    expect(omissions).toEqual(["f: 2 fragmented datagrams are incomplete"]);
  });

  it("lets go of old fragments when they fill its bound", async () => {
    const strays = Array.from({ length: 3000 }, (_, id) => fragments(ipv4("00".repeat(2000)), 1480, 100 + id)[0]);
    const [first, second] = fragments(ipv4(REQUEST), 32);
    const read = async (between: Buffer[]) =>
      (await readAll(pcap([first, ...between, second], { secondsApart: 0 }))).payloads;
    expect(await read(strays.slice(0, 1000))).toContain(REQUEST);
    expect(await read(strays)).not.toContain(REQUEST);
  });

  it("names a link type that it cannot read", async () => {
    const { error, omissions } = await readAll(pcap([hex("00")], { link: 127 }));
    expect(`${omissions} ${error}`).toMatch(/1 packet is of link type 127, which is not Ethernet.* no packet that can/);
  });

  it("names a packer that it cannot undo", async () => {
    await expect(identify(build.inChunks(hex("28b52ffd0000")), "f")).rejects.toThrow("f is packed with zstd");
  });

  it("tells a capture with a damaged start from text", async () => {
    await expect(readAll(files.pcap(THREE).fill(0, 0, 1))).rejects.toThrow("f is not pcap, pcapng, or text");
  });

  it("adds an interface's time offset", async () => {
    const file = join(section(), link(101, option(14, ORDERS.le(8, 100))), enhanced(0, 1500n, ipv4(IDLE)));
    expect((await readAll(file)).datagrams[0].time).toBe(100_001.5);
  });
});
