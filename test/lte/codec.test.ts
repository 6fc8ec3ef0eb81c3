import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { toHex } from "../../src/core/hex.js";
import { loadCallsCore } from "../../src/index.js";
import { IDLE, RECEIVER_REPORT, SPEECH, hex, ipv4, pcap } from "../capture/support/files.js";
import { mcptt, scratchFolder } from "../support/cli.js";
import { describeWith, referenceData, tool } from "../support/needs.js";
import { parseJsonLines, referenceLines } from "../support/reference.js";
import { tsharkFields } from "../support/tshark.js";

const core = await loadCallsCore();
const ACKNOWLEDGEMENT = "82cc0003000000014d43504306020000";
const subchannel = { id: 0, audioLine: 1, floorLine: 2, floorPort: 7004, mediaPort: 7002, address: "239.7.0.2" };
const map = (...fields) => ({ type: "Map Group To Bearer", ssrc: 1, fields }) as const;

function captureOf(datagrams: Uint8Array[]) {
  const path = join(scratchFolder(), "call.pcap");
  writeFileSync(path, pcap(datagrams.map((datagram) => ipv4(toHex(datagram)))));
  return path;
}

describeWith([referenceData], "other implementations' packets", () => {
  const all = referenceLines("vectors/lte-messages.jsonl").filter((vector) => vector.expect.app);
  const vectors = all.filter((vector) => !vector.expect.ignored);
  const lines = vectors.map((vector) => `${vector.hex}\n`).join("");

  it.each(all)("$name", ({ hex: digits, expect: expected }) => {
    expect(core.decode(hex(digits))).toEqual(expected.ignored ? [] : [expected]);
    if (!expected.ignored) expect(toHex(core.encode(expected))).toBe(digits);
  });

  it("pass through mcptt decode and mcptt encode", () => {
    const decoded = mcptt(["decode", "--json", "-"], lines);
    expect(vectors.length).toBeGreaterThan(10);
    expect(parseJsonLines(decoded.stdout)).toEqual(vectors.map((vector) => vector.expect));
    expect(mcptt(["encode", "-"], decoded.stdout)).toMatchObject({ status: 0, stdout: lines });
  });

  it("are found in a capture, among speech, and put in words", () => {
    const path = captureOf(vectors.flatMap((vector) => [hex(SPEECH), hex(vector.hex)]));
    expect(parseJsonLines(mcptt(["decode", "--json", path]).stdout)).toEqual(vectors.map((vector) => vector.expect));
    const { stdout } = mcptt(["decode", path]);
    expect(stdout).toMatch(/Subchannel +239\.10\.0\.2:40002\/40003, m-lines 1 and 2/);
    expect(stdout).toMatch(/Reason Cause +7 \(the group call's time is up\)/);
    expect(stdout).not.toMatch(/undefined|Field \d/);
  });
});

describeWith([tool("tshark")], "tshark", () => {
  // Version 4.0 knows MBMS only by its early name, and of MCPC only the frame.
  it("reads our Map Group To Bearer as we meant it", () => {
    const fields = [
      { id: 3, groupId: "sip:fire@example.org" },
      { id: 1, tmgi: "00000100f110" },
    ];
    const maps = [subchannel, { ...subchannel, address: "ff15::2" }].map((last) =>
      core.encode({ ...map(...fields, last), app: "MCCP" }),
    );
    const names = "mcptt_grp_id tmgi audio_m_line_no floor_m_line_no floor_port_no media_port_no ipv4 ipv6".split(" ");
    const common = ["sip:fire@example.org", "00000100f110", "1", "2", "7004", "7002"];
    expect(
      tsharkFields(
        captureOf(maps),
        names.map((name) => `rtcp.app_data.mccp.${name}`),
        "-dudp.port==1-65535,rtcp",
      ),
    ).toEqual([
      [...common, "239.7.0.2", ""],
      [...common, "", "ff15::2"],
    ]);
  });

  it("finds the frame of our Connect sound", () => {
    const fields = [{ id: 1, sessionType: 3, sessionId: "sip:call@example.org" }];
    const path = captureOf([core.encode({ type: "Connect", ackRequired: true, ssrc: 7, fields })]);
    expect(
      tsharkFields(path, ["rtcp.app.name", "rtcp.app.subtype", "rtcp.length_check"], "-dudp.port==1-65535,rtcp"),
    ).toEqual([["MCPC", "16", "1"]]);
  });
});

describe("the control codec", () => {
  it("finds a message among other RTCP packets", () => {
    const compound = RECEIVER_REPORT + ACKNOWLEDGEMENT + IDLE;
    expect(core.decode(hex(compound))).toMatchObject([{ type: "Acknowledgement" }]);
    const types = parseJsonLines(mcptt(["decode", "--json", "-"], compound).stdout).map(({ type }) => type);
    expect(types).toEqual(["Acknowledgement", "Floor Idle"]);
  });

  it.each([
    ["a number of the wrong length", "80cc0003000000014d43504304010700", { id: 4, raw: "07" }],
    ["an identity that is not UTF-8", "80cc0003000000014d435043010203ff", { id: 1, raw: "03ff" }],
    ["an unknown ID", "80cc0003000000014d435043630101" + "00", { id: 99, raw: "01" }],
  ])("keeps %s as it is", (_, digits, field) => {
    const [message] = core.decode(hex(digits));
    expect(message.fields).toEqual([field]);
    expect(toHex(core.encode(message))).toBe(digits);
  });

  it("names a broken frame, and an unknown subtype", () => {
    expect(() => core.decode(hex(ACKNOWLEDGEMENT.slice(0, -2)))).toThrow(/^truncated/);
    const { status, stdout } = mcptt(["decode", "--json", "-"], `83${ACKNOWLEDGEMENT.slice(2)}`);
    expect([status, JSON.parse(stdout).error]).toEqual([1, expect.stringContaining("unknown-subtype")]);
  });

  it.each([
    [{ ...map(), app: "MCPC" }, /^app is "MCPC", but must be one of "MCMC", "MCCP"/],
    [{ ...map(), ackRequired: true }, /^ackRequired is true/],
    [{ ...map(), ssrc: undefined }, /^ssrc is missing/],
    [{ type: "Bearer Announcement", ssrc: 1 }, /^ssrc is 1, but must be left out/],
    [map({ id: 1, tmgi: "0001" }), /^fields\[0\]\.tmgi is "0001", but must be 6 or 12 hex digits/],
    [map({ ...subchannel, address: "239.7.0.256" }), /^fields\[0\]\.address .* an IPv4 or IPv6 address/],
    [map({ ...subchannel, floorLine: 0 }), /^fields\[0\]\.floorPort is 7004, but must be left out/],
    [map({ id: 9, raw: "00".repeat(256) }), /^fields\[0\]: too-long/],
    [map({ id: 200, raw: "00".repeat(1500) }), /longer than the 1500 bytes/],
  ])("refuses to encode %j", (message, complaint) => {
    expect(() => core.encode(message as never)).toThrow(complaint);
  });
});
