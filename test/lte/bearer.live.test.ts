// Real processes on one Ethernet. The test stands in for SIP: it carries each handset's reports to the server.

import { spawn } from "node:child_process";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, it, onTestFinished, vi } from "vitest";
import { joinSounds } from "../../src/media/pcm.js";
import { speak } from "../../src/media/voices.js";
import { readWavFile } from "../../src/media/wav-reader.js";
import { ethernet, namespaceNeeds } from "../handset/support/namespaces.js";
import { key as testKey, save } from "../keys/support.js";
import { findSpeech, msOf } from "../support/audio.js";
import { cliPath, mcptt, scratchFolder } from "../support/cli.js";
import { describeWith, tool } from "../support/needs.js";
import { radioProcess, wavFile } from "../support/radio-process.js";
import { parseJsonLines } from "../support/reference.js";
import { tsharkFields } from "../support/tshark.js";

const call = "fireground";
const groupId = "sip:fire@example.org";
const tmgi = "00000100f110";
const FAMILIES = {
  4: { host: (n) => `10.0.0.${n}`, general: "239.7.0.1:7000", subchannel: "239.7.0.2:7002/7004" },
  6: { host: (n) => `[fd00::${n}]`, general: "[ff15::1]:7000", subchannel: "[ff15::2]:7002" },
};

async function serverProcess(through: string[], flags: string[], env: object) {
  const [program, ...args] = [...through, process.execPath, cliPath, "server", ...flags];
  const child = spawn(program, args, { env: { ...process.env, ...env }, stdio: ["pipe", "pipe", "inherit"] });
  onTestFinished(() => void child.kill("SIGKILL"));
  child.stdin.on("error", () => undefined);
  const events: Record<string, unknown>[] = [];
  createInterface(child.stdout).on("line", (line) => events.push(JSON.parse(line)));
  const until = (wanted: object) =>
    vi.waitFor(() => expect(events).toContainEqual(expect.objectContaining(wanted)), { timeout: 20_000, interval: 5 });
  const say = (command: object) => void child.stdin.write(`${JSON.stringify(command)}\n`);
  await until({ event: "ready" });
  let id = 0;
  const command = (given: object) => (say({ ...given, id: ++id }), until({ event: "done", id }));
  return { events, until, say, command };
}

async function scene(family: 4 | 6, isKeyed: boolean, said: Int16Array) {
  const { host, general, subchannel } = FAMILIES[family];
  const folder = scratchFolder();
  const file = (name: string) => join(folder, name);
  const cskOf = (ssrc: number) => testKey("csk", ssrc, { user: `sip:unit-${ssrc}@example` });
  const keyFlags = (name: string, keys) =>
    isKeyed ? [`--key-file=${save(file(`${name}.keys`), [...keys, testKey("musik"), testKey("mscck")])}`] : [];
  const hosts = await ethernet(4);
  const server = await serverProcess(
    hosts[0].through,
    [`--listen=${host(1)}:5004`, ...keyFlags("server", [2, 3, 4].map(cskOf))],
    {
      STATE_DIRECTORY: file("server"),
    },
  );
  await server.command({ in: "call-start", call, timers: { T1: 20_000 } });
  const sip = { carriesReports: true };

  async function radio(ssrc: number, flags: string[]) {
    const address = `${host(ssrc)}:5010`;
    const session = `unit-${ssrc}`;
    await server.command({ in: "session-start", session, ssrc, userId: `sip:${session}@example`, address });
    const common = [
      ...["--pre-established", `--server=${host(1)}:5004`, `--listen=${address}`, `--ssrc=${ssrc}`],
      ...keyFlags(session, [testKey("gmk"), cskOf(ssrc)]),
      ...["--set=playoutDelayMs=400", "--set=tones=false", "--codec=opus", `--capture=${file(`${ssrc}.pcap`)}`],
    ];
    const env = { STATE_DIRECTORY: file(session) };
    const handset = await radioProcess(session, [...common, ...flags], { ...hosts[ssrc - 1], env });
    createInterface(handset.child.stdout).on("line", (line) => {
      const { event, to } = JSON.parse(line);
      if (event !== "listening" || !sip.carriesReports) return;
      server.say({ in: "listening", call, ssrc, to });
      handset.say(JSON.stringify({ in: "bearer-reported", to }));
    });
    await server.command({ in: "session-connect", session, call, sessionId: "sip:call-1@example.org", groupId });
    await Promise.all([
      handset.until({ event: "connected", groupId }),
      server.until({ event: "session-connected", session }),
    ]);
    handset.say(JSON.stringify({ in: "bearer-start", tmgi, general, interface: "air" }));
    await handset.until({ event: "listening", to: "general" });
    return handset;
  }
  const talker = await radio(2, [`--microphone=${wavFile(said)}`]);
  const listeners = await Promise.all([3, 4].map((ssrc) => radio(ssrc, [`--speaker=${file(`${ssrc}.wav`)}`])));

  /** The RTP sequence numbers that reached a handset by each way. */
  function arrivals(ssrc: number) {
    const rows = tsharkFields(
      file(`${ssrc}.pcap`),
      ["udp.dstport", "rtp.seq"],
      "-dudp.port==5010,rtp",
      "-dudp.port==7002,rtp",
    );
    const by = (port: string) => rows.flatMap(([to, sequence]) => (to === port && sequence ? [Number(sequence)] : []));
    return { unicast: by("5010"), bearer: by("7002") };
  }
  const sent = () =>
    tsharkFields(file("2.pcap"), ["rtp.seq"], "-dudp.port==5004,rtp", "-Yudp.dstport==5004 && rtp.seq")
      .flat()
      .map(Number);
  const startBearer = () =>
    server.command({ in: "bearer-start", call, groupId, tmgi, general, subchannel, interface: "air" });
  return { hosts, server, sip, talker, listeners, file, arrivals, sent, startBearer };
}

