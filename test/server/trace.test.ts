import { describe, expect, it } from "vitest";
import { type TraceInput, type TraceOutput, createTracePlayer } from "../../src/index.js";
import { mcptt } from "../support/cli.js";

const config = { role: "server", ssrc: 99, preemptivePriority: 7, onPreemption: "revoke" };
const join = (ssrc: number, fmtp = "mc_queueing;mc_priority=9") => ({
  t: 0,
  in: "join",
  ssrc,
  userId: `sip:${ssrc}@b`,
  fmtp,
});
const request = (t: number, ssrc: number, priority = 1) => ({
  t,
  in: "message",
  message: { type: "Floor Request", ssrc, priority },
});
const brief = (output: TraceOutput) =>
  output.out === "message" ? `${output.t} ${output.message.type.replace("Floor ", "")}>${output.to}` : output.out;

async function play(lines: TraceInput[], settings: object = {}) {
  const player = await createTracePlayer({ ...config, ...settings });
  return lines.flatMap((line) => player.step(line));
}

describe("the server role of a trace", () => {
  const preemption = [join(1), join(2), request(100, 1), request(200, 2, 7), { t: 7200, in: "end" }];

  it("gives one line for each receiver, at the time when it was sent", async () => {
    expect((await play(preemption)).map(brief)).toEqual([
      ...["0 Idle>1", "0 Idle>2", "100 Granted>1", "100 Taken>2", "200 Revoke>1", "200 Queue Position Info>2"],
      ...["1200 Revoke>1", "2200 Revoke>1", "3200 Granted>2", "3200 Taken>1", "4200 Granted>2", "5200 Granted>2"],
      ...["7200 Idle>1", "7200 Idle>2"],
    ]);
  });

  it("starts a dual floor if so configured", async () => {
    const outputs = await play(preemption.slice(0, 4), { onPreemption: "dual-floor" });
    expect(outputs.slice(-2)).toMatchObject([
      { to: 2, message: { type: "Floor Granted", ssrc: 99, floorIndicator: 0x8200 } },
      { to: 1, message: { type: "Floor Taken", grantedPartyId: "sip:2@b", floorIndicator: 0x8200 } },
    ]);
  });

  it("follows the negotiated parameters", async () => {
    const first = join(1, "mc_implicit_request;mc_granted;mc_ssrc=11");
    const others = [
      join(2, "mc_queuing; mc_priority=3;mc_floor_ssrc=22"),
      join(3, ""),
      { ...join(4), receiveOnly: true },
    ];
    const lines = [
      first,
      ...others,
      request(1, 22, 9),
      request(2, 3),
      request(3, 4),
      { t: 3000, in: "media", ssrc: 11 },
    ];
    const outputs = await play([...lines, { t: 6999, in: "tick" }]);
    expect([outputs[0], ...outputs.slice(4)]).toMatchObject([
      { to: 1, message: { type: "Floor Granted", grantedSsrc: 11 } },
      { to: 2, message: { queuePosition: 1, queuePriority: 3 } },
      { to: 3, message: { rejectCause: 1 } },
      { to: 4, message: { rejectCause: 5 } },
    ]);
  });

  it("ignores whoever is not a participant", async () => {
    const lines = [
      join(1),
      join(2),
      { t: 0, in: "leave", ssrc: 2 },
      request(1, 2),
      request(2, 8),
      { t: 3, in: "media", ssrc: 8 },
    ];
    expect((await play(lines)).map(brief)).toEqual(["0 Idle>1", "0 Idle>2"]);
  });

  it("refuses a bad line, and loses nothing", async () => {
    const player = await createTracePlayer(config);
    player.step(join(1));
    expect(() => player.step({ ...join(1), t: 1000 })).toThrow("has a member 1 already");
    expect(() => player.step({ t: 999, in: "tick" })).toThrow("t is 999");
    expect(player.step({ t: 1000, in: "tick" }).map(brief)).toEqual(["1000 Idle>1"]);
  });

  it("plays in mcptt replay", async () => {
    const { stdout, status } = mcptt(
      ["replay", "-"],
      [{ config }, ...preemption].map((line) => JSON.stringify(line)).join("\n"),
    );
    expect(status).toBe(0);
    expect(
      stdout
        .trim()
        .split("\n")
        .map((line) => JSON.parse(line)),
    ).toEqual(await play(preemption));
  });
});
