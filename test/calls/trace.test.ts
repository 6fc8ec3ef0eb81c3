import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import type { CallMessage } from "../../src/core/calls/monp/codec.js";
import { polywasm } from "../../src/lab/engines/polywasm.js";
import type { TraceInput } from "../../src/lab/trace/lines.js";
import { createTracePlayer, playerOn } from "../../src/lab/trace/player.js";

const groupId = "sip:fire@example.org";
const config = { ssrc: 1, userId: "sip:a@b", calls: { groupId, sdp: "v=0" } };
const broadcast = { type: "GROUP CALL BROADCAST", callId: 7, callType: 2, originatorId: "x", groupId, sdp: "v=0" };

async function play(lines: TraceInput[], calls = {}) {
  const player = await createTracePlayer({ ...config, calls: { ...config.calls, ...calls } }, { events: true });
  return lines.flatMap((line) => player.step(line)) as { t: number; event?: string; message?: CallMessage }[];
}

describe("a trace with call control", () => {
  it("gives the outputs that the manual shows, in the order of time, on two engines", async () => {
    const [, example] = /## Call control.*?```jsonl\n(.*?)\n```/s.exec(readFileSync("docs/testing/traces.md", "utf8"))!;
    const [head, ...lines] = example.split("\n").map((line) => JSON.parse(line));
    const players = [await createTracePlayer(head.config, { events: true }), await playerOn(polywasm, head.config)];
    const [outputs, others] = players.map((player) => lines.flatMap((line) => ("in" in line ? player.step(line) : [])));
    expect(outputs).toEqual(expect.arrayContaining(lines.filter((line) => "out" in line)));
    expect(outputs).toEqual(outputs.toSorted((a, b) => a.t - b.t));
    expect(outputs).toContainEqual({
      t: 900,
      machine: "private",
      peerId: "sip:chief@example.org",
      out: "state",
      state: "calling",
    });
    expect(others).toEqual(outputs);
  });

  it("takes its call IDs from the seed, and its times from the clock", async () => {
    const announced = async (calls: object, keys = {}) => {
      const outputs = await play(
        [
          { t: 2000, machine: "group", in: "call", ...keys },
          { t: 2150, in: "end" },
        ],
        calls,
      );
      return outputs.find(({ message }) => message?.sdp)!.message!;
    };
    expect((await announced({ seed: 2 })).callId).not.toBe((await announced({})).callId);
    expect((await announced({ utc: 50_000 })).startTime).toBe(52);
    expect((await announced({}, { utc: 90_000 })).startTime).toBe(90);
  });

  it.each([
    [undefined, "started"],
    ["unusable", "refused"],
  ])("gives the host's verdict %s to the machine", async (verdict, event) => {
    const outputs = await play([{ t: 0, machine: "broadcast", in: "message", message: broadcast, verdict }]);
    expect(outputs.map((output) => output.event)).toContain(event);
  });

  it("fires a late line's timers at its time, and none after the power is off", async () => {
    const alert = { t: 0, machine: "alert", in: "call" };
    expect((await play([alert, { t: 500, machine: "alert", in: "tick", late: true }])).at(-1)!.t).toBe(500);
    expect((await play([alert, { t: 1, in: "power-off" }, { t: 9000, in: "end" }])).at(-1)!.t).toBe(0);
  });

  it.each([
    [{ machine: "grup", in: "call" }, 'machine is "grup"'],
    [{ machine: "private", in: "call" }, "peerId is missing"],
    [{ machine: "group", peerId: "x", in: "call" }, "left out"],
    [{ machine: "group", in: "call-start" }, 'in is "call-start"'],
    [{ machine: "group", in: "set", bsy: true }, 'did you mean "busy"'],
    [{ machine: "group", in: "message", message: { type: "GROUP CALL PROBE" } }, "groupId is missing"],
  ])("refuses %j", async (line, message) => {
    await expect(play([{ t: 0, ...line }])).rejects.toThrow(message);
  });

  it("must say so in its first line", async () => {
    const player = await createTracePlayer({ userId: "sip:a@b" });
    expect(() => player.step({ t: 0, machine: "group", in: "ptt-down" })).toThrow('no "calls"');
  });
});
