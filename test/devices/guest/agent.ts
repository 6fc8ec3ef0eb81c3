// Runs in the guest, and works our real device code as the test asks, in lines of JSON on the serial console.
import { execSync } from "node:child_process";
import { createSocket } from "node:dgram";
import { closeSync, openSync, readFileSync, writeSync } from "node:fs";
import { createInterface } from "node:readline";
import { eventSize } from "../../../src/handset/devices/evdev-abi.js";
import { version1 } from "../../../src/handset/devices/gpio-v1.js";
import { GET_LINE_INFO, LINE_INFO, version2 } from "../../../src/handset/devices/gpio-v2.js";
import * as devices from "../../../src/handset/devices/index.js";
import { WRITES, ioctl, ioctlNumber } from "../../../src/handset/devices/system.js";

const say = (source, event) => writeSync(1, `${JSON.stringify({ source, event })}\n`);
const failures = (name) => ({ fail: (error) => say(name, error.message) });
const opened = new Map();
const keypads = [];
const versions = [{ ...version1 }, { ...version2 }];
const hasHeard = new Set();
const packetTypes = new Set();

const uinput = (number, size) => ioctlNumber(size ? WRITES : 0, 0x55, number, size);

function invalid() {
  throw Object.assign(new Error("EINVAL"), { code: "EINVAL", errno: -22 });
}

const actions = {
  /** Takes away the calls that an older Linux lacks. Those that remain go to the real kernel. */
  actAsLinux(release) {
    Object.assign(version1, versions[0]);
    Object.assign(version2, versions[1]);
    if (release !== "6.1") for (const call in version2) version2[call] = invalid;
    if (release !== "4.19") return;
    version1.requestInput = (...request) => (request[3] === "as-is" ? versions[0].requestInput(...request) : invalid());
  },
  button(name, settings) {
    const change = (down) => say(name, down ? "down" : "up");
    opened.set(name, devices.openButton(devices.buttonSettings(settings, ""), { change, ...failures(name) }));
  },
  output: (name, settings) => void opened.set(name, devices.openOutputLine(devices.outputLineSettings(settings, ""))),
  isDown: (name) => opened.get(name).isDown(),
  check: (name) => opened.get(name).check(),
  set: (name, active) => opened.get(name).set(active),
  async closeAll() {
    for (const device of opened.values()) await device.close();
    opened.clear();
    hasHeard.clear();
    while (keypads.length > 0) actions.unplugKeypad();
  },
  biasOf(line) {
    const [chip, info] = [openSync("/dev/gpiochip0", "r"), Buffer.alloc(LINE_INFO.size)];
    info.writeUInt32LE(line, LINE_INFO.offset);
    const flags = ioctl(chip, GET_LINE_INFO, info).readUInt32LE(72);
    closeSync(chip);
    return { 0: "as-is", 1: "pull-up", 2: "pull-down", 4: "disabled" }[flags >> 8];
  },
  /** Leaves a line high and free, as a killed radio does. */
  leaveOn(line) {
    const chip = openSync("/dev/gpiochip0", "r");
    const held = version2.requestOutput(chip, line, false);
    version2.set(held, true);
    for (const fd of [held, chip]) closeSync(fd);
  },
  listen(port) {
    const socket = createSocket("udp4").bind(port);
    socket.on("message", (bytes) => packetTypes.add(bytes[1] === 204 ? "floor" : "speech"));
  },
  /** Whether a packet of this type has come since it was last asked. */
  received: (type) => packetTypes.delete(type),
  shell: (command) => execSync(command, { encoding: "utf8" }),
  read: (path) => readFileSync(path, "utf8"),
  sleep: (ms) => new Promise((resolve) => setTimeout(resolve, ms)),
  become: (user) => process.seteuid(user),
  crash: () => void setImmediate(() => JSON.parse("")),
  kill: (signal) => void setImmediate(() => process.kill(process.pid, signal)),

  /** Makes an input device with these keys, through linux/uinput.h. */
  plugKeypad(keys, name = "keypad") {
    const keypad = openSync("/dev/uinput", "w");
    keypads.push(keypad);
    ioctl(keypad, uinput(100, 4), 1); // UI_SET_EVBIT, EV_KEY
    for (const key of keys) ioctl(keypad, uinput(101, 4), key); // UI_SET_KEYBIT
    ioctl(keypad, uinput(3, 92), Buffer.alloc(92).fill(name, 8, 8 + name.length)); // UI_DEV_SETUP
    ioctl(keypad, uinput(1, 0), 0); // UI_DEV_CREATE
  },
  /** This and `type` mean the keypad that was plugged in last. */
  unplugKeypad: () => closeSync(keypads.pop()),
  /** Sends every [key, value], each with its SYN_REPORT, before our reader gets a turn. */
  type(strokes) {
    const size = eventSize(process.arch);
    for (const [key, value] of strokes) {
      const report = Buffer.alloc(2 * size);
      report.set(new Uint8Array(Uint16Array.of(1, key, value, 0).buffer), size - 8);
      writeSync(keypads.at(-1), report);
    }
  },

  async microphone(name, settings) {
    const frame = (samples) => void (samples.some(Boolean) && hasHeard.add(name));
    const checked = devices.microphoneSettings(settings, "");
    opened.set(name, await devices.openMicrophone(checked, { frame, ...failures(name) }));
  },
  want: (name, isWanted) => opened.get(name).want(isWanted),
  isLive: (name) => opened.get(name).isLive,
  /** Whether the microphone has heard any sound since it was last asked. */
  heard: (name) => hasHeard.delete(name),
  /** How many samples of each value other than 0 a recording holds. */
  countSamples(path) {
    const [bytes, counts] = [readFileSync(path), {}];
    for (const sample of new Int16Array(bytes.buffer, bytes.byteOffset, bytes.length >> 1)) {
      if (sample !== 0) counts[sample] = (counts[sample] ?? 0) + 1;
    }
    return counts;
  },
  async speaker(name, settings) {
    opened.set(name, await devices.openSpeaker(devices.soundSettings(settings, ""), failures(name)));
  },
  /** Plays a frame of each value, and silence to push them out, and then rests. A slow guest drops none of them. */
  async play(name, values) {
    const speaker = opened.get(name);
    for (const value of [...values, ...Array(15).fill(0)]) {
      while (!speaker.play(new Int16Array(320).fill(value))) await actions.sleep(5);
    }
    speaker.rest();
  },
  hum(name) {
    const clock = setInterval(() => opened.get(name)?.play(new Int16Array(320).fill(1234)), 20);
    opened.set("hum", { close: () => clearInterval(clock) });
  },
};

say("agent", process.arch);
for await (const line of createInterface({ input: process.stdin, terminal: false })) {
  const [action, ...values] = JSON.parse(line);
  if (action === "end") break;
  try {
    say("reply", { value: await actions[action](...values) });
  } catch (error) {
    say("reply", { error: error.message });
  }
}
process.stdin.destroy();
