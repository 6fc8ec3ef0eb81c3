// What an on-network radio does beside its floor participant, through traces.

import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { locationField, locationOf } from "../../src/core/location.js";
import { createTracePlayer } from "../../src/index.js";
import { fuzzRuns } from "../support/seed.js";

const MULTI = 0x8080;

async function radio(config: object = {}) {
  const player = await createTracePlayer({ userId: "me", ssrc: 1, ...config }, { events: true });
  let now = 0;
  const step = (line: object, after = 0) =>
    player
      .step({ t: (now += after), ...line } as never)
      .flatMap((output) => (output.out === "message" ? output.message : output.out === "event" ? output : []));
  step({ in: "call-start", onNetwork: true });
  return {
    step,
    wait: (ms: number) => step({ in: "tick" }, ms),
    hear: (type: string, details: object = {}) => step({ in: "message", message: { type, ssrc: 9, ...details } }),
  };
}

describe("a radio's list of talkers", () => {
  it("follows each Floor Taken, and leaves the radio itself out", async () => {
    const { hear } = await radio();
    const taken = (ssrcs: number[], grantedUsers: string[]) =>
      hear("Floor Taken", { floorIndicator: MULTI, ssrcs, grantedUsers });
    expect(taken([2, 1, 3], ["b", "me", ""])).toMatchObject([
      { event: "talker", ssrc: 2, userId: "b", multiTalker: true },
      { event: "talker", ssrc: 3 },
    ]);
    expect(taken([3, 4], ["", ""])).toMatchObject([
      { event: "talker-finished", ssrc: 2 },
      { event: "talker", ssrc: 4 },
    ]);
    expect(hear("Floor Release Multi Talker", { grantedSsrc: 4 })).toMatchObject([
      { event: "talker-finished", ssrc: 4 },
    ]);
    expect(hear("Floor Idle")).toMatchObject([{ event: "talker-finished", ssrc: 3 }]);
  });

  it("tells whose emergency it is", async () => {
    const { hear } = await radio();
    const lists = { ssrcs: [3, 2], grantedUsers: ["c", "b"] };
    expect(hear("Floor Taken", { floorIndicator: 0x1080, grantedPartyId: "c", ...lists })).toMatchObject([
      { userId: "b" },
      { userId: "c", ssrc: 3 },
      { event: "talker-call-type", callType: "emergency", userId: "c" },
    ]);
  });
});

describe("location and alias", () => {
  it("go into each Floor Request to a server, and into none off the network", async () => {
    const { step, wait } = await radio({ functionalAlias: "driver", location: { latitude: -45, longitude: -90 } });
    expect(step({ in: "ptt-down" })).toMatchObject([
      { functionalAlias: "driver", locationType: 6, location: "c00000c00000" },
    ]);
    step({ in: "location", location: { locationType: 5, location: "07" } });
    expect(wait(1000)).toMatchObject([{ type: "Floor Request", locationType: 5, location: "07" }]);
    step({ in: "location" });
    expect(wait(1000)[0]).not.toHaveProperty("locationType");
    expect(step({ in: "call-start" })[0]).not.toHaveProperty("functionalAlias");
  });

  it("coordinates come back within a step", () => {
    const degrees = (most: number) => fc.double({ min: -most, max: most - 0.001, noNaN: true });
    const property = fc.property(degrees(90), degrees(180), (latitude, longitude) => {
      expect(locationOf(locationField({ latitude, longitude }))).toEqual({
        latitude: expect.closeTo(latitude, 4),
        longitude: expect.closeTo(longitude, 4),
      });
    });
    fc.assert(property, fuzzRuns(300));
  });

  it.each([
    [{ latitude: 91, longitude: 0 }, "location.latitude is 91"],
    [{ locationType: 1, location: "00" }, "must be 7 bytes"],
  ])("%j is refused", (location, message) => expect(radio({ location })).rejects.toThrow(message));
});

