import { spawnSync } from "node:child_process";
import { readFileSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { builtInScenarios, checkScenario, loadScenario, traceScenario } from "../../src/lab/sim/index.js";
import { createTracePlayer } from "../../src/lab/trace/player.js";
import { mcptt, scratchFolder } from "../support/cli.js";
import { describeWith, tool } from "../support/needs.js";
import { isFullRun } from "../support/seed.js";
import { core } from "./support.js";

const report = (...args: string[]) => JSON.parse(mcptt(["sim", "--json", ...args]).stdout);

describe("mcptt sim", () => {
  it("reports access time, double talk and speech heard", () => {
    const { stdout, status } = mcptt(["sim", "merge"]);
    expect(stdout).toMatch(/access time +mean 120 ms.*\ndouble talk +in 1 of 1 trials.*\nspeech heard +\d/);
    expect(status).toBe(0);
  });

  it("adds the shift's figures if there are users", () => {
    const scenario = JSON.stringify({ ...builtInScenarios.get("shift"), duration: 300_000 });
    expect(mcptt(["sim", "-"], scenario).stdout).toMatch(
      /shift turns +\d+, or .* on a clean channel\nshift cut-offs .*\nshift talk .* double talk\nshift speech +\d/,
    );
    expect(JSON.parse(mcptt(["sim", "--json", "-"], scenario).stdout).shift.turns).toBeGreaterThan(20);
    expect(report("merge")).not.toHaveProperty("shift");
  });

  it("gives the same result for the same seed, and another for another", () => {
    const first = report("storm", "--seed", "5");
    expect(report("storm", "--seed", "5")).toEqual(first);
    expect(report("storm", "--seed", "6").speech).not.toEqual(first.speech);
  });

  it("turns the extensions off, and sums trials up", () => {
    expect(report("merge", "--standard", "--trials", "3")).toMatchObject({
      trials: 3,
      doubleTalk: { count: 3, max: 1600 },
    });
  });

  it("runs a built-in scenario as it shows it", () => {
    const shown = mcptt(["sim", "--show", "one-way"]).stdout;
    expect(mcptt(["sim", "-"], shown).stdout).toBe(mcptt(["sim", "one-way"]).stdout);
  });

  it("writes traces that mcptt replay reproduces", () => {
    const folder = join(scratchFolder(), "new");
    expect(mcptt(["sim", "conversation", "--out", folder]).status).toBe(0);
    expect(readdirSync(folder).sort()).toEqual(["call.pcap", "engine-1.jsonl", "engine-2.jsonl", "rescue.jsonl"]);
    const trace = join(folder, "engine-2.jsonl");
    const outputs = readFileSync(trace, "utf8").match(/^.*"out":.*\n/gm)!;
    expect(mcptt(["replay", "--events", trace]).stdout).toBe(outputs.join(""));
  });

  it.runIf(isFullRun)("prints the table for people", () => {
    const { stdout } = mcptt(["sim", "--table", "--trials", "5"]);
    expect(stdout).toMatch(/until one talker, longest +never +\d+ ms +\d+ ms +≤ 100 ms\n/);
    expect(stdout).toMatch(/turns cut off +0\.0 in 100( +\d+\.\d in 100){2} +≤ 1\.0 in 100/);
  });

  it("prints the reach of call control, with brackets where no target applies", () => {
    expect(mcptt(["sim", "--reach", "--trials", "1"])).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/lone talker +\(\d+ ms\) +\d+ ms +\d+ ms +\(\d+ ms\) +≤ 500 ms\n +messages/),
    });
  });

  it.runIf(isFullRun)("prints the table as JSON", () => {
    expect(mcptt(["sim", "--table", "--trials", "2", "--json"]).stdout).toContain(
      '{"situation":"idle-floor","figure":"access time, longest","unit":"ms","standard":120,"extended":120,"mixed":120,"target":{"atMost":120},"met":true}',
    );
  });

  it.each([
    [["mereg"], 1, 'did you mean "merge"'],
    [["none.json"], 1, "cannot read none.json"],
    [[], 2, "SCENARIO is missing"],
    [["merge", "--trials", "0"], 2, "--trials is"],
    [["merge", "--seed", "1e3"], 2, "--seed is"],
    [["merge", "--table"], 2, "--table takes no"],
    [["merge", "--reach"], 2, "--reach takes no"],
    [["test/released/version-1/traces/radio-off-recorded.jsonl"], 1, "is a trace; use mcptt view or mcptt replay"],
    [["--show", "x"], 2, "must be one of conversation"],
  ])("refuses %j", (args, status, message) => {
    expect(mcptt(["sim", ...args])).toMatchObject({ status, stdout: "", stderr: expect.stringContaining(message) });
  });

  it("says why it cannot write", () => {
    const file = join(scratchFolder(), "file");
    writeFileSync(file, "");
    expect(mcptt(["sim", "merge", "--out", file])).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("cannot make"),
    });
  });
});

