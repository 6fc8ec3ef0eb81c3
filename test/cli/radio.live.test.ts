import { randomBytes } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { startHandset } from "../../src/index.js";
import { joinSounds } from "../../src/media/pcm.js";
import { speak } from "../../src/media/voices.js";
import { readWavFile } from "../../src/media/wav-reader.js";
import { between, holdsSpeech, msOf, silence } from "../support/audio.js";
import { mcptt, scratchFolder } from "../support/cli.js";
import { type Need, describeWith, tool } from "../support/needs.js";
import { radioProcess, wavFile } from "../support/radio-process.js";
import { parseJsonLines } from "../support/reference.js";
import { soundPrograms } from "../support/sound-programs.js";
import { freePorts } from "../support/udp.js";

const report = await speak("Engine one on scene, all clear.", "rms");
const chatter = await speak("Who took my sandwich from the truck?", "slt");
const linux: Need = { name: "Linux", present: process.platform === "linux" };

/** On a busy machine a stall must not pass for a lost packet, or for a floor that nobody holds. */
const PATIENT = ["--set=playoutDelayMs=300", "--set=tones=false", "--set=timers.T201=150"];

/** The flags of each of `count` radios that all reach each other. */
async function group(count: number) {
  const ports = await freePorts(count);
  return ports.map((port) => [...PATIENT, ...ports.map((other) => `--${other === port ? "listen" : "peer"}=${other}`)]);
}

describe("mcptt radio", () => {
  it("leaves in the listener's WAV the talker's speech, and none from a radio that never had the floor", async () => {
    const folder = scratchFolder();
    const [heard, trace, capture] = ["heard.wav", "trace.jsonl", "call.pcap"].map((name) => join(folder, name));
    const flags = await group(3);
    const [talker, rival, listener] = await Promise.all([
      radioProcess("talker", [...flags[0], `--microphone=${wavFile(report)}`, `--trace=${trace}`]),
      radioProcess("rival", [...flags[1], `--microphone=${wavFile(chatter)}`, "--set=queueCapacity=0"]),
      radioProcess("listener", [...flags[2], `--speaker=${heard}`, `--capture=${capture}`]),
    ]);
    talker.say("down");
    await rival.until({ event: "play" });
    rival.say("down");
    await rival.until({ event: "denied", reason: "someone else has the floor" });
    await sleep(msOf(report));
    expect(await talker.quit()).toEqual({ status: 0, errors: "" });
    await sleep(msOf(chatter) / 2);
    await Promise.all([rival.quit(), listener.quit()]);

    const recording = await readWavFile(heard);
    expect([holdsSpeech(recording, report), holdsSpeech(recording, between(chatter, 0, 700))]).toEqual([true, false]);
    expect(listener.events[0]).toMatchObject({ codec: expect.stringMatching(/AMR-WB|Opus/), protection: null });
    expect(listener.events.at(-1)).toMatchObject({ event: "stopped", dropped: {} });

    const recorded = readFileSync(trace, "utf8").match(/^.*"out":.*\n/gm)!;
    expect(recorded.join("")).toContain("Floor Deny");
    expect(mcptt(["replay", trace]).stdout).toBe(recorded.join(""));
    const types = parseJsonLines(mcptt(["decode", "--json", capture]).stdout).map(({ type }) => type);
    expect(new Set(types)).toEqual(new Set(["Floor Request", "Floor Taken", "Floor Deny", "Floor Release"]));
  });

  it("with a key, counts a radio without one, and shows the key nowhere", async () => {
    const folder = scratchFolder();
    const [keyFile, trace] = [join(folder, "group.key"), join(folder, "trace.jsonl")];
    const key = randomBytes(28).toString("hex");
    writeFileSync(keyFile, key);
    const flags = await group(3);
    const launch = { env: { STATE_DIRECTORY: folder } };
    const [talker, listener, outsider] = await Promise.all([
      radioProcess("talker", [...flags[0], `--key-file=${keyFile}`], launch),
      radioProcess("listener", [...flags[1], `--key-file=${keyFile}`, `--trace=${trace}`], launch),
      radioProcess("outsider", flags[2]),
    ]);
    outsider.say("emergency", "down");
    await outsider.until({ event: "go-ahead" });
    talker.say("down");
    await listener.until({ event: "play" });
    const { errors } = await listener.quit();
    expect(listener.matching({ event: "talker" })).toMatchObject([{ userId: "sip:talker@example" }]);
    expect(listener.events.at(-1)).toMatchObject({ dropped: { unprotected: expect.any(Number) } });
    expect(errors + JSON.stringify(listener.events) + readFileSync(trace, "utf8")).not.toContain(key.slice(0, 8));
  });

  it("changes mode on a command, and says so if it cannot", async () => {
    const [listen, peer, server] = await freePorts(3);
    const [both, direct] = await Promise.all([
      radioProcess("both", [`--listen=${listen}`, `--peer=${peer}`, `--server=${server}`]),
      radioProcess("direct", [`--listen=${peer}`, `--peer=${listen}`]),
    ]);
    both.say("down", "off-network");
    direct.say("on-network", "dwon");
    await direct.until({ event: "talker", userId: "sip:both@example" });
    expect(both.matching({ event: "mode" })).toMatchObject([{ mode: "on-network" }, { mode: "off-network" }]);
    const { errors } = await direct.quit();
    expect(errors).toContain('the radio needs "server"');
    expect(errors).toContain('did you mean "down"');
  });
});