describe("cancelling others' queued requests", () => {
  it("is sent once, and the result stops T134", async () => {
    const { step, hear, wait } = await radio();
    expect(step({ in: "cancel-queued", users: ["b"] })).toEqual([
      { type: "Queued Floor Requests", ssrc: 1, purpose: 0, queuedUsers: ["b"], userId: "me" },
    ]);
    expect(
      hear("Queued Floor Requests", { purpose: 1, responseState: 5, queuedUsers: ["c"], ackRequired: true }),
    ).toMatchObject([
      { type: "Floor Ack", messageType: 14 },
      { event: "cancel-result", result: 5, stillQueued: ["c"] },
    ]);
    expect(wait(5000)).toEqual([]);
  });

  it("says when no answer comes, or there is no server", async () => {
    const { step, wait } = await radio({ timers: { T134: 500 } });
    step({ in: "cancel-queued" });
    expect(wait(5000)).toMatchObject([{ t: 500, event: "cancel-result", reason: "no answer" }]);
    step({ in: "call-start" });
    expect(step({ in: "cancel-queued" })).toMatchObject([{ reason: "not in a call through a server" }]);
  });

  it("refuses a list that is empty or too long", async () => {
    const { step } = await radio();
    for (const users of [[], ["a".repeat(254)]])
      expect(() => step({ in: "cancel-queued", users })).toThrow("254 bytes");
    expect(step({ in: "cancel-queued", users: ["a".repeat(253)] })).toHaveLength(1);
  });
});

describe("Unicast Media Flow Control", () => {
  const flow = (mediaFlow: boolean) => ({
    type: "Unicast Media Flow Control",
    ackRequired: true,
    userId: "me",
    mediaFlow,
  });

  it("is repeated until it is acknowledged, or says that it was not", async () => {
    const { step, hear, wait } = await radio();
    expect(step({ in: "media-flow", paused: true })).toMatchObject([flow(false)]);
    expect(hear("Floor Ack", { messageType: 27 })).toMatchObject([
      { event: "media-flow", paused: true, confirmed: true },
    ]);
    step({ in: "media-flow", paused: false });
    expect(wait(9000)).toMatchObject([flow(true), flow(true), { t: 3000, paused: false, confirmed: false }]);
  });

  it("repeats a resume even so, since a pause may arrive after it", async () => {
    const { step, hear, wait } = await radio();
    for (const paused of [true, false]) step({ in: "media-flow", paused });
    expect(hear("Floor Ack", { messageType: 11 })).toMatchObject([{ paused: false, confirmed: true }]);
    expect(wait(9000)).toMatchObject([flow(true), flow(true)]);
  });

  it("resumes in any state", async () => {
    const { step } = await radio();
    step({ in: "ptt-down" });
    expect(step({ in: "media-flow", paused: false })).toMatchObject([flow(true)]);
  });

  it.each([true, false])(
    "waits for 'has no permission' to pause, and as the standard says to resume",
    async (paused) => {
      const { step, hear } = await radio({ standard: !paused });
      step({ in: "ptt-down" });
      expect(step({ in: "media-flow", paused })).toEqual([]);
      expect(hear("Floor Deny", { rejectCause: 4 })).toMatchObject([
        { reason: "too soon to ask again" },
        flow(!paused),
      ]);
    },
  );
});

describe("ambient listening", () => {
  it("is refused unless the radio's own settings allow it", async () => {
    const start = { in: "call-start", onNetwork: true, ambient: true };
    const [plain, willing] = [await radio(), await radio({ allowAmbientListening: true })];
    for (const { step } of [plain, willing]) step({ in: "call-release" });
    expect(() => plain.step(start)).toThrow("allowAmbientListening");
    expect(plain.hear("Floor Granted")).toEqual([]);
    willing.step(start);
    expect(willing.hear("Floor Granted")).toMatchObject([{ event: "go-ahead" }]);
  });
});
