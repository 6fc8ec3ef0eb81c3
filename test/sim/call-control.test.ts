import { describe, expect, it } from "vitest";
import { checkScenario, loadScenario, traceScenario } from "../../src/lab/sim/index.js";
import { reportOn } from "../../src/lab/sim/report.js";
import { createTracePlayer } from "../../src/lab/trace/player.js";
import { sized } from "../support/seed.js";
import { core, press, run } from "./support.js";

const pair = { duration: 4000, calls: {}, radios: [{ name: "a" }, { name: "b" }] };
const report = (scenario: object) => reportOn(core, checkScenario({ version: 1, ...scenario }, ""), 1);

describe("radios with call control", () => {
  it("make a call at a press, which takes 150 ms of probing", () => {
    expect(report({ ...pair, events: [press(1000, "a", 1000)] })).toMatchObject({
      presses: 1,
      accessTime: { count: 1, max: 150 },
      speech: { sent: 43, played: 43 },
      calls: { made: 1, joined: 1, merged: 0 },
    });
  });

  it("play nothing after leaving, and again once they call", () => {
    const leave = { at: 1500, do: "leave", radios: "b" };
    const left = report({ ...pair, events: [press(1000, "a", 2000), leave] }).speech;
    expect(left).toMatchObject({ arrived: 93, played: 18 });
    const back = report({ ...pair, events: [press(1000, "a", 2000), leave, { at: 2000, do: "call", radios: "b" }] });
    expect(back.speech.played).toBe(68);
  });

  it("ring until they accept, if they must answer", () => {
    const radios = [{ name: "a" }, { name: "b", calls: { mustAnswer: true } }];
    const { history } = run({ ...pair, radios, events: [press(1000, "a"), { at: 2000, do: "accept", radios: "b" }] });
    expect(history.firstPlayed("b", "a")).toBe(2015);
  });

  it("are heard by a radio that has none", () => {
    const radios = [{ name: "a" }, { name: "b", calls: false }];
    expect(report({ ...pair, radios, events: [press(1000, "a", 1000)] })).toMatchObject({
      speech: { played: 43 },
      calls: { joined: 0 },
    });
  });

  it("find the call again after a restart", () => {
    const events = [
      press(100, "a", 300),
      { at: 1000, do: "crash", radios: "b" },
      { at: 2000, do: "restart", radios: "b" },
    ];
    expect(report({ ...pair, events }).calls).toMatchObject({ made: 1, joined: 2 });
  });

  it("report the built-in story", async () => {
    expect(reportOn(core, await loadScenario("calls"), 1)).toMatchObject({
      presses: 3,
      calls: {
        made: 2,
        joined: 4,
        merged: 3,
        alerts: 1,
        alertTime: { count: 4, max: 5 },
        upgrades: 1,
        upgradeTime: { count: 4, max: 5 },
      },
    });
  });

  it.each(Array.from({ length: sized(2, 6) }, (_, seed) => seed))(
    "replay exactly after a wild shift: seed %i",
    async (seed) => {
      const scenario = checkScenario(
        {
          ...{ version: 1, seed, duration: 60_000, clock: 2 ** 32 - 30_000, calls: { confirm: true } },
          channel: { loss: 0.3, jitter: 20, duplicates: 0.1 },
          radios: [
            { name: "crew", count: 3 },
            { name: "visitor", standard: true },
          ],
          users: { idle: 8000, longestTalk: 3000, alerts: 15_000, upgrades: 15_000, leaves: 10_000, emergency: 4000 },
          events: [
            { at: 0, do: "partition", radios: ["crew-1", "visitor"] },
            { at: 15_000, do: "heal" },
            { at: 20_000, every: 15_000, do: "crash", radios: "crew-2" },
            { at: 22_000, every: 15_000, do: "restart", radios: "crew-2" },
          ],
        },
        "",
      );
      const traces = traceScenario(core, scenario);
      for (const { config, lines } of traces) {
        const player = await createTracePlayer(config, { events: true });
        const outputs = lines.flatMap((line) => ("in" in line ? player.step(line) : []));
        expect(JSON.stringify(outputs, null, 1)).toBe(
          JSON.stringify(
            lines.filter((line) => "out" in line),
            null,
            1,
          ),
        );
      }
      const text = JSON.stringify(traces);
      for (const part of ['"cause":"left"', '"event":"alert-ended"', "EMERGENCY END", "power-off"])
        expect(text).toContain(part);
    },
  );
});
