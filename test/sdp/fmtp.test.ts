import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { parseDescription } from "../../src/sdp/description.js";
import { fmtpWarnings } from "../../src/sdp/fmtp.js";
import { formatFmtp, parseFmtp } from "../../src/sdp/index.js";
import { describeWith, referenceData, referencePath } from "../support/needs.js";

const none = { queueing: false, granted: false, implicitRequest: false, noFloorControl: false };

describe("parseFmtp", () => {
  it.each([
    ["", {}],
    ["mc_queueing;mc_priority=5", { queueing: true, priority: 5 }],
    ["mc_queuing", { queueing: true }],
    ["mc_queing", { queueing: true }],
    ["mc_priority=0", { priority: 0 }],
    ["mc_priority=255", { priority: 255 }],
    ["mc_priority=07;mc_priority=7", { priority: 7 }],
    ["mc_ssrc=0;mc_floor_ssrc=4294967295", { ssrc: 0, floorSsrc: 0xffffffff }],
    ["mc_granted;mc_implicit_request;mc_no_floor_ctrl", { granted: true, implicitRequest: true, noFloorControl: true }],
    [" MC_Queueing ;\tmc_priority = 12 ;\r\n", { queueing: true, priority: 12 }],
    ["mc_queueing:mc_priority=3:mc_granted", { queueing: true, priority: 3, granted: true }],
    ["a=fmtp:MCPTT mc_granted", { granted: true }],
    ["mc_granted=0;mc_queueing=1", { queueing: true }],
    ["mc_future=mc_granted;x_mc_granted;mc_granted_later;constructor;__proto__=1", {}],
  ])("reads %j", (text, expected) => expect(parseFmtp(text)).toStrictEqual({ ...none, ...expected }));

  it.each([
    ["mc_priority=256", "mc_priority is 256, but must be a whole number from 0 to 255"],
    ["mc_priority", "mc_priority is missing"],
    ["mc_priority=", 'mc_priority is ""'],
    ["mc_priority=-1", 'mc_priority is "-1"'],
    ["mc_priority=0x10", 'mc_priority is "0x10"'],
    ["mc_priority:5", "written as mc_priority=NUMBER"],
    ["mc_priority=1;mc_priority=9", "the same each time"],
    ["mc_floor_ssrc=4294967296", "from 0 to 4294967295"],
    ["mc_granted=maybe", "without a value"],
    [";".repeat(8193), "8192 bytes"],
  ])("refuses bad text %#", (text, message) => expect(() => parseFmtp(text)).toThrow(message));
});

describe("fmtpWarnings", () => {
  it.each([
    "",
    " MC_Queueing ;\tmc_priority = 12 ;\r\n",
    "mc_queing:mc_queuing:mc_granted",
    "a=fmtp:MCPTT MCPTT mc_implicit_request;mc_ssrc=1;mc_floor_ssrc=2;mc_no_floor_ctrl",
    "a=fmtp: MCPTT mc_granted",
  ])("has none for %j", (text) => expect(fmtpWarnings(text)).toEqual([]));

  it.each([
    ["mc_prority", "mc_priority"],
    ["mc_pirority", "mc_priority"],
    ["priority", "mc_priority"],
    ["mc_queue", "mc_queueing"],
    ["mc_implicit", "mc_implicit_request"],
    ["mc-implicit-request", "mc_implicit_request"],
    ["mc_scrc", "mc_ssrc"],
    ["mc_flor_ssrc", "mc_floor_ssrc"],
  ])("takes %s for %s", (typed, meant) => {
    expect(fmtpWarnings(`mc_granted;${typed}=5`)).toEqual([
      `unknown fmtp parameter "${typed}" is ignored; did you mean "${meant}"?`,
    ]);
  });

  it("names each parameter once, and guesses nothing for one that is like no other", () => {
    expect(fmtpWarnings("octet-align=1;mc_reception_priority=2;mc_;mc_abc;octet-align=0")).toEqual(
      ["octet-align", "mc_reception_priority", "mc_", "mc_abc"].map(
        (name) => `unknown fmtp parameter "${name}" is ignored`,
      ),
    );
  });
});

describe("formatFmtp", () => {
  it("writes the standard's spellings", () => {
    const all = { queueing: true, priority: 5, granted: true, implicitRequest: true, ssrc: 0, floorSsrc: 2 };
    expect(formatFmtp({ ...all, noFloorControl: true })).toBe(
      "mc_queueing;mc_priority=5;mc_granted;mc_implicit_request;mc_ssrc=0;mc_floor_ssrc=2;mc_no_floor_ctrl",
    );
    expect(formatFmtp(none)).toBe("");
  });

  it("refuses a value that could not be read back", () => {
    expect(() => formatFmtp({ priority: 1.5 })).toThrow("priority is 1.5");
  });
});

describeWith([referenceData], "lines from other implementations", () => {
  const implicit = { granted: true, implicitRequest: true };
  const expected = [
    [1234, { queueing: true, priority: 7, ...implicit }],
    [49152, { priority: 7 }],
    [49152, { priority: 0 }],
    [55317, { queueing: true, priority: 4 }],
    [22914, { priority: 7, ...implicit }],
    [41002, { priority: 0, ...implicit }],
    [44396, { priority: 7, ...implicit }],
    [20126, { floorSsrc: 3166165441 }],
    [5000, { floorSsrc: 3611423858 }],
    [49152, { priority: 7, ...implicit }],
    [49152, { queueing: true, priority: 3 }],
    [9, { queueing: true, noFloorControl: true }],
    [20032, { queueing: true, priority: 5, granted: true, floorSsrc: 12345678 }],
    [4002, { implicitRequest: true, floorSsrc: 7 }],
    [0, {}],
  ];

  it("are all understood", () => {
    const rows = readFileSync(referencePath("vectors/sdp-lines.jsonl"), "utf8").trim().split("\n");
    const read = rows.map((row) => {
      const { lines } = JSON.parse(row);
      if (!lines[0].startsWith("m=")) lines.unshift("m=application 9 udp MCPTT");
      const [line] = parseDescription(lines.join("\r\n"));
      return [line.port, line.parameters];
    });
    expect(read).toEqual(expected.map(([port, parameters]) => [port, { ...none, ...parameters }]));
  });
});
