import { describe, expect, it } from "vitest";
import { describeEvent, describeStatus } from "../../src/handset/display/wording.js";
import { between, sine, soundSpans } from "../support/audio.js";
import { keyFile } from "./support/files.js";
import { tonesIn } from "./support/tones.js";
import { LINES, type SimulatedRadio, World } from "./support/world.js";

const CHANNELS = [
  { name: "fire", group: "239.1.2.1:5004" },
  { name: "command", group: "239.1.2.2:5004", scanPriority: 5 },
  { name: "ambulance", group: "239.1.2.3:5004", scanPriority: 1 },
];
/** Each channel's other radio hums its own note. */
const HERTZ = { fire: 400, command: 800, ambulance: 1600 };
const gpio = (line: number, job: object) => ({ type: "gpio", line, ...job });

async function scanning(config = {}) {
  const world = new World();
  const chief = await world.add("chief", { channels: CHANNELS, ...config });
  const others: Record<string, SimulatedRadio> = {};
  for (const { name, group } of CHANNELS) others[name] = await world.add(name, { group });
  const hum = (name: string, ms: number) => others[name].talk(sine(HERTZ[name], ms));

  /** Whose note the chief hears, by its zero crossings, a moment from now. */
  function played() {
    world.run(500);
    const last = between(chief.heard, world.now - 100, world.now);
    const hertz = 10 * last.filter((sample, at) => sample >= 0 && last[at - 1] < 0).length;
    return Object.keys(HERTZ).find((name) => Math.abs(HERTZ[name] - hertz) < 50);
  }

  /** Who hears a short turn of the chief's. */
  function reached(line = LINES.button) {
    const before = CHANNELS.map(({ name }) => others[name].told("talker").length);
    chief.press(line);
    world.run(500);
    chief.release(line);
    world.run(500);
    return CHANNELS.flatMap(({ name }, index) => (others[name].told("talker").length > before[index] ? name : []));
  }
  return { world, chief, others, hum, played, reached };
}

describe("the ear of a handset with channels", () => {
  it("goes to an emergency, then the selected channel, then by priority, and comes back", async () => {
    const { world, chief, others, hum, played } = await scanning();
    const heard = [];
    for (const [name, ms] of [
      ["ambulance", 9000],
      ["command", 4000],
      ["fire", 2000],
    ] as const) {
      hum(name, ms);
      heard.push(played());
    }
    others.ambulance.press(LINES.emergencyButton);
    heard.push(played());
    others.ambulance.handset.setCallType("normal");
    heard.push(played());
    world.run(800);
    heard.push(played());
    world.run(800);
    heard.push(played());
    expect(heard).toEqual(["ambulance", "command", "fire", "ambulance", "fire", "command", "ambulance"]);
    expect(chief.told("hearing").map(({ channel }) => channel)).toEqual(heard);
  });

  it("stays with the first of two equals", async () => {
    const { hum, played } = await scanning({ channels: CHANNELS.map((each) => ({ ...each, scanPriority: 0 })) });
    hum("ambulance", 3000);
    played();
    hum("command", 3000);
    expect(played()).toBe("ambulance");
  });

  it("plays a mayday on another channel over the user's own turn, and nothing less", async () => {
    const { world, chief, others, hum, played } = await scanning();
    chief.press();
    hum("command", 5000);
    expect(played()).toBeUndefined();
    others.ambulance.press(LINES.emergencyButton);
    hum("ambulance", 2000);
    expect(played()).toBe("ambulance");
    expect(describeStatus(chief.handset.status)).toMatch(
      /^TALKING.*fire.*on ambulance: EMERGENCY sip:ambulance@example$/,
    );
    expect(chief.told("talker-call-type").map(describeEvent)).toEqual([
      "[ambulance] EMERGENCY call from sip:ambulance@example",
    ]);
    world.run(100);
    expect(chief.keyed).toBe(true);
  });

  it("opens each channel with its own key", async () => {
    const keyFiles = [keyFile(), keyFile()];
    const world = new World();
    const channels = keyFiles.map((keyFile, index) => ({ ...CHANNELS[index], keyFile }));
    const chief = await world.add("chief", { channels });
    for (const [index, keyFile] of [keyFiles[0], keyFiles[1], keyFiles[0]].entries()) {
      (await world.add(`unit-${index}`, { group: CHANNELS[Math.min(index, 1)].group, keyFile })).talk(sine(500, 300));
      world.run(1500);
    }
    expect(soundSpans(chief.heard)).toHaveLength(2);
    expect(chief.told("dropped")).toMatchObject([{ channel: "command" }]);
  });
});

