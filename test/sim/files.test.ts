import { spawnSync } from "node:child_process";
import { readFileSync, readdirSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { PcapWriter } from "../../src/lab/capture/pcap-writer.js";
import { writeCall } from "../../src/lab/sim/files.js";
import { loadScenario, traceScenario } from "../../src/lab/sim/index.js";
import { reportOn } from "../../src/lab/sim/report.js";
import { mcptt, scratchFolder } from "../support/cli.js";
import { describeWith, tool } from "../support/needs.js";
import { core } from "./support.js";

const calls = await loadScenario("calls");

function write(folder: string) {
  const warnings: string[] = [];
  writeCall(core, calls, folder, { warn: (sentence) => warnings.push(sentence) });
  return warnings;
}

describe("a call's files", () => {
  it("are written while it runs, and hold the whole traces", async () => {
    const folder = join(scratchFolder(), "two", "deep");
    const scenario = { ...(await loadScenario("shift")), duration: 200_000 };
    const path = join(folder, "crew-4.jsonl");
    let sizeBeforeTheEnd = 0;
    writeCall(core, scenario, folder, { observers: [{ ended: () => (sizeBeforeTheEnd = statSync(path).size) }] });
    expect(sizeBeforeTheEnd).toBeGreaterThan(0);
    const { config, lines } = traceScenario(core, scenario)[3];
    expect(readFileSync(path, "utf8")).toBe([{ config }, ...lines].map((line) => `${JSON.stringify(line)}\n`).join(""));
  });

  it("replace those of an earlier run, but no recording", () => {
    const folder = scratchFolder();
    write(folder);
    expect(write(folder)).toEqual([]);
    expect(readdirSync(folder)).toHaveLength(6);

    const recording = '{"config":{"userId":"sip:a@b"}}\n{"t":5,"in":"ptt-down"}\n';
    writeFileSync(join(folder, "chief.jsonl"), recording);
    expect(write(folder)).toEqual([expect.stringContaining("chief.old-1.jsonl")]);
    expect(readFileSync(join(folder, "chief.old-1.jsonl"), "utf8")).toBe(recording);

    const capture = new PcapWriter(join(folder, "call.pcap"));
    const [from, to] = ["198.18.0.1", "239.255.0.1"].map((address) => ({ address, port: 5005 }));
    capture.write({ from, to, payload: new Uint8Array(12) });
    capture.close();
    expect(write(folder)).toContainEqual(expect.stringContaining("call.old-1.pcap"));
  });

  it("replay up to a cut, and the capture is named as no trace", () => {
    const folder = scratchFolder();
    write(folder);
    const text = readFileSync(join(folder, "chief.jsonl"), "utf8");
    const { status, stdout, stderr } = mcptt(["replay", "-"], text.slice(0, -6));
    expect([status, stdout, stderr]).toEqual([
      0,
      expect.stringContaining("GROUP CALL PROBE"),
      expect.stringContaining("cut off"),
    ]);
    expect(mcptt(["replay", join(folder, "call.pcap")]).stderr).toContain("is a capture; use mcptt decode");
  });
});

describeWith([tool("tshark")], "a capture with call control", () => {
  it("has each of its messages on port 8809, as tshark reads it", () => {
    const folder = scratchFolder();
    write(folder);
    const query = ["-Y", "udp.dstport == 8809", "-T", "fields", "-e", "udp.payload"];
    const { stdout } = spawnSync("tshark", ["-r", join(folder, "call.pcap"), ...query], { encoding: "utf8" });
    const types = stdout
      .trim()
      .split("\n")
      .map((hex) => core.calls.decodeCall(Buffer.from(hex, "hex")).type);
    expect(types).toHaveLength(reportOn(core, calls, 1).calls!.messages);
    expect(types).toContain("GROUP EMERGENCY ALERT");
  });
});
