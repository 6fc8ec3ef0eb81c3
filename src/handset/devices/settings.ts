import {
  type Check,
  type Checked,
  boolean,
  integer,
  object,
  oneOf,
  optional,
  record,
  refuse,
  text,
  uint16,
  withDefault,
} from "../../core/schema.js";
import { keyCode } from "./keys.js";

const deviceName: Check<string> = (value, key) => {
  const name = text(1, 1024)(value, key);
  return /\p{Cc}/u.test(name) ? refuse(key, value, "a name without control characters") : name;
};

/** A label, a path, or the short forms that the gpio tools take: "gpiochip0" and 0. */
const chipName: Check<string> = (value, key) => {
  const name = typeof value === "number" ? String(uint16(value, key)) : deviceName(value, key);
  return name.replace(/^(?:gpiochip)?(\d+)$/, "/dev/gpiochip$1");
};

const gpioLine = { chip: withDefault(chipName, 0), line: uint16 };
const debounceMs = withDefault(integer(0, 500), 20);

/** The defaults suit a switch between the line and ground. */
const gpioButton = record({
  type: oneOf(["gpio"]),
  ...gpioLine,
  activeLow: withDefault(boolean, true),
  /** When absent, the line is pulled to its released level. */
  bias: optional(oneOf(["pull-up", "pull-down", "disabled", "as-is"])),
  debounceMs,
});

const evdevButton = record({
  type: oneOf(["evdev"]),
  device: deviceName,
  key: keyCode,
  activeLow: withDefault(boolean, false),
  grab: withDefault(boolean, false),
  debounceMs,
});

export type GpioButtonSettings = Checked<typeof gpioButton>;
export type EvdevButtonSettings = Checked<typeof evdevButton>;
export type ButtonSettings = GpioButtonSettings | EvdevButtonSettings;

export const buttonSettings: Check<ButtonSettings> = (value, key) => {
  const type = oneOf(["gpio", "evdev"])(object(value, key).type, key ? `${key}.type` : "type");
  return (type === "gpio" ? gpioButton : evdevButton)(value, key);
};

export const outputLineSettings = record({ ...gpioLine, activeLow: withDefault(boolean, false) });
export type OutputLineSettings = Checked<typeof outputLineSettings>;

const card = {
  device: withDefault(deviceName, "default"),
  /** The size of ALSA's buffer. */
  bufferMs: withDefault(integer(40, 500), 80),
  /** How long the device may move no sound before it counts as failed. */
  stallMs: withDefault(integer(200, 10_000), 1000),
};

/** A speaker's settings. */
export const soundSettings = record({ ...card, closeAtRest: optional(boolean) });
export type SoundSettings = Checked<typeof soundSettings>;

export const microphoneSettings = record({ ...card, whilePressed: withDefault(boolean, false) });
export type MicrophoneSettings = Checked<typeof microphoneSettings>;

/** What a microphone and a speaker share. */
export type CardSettings = Pick<SoundSettings, keyof typeof card>;
