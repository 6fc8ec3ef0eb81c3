import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, it } from "vitest";
import { joinSounds } from "../../src/media/pcm.js";
import { speak } from "../../src/media/voices.js";
import { readWavFile } from "../../src/media/wav-reader.js";
import { between, findSpeech, holdsSpeech, msOf } from "../support/audio.js";
import { scratchFolder } from "../support/cli.js";
import { describeWith } from "../support/needs.js";
import { radioProcess, wavFile } from "../support/radio-process.js";
import { ethernet, namespaceNeeds } from "./support/namespaces.js";

const ROUND_MS = 1200;
/** The speech that waits for the go-ahead and in the listener's buffer has been played after this long. */
const IN_FLIGHT_MS = 800;

const deafTo = (address: string) =>
  `table ip hill { chain apart { type filter hook input priority 0; ip saddr ${address} drop; }; }`;

describeWith(namespaceNeeds, "three handsets in a line, where only the middle one hears both ends", () => {
  it("hold C back while A talks, but play its mayday at B, and say whose it is", async () => {
    const folder = scratchFolder();
    const routine = between(await speak("Engine one on scene, all clear.", "rms"), 0, ROUND_MS);
    const mayday = await speak("Mayday, firefighter down.", "slt");
    const heardBy = (name: string) => join(folder, `${name}.wav`);

    const hosts = await ethernet(3);
    hosts[0].nft(deafTo(hosts[2].address));
    hosts[2].nft(deafTo(hosts[0].address));
    const cast = {
      a: ["--ssrc=1", `--microphone=${wavFile(joinSounds(Array(25).fill(routine)))}`],
      b: ["--ssrc=2"],
      c: ["--ssrc=3", `--microphone=${wavFile(mayday)}`],
    };
    const common = ["--group=239.1.2.3:5004/5006", "--interface=air", "--set=playoutDelayMs=300", "--set=tones=false"];
    // A witness has a part of T201 to answer, which a busy machine could miss at the default.
    const timers = ["--set=timers.T201=80"];
    const radios = await Promise.all(
      Object.entries(cast).map(([name, flags], index) =>
        radioProcess(name, [...common, ...timers, ...flags, `--speaker=${heardBy(name)}`], {
          ...hosts[index],
          env: { STATE_DIRECTORY: join(folder, name) },
        }),
      ),
    );
    const [a, b, c] = radios;

    a.say("down");
    await b.until({ event: "play", ssrc: 1 });
    c.say("down");
    await c.until({ event: "queued", position: null });
    await sleep(ROUND_MS + IN_FLIGHT_MS);
    expect(c.matching({ event: "go-ahead" })).toEqual([]);
    c.say("up", "cancel");
    await c.until({ event: "state", state: "has-no-permission" }, c.events.length);

    c.say("emergency", "down");
    await b.until({ event: "play", ssrc: 3 });
    expect(await b.until({ event: "talker-call-type" })).toMatchObject({
      callType: "emergency",
      userId: "sip:c@example",
    });
    // A cannot hear C, and learns from B that it is muted.
    await a.until({ event: "overridden" });
    await sleep(msOf(mayday) + IN_FLIGHT_MS);
    expect(b.matching({ event: "play" }).flatMap(({ ssrc }) => ssrc ?? [])).toEqual([1, 3]);
    expect([a, c].flatMap((end) => end.matching({ event: "play" }))).toEqual([]);

    await Promise.all(radios.map((radio) => radio.quit()));
    const [inA, inB] = await Promise.all(["a", "b"].map((name) => readWavFile(heardBy(name))));
    const found = findSpeech(inB, mayday);
    expect(found).toMatchObject({ found: true });
    expect(holdsSpeech(between(inB, 0, found.atMs), routine)).toBe(true);
    expect(holdsSpeech(inA, mayday)).toBe(false);
  });
});
