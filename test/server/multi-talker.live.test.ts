import { readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, it, onTestFinished } from "vitest";
import { capture } from "../../src/cli/radio-recorders.js";
import { openHandset } from "../../src/handset/handset.js";
import { checkHandsetConfig } from "../../src/handset/settings/schema.js";
import { PcapWriter } from "../../src/lab/capture/pcap-writer.js";
import { readWav } from "../../src/media/wav-reader.js";
import { amplitudeAt, between, msOf, sine } from "../support/audio.js";
import { scratchFolder } from "../support/cli.js";
import { describeWith, tool } from "../support/needs.js";
import { tsharkFields } from "../support/tshark.js";
import { freePorts } from "../support/udp.js";
import { eventually, runServer } from "./udp.js";

const call = "fireground";
const PITCHES = [300, 700, 1100, 1500];

/** For how many milliseconds a recording holds just these pitches. */
function timeWithJust(recording: Int16Array, pitches: number[]) {
  const windows = Array.from({ length: msOf(recording) / 40 }, (_, index) =>
    between(recording, 40 * index, 40 * index + 40),
  );
  const sounding = (window: Int16Array) => PITCHES.filter((hertz) => amplitudeAt(window, hertz) > 2000);
  return 40 * windows.filter((window) => `${sounding(window)}` === `${pitches}`).length;
}

describeWith([tool("tshark")], "four handsets and a server, over UDP", () => {
  it("three talkers are heard at once, and the fourth waits for a place", async () => {
    const folder = scratchFolder();
    const pcap = new PcapWriter(join(folder, "call.pcap"));
    const [port, ...ports] = await freePorts(5);
    const server = await runServer({ listen: String(port), calls: [{ call, maxTalkers: 3 }] });
    const radios = [];
    for (const [index, hertz] of PITCHES.entries()) {
      const [ssrc, listen, speaker] = [index + 1, String(ports[index]), join(folder, `${index}.wav`)];
      const own = { ssrc, userId: `sip:${ssrc}@fire.example`, fmtp: "mc_queueing" };
      // A long playout delay keeps the sound whole on a busy machine.
      const sound = {
        codec: "opus",
        microphone: sine(hertz, 25_000, 5000),
        speaker,
        tones: false,
        playoutDelayMs: 500,
      };
      const settings = checkHandsetConfig({ ...own, ...sound, listen, server: server.listen }, "");
      const handset = await openHandset(settings, { recordDatagram: (each) => ssrc === 4 && capture(pcap, each) });
      onTestFinished(() => handset.close());
      await server.command({ in: "join", call, ...own, address: listen });
      radios.push({ handset, heard: () => readWav(readFileSync(speaker)) });
    }
    const reaches = (index: number, state: string) =>
      eventually(() => expect(radios[index].handset.status.state).toBe(state));

    for (const [index, { handset }] of radios.entries()) {
      handset.press();
      await reaches(index, index < 3 ? "has-permission" : "queued");
    }
    await sleep(2000);
    expect(radios[3].handset.status.talkers.map(({ ssrc }) => ssrc)).toEqual([1, 2, 3]);
    radios[0].handset.release();
    await Promise.all([reaches(0, "has-no-permission"), reaches(3, "has-permission")]);
    await sleep(2500);
    await Promise.all(radios.map(({ handset }) => handset.close()));
    pcap.close();

    expect(timeWithJust(radios[3].heard(), [300, 700, 1100])).toBeGreaterThan(1000);
    expect(timeWithJust(radios[1].heard(), [300, 1100])).toBeGreaterThan(1000);
    expect(timeWithJust(radios[0].heard(), [700, 1100, 1500])).toBeGreaterThan(1000);

    const read = (subtype: number, field: string) =>
      tsharkFields(
        join(folder, "call.pcap"),
        [field],
        "-d",
        `udp.port==${port},rtp`,
        "-Y",
        `rtcp.app.subtype == ${subtype}`,
      ).flat();
    expect(read(2, "rtcp.app_data.mcptt.user_id")).toContain(
      "sip:1@fire.example,sip:2@fire.example,sip:3@fire.example",
    );
    expect(read(15, "rtcp.app_data.mcptt.user_id")[0]).toBe("sip:1@fire.example");
    expect(read(0, "_ws.expert.message").join("")).toBe("");
  });
});
