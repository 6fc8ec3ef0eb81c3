import { spawnSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, it } from "vitest";
import { joinSounds } from "../../src/media/pcm.js";
import { speak } from "../../src/media/voices.js";
import { readWavFile } from "../../src/media/wav-reader.js";
import { between, findSpeech } from "../support/audio.js";
import { cliPath, scratchFolder } from "../support/cli.js";
import { describeWith } from "../support/needs.js";
import { radioProcess, wavFile } from "../support/radio-process.js";
import { ethernet, namespace, namespaceNeeds } from "./support/namespaces.js";

/** The score of a sentence that has lost a tenth of its frames. Another sentence stays well below. */
const THROUGH_LOSS = 0.65;
const ROUND_MS = 1200;
const rules = (partition: string) => `
  table ip air { chain lossy { type filter hook input priority 0; udp dport 5004-5006 numgen random mod 10 0 counter drop; }; }
  table ip wall { chain apart { type filter hook input priority -1; ip saddr { ${partition} } drop; }; }`;

describeWith(namespaceNeeds, "radios in network namespaces", () => {
  it("have a talker on each side of a partition, and only the higher one when it heals, through 10 % loss", async () => {
    const folder = scratchFolder();
    const keyFile = join(folder, "group.key");
    writeFileSync(keyFile, randomBytes(28).toString("hex"));
    const sentences = [
      await speak("Engine one on scene, all clear.", "rms"),
      await speak("Mayday, firefighter down.", "slt"),
    ];
    const [routine, urgent] = sentences.map((sentence) => between(sentence, 0, ROUND_MS));
    const overAndOver = (sound: Int16Array) => `--microphone=${wavFile(joinSounds(Array(25).fill(sound)))}`;
    const heardBy = (name: string) => join(folder, `${name}.wav`);

    const hosts = await ethernet(4);
    hosts.forEach((host, index) => host.nft(rules(index < 2 ? "10.0.0.3, 10.0.0.4" : "10.0.0.1, 10.0.0.2")));
    const cast = {
      low: ["--ssrc=4", overAndOver(routine)],
      west: [`--speaker=${heardBy("west")}`],
      high: ["--ssrc=3", "--priority=9", overAndOver(urgent)],
      east: [`--speaker=${heardBy("east")}`],
    };
    const common = [
      "--group=239.1.2.3:5004/5006",
      "--interface=air",
      `--key-file=${keyFile}`,
      "--set=playoutDelayMs=300",
    ];
    const radios = await Promise.all(
      Object.entries(cast).map(([name, flags], index) =>
        radioProcess(name, [...common, ...flags], { ...hosts[index], env: { STATE_DIRECTORY: join(folder, name) } }),
      ),
    );
    const [low, west, high, east] = radios;

    for (const talker of [low, high]) talker.say("down");
    await Promise.all([west.until({ event: "play", ssrc: 4 }), east.until({ event: "play", ssrc: 3 })]);
    await sleep(2.2 * ROUND_MS);
    expect([low, high].flatMap((talker) => talker.matching({ event: "stop-transmitting" }))).toEqual([]);

    for (const host of hosts) host.nft("delete table ip wall");
    await Promise.all([low.until({ event: "overridden" }), west.until({ event: "play", ssrc: 3 })]);
    await sleep(2.2 * ROUND_MS);
    expect(high.matching({ event: "stop-transmitting" })).toEqual([]);
    expect(low.matching({ event: "go-ahead" })).toHaveLength(1);
    expect([low, west, east].map((radio) => radio.matching({ event: "play" }).at(-1)!.ssrc)).toEqual([3, 3, 3]);

    await Promise.all(radios.map((radio) => radio.quit()));
    expect(Number(/packets (\d+)/.exec(hosts[1].nft("list table ip air"))![1])).toBeGreaterThan(5);
    const inWest = await readWavFile(heardBy("west"));
    const inEast = await readWavFile(heardBy("east"));
    const holds = (heard: Int16Array) => [routine, urgent].map((said) => findSpeech(heard, said).score > THROUGH_LOSS);
    expect([holds(inWest), holds(inEast)]).toEqual([
      [true, true],
      [false, true],
    ]);
    // A radio's own packets come back from the group, and must not be counted as anything.
    expect(high.events.at(-1)).toMatchObject({
      event: "stopped",
      dropped: expect.not.objectContaining({ own: expect.anything() }),
    });
  });

  it("talk over IPv6, and go on when their link has been down", async () => {
    const hosts = await ethernet(2);
    const [talker, listener] = await Promise.all(
      hosts.map((host, index) => radioProcess(`r${index}`, ["--group=[ff15::7]:5004", "--interface=air"], host)),
    );
    hosts[0].ip("link set air down");
    expect((await talker.until({ event: "warning" })).message).toMatch(/^the interface "air" is not up/);
    hosts[0].ip("link set air up", "address add fd00::1/64 dev air nodad");
    await talker.until({ event: "restored" });
    talker.say("down");
    await listener.until({ event: "play" });
  });

  it("are told by mcptt doctor how to mend a missing route or interface", async () => {
    const host = await namespace();
    host.ip("link set lo up");
    const doctor = (...flags: string[]) => {
      const command = [...host.through, process.execPath, cliPath, "doctor", "--microphone=none", "--speaker=none"];
      return spawnSync(command[0], [...command.slice(1), ...flags], { encoding: "utf8" }).stdout;
    };
    expect(doctor("--group=239.1.2.3:5004", "--server=10.0.0.9:5004")).toMatch(
      /FAILED +off-network +cannot join .* name the interface.*\nFAILED +on-network +cannot reach .* check the link/,
    );
    expect(doctor("--group=239.1.2.3:5004", "--interface=air")).toContain('"air" is not up; these are: lo');
    expect(doctor("--group=239.1.2.3:5004", "--interface=lo")).toMatch(/ok +off-network +joined the group/);
  });
});