describe("a press on a handset with channels", () => {
  it("goes to the selected one, chosen by name, by place, or as the next", async () => {
    const { world, chief, reached } = await scanning({ channel: "Command", tones: true });
    const turns = [reached()];
    for (const choice of ["FIRE", "3", undefined]) {
      chief.handset.select(choice);
      world.run(200);
      turns.push(reached());
    }
    expect(turns).toEqual([["command"], ["fire"], ["ambulance"], ["fire"]]);
    expect(chief.told("go-ahead").map(({ channel }) => channel)).toEqual(turns.flat());
    expect(tonesIn(chief.heard).filter((name) => name === "selected")).toHaveLength(4);
    expect(() => chief.handset.select("fier")).toThrow('there is no channel "fier"; did you mean "fire"?');
  });

  it.each([
    [3500, "command"],
    [4700, "fire"],
  ])("%i ms after a scanned call goes to %s, as the status line said", async (ms, channel) => {
    const { world, chief, hum, reached } = await scanning();
    hum("command", 1000);
    world.run(1000 + ms);
    expect([chief.handset.status.channels?.talking, ...reached()]).toEqual([channel, channel]);
  });

  it.each([
    ["in an emergency", (chief) => chief.press(LINES.emergencyButton), {}],
    ["after a selection", (chief) => chief.handset.select("fire"), {}],
    ["with talkBackMs 0", () => {}, { talkBackMs: 0 }],
  ])("does not answer a scanned call %s", async (_, act, config) => {
    const { world, chief, hum, reached } = await scanning(config);
    hum("command", 3000);
    world.run(1000);
    act(chief);
    expect(reached()).toEqual(["fire"]);
  });

  it("stays on its channel when another is selected during the turn", async () => {
    const { world, chief, others, reached } = await scanning();
    chief.talk(sine(500, 2000));
    world.run(1000);
    chief.handset.select("command");
    world.run(2000);
    const [{ fromMs, toMs }] = soundSpans(others.fire.heard);
    expect([toMs - fromMs > 1980, others.command.told("talker"), reached()]).toEqual([true, [], ["command"]]);
  });

  describe.each([
    ["a selection", "fire", (chief) => chief.handset.select("command"), "command"],
    ["an emergency", "ambulance", (chief) => chief.press(LINES.emergencyButton), "fire"],
  ])("after %s", (_, first, change, second) => {
    it("leaves the turn whose last words are still being sent", async () => {
      const { world, chief, hum, reached } = await scanning();
      hum(first, 500);
      world.run(1000);
      chief.talk(sine(500, 1000));
      world.run(1020);
      change(chief);
      expect([reached(), chief.told("go-ahead")]).toMatchObject([[second], [{ channel: first }, { channel: second }]]);
    });

    it("gives up a place in the queue, and says so", async () => {
      const { world, chief, hum, reached } = await scanning();
      hum(first, 5000);
      world.run(1000);
      expect([reached(), chief.handset.status.state]).toEqual([[], "queued"]);
      change(chief);
      expect([reached(), chief.told("warning")]).toMatchObject([[second], [{ channel: first }]]);
      world.run(10_000);
      expect(chief.told("grant-offered")).toEqual([]);
    });
  });

  it("takes up its place in the queue of a scanned call, however long the wait was", async () => {
    const { world, chief, hum, reached } = await scanning();
    hum("command", 12_000);
    world.run(1000);
    reached();
    world.run(11_000);
    expect([chief.told("grant-offered").length, reached()]).toEqual([1, ["command"]]);
  });

  it("is refused once if the call that it answers is cut off, and then goes to the selected channel", async () => {
    const crew = { name: "crew", listen: "0.0.0.0:7000", peers: ["192.0.2.5:7000"] };
    const { world, chief, reached } = await scanning({ channels: [...CHANNELS, crew], tones: true });
    (await world.add("crew", { listen: crew.listen, peers: [`${chief.host}:7000`] })).talk(sine(500, 500));
    world.run(1000);
    chief.broken.add("peers link");
    expect([reached(), reached()]).toEqual([[], ["fire"]]);
    expect(chief.told("denied")).toMatchObject([{ channel: "crew", phrase: expect.stringMatching(/goes to fire$/) }]);
    expect(chief.told("selected")).toHaveLength(2);
  });

  it("is refused only on the channel whose link is down", async () => {
    const peers = { name: "crew", peers: ["192.0.2.77:5004"] };
    const { chief, reached } = await scanning({ channels: [peers, ...CHANNELS] });
    chief.broken.add("peers link");
    expect([reached(), chief.told("denied")]).toMatchObject([[], [{ channel: "crew" }]]);
    chief.handset.select();
    expect(reached()).toEqual(["fire"]);
  });
});

