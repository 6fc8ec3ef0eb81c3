import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { realClock } from "../../src/handset/clock.js";
import { checkHandsetConfig } from "../../src/handset/settings/schema.js";
import { checkButton } from "../../src/handset/doctor/devices.js";
import { watchButtons } from "../../src/handset/doctor/watch.js";
import { openChannel } from "../../src/net/channel.js";
import { sine } from "../support/audio.js";
import { cliPath, scratchFolder } from "../support/cli.js";
import { describeWith, tool } from "../support/needs.js";
import { withoutAmrWb } from "../support/no-amr-wb.js";
import { wavFile } from "../support/radio-process.js";
import { freePorts } from "../support/udp.js";

/** The exit status, and each subject's verdict. */
function doctor(flags: string[], env: object = {}) {
  const args = [cliPath, "doctor", "--microphone=none", "--speaker=none", ...flags];
  const { status, stdout } = spawnSync(process.execPath, args, { encoding: "utf8", env: { ...process.env, ...env } });
  const lines = [...stdout.matchAll(/^(\w+) +(\S+) +(.*)$/gm)];
  return {
    status,
    ...Object.fromEntries(lines.map(([, result, subject, message]) => [subject, `${result} ${message}`])),
  };
}
const like = (verdicts: Record<string, RegExp>) =>
  Object.fromEntries(Object.entries(verdicts).map(([subject, pattern]) => [subject, expect.stringMatching(pattern)]));

async function listening() {
  const channel = await openChannel({}, { datagram: () => undefined });
  onTestFinished(() => channel.close());
  return channel.local.port;
}

describe("mcptt doctor", () => {
  it("passes a sound set-up, and leaves an earlier recording as it is", async () => {
    const folder = scratchFolder();
    const [keyFile, heard] = [join(folder, "group.key"), join(folder, "heard.wav")];
    writeFileSync(keyFile, "ab".repeat(28), { mode: 0o600 });
    writeFileSync(heard, "yesterday");
    const sound = [`--microphone=${wavFile(sine(500, 500))}`, `--speaker=${heard}`, "--codec=opus"];
    const flags = ["--user-id=sip:a@b", `--server=${await listening()}`, `--key-file=${keyFile}`, ...sound];
    const subjects = ["configuration", "button", "microphone", "speaker", "codec", "key", "on-network"];
    expect(doctor(flags, { STATE_DIRECTORY: folder })).toEqual({
      status: 0,
      ...like(Object.fromEntries(subjects.map((subject) => [subject, /^ok /]))),
    });
    expect(readFileSync(heard, "utf8")).toBe("yesterday");
  });

  it("finds every fault in one run, and says how to mend each", async () => {
    const folder = scratchFolder();
    const keyFile = join(folder, "group.key");
    writeFileSync(keyFile, "ab".repeat(28), { mode: 0o644 });
    const [peer, server] = await freePorts(2);
    const devices = [
      `--button=evdev:${folder}/event9:F13`,
      `--microphone=${keyFile}.wav`,
      `--speaker=${folder}/a/b.wav`,
    ];
    const flags = [...devices, `--key-file=${keyFile}`, `--peer=${peer}`, `--server=${server}`];
    expect(doctor(flags, { ...withoutAmrWb(folder), STATE_DIRECTORY: folder })).toEqual({
      status: 1,
      ...like({
        configuration: /^warning .*"userId"/,
        button: /^FAILED /,
        microphone: /^FAILED .*no such file/,
        speaker: /^FAILED cannot write/,
        codec: /^warning Opus.*apt install/,
        key: /^warning .*chmod 600/,
        "off-network": /^warning nothing listens .* start that radio/,
        "on-network": /^FAILED nothing listens .* start the server/,
      }),
    });
  });

  it("finds a port in use, a missing key and a misspelt setting", async () => {
    expect(doctor([`--peer=${await listening()}`, `--listen=${await listening()}`])).toMatchObject(
      like({ "off-network": /^FAILED .*in use; stop the program/, key: /^warning UNPROTECTED.*mcptt key new/ }),
    );
    expect(doctor(["--set=prority=1"])).toEqual({ status: 1, ...like({ configuration: /^FAILED .*"priority"/ }) });
  });
});

describeWith([tool("arecord"), tool("aplay")], "mcptt doctor, with ALSA,", () => {
  it("tells a working device from a muted one and a missing one", () => {
    const conf = join(scratchFolder(), "alsa.conf");
    const muted = 'pcm.muted { type file; slave.pcm { type null }; file "/dev/null"; infile "/dev/zero" }';
    writeFileSync(conf, `${muted}\npcm.null { type null }`);
    expect(doctor(["--microphone=muted", "--speaker=null"], { ALSA_CONFIG_PATH: conf })).toMatchObject(
      like({ microphone: /^warning .*only silence; unmute/, speaker: /^ok .*two beeps/ }),
    );
    expect(doctor(["--microphone=absent", "--speaker=absent"], { ALSA_CONFIG_PATH: conf })).toMatchObject(
      like({ microphone: /^FAILED .*arecord -L/, speaker: /^FAILED .*aplay -L/ }),
    );
  });
});

describe("the button does nothing, or works inverted, for lack of a pull-up", () => {
  const settings = checkHandsetConfig({ userId: "sip:a@b", button: { type: "gpio", line: 17 } }, "");
  const contact = { down: true };
  const hardware = { clock: realClock(), openButton: () => ({ isDown: () => contact.down, close: () => undefined }) };

  it("mcptt doctor fails a button that reads as pressed, and names the settings to try", () => {
    const { result, message } = checkButton(settings.button, hardware);
    expect([result, message]).toEqual(["FAILED", expect.stringMatching(/"activeLow" to false, or check "bias"/)]);
  });

  it("--watch shows the live level, also of a button that makes no presses", async () => {
    const shown: string[] = [];
    const interrupt = new AbortController();
    const watching = watchButtons(settings, hardware, (line) => shown.push(line), interrupt.signal);
    await vi.waitUntil(() => shown.length === 1, 20_000);
    contact.down = false;
    await vi.waitUntil(() => shown.length === 2, 20_000);
    interrupt.abort();
    await watching;
    expect(shown).toEqual(["PRESSED (low)", "released (high)"].map((is) => `button: /dev/gpiochip0 line 17 is ${is}`));
  });
});

describeWith([tool("systemd-analyze")], "the systemd unit", () => {
  it("passes systemd's own check", () => {
    const { status, stderr } = spawnSync("systemd-analyze", ["verify", "docs/mcptt-radio.service"], {
      encoding: "utf8",
    });
    expect([status, stderr.split("\n").filter((line) => line.includes("mcptt"))]).toEqual([0, []]);
  });
});
