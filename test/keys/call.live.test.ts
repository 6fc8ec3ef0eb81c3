import { readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, it } from "vitest";
import { readWav } from "../../src/media/wav-reader.js";
import { runServer } from "../server/udp.js";
import { sine, soundSpans } from "../support/audio.js";
import { scratchFolder } from "../support/cli.js";
import { radioProcess, wavFile } from "../support/radio-process.js";
import { isFullRun } from "../support/seed.js";
import { freePorts } from "../support/udp.js";
import { fileOf, key, save, useScratchState, user } from "./support.js";

const NAMES = ["engine", "ladder", "chief"];
const SPEECH_MS = 3000;

it.runIf(isFullRun)(
  "three radios with their own CSKs talk through a server without the group's key, while every key changes",
  async () => {
    useScratchState();
    const folder = scratchFolder();
    const ports = await freePorts(3);
    const csks = (from: number) => NAMES.map((name, at) => key("csk", from + at, { user: user(name) }));
    const members = NAMES.map((name, at) => ({ ssrc: at + 1, userId: user(name), address: String(ports[at]) }));
    const protecting = { protectMedia: true, protectFloorControl: true };
    const serverKeys = fileOf(csks(1));
    const server = await runServer({ keyFile: serverKeys, calls: [{ call: "fireground", ...protecting, members }] });
    const files = csks(1).map((csk) => fileOf([key("gmk", 1), csk]));
    const heard = (name: string) => soundSpans(readWav(readFileSync(join(folder, `${name}.wav`))), 20);
    const radios = await Promise.all(
      NAMES.map((name, at) =>
        radioProcess(
          name,
          [
            ...[`--server=${server.listen}`, `--listen=${ports[at]}`, `--ssrc=${at + 1}`, `--key-file=${files[at]}`],
            ...[`--microphone=${wavFile(sine(500, SPEECH_MS))}`, `--speaker=${join(folder, `${name}.wav`)}`],
            // A long playout delay keeps the sound whole on a busy machine.
            ...["--codec=opus", "--set=tones=false", "--set=playoutDelayMs=600"],
            ...Object.keys(protecting).map((setting) => `--set=${setting}=true`),
          ],
          { env: { STATE_DIRECTORY: join(folder, name) } },
        ),
      ),
    );
    const [engine, ladder, chief] = radios;

    engine.say("down");
    await Promise.all([engine.until({ event: "go-ahead" }), ladder.until({ event: "talker", userId: user("engine") })]);
    await sleep(300);
    save(serverKeys, csks(11), 0);
    csks(11).forEach((csk, at) => save(files[at], [key("gmk", 2), csk], 0));
    const changes = await Promise.all(radios.map((radio) => radio.until({ event: "keys" })));
    expect(changes[0].protection).toMatch(/GMK 00abc002 .* CSK 20abc00b/);
    expect((changes[0].t as number) - (engine.matching({ event: "go-ahead" })[0].t as number)).toBeLessThan(SPEECH_MS);
    await sleep(SPEECH_MS - 800);
    engine.say("up");
    await chief.until({ event: "talker-finished" });
    await sleep(400);
    chief.say("down");
    await Promise.all([chief.until({ event: "go-ahead" }), engine.until({ event: "talker", userId: user("chief") })]);
    await sleep(1000);
    await Promise.all(radios.map((radio) => radio.quit()));

    for (const name of ["ladder", "chief"])
      expect(heard(name)[0].toMs - heard(name)[0].fromMs).toBeGreaterThan(SPEECH_MS - 60);
    expect(heard("engine").length).toBeGreaterThan(0);
    expect([server.dropped, ...radios.map(({ events }) => events.at(-1)!.dropped)]).toEqual([{}, {}, {}, {}]);
  },
);
