import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, it, onTestFinished } from "vitest";
import { speak } from "../../src/media/voices.js";
import { readWavFile } from "../../src/media/wav-reader.js";
import { holdsSpeech, msOf } from "../support/audio.js";
import { cliPath, mcptt, scratchFolder } from "../support/cli.js";
import { radioProcess, wavFile } from "../support/radio-process.js";
import { isFullRun } from "../support/seed.js";
import { freePorts } from "../support/udp.js";
import {
  ENGINE,
  FIRE,
  IN_CLEAR,
  LADDER,
  URGENT_GROUP,
  allowing,
  group,
  member,
  profile,
  service,
} from "./documents.js";

it.runIf(isFullRun)(
  "two radios and a server hold a call from imported settings, within their permissions",
  async () => {
    const folder = scratchFolder();
    const save = (name: string, text: string) => (writeFileSync(join(folder, name), text), join(folder, name));
    const documents = [
      group(FIRE, member(ENGINE, { "user-priority": 3 }), member(LADDER), IN_CLEAR, URGENT_GROUP),
      service({ "on-network": { "transmit-time": { "time-limit": "PT45S" }, "floor-control-queue": { depth: 5 } } }),
      profile(ENGINE, allowing("allow-emergency-group-call")),
      profile(LADDER),
    ].map((text, index) => save(`${index}.xml`, text));
    const config = (name: string, ...flags: string[]) =>
      `--config=${save(name, mcptt(["import", ...flags, ...documents]).stdout)}`;
    const [port] = await freePorts(1);
    const server = spawn(process.execPath, [
      cliPath,
      "server",
      config("server.json", "--for=server", `--listen=${port}`),
    ]);
    onTestFinished(() => void server.kill("SIGKILL"));
    const firstWords = Promise.race([once(server.stdout, "data"), once(server.stderr, "data")]);
    const report = await speak("Engine one on scene.", "rms");
    expect(String(await firstWords)).toContain('"state":"idle"');

    const heard = join(folder, "heard.wav");
    const radio = (id: string, sound: string) => {
      const user = `--user-id=${id}`;
      const patient = ["--set=playoutDelayMs=300", "--set=tones=false"];
      return radioProcess(id, [config(`${id.slice(4, 10)}.json`, user, `--server=${port}`), user, sound, ...patient]);
    };
    const [engine, ladder] = await Promise.all([
      radio(ENGINE, `--microphone=${wavFile(report)}`),
      radio(LADDER, `--speaker=${heard}`),
    ]);
    engine.say("emergency", "down");
    expect((await engine.until({ event: "go-ahead" })).timeLeft).toBe(45_000);
    await ladder.until({ event: "talker-call-type", userId: ENGINE, callType: "emergency" });
    ladder.say("emergency", "down");
    await ladder.until({ event: "queued" });
    expect(ladder.matching({ event: "warning" })).toMatchObject([{ message: expect.stringContaining("may not make") }]);
    await sleep(msOf(report));
    engine.say("up");
    await ladder.until({ event: "go-ahead" });
    await sleep(400);
    await Promise.all([engine.quit(), ladder.quit()]);
    expect(holdsSpeech(await readWavFile(heard), report)).toBe(true);
  },
);
