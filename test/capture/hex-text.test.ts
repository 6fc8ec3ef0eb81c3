import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { expect, it } from "vitest";
import { readHexText } from "../../src/lab/capture/hex-text.js";
import { scratchFolder } from "../support/cli.js";
import { describeWith, tool } from "../support/needs.js";
import { wireshark } from "../support/tshark.js";
import { IDLE, REQUEST, hex, inChunks, ipv4, pcap } from "./support/files.js";

async function read(text: string | Buffer) {
  const results = [];
  for await (const { line, bytes } of readHexText(inChunks(Buffer.from(text), 5), "f")) {
    try {
      results.push(bytes().toString("hex"));
    } catch (error) {
      results.push(`${line}: ${error.message}`);
    }
  }
  return results;
}

const pairs = IDLE.match(/../g)!;

it.each([
  ["upper case", IDLE.toUpperCase()],
  ["spaces", pairs.join(" ")],
  ["no-break spaces", pairs.join("\u00a0")],
  ["colons", pairs.join(":")],
  ["dashes", pairs.join("-")],
  ["words", IDLE.replace(/.{8}/g, "$&\t")],
  ["one 0x", `0X${IDLE}`],
  ["a C array", `{ ${pairs.map((pair) => `0x${parseInt(pair, 16).toString(16)}`).join(", ")} };`],
  ["an escaped string", `"${pairs.map((pair) => `\\x${pair}`).join("")}"`],
  ["comments", `# idle\n\n  // seen at 10:42\n${IDLE} # sequence 7`],
  ["a byte-order mark and CRLF", `\ufeff${IDLE}\r\n\r\n`],
  ["UTF-16", Buffer.from(`\ufeff${IDLE}\r\n`, "utf16le")],
  ["Wireshark's dump", `0000   ${pairs.join(" ")}   ........MCPT....`],
  ["a dump whose spaces were squeezed", `0000 ${pairs.join(" ")} ········MCPT····`],
  ["tcpdump's dump", `\t0x0000:  85cc 0003 0000 0002  ........\n\t0x0008:  4d43 5054 0802 0007  MCPT....`],
])("reads %s", async (_, text) => expect(await read(text)).toEqual([IDLE]));

it("tells a dump's text column from its bytes", async () => {
  expect(await read("0000  61 62   ab\n0000  61 62 ab\n0000: 6361 6665  cafe\n0000 23 2f 2f  #//")).toEqual([
    "6162",
    "6162ab",
    "63616665",
    "232f2f",
  ]);
});

it.each([
  ["80cc0", '1: "80cc0" has an odd number of hex digits'],
  ["80 c c0", '1: "c" has an odd number of hex digits'],
  ["80 cO", '1: "cO" is not hex: it has "O"'],
  ["0000 80 cc\n0010 00 00\n0012 00", "1: the dump has offset 0x10 after 0x2 bytes"],
  ["0000 80 cc zz", '1: "zz" is neither hex nor the text of the bytes before it'],
  ["0000 80 cc\n*", "1: the dump ends in a star, so its size is unknown"],
  ["0000000 cc80 0a00", "1: this dump is in words of unknown byte order; use hexdump -C"],
])("refuses %j and goes on", async (text, error) => expect(await read(`${text}\n${IDLE}`)).toEqual([error, IDLE]));

describeWith([tool("od"), tool("tshark")], "dumps that tools print", () => {
  const bytes = hex(REQUEST + "00".repeat(60) + Buffer.from("de ad be ef ab").toString("hex"));

  it.each(["-tx1", "-tx1z"])("od -Ax %s", async (flag) => {
    const dump = execFileSync("od", ["-Ax", flag], { input: bytes, encoding: "utf8" });
    expect(dump).toContain("*");
    expect(await read(dump + dump + IDLE)).toEqual([bytes.toString("hex"), bytes.toString("hex"), IDLE]);
  });

  it("tshark -x", async () => {
    const path = `${scratchFolder()}/f.pcap`;
    const packets = [ipv4(bytes.toString("hex")), ipv4(IDLE)];
    writeFileSync(path, pcap(packets));
    expect(await read(wireshark("tshark", "-r", path, "-x"))).toEqual(packets.map((packet) => packet.toString("hex")));
  });
});

it.each([
  ["a web page", `22:13:20.000000\u00a0IP\u00a0a\u00a0>\u00a0b\n0x0000:\u00a0${REQUEST}`],
  ["xxd -p", REQUEST.replace(/.{60}/g, "$&\n")],
  [
    "xxd -i",
    `unsigned char a[] = {\n${REQUEST.replace(/../g, "0x$&, ").replace(/.{72}/g, "$&\n")}\n};\nunsigned int a_len = 44;`,
  ],
  [
    "tcpdump -v",
    `22:13:20.000000 IP (ttl 64)\n  10.0.0.1.5 > 10.0.0.2.5: UDP\n\t0x0000:  ${REQUEST}\n1 packet captured`,
  ],
  ["tshark -P -x", `  1 0.000 10.0.0.1 → 10.0.0.2 UDP 72\n\nFrame (44 bytes):\n0000 ${REQUEST.replace(/../g, "$& ")}`],
])("reads one dump after another from %s", async (_, text) => {
  expect(await read(`${text}\n${text}\n${IDLE}`)).toEqual([REQUEST, REQUEST, IDLE]);
});

it("does not join a message to a datagram of 30 bytes", async () => {
  const short = "80".repeat(30);
  expect(await read(`${short}\n${IDLE}\n${short}\n\n${short}`)).toEqual([short, IDLE, short, short]);
});

it("refuses a list of packets without their bytes", async () => {
  await expect(read("22:13:20.000000 IP 10.0.0.1.5 > 10.0.0.2.5: UDP")).rejects.toThrow("use tcpdump -X");
});
