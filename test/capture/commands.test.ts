import fc from "fast-check";
import { gzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { mcptt } from "../support/cli.js";
import { describeWith, referenceData } from "../support/needs.js";
import { parseJsonLines, referenceLines } from "../support/reference.js";
import { IDLE, RECEIVER_REPORT, REQUEST, SPEECH, ipv4, ipv6, pcap } from "./support/files.js";
import { anyMessage } from "./support/messages.js";

const idle = { type: "Floor Idle", ackRequired: false, ssrc: 2, fields: [{ id: 8, sequenceNumber: 7 }] };
const lines = (values) =>
  values.map((value) => `${typeof value === "string" ? value : JSON.stringify(value)}\n`).join("");

function decoded(input: string | Buffer, ...flags: string[]) {
  const { status, stdout, stderr } = mcptt(["decode", "--json", ...flags, "-"], input);
  return { status, stderr, objects: parseJsonLines(stdout) };
}

describe("mcptt decode", () => {
  it("finds floor messages among other traffic, and says nothing of the rest", () => {
    const dnsQueryForMcpt = "12cc01000001000000000000044d43505400" + "00010001";
    const payloads = [SPEECH, RECEIVER_REPORT, dnsQueryForMcpt, "", RECEIVER_REPORT + IDLE + IDLE];
    const file = gzipSync(pcap([...payloads.map(ipv4), ipv6(IDLE)]));
    expect(decoded(file)).toEqual({ status: 0, stderr: "", objects: [idle, idle, idle] });
  });

  it("goes on after a bad datagram, and exits with 1", () => {
    const snapped = ipv4(REQUEST).subarray(0, 50);
    const file = pcap([ipv4(REQUEST.slice(0, -8)), snapped, ipv4(`8c${IDLE.slice(2)}`), ipv4(IDLE)]);
    expect(decoded(file)).toEqual({
      status: 1,
      stderr: "mcptt decode: standard input has 3 bad datagrams\n",
      objects: [
        { error: "packet 1: truncated: the packet is shorter than its header says" },
        { error: "packet 2: incomplete: 22 of its 44 bytes are there" },
        { error: "packet 3: unknown-subtype: the standard defines no such floor message" },
        idle,
      ],
    });
  });

  it("prints all before a cut", () => {
    const stderr = "mcptt decode: standard input is cut off after 1 packet (byte 84)\n";
    expect(decoded(pcap([ipv4(IDLE), ipv4(IDLE)]).subarray(0, -1))).toEqual({ status: 1, stderr, objects: [idle] });
  });

  it("takes pasted packets with their headers, passes over speech, and refuses the rest", () => {
    const frame = `01005e0102030200000000010800${ipv4(IDLE).toString("hex")}`;
    const { status, objects } = decoded(lines(["\n\r\r", frame, SPEECH, "deadbeef", "hello", IDLE]));
    expect([status, ...objects]).toEqual([
      1,
      idle,
      { error: "line 6: bad-version: the packet is not RTCP version 2" },
      { error: 'line 7: "hello" is not hex: it has "h"' },
      idle,
    ]);
  });

  it("says when there is nothing", () => {
    const stderr = "mcptt decode: standard input has no floor messages\n";
    expect(decoded("")).toEqual({ status: 0, stderr, objects: [] });
  });

  it("prints each field in words by default", () => {
    expect(mcptt(["decode", "-"], pcap([ipv4(SPEECH), ipv6(REQUEST)])).stdout.split("\n")).toEqual([
      "packet 2  1.000000 s  [2001:db8::1]:5001 > [ff15::7]:47123  Floor Request from 1 (0x00000001)",
      "  Floor Priority         5",
      "  User ID                sip:alice@example.org",
      "  Floor Indicator        0x8400 (normal, queueing)",
      "",
    ]);
  });

  it("lets no control character reach the terminal", () => {
    const userId = "\u001b[2J\u009b\u202e\r\n\u007f";
    const { stdout: digits } = mcptt(["encode", "-"], lines([{ ...idle, fields: [{ id: 6, userId }] }]));
    const [json, words] = [["--json"], []].map((flags) => mcptt(["decode", ...flags, "-"], `${digits}\u001bc`));
    expect(json.stdout + words.stdout + words.stderr).toMatch(/^[ -~\n]+$/);
    expect(words.stdout).toContain("\\u001b[2J\\u009b\\u202e\\u000d\\u000a\\u007f");
    expect(parseJsonLines(json.stdout)[0].fields[0].userId).toBe(userId);
  });

  it("adds the origin on request, which encode takes back", () => {
    const { objects } = decoded(pcap([ipv4(IDLE)]), "--origin");
    const origin = { packet: 1, time: 1000000000.123456, from: "10.0.0.1:5001", to: "239.1.2.3:47123" };
    expect(objects).toEqual([{ ...idle, origin }]);
    expect(mcptt(["encode", "-"], lines(objects)).stdout).toBe(`${IDLE}\n`);
  });

  it("exits with 2 on wrong usage, and 1 on a missing file", () => {
    expect([["decode"], ["decode", "/no/such.pcap"]].map((args) => mcptt(args).status)).toEqual([2, 1]);
  });
});

describe("mcptt encode", () => {
  it("is undone by decode, for random messages with any text", () => {
    const messages = fc.sample(anyMessage(fc.string({ unit: "binary", maxLength: 12 })), 1000);
    expect(decoded(mcptt(["encode", "-"], lines(messages)).stdout).objects).toEqual(messages);
  });

  it("names each bad line, and goes on", () => {
    const input = lines([{ ...idle, fields: [{ id: 0, priorty: 1 }] }, "{", { error: "line 3: x" }, idle]);
    const { status, stdout, stderr } = mcptt(["encode", "-"], input);
    expect([status, stdout]).toEqual([1, `${IDLE}\n`]);
    expect(stderr).toMatch(
      /input:1: .*did you mean "fields\[0].priority".*\n.*input:2: .*not JSON.*\n.*input:3: .*not decoded/,
    );
  });
});

describeWith([referenceData], "packets from other implementations", () => {
  it("decode to the expected values, and encode to the same bytes", () => {
    const vectors = referenceLines("vectors/floor-messages.jsonl");
    const digits = lines(vectors.map((vector) => vector.hex));
    const { objects } = decoded(digits);
    expect(objects).toMatchObject(vectors.map((vector) => vector.expect));
    expect(mcptt(["encode", "-"], lines(objects)).stdout).toBe(digits);
  });
});
