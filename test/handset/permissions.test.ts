import { describe, expect, it } from "vitest";
import { formatAddress } from "../../src/net/address.js";
import { sine } from "../support/audio.js";
import { SimulatedServer } from "./support/server.js";
import { tonesIn } from "./support/tones.js";
import { GROUP, LINES, SERVER, type SimulatedRadio, World, pair } from "./support/world.js";

const BOTH = { server: formatAddress(SERVER), group: formatAddress(GROUP) };
const CHANNELS = [
  { name: "Fire", group: formatAddress(GROUP) },
  { name: "Chat", group: "239.1.2.4:5004", maxCallType: "normal" as const },
];
/** The Floor Indicator's bits D and E (8.2.3.15). */
const urgencyOf = ({ floorIndicator = 0 }) =>
  floorIndicator & 0x1000 ? "emergency" : floorIndicator & 0x0800 ? "imminent-peril" : "normal";

/** Takes a turn, and returns how urgent its requests were on the wire. */
function turn(world: World, radio: SimulatedRadio) {
  const start = world.now;
  radio.talk(sine(500, 400));
  world.run(6000);
  const requests = radio.messages.filter(({ t, type }) => t >= start && type === "Floor Request");
  return [...new Set(requests.map(urgencyOf))].join();
}

const typesOf = (radio: SimulatedRadio) => radio.told("call-type").map(({ callType }) => callType);

describe('a handset with "maxCallType"', () => {
  it("refuses an emergency aloud, and stays normal", async () => {
    const { world, engine } = await pair({ maxCallType: "normal", tones: true });
    engine.handset.setCallType("emergency");
    world.run(1000);
    expect(engine.told("warning")).toMatchObject([{ message: expect.stringContaining("may not make an emergency") }]);
    expect([tonesIn(engine.heard), typesOf(engine), engine.handset.status.callType]).toEqual([
      ["denied"],
      [],
      "normal",
    ]);
    expect(turn(world, engine)).toBe("normal");
  });

  it("gives the emergency button as much as is allowed, and a long press ends that", async () => {
    const { world, engine } = await pair({ maxCallType: "imminent-peril" });
    engine.press(LINES.emergencyButton);
    engine.release(LINES.emergencyButton);
    expect([turn(world, engine), engine.told("warning").length]).toEqual(["imminent-peril", 1]);
    engine.press(LINES.emergencyButton);
    world.run(2500);
    engine.release(LINES.emergencyButton);
    expect([turn(world, engine), typesOf(engine)]).toEqual(["normal", ["imminent-peril", "normal"]]);
  });

  it("limits the call type that it starts with", async () => {
    const { world, engine } = await pair({ maxCallType: "normal", callType: "emergency" });
    expect([turn(world, engine), engine.told("warning").length]).toEqual(["normal", 1]);
  });

  it("follows each channel's limit, and keeps no emergency that it refused", async () => {
    const { world, engine } = await pair({ channels: CHANNELS, channel: "Chat" });
    engine.handset.setCallType("emergency");
    engine.handset.select("Fire");
    expect(turn(world, engine)).toBe("normal");
    engine.handset.setCallType("emergency");
    engine.handset.select("Chat");
    expect([turn(world, engine), engine.handset.status.callType]).toEqual(["normal", "normal"]);
    engine.handset.select("Fire");
    expect([turn(world, engine), typesOf(engine)]).toEqual(["emergency", ["emergency", "normal", "emergency"]]);
    expect(engine.told("warning").map(({ channel }) => channel)).toEqual(["Chat", "Chat"]);
  });

  it("keeps an emergency for its own channel that was raised during a turn on another", async () => {
    const { world, engine } = await pair({ channels: CHANNELS });
    engine.handset.pressOn("Chat");
    world.run(500);
    engine.handset.setCallType("emergency");
    engine.handset.release();
    world.run(1000);
    expect([engine.told("warning").length, turn(world, engine)]).toEqual([1, "emergency"]);
  });
});

describe("a handset with both modes", () => {
  it.each([undefined, "auto" as const])('follows "maxDirectCallType" as it moves (mode %s)', async (mode) => {
    const world = new World();
    const server = new SimulatedServer(world);
    const engine = await world.add("engine", { ...BOTH, mode, callType: "emergency", maxDirectCallType: "normal" });
    expect(turn(world, engine)).toBe("emergency");
    server.isReachable = false;
    if (!mode) await engine.handset.setMode("off-network");
    world.run(10_000);
    expect([turn(world, engine), engine.handset.status.callType]).toEqual(["normal", "normal"]);
    server.isReachable = true;
    if (!mode) await engine.handset.setMode("on-network");
    world.run(60_000);
    expect([turn(world, engine), typesOf(engine)]).toEqual(["emergency", ["normal", "emergency"]]);
  });

  it('without "allowManualSwitch", goes direct only by itself', async () => {
    const world = new World();
    const engine = await world.add("engine", { ...BOTH, mode: "auto", allowManualSwitch: false });
    await expect(engine.handset.setMode("off-network")).rejects.toThrow("may not switch off the network by hand");
    turn(world, engine);
    expect(engine.handset.status.mode).toBe("off-network");
  });
});