describe("buttons", () => {
  const [TIED, NEXT, PICK, LATCH] = [11, 12, 13, 14];
  const buttons = [
    gpio(TIED, { channel: "command" }),
    gpio(NEXT, { does: "select" }),
    gpio(PICK, { does: "select", channel: "ambulance" }),
    gpio(LATCH, { latching: true }),
  ];
  const tap = (radio: SimulatedRadio, line: number) => (radio.press(line), radio.release(line));

  it("talk on their own channel without selecting it, or select one", async () => {
    const { chief, reached } = await scanning({ buttons });
    expect([reached(TIED), reached()]).toEqual([["command"], ["fire"]]);
    tap(chief, NEXT);
    expect(reached()).toEqual(["command"]);
    tap(chief, PICK);
    expect(reached()).toEqual(["ambulance"]);
  });

  it("keep the turn while either is held, and refuse a second channel", async () => {
    const { world, chief, reached } = await scanning({ buttons });
    chief.press();
    world.run(500);
    expect([reached(TIED), chief.keyed]).toEqual([[], true]);
    expect(chief.told("denied")).toMatchObject([
      { channel: "command", phrase: expect.stringMatching(/another button/) },
    ]);
    tap(chief, LATCH);
    chief.release();
    world.run(500);
    expect(chief.keyed).toBe(true);
    tap(chief, LATCH);
    world.run(500);
    expect(chief.keyed).toBe(false);
  });

  it("unlatch when the time is over, so that the next press talks", async () => {
    const { world, chief } = await scanning({ buttons, timers: { T206: 500, T207: 500 } });
    const keyed = [];
    for (const ms of [2000, 500]) {
      tap(chief, LATCH);
      world.run(ms);
      keyed.push(chief.keyed);
    }
    expect(keyed).toEqual([false, true]);
  });

  it("unlatch when they are lost", async () => {
    const { world, chief } = await scanning({ buttons, onFailure: "recover" });
    tap(chief, LATCH);
    world.run(500);
    chief.broken.add(`button ${LATCH}`);
    await world.pass(1500);
    expect([chief.keyed, chief.told("lost")]).toMatchObject([false, [{ part: "buttons[3]" }]]);
  });
});

it.each([
  [{ channels: [] }, /"channels" is empty/],
  [{ channels: CHANNELS, group: "239.1.2.9:5004" }, /"group" cannot stand beside "channels"/],
  [{ channels: [CHANNELS[0], { ...CHANNELS[1], name: "FIRE" }] }, /share the name "fire"/],
  [{ channels: [CHANNELS[0], { ...CHANNELS[0], name: "b" }] }, /"fire" and "b" share the group 239.1.2.1:5004/],
  [{ channels: [{ name: "a" }] }, /channel "a": the radio has nobody to talk to/],
  [{ channels: [{ ...CHANNELS[0], name: "a\x1b[2J" }] }, /channels\[0\].name/],
  [{ channels: CHANNELS, channel: "comand" }, /did you mean "command"/],
  [{ channels: CHANNELS, buttons: [gpio(9, { channel: "police" })] }, /buttons\[0\].channel: there is no channel/],
  [{ buttons: [gpio(9, { does: "select", latching: true })] }, /only a button that talks can latch/],
  [{ mode: "auto", server: "192.0.2.9:6000", group: "239.1.2.3:5004", listen: "0.0.0.0:5004" }, /share a port/],
  [{ channels: [CHANNELS[0], { name: "b", server: "[::1]:6000", listen: "[::]:5002/5004" }] }, /share a port/],
  [{ mode: "auto" }, /needs "server", and "group" or "peers"/],
])("the settings %j are refused", async (config, message) => {
  await expect(new World().add("chief", config)).rejects.toThrow(message);
});