describeWith([linux], "the program stops, and the radio stays keyed", () => {
  /** A radio in this process, which only a Floor Release can tell that a talker has gone. */
  async function withListener(flags: string[] = [], launch = {}) {
    const [mine, theirs] = await freePorts(2);
    const events: string[] = [];
    const sound = { microphone: "none", speaker: "none" };
    const listener = await startHandset(
      {
        userId: "sip:listener@example",
        listen: `${mine}`,
        peers: [`${theirs}`],
        ...sound,
        timers: { T203: 60_000 },
        standard: true,
      },
      { onEvent: ({ event }) => events.push(event) },
    );
    onTestFinished(() => listener.close());
    const radio = await radioProcess("talker", [`--listen=${theirs}`, `--peer=${mine}`, ...PATIENT, ...flags], launch);
    const told = (event: string) => vi.waitFor(() => expect(events).toContain(event), 20_000);
    return { radio, listener, told };
  }

  it.each([
    ["SIGINT", ({ child }) => child.kill("SIGINT"), 0],
    ["SIGTERM", ({ child }) => child.kill("SIGTERM"), 0],
    ["SIGHUP", ({ child }) => child.kill("SIGHUP"), 0],
    ["Ctrl-Z", ({ child }) => child.kill("SIGTSTP"), 0],
    ["an uncaught error", ({ child }) => child.kill("SIGWINCH"), 1],
    ["a broken pipe", ({ child, say }) => (child.stdout.destroy(), say("emergency")), 0],
  ])("not after %s", async (_, stop, status) => {
    const bug = 'data:text/javascript,process.on("SIGWINCH", () => { throw new Error("a bug"); })';
    const { radio, told } = await withListener([], { nodeFlags: ["--import", bug] });
    radio.say("down");
    await told("play");
    stop(radio);
    await told("talker-finished");
    expect((await radio.ended).status).toBe(status);
  });

  it("not after its input closes, though it listens on", async () => {
    const { radio, listener, told } = await withListener();
    radio.say("down");
    await told("play");
    radio.child.stdin.end();
    await told("talker-finished");
    listener.press();
    await radio.until({ event: "play" });
  });

  it("nor is it left in the queue after its input closes", async () => {
    const { radio, listener, told } = await withListener();
    listener.press();
    await told("go-ahead");
    radio.say("down");
    await radio.until({ event: "queued" });
    const before = radio.events.length;
    radio.child.stdin.end();
    await radio.until({ state: "has-no-permission" }, before);
    listener.release();
    await radio.until({ state: "silence" }, before);
    expect(radio.matching({ event: "grant-offered" })).toEqual([]);
  });

  it("but a full disk stops only the recording", async () => {
    const { radio, told } = await withListener(["--trace=/dev/full"]);
    radio.say("down");
    await told("play");
    const errors = "cannot write /dev/full: no space left on device; the radio goes on without it\n";
    expect(await radio.quit()).toEqual({ status: 1, errors });
  });

  describeWith([tool("arecord")], "with ALSA", () => {
    it("not after the microphone dies", async () => {
      const { radio, told } = await withListener(["--microphone=null"]);
      radio.say("down");
      await told("play");
      process.kill(await vi.waitUntil(() => soundPrograms(radio.child.pid)[0], 20_000), "SIGKILL");
      await told("talker-finished");
      expect(await radio.ended).toMatchObject({ status: 1, errors: expect.stringContaining('"null" failed') });
    });
  });
});

describeWith([linux, tool("arecord"), tool("aplay")], "mcptt radio with ALSA's file and null devices", () => {
  it("carries speech from a microphone to a speaker", async () => {
    const folder = scratchFolder();
    // The microphone runs from the start, so the sentence comes again and again.
    const round = joinSounds([between(report, 0, 1000), silence(200)]);
    writeFileSync(join(folder, "said.raw"), joinSounds(Array(50).fill(round)));
    writeFileSync(
      join(folder, "alsa.conf"),
      `pcm.said { type file; slave.pcm { type null }; file "/dev/null"; infile "${folder}/said.raw" }
       pcm.heard { type file; slave.pcm { type null }; file "${folder}/heard.wav"; format wav }
       pcm.null { type null }`,
    );
    const launch = { env: { ALSA_CONFIG_PATH: join(folder, "alsa.conf") } };
    const flags = await group(2);
    const [talker, listener] = await Promise.all([
      radioProcess("talker", [...flags[0], "--microphone=said", "--speaker=null"], launch),
      radioProcess("listener", [...flags[1], "--microphone=null", "--speaker=heard"], launch),
    ]);
    talker.say("down");
    await listener.until({ event: "play" });
    await sleep(2.5 * msOf(round));
    expect(await Promise.all([talker.quit(), listener.quit()])).toEqual(Array(2).fill({ status: 0, errors: "" }));
    expect(holdsSpeech(await readWavFile(join(folder, "heard.wav")), between(report, 0, 1000))).toBe(true);
  });
});
