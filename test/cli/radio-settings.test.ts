import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { parseFlags } from "../../src/cli/command.js";
import { readSettings, settingsFlags } from "../../src/cli/radio-settings.js";
import { Screen } from "../../src/cli/screen.js";
import { radioShape } from "../../src/core/radio-config.js";
import { handsetShape } from "../../src/handset/settings/schema.js";
import { setUpChannels } from "../../src/handset/settings/channel-list.js";
import { mcptt, scratchFolder } from "../support/cli.js";
import { freePorts } from "../support/udp.js";

const NAME = "--user-id=sip:a@b";
const read = (...args: string[]) => readSettings(parseFlags(args, settingsFlags, 0).values);

function saved(content: string | Buffer, name = "radio.json") {
  const path = join(scratchFolder(), name);
  writeFileSync(path, content);
  return path;
}

describe("a radio's settings", () => {
  it("come from the file, then the flags, then --set", async () => {
    const file = saved('{"userId": "sip:a@b", "priority": 1, "codec": "opus", "timers": {"T203": 9}}');
    const settings = await read(`--config=${file}`, "--priority=2", "--codec=auto", "--set=timers.T201=60");
    expect(settings).toMatchObject({ userId: "sip:a@b", priority: 2, codec: "auto", timers: { T201: 60, T203: 9 } });
  });

  it.each([
    ["--button=gpio:17", { button: { type: "gpio", chip: "/dev/gpiochip0", line: 17, activeLow: true } }],
    ["--emergency-button=gpio:2:5", { emergencyButton: { chip: "/dev/gpiochip2", line: 5 } }],
    ["--button=evdev:/dev/input/by-path/pci-0:1:F13", { button: { device: "/dev/input/by-path/pci-0:1", key: 183 } }],
    ["--transmit-line=22", { transmitLine: { chip: "/dev/gpiochip0", line: 22, activeLow: false } }],
    ["--receive-light=gpiochip1:3", { receiveLight: { chip: "/dev/gpiochip1", line: 3 } }],
    ["--microphone=Said.WAV", { microphone: { file: "Said.WAV" } }],
    ["--speaker=plughw:1,0", { speaker: { device: "plughw:1,0" } }],
    ["--ssrc=0x10", { ssrc: 16 }],
  ])("read %s", async (flag, meant) => expect(await read(NAME, flag)).toMatchObject(meant));

  it("in a file saved by Windows, with comments and a trailing comma, read like clean ones", async () => {
    const text = '\ufeff{\r\n  // ours\r\n  "userId": "sip:zoë@b", "ssrc": 1, "peers": ["5004",],\r\n}';
    const clean = await read(`--config=${saved('{"userId":"sip:zoë@b","ssrc":1,"peers":[5004]}')}`);
    expect(await read(`--config=${saved(Buffer.from(text, "utf16le"))}`)).toEqual(clean);
  });

  it("name files from the folder of their own file", async () => {
    const file = saved('{"sdp": "call.sdp", "keyFile": "/etc/group.key", "speaker": "out/heard.wav"}');
    expect(await read(NAME, `--config=${file}`)).toMatchObject({
      sdp: join(file, "../call.sdp"),
      keyFile: "/etc/group.key",
      speaker: { file: join(file, "../out/heard.wav") },
    });
  });

  it.each([
    [["--priority=high"], '--priority is "high", but must be a whole number from 0 to 255'],
    [["--group=127.0.0.1:5004"], "but must be a multicast address"],
    [["--peer=239.1.2.3:5004"], 'a group goes in "group"'],
    [["--button=17"], "must be gpio:LINE or evdev:DEVICE:KEY"],
    [["--set=tone=false"], 'did you mean "tones"'],
    [["--set=tones"], "--set takes KEY=VALUE"],
    [["--speaker=-"], "must be an ALSA device, a WAV file"],
    [["--server=1", "--fmtp=mc_priority=999"], "mc_priority"],
    [["--microphone=a.wav", "--speaker=./a.wav"], "would record over"],
    [[], "nobody to talk to"],
    [["--group=239.1.2.3:5004", "--peer=1"], "not both"],
    [["--group=239.1.2.3:5004", "--listen=1"], 'leave "listen" out'],
    [["--peer=1", "--fmtp=mc_queueing"], 'needs "server"'],
    [["--server=1", "--mode=off-network"], 'needs "group" or "peers"'],
    [["--server=1", "--fmtp=mc_no_floor_ctrl"], "needs floor control"],
  ])("refuse %j", (flags, message) => expect(read(NAME, ...flags).then(setUpChannels)).rejects.toThrow(message));

  it("name the file, the misspelt key and the right one", async () => {
    const file = saved('{"userId": "sip:a@b", "button": {"type": "gpio", "line": 1, "activelow": true}}');
    const message = `${file}: unknown key "button.activelow"; did you mean "button.activeLow"?`;
    await expect(read(`--config=${file}`)).rejects.toThrow(message);
  });

  it.each([
    ["m=audio 6000 RTP/AVP 97\na=rtpmap:97 AMR-WB/16000\nm=application 0 udp MCPTT", "no floor control"],
    ["m=audio 6000 RTP/SAVP 97\na=rtpmap:97 AMR-WB/16000\nm=application 6002 udp MCPTT", 'needs "keyFile"'],
    ["m=application 6002 udp MCPTT", 'no live "m=audio"'],
  ])("refuse a session description that cannot be followed: %j", async (lines, message) => {
    const file = saved(`v=0\nc=IN IP4 127.0.0.1\n${lines}\n`, "call.sdp");
    await expect(read(NAME, `--sdp=${file}`).then(setUpChannels)).rejects.toThrow(message);
  });

  it("follow a description's octet-align and mode-set", async () => {
    const audio = "m=audio 6000 RTP/AVP 104\na=rtpmap:104 AMR-WB/16000\na=fmtp:104 octet-align=1; mode-set=0,2,4";
    const file = saved(`v=0\nc=IN IP4 127.0.0.1\n${audio}\nm=application 6002 udp MCPTT\n`, "call.sdp");
    const [{ speech }] = await setUpChannels(await read(NAME, `--sdp=${file}`, "--set=amrMode=3"));
    expect(speech).toMatchObject({ codec: "amr-wb", payloadType: 104, octetAlign: true, mode: 2 });
  });

  it("never show a key that was pasted in place of its file's name", async () => {
    const key = "0123456789abcdef".repeat(3) + "01234567";
    const file = saved(JSON.stringify({ userId: "sip:a@b", peers: await freePorts(1), keyFile: key }));
    const { status, stderr } = mcptt(["radio", "--config", file]);
    expect([status, stderr.includes("looks like a key"), stderr.includes(key)]).toEqual([1, true, false]);
  });

  it("are all in the manual, whose example is valid", async () => {
    const manual = readFileSync("docs/radio/handset.md", "utf8");
    expect(Object.keys(handsetShape).filter((key) => !(key in radioShape) && !manual.includes(`\`${key}\``))).toEqual(
      [],
    );
    expect((await setUpChannels(await read("--config=docs/radio.json")))[0].mode).toBe("off-network");
  });
});