const SENTENCE = "Engine one to command, we have heavy smoke on the second floor, and we need a ladder at the rear.";

describeWith([...namespaceNeeds, tool("tshark")], "a call that arrives as a Connect, in network namespaces", () => {
  it.each([
    { family: 4, isKeyed: false },
    { family: 6, isKeyed: true },
  ] as const)(
    "moves onto a bearer and off again with its speech whole: %o",
    async ({ family, isKeyed }) => {
      const sentence = await speak(SENTENCE, "rms");
      const said = joinSounds([sentence, sentence]);
      const { server, talker, listeners, file, arrivals, sent, startBearer } = await scene(family, isKeyed, said);
      const everyone = [talker, ...listeners];
      talker.say("down");
      await Promise.all(listeners.map((listener) => listener.until({ event: "play", ssrc: 2 })));
      const startedAt = performance.now();
      await sleep(600);
      await startBearer();
      await Promise.all(everyone.map((radio) => radio.until({ event: "listening", to: "call" })));
      await sleep(1500);
      await server.command({ in: "bearer-end", call });
      await Promise.all(listeners.map((listener) => listener.until({ event: "paged" })));
      await sleep(Math.max(1500, startedAt + msOf(sentence) + 1500 - performance.now()));
      talker.say("up");
      await Promise.all(listeners.map((listener) => listener.until({ event: "talker-finished" })));
      await sleep(600);
      await server.command({ in: "call-release", call });
      await Promise.all(everyone.map((radio) => radio.until({ event: "disconnected" })));
      await Promise.all(everyone.map((radio) => radio.quit()));

      const all = sent();
      for (const ssrc of [3, 4]) {
        const { unicast, bearer } = arrivals(ssrc);
        expect(new Set([...unicast, ...bearer])).toEqual(new Set(all));
        expect(new Set(bearer).size).toBe(bearer.length);
        expect(all.filter((sequence) => !unicast.includes(sequence)).length).toBeGreaterThan(25);
        expect([all[0], all.at(-1)].map((sequence) => bearer.includes(sequence!))).toEqual([false, false]);
        expect(findSpeech(await readWavFile(file(`${ssrc}.wav`)), sentence).found).toBe(true);
      }
      expect(arrivals(2).bearer.length).toBeGreaterThan(25);
      expect(talker.matching({ event: "play", ssrc: 2 })).toEqual([]);
      for (const radio of everyone) {
        expect(radio.matching({ event: "lost" })).toEqual([]);
        expect(radio.events.at(-1)!.dropped).toEqual({});
      }
      if (isKeyed) return;
      const types = parseJsonLines(mcptt(["decode", "--json", file("3.pcap")]).stdout).map(({ type }) => type);
      expect(types).toEqual(
        expect.arrayContaining([
          "Connect",
          "Map Group To Bearer",
          "Application Paging",
          "Unmap Group To Bearer",
          "Disconnect",
        ]),
      );
    },
    90_000,
  );

  it("gets Floor Idle by the bearer, falls back when that dies, and says so if the server is not told", async () => {
    const said = joinSounds(Array(6).fill(await speak(SENTENCE, "rms")));
    const { hosts, sip, talker, listeners, file, arrivals, sent, startBearer } = await scene(4, false, said);
    const [told, untold] = listeners;
    const cut = "table ip wall { chain dead { type filter hook input priority 0; ip daddr 239.7.0.0/16 drop; }; }";
    await startBearer();
    talker.say("down");
    await Promise.all(listeners.map((listener) => listener.until({ event: "listening", to: "call" })));
    await sleep(300);
    talker.say("up");
    await Promise.all(listeners.map((listener) => listener.until({ event: "talker-finished" })));
    // Longer than a quiet subchannel is trusted.
    await sleep(1500);
    talker.say("down");
    await vi.waitFor(() => expect(told.matching({ event: "talker" })).toHaveLength(2), { timeout: 20_000 });
    await sleep(500);

    const before = told.events.length;
    hosts[2].nft(cut);
    await told.until({ event: "listening", to: "general" }, before);
    await sleep(100);
    sip.carriesReports = false;
    hosts[3].nft(cut);
    await untold.until({ event: "lost", part: "bearer" });
    hosts[3].nft("delete table ip wall");
    await untold.until({ event: "restored", part: "bearer" });
    await talker.quit();
    await Promise.all(listeners.map((listener) => listener.quit()));

    expect(told.matching({ event: "lost" })).toEqual([]);
    expect(arrivals(3).unicast.at(-1)).toBe(sent().at(-1));
    const decoded = parseJsonLines(mcptt(["decode", "--json", "--origin", file("3.pcap")]).stdout);
    const byBearer = decoded.filter(({ origin }) => origin.to === "239.7.0.2:7004").map(({ type }) => type);
    expect(new Set(byBearer)).toEqual(new Set(["Floor Idle", "Floor Taken"]));
  }, 90_000);
});
