// Runs in the guest, and works our real device code as the test asks, in lines of JSON on the serial console.
import { execSync } from "node:child_process";
import { closeSync, openSync, writeSync } from "node:fs";
import { createInterface } from "node:readline";
import { eventSize } from "../../../src/handset/devices/evdev-abi.js";
import { GET_LINE_INFO, LINE_INFO } from "../../../src/handset/devices/gpio-abi.js";
import * as devices from "../../../src/handset/devices/index.js";
import { WRITES, ioctl, ioctlNumber } from "../../../src/handset/devices/system.js";

const say = (source, event) => writeSync(1, `${JSON.stringify({ source, event })}\n`);
const failures = (name) => ({ fail: (error) => say(name, error.message) });
const opened = new Map();
let keypad;

const uinput = (number, size) => ioctlNumber(size ? WRITES : 0, 0x55, number, size);

const actions = {
  button(name, settings) {
    const change = (down) => say(name, down ? "down" : "up");
    opened.set(name, devices.openButton(devices.buttonSettings(settings, ""), { change, ...failures(name) }));
  },
  output: (name, settings) => void opened.set(name, devices.openOutputLine(devices.outputLineSettings(settings, ""))),
  isDown: (name) => opened.get(name).isDown(),
  set: (name, active) => opened.get(name).set(active),
  async closeAll() {
    for (const device of opened.values()) await device.close();
    opened.clear();
    actions.unplugKeypad();
  },
  biasOf(line) {
    const [chip, info] = [openSync("/dev/gpiochip0", "r"), Buffer.alloc(LINE_INFO.size)];
    info.writeUInt32LE(line, LINE_INFO.offset);
    const flags = ioctl(chip, GET_LINE_INFO, info).readUInt32LE(72);
    closeSync(chip);
    return { 0: "as-is", 1: "pull-up", 2: "pull-down", 4: "disabled" }[flags >> 8];
  },
  shell: (command) => execSync(command, { encoding: "utf8" }),
  sleep: (ms) => new Promise((resolve) => setTimeout(resolve, ms)),
  become: (user) => process.seteuid(user),
  crash: () => void setImmediate(() => JSON.parse("")),
  kill: (signal) => void setImmediate(() => process.kill(process.pid, signal)),

  /** Makes an input device with these keys, through linux/uinput.h. */
  plugKeypad(keys) {
    keypad = openSync("/dev/uinput", "w");
    ioctl(keypad, uinput(100, 4), 1); // UI_SET_EVBIT, EV_KEY
    for (const key of keys) ioctl(keypad, uinput(101, 4), key); // UI_SET_KEYBIT
    ioctl(keypad, uinput(3, 92), Buffer.alloc(92).fill("keypad", 8, 14)); // UI_DEV_SETUP
    ioctl(keypad, uinput(1, 0), 0); // UI_DEV_CREATE
  },
  unplugKeypad() {
    if (keypad !== undefined) closeSync(keypad);
    keypad = undefined;
  },
  /** Sends every [key, value], each with its SYN_REPORT, before our reader gets a turn. */
  type(strokes) {
    const size = eventSize(process.arch);
    for (const [key, value] of strokes) {
      const report = Buffer.alloc(2 * size);
      report.set(new Uint8Array(Uint16Array.of(1, key, value, 0).buffer), size - 8);
      writeSync(keypad, report);
    }
  },

  async microphone(name, settings) {
    let heard = false;
    const frame = (samples) => {
      if (heard || !samples.every((sample) => Math.abs(sample) === 1234)) return;
      heard = true;
      say(name, "tone");
    };
    opened.set(name, await devices.openMicrophone(devices.soundSettings(settings, ""), { frame, ...failures(name) }));
  },
  async playTone(name, settings) {
    const speaker = await devices.openSpeaker(devices.soundSettings(settings, ""), failures(name));
    const tone = Int16Array.from({ length: 320 }, (_, index) => (index & 8 ? 1234 : -1234));
    const clock = setInterval(() => speaker.play(tone), 20);
    opened.set(name, { close: () => (clearInterval(clock), speaker.close()) });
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