describe("the screen", () => {
  function screen(stream: object) {
    const written: string[] = [];
    return { written, screen: new Screen({ write: (text) => written.push(text), writableLength: 0, ...stream }) };
  }

  it("shows a name from the wire as text", () => {
    const { written, screen: terminal } = screen({ isTTY: true });
    terminal.show("\x1b]0;owned\x07");
    terminal.print("a\nb\x9b");
    expect(written.join("")).toContain("a\\u000ab\\u009b\n");
    expect(written.join("")).not.toContain("\x1b]");
  });

  it("has no status line in a pipe, and does not fill memory for a reader that has stopped", () => {
    const { written, screen: pipe } = screen({ writableLength: 2 << 20 });
    pipe.show("idle");
    pipe.print("go ahead");
    expect(written).toEqual([]);
  });
});

describe("a radio's recordings", () => {
  const radio = (...flags: string[]) =>
    mcptt(["radio", NAME, "--peer=9", "--microphone=none", "--speaker=none", ...flags], "quit\n");

  it.each([
    ["--trace", "--config", "{}"],
    ["--capture", "--key-file", "5a".repeat(28)],
    ["--trace", "--capture", "an earlier call"],
  ])("refuse %s over the file of %s", (output, other, content) => {
    const path = saved(content);
    expect(radio(other, path, output, path)).toMatchObject({ status: 1, stderr: expect.stringContaining("overwrite") });
    expect(readFileSync(path, "utf8")).toBe(content);
  });

  it("do not go to a file named -", () => {
    expect(radio("--trace=-")).toMatchObject({ status: 2, stderr: expect.stringContaining("needs a file") });
  });
});
