// What users stored with a release opens whole in every later one. Mend the code, never the files in version-1/.

import { existsSync, readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { parseFlags } from "../../src/cli/command.js";
import { readSettings, settingsFlags } from "../../src/cli/radio-settings.js";
import { loadRadioCore } from "../../src/index.js";
import { checkUdpServerConfig } from "../../src/server/config.js";
import { model, runAtOnce } from "../hil/model.js";
import { scratchFolder } from "../support/cli.js";
import { install, jsonLines, keptJson, keptPath, keptText, output } from "./kept.js";

const FINGERPRINT = "bdd3670d1310cc43";
const core = await loadRadioCore();
const request = (ssrc: number, priority: number) =>
  core.encode({ type: "Floor Request", ackRequired: false, ssrc, fields: [{ id: 0, priority }] });

describe("a radio's settings", () => {
  // No entry point shows the settings without opening the devices and the network that they name.
  const read = (name: string) =>
    readSettings(parseFlags(["--config", keptPath(`settings/${name}`)], settingsFlags, 0).values);

  it("keep their devices and addresses", async () => {
    expect(await read("radio-devices.json")).toMatchObject({
      userId: "sip:engine-1@fire.example",
      group: { host: "239.1.2.3", port: 5004, floorPort: 5005 },
      server: { host: "floor.fire.example", port: 6004, floorPort: 6004 },
      listen: { host: "0.0.0.0", port: 6010, floorPort: 6011 },
      ...{ interface: "wlan0", ttl: 4, mode: "off-network", originator: true, callKind: "broadcast" },
      ...{ codec: "amr-wb", payloadType: 99, octetAlign: true, amrMode: 2 },
      microphone: { device: "plughw:1,0", bufferMs: 120, stallMs: 2000 },
      speaker: { device: "plughw:2,0" },
      button: { type: "gpio", chip: "/dev/gpiochip1", line: 17, activeLow: false, bias: "pull-down", debounceMs: 30 },
      emergencyButton: {
        type: "evdev",
        device: "/dev/input/event3",
        key: 59,
        activeLow: true,
        grab: true,
        debounceMs: 5,
      },
      transmitLine: { chip: "/dev/gpiochip2", line: 27, activeLow: true },
      receiveLight: { chip: "/dev/gpiochip0", line: 22, activeLow: false },
    });
  });

  it("keep what was agreed, and their sound", async () => {
    expect(await read("radio-peers.json")).toMatchObject({
      ...{ fmtp: { queueing: true, priority: 5 }, keepAliveMs: 20_000, microphone: "none", tones: false },
      ...{ codec: "opus", payloadType: 111, dtx: true, framesPerPacket: 2, playoutDelayMs: 90 },
    });
  });

  it("start a radio with its floor settings, peers, server and key, which takes each command", async () => {
    const { folder, peers, start } = await install();
    const [, first, second, secondFloor, server] = peers.map(({ port }) => port);
    const radio = start("radio", "radio-peers.json", ["--json", "--trace", "trace.jsonl"]);
    expect(await radio.next("ready")).toMatchObject({
      codec: expect.stringMatching(/opus/i),
      protection: expect.stringContaining(FINGERPRINT),
    });
    const to = [`127.0.0.1:${first}`, `127.0.0.1:${second}/${secondFloor}`];
    expect(await radio.next("mode")).toMatchObject({ mode: "off-network", to });
    radio.say("on-network");
    expect(await radio.next("mode")).toMatchObject({ mode: "on-network", to: [`127.0.0.1:${server}`] });
    radio.say("off-network");
    expect(await radio.next("mode")).toMatchObject({ mode: "off-network" });
    for (const word of ["emergency", "normal", "down", "position", "accept", "cancel", "up", "quit"]) radio.say(word);
    expect(await radio.end()).toEqual({ status: 0, complaints: "" });

    const stored = keptJson("settings/radio-peers.json");
    const [{ config }] = jsonLines(readFileSync(join(folder, "trace.jsonl"), "utf8"));
    for (const key of keptJson("abi/declarations.json").RadioConfig)
      expect(config).toMatchObject({ [key]: stored[key] });
    expect(existsSync(join(folder, "settings/heard.wav"))).toBe(true);
  });

  it("start a radio from a session description beside them", async () => {
    const { peers, start } = await install();
    const radio = start("radio", "radio-sdp.json", ["--json"]);
    expect(await radio.next("ready")).toMatchObject({
      userId: "sip:rescue-3@fire.example",
      codec: expect.stringMatching(/opus/i),
    });
    const to = [`127.0.0.1:${peers[1].port}/${peers[2].port}`];
    expect(await radio.next("mode")).toMatchObject({ mode: "on-network", to });
    expect(await radio.next("state")).toMatchObject({ state: "has-permission" });
  });
});

describe("a server's settings", () => {
  it("keep every value", () => {
    expect(checkUdpServerConfig(keptJson("settings/server.json"), "")).toMatchObject(keptJson("settings/server.json"));
  });

  it("start every call", async () => {
    const server = (await install()).start("server", "server.json");
    expect(await server.next("ready")).toMatchObject({ ssrc: 9000 });
    const calls = {
      fireground: { role: "controlling", state: "idle", members: [1, 2, 3, 4], missing: ["sip:chief@fire.example"] },
      alert: { state: "taken", members: [5, 6], talkers: [{ member: 5 }] },
      regroup: { state: "initialising", members: [] },
      "mutual-aid": { role: "non-controlling" },
    };
    for (const [call, status] of Object.entries(calls)) {
      server.say(JSON.stringify({ in: "status", call, id: call }));
      expect(await server.next("done", "refused")).toMatchObject({ id: call, status });
    }
  });

  it("give a dual floor without a policy", async () => {
    const { peers, start } = await install();
    const server = start("server", "server-plain.json");
    const { listen } = await server.next("ready");
    peers[1].send(request(1, 6), listen);
    expect(await server.next("talker", "denied", "dropped")).toMatchObject({ event: "talker", member: 1 });
    peers[2].send(request(2, 7), listen);
    expect(await server.next("overridden", "denied", "queued")).toMatchObject({ member: 1, mayContinue: true });
  });
});

describe("a key file", () => {
  it("opens the floor message and the speech that were protected under it", async () => {
    const { floorRequest, speech } = keptJson("keys/packets.json");
    const { peers, start } = await install();
    const server = start("server", "server.json");
    const { listen, protection } = await server.next("ready");
    expect(protection).toContain(FINGERPRINT);
    peers[1].send(Buffer.from(floorRequest, "hex"), listen);
    expect(await server.next("talker", "dropped")).toMatchObject({ event: "talker", call: "fireground", member: 1 });
    server.say('{"in":"status","call":"fireground"}');
    expect(await server.next("done")).toMatchObject({ status: { talkers: [{ member: 1, priority: 5 }] } });
    peers[1].send(Buffer.from(speech, "hex"), listen);
    const forwarded = peers[2].receive().then((datagram) => datagram.toString("hex"));
    expect(await Promise.race([forwarded, server.next("dropped")])).toBe(speech);
  });
});

describe("the nonce counter's folder", () => {
  const counter = `state/mcptt-floor/counter-${FINGERPRINT}`;
  // It is above any random first start, so a build that overlooks the folder cannot pass by luck.
  const mark = Number(readdirSync(keptPath(counter))[0]);

  it.each([
    ["XDG_STATE_HOME", () => ({})],
    ["STATE_DIRECTORY", (folder) => ({ STATE_DIRECTORY: join(folder, "state/mcptt-floor"), XDG_STATE_HOME: folder })],
  ])("is continued from, under %s", async (_, environment) => {
    const { folder, peers, start } = await install();
    await start("server", "server.json", [], environment(folder)).next("ready");
    // An SRTCP packet ends with the E bit and its index, and then this key's four bytes of MKI.
    const packet = await peers[1].receive();
    expect(packet.readUInt32BE(packet.length - 8) - 2 ** 31).toBeGreaterThanOrEqual(mark);
  });
});

describe("a trace", () => {
  const replay = (name: string) => jsonLines(output(["replay", "--events", keptPath(`traces/${name}`)]));

  it.each(["radio-off-standard.jsonl", "radio-on-standard.jsonl", "server.jsonl"])(
    "%s replays to its own outputs",
    (name) => {
      const recorded = jsonLines(keptText(`traces/${name}`)).filter((line) => line.out);
      const declared = keptJson("abi/declarations.json");
      const family = name === "server.jsonl" ? "ServerEvent" : "RadioEvent";
      const isReleased = ({ out, event }) => out !== "event" || event === "forward" || `${family} ${event}` in declared;
      // Version 1 wrongly left out who still talks, for one who had heard both talkers of a dual floor.
      const isCorrection = ({ t, to, message }) => t === 1050 && to === 1 && message?.type === "Floor Taken";
      expect(replay(name).filter((line) => isReleased(line) && !isCorrection(line))).toMatchObject(recorded);
    },
  );

  // The extensions may change what else is sent, and when.
  it.each(["radio-off-recorded.jsonl", "radio-on-recorded.jsonl"])("%s asks, talks and releases", (name) => {
    const outputs = replay(name);
    const messages = outputs.flatMap(({ message }) => (message ? [`${message.type} from ${message.ssrc}`] : []));
    const states = outputs.flatMap(({ state }) => state ?? []);
    expect(messages).toEqual(expect.arrayContaining(["Floor Request from 1", "Floor Release from 1"]));
    expect(states).toContain("has-permission");
    expect(states.at(-1)).toBe("start-stop");
  });

  it("is drawn, whatever its role", () => {
    const page = output(["view", ...readdirSync(keptPath("traces")).map((name) => keptPath(`traces/${name}`))]);
    expect(["5 traces", "Revoke Request", "Queued Floor Requests"].filter((text) => !page.includes(text))).toEqual([]);
  });
});

describe("a simulator's scenario", () => {
  const scenario = keptPath("scenarios/simulator.json");

  it("gives the same figures with standard radios", () => {
    const report = JSON.parse(output(["sim", "--json", "--standard", scenario]));
    expect(report).toMatchObject(keptJson("scenarios/simulator-standard-report.json"));
  });

  it("sets up its radios and works their controls, with the extensions", () => {
    const folder = scratchFolder();
    const report = JSON.parse(output(["sim", "--json", "--out", folder, scenario]));
    expect(report.seed).toBe(7);
    expect(report.speech.played).toBeGreaterThan(0);

    const trace = (name: string) => jsonLines(readFileSync(join(folder, `${name}.jsonl`), "utf8"));
    const { clock, radios } = keptJson("scenarios/simulator.json");
    const { name, originator, ...config } = radios[0];
    expect(trace(name).slice(0, 2)).toMatchObject([{ config }, { t: clock, in: "call-start", originator }]);
    expect(trace("engine-2")[0]).toMatchObject({ config: { priority: 3, standard: false } });
    const times = (radio: string, input: string) =>
      trace(radio).flatMap((line) => (line.in === input ? [line.t - clock] : []));
    expect(times("engine-1", "ask-queue-position")).toEqual([700]);
    expect(times("engine-2", "cancel-request")).toEqual([900]);
    expect(times("engine-1", "accept-grant")).toEqual([1400]);
    expect(times("ladder", "call-type")).toEqual([2000]);
    expect(times("ladder", "ptt-down")).toEqual([2100, 6100, 10_100, 14_100]);
  });
});

// `mcptt hil` takes real time, so this runs the rig on a simulated clock.
describe("a rig's scenario", () => {
  const scenario = keptPath("scenarios/rig.jsonl");
  const about = (time: number) => expect.closeTo(time, -1.5);

  it("gives every stimulus, and passes a sound device", async () => {
    const { failure, error, table, trace } = await runAtOnce(scenario, model());
    expect(failure ?? error, table.join("\n")).toBeUndefined();
    expect(trace[0]).toMatchObject({ config: { ssrc: 1, priority: 5, timers: { T201: 60 }, counters: { C201: 1 } } });
    expect(trace.filter((line) => "in" in line)).toMatchObject([
      { t: 0, in: "call-start" },
      { t: about(100), in: "ptt-down", bounces: 2 },
      { t: about(300), in: "message", message: { type: "Floor Request", ssrc: 2, floorIndicator: 0x8400 } },
      { t: about(400), in: "datagram" },
      { t: about(500), in: "ptt-up", bounces: 1 },
      { t: about(1000), in: "media", ssrc: 2 },
    ]);
  });

  it.each([
    ["asks with another priority", { settings: { priority: 6 } }],
    ["does not queue", { settings: { queueCapacity: 0 } }],
    ["stays keyed", { event: (event) => (event.event === "stop-transmitting" ? undefined : event) }],
  ])("fails a device that %s", async (_, quirks) => {
    expect((await runAtOnce(scenario, model(quirks))).failure).toBeDefined();
  });
});