describeWith([tool("tshark")], "the capture", () => {
  it("holds every packet that was sent, as tshark reads them", () => {
    const folder = scratchFolder();
    const { speech, floorMessages } = report("conversation", "--out", folder);
    const ports = ["-d", "udp.port==5004,rtp", "-d", "udp.port==5005,rtcp"];
    const fields = ["-T", "fields", "-e", "rtcp.app.name", "-e", "rtp.p_type", "-e", "_ws.malformed"];
    const { stdout } = spawnSync("tshark", ["-r", join(folder, "call.pcap"), ...ports, ...fields], {
      encoding: "utf8",
    });
    const kinds = stdout
      .trimEnd()
      .split("\n")
      .map((line) => line.trim());
    expect(kinds.sort()).toEqual([...Array(speech.sent).fill("97"), ...Array(floorMessages).fill("MCPT")]);
  });
});

describe("traces", () => {
  it.each([...builtInScenarios.keys()])("of %s replay exactly", async (name) => {
    const scenario = await loadScenario(name);
    const traces = traceScenario(core, {
      ...scenario,
      duration: Math.min(scenario.duration, name === "crowd" ? 1500 : 20_000),
    });
    for (const { config, lines } of traces.slice(0, 12)) {
      const player = await createTracePlayer(config, { events: true });
      const outputs = lines.flatMap((line) => ("in" in line ? player.step(line) : []));
      expect(outputs).toEqual(lines.filter((line) => "out" in line));
    }
  });
});

describe("a scenario", () => {
  const plain = { version: 1, duration: 1000, radios: [{ name: "engine", count: 2 }] };

  it.each([
    [{ version: 2 }, "version is 2"],
    [{ channel: { loss: 30 } }, "channel.loss is 30, but must be a number from 0 to 1"],
    [{ radios: [] }, "the number of radios is 0"],
    [{ radios: [{ name: "a", count: 1000 }, { name: "b" }] }, "the number of radios is 1001"],
    [{ radios: [{ name: "../a" }] }, "radios[0].name"],
    [{ radios: [{ name: "a", count: 2 }, { name: "A-2" }] }, 'the name "A-2" is already in use'],
    [{ radios: [{ name: "a", count: 2, userId: "sip:a@b" }] }, "leave userId out"],
    [{ events: [{ at: 0, do: "crash", radios: "engin-2" }] }, 'did you mean "engine-2"'],
    [{ events: [{ at: 0, do: "crash", radio: "engine" }] }, 'did you mean "events[0].radios"'],
    [{ events: [{ at: 0, do: "cut", radios: "engine" }] }, "events[0].to is missing"],
    [{ events: [{ at: 1001, do: "heal" }] }, "at most the duration, 1000"],
    [{ channel: { period: -1 } }, "channel.period is -1"],
    [{ range: {} }, 'range is {}, but must be an object with "line" or "groups"'],
    [{ range: { line: 0 } }, "range.line is 0"],
    [{ range: { groups: [["engine-1", "engin-2"]] } }, 'range.groups[0] is "engin-2"'],
    [{ range: { groups: ["engine-1", "engine-2"] } }, 'range.groups[0] is "engine-1", but must be a list'],
    [{ fades: { length: 1500 } }, "fades.between is missing"],
    [{ fades: { length: 1.5, between: 10 } }, "fades.length is 1.5, but must be a whole number"],
    [{ dtx: true }, "dtx is true, but must be an object"],
    [{ dtx: { spurt: 20 } }, "dtx.spurt is 20, but must be a whole number from 160"],
    [{ users: { radios: "engin" } }, 'did you mean "engine"'],
    [{ events: [{ at: 0, do: "alert", radios: "engine" }] }, '"alert" needs radios with call control'],
    [{ users: { leaves: 1000 } }, "users.leaves needs radios with call control"],
    [{ calls: { confrim: true } }, 'did you mean "calls.confirm"'],
    [{ calls: {}, radios: [{ name: "a", callType: "emergency" }] }, 'a "call-type" event upgrades'],
    [{ calls: {}, radios: [{ name: "a", originator: true }] }, 'a "ptt-down" makes the call'],
    [{ users: { idle: 0 } }, "users.idle is 0"],
    [{ users: { longestTalk: 1000 } }, "users.shortestTalk is 2000, but must be at most longestTalk, 1000"],
  ])("is refused with %j", (change, message) => {
    expect(() => checkScenario({ ...plain, ...change }, "")).toThrow(message);
  });

  const examples = [...readFileSync("docs/testing/simulator.md", "utf8").matchAll(/```jsonc?\n(.*?)```/gs)];

  it.each([0, 1, 2])("in docs/testing/simulator.md runs: example %i", (index) => {
    const [, example] = examples[index]!;
    expect(mcptt(["sim", "-"], example)).toMatchObject({ status: 0, stderr: "" });
  });
});
