import { expect, it } from "vitest";
import { buttonSettings, outputLineSettings, soundSettings } from "../../src/handset/devices/index.js";

const evdev = (key) => buttonSettings({ type: "evdev", device: "/dev/input/event0", key }, "button");

it("has defaults for a switch to ground, an active-high output and the default card", () => {
  const place = { chip: "/dev/gpiochip0", line: 17 };
  expect(buttonSettings({ type: "gpio", line: 17 }, "")).toEqual({
    type: "gpio",
    ...place,
    activeLow: true,
    debounceMs: 20,
  });
  expect(outputLineSettings({ line: 17 }, "")).toEqual({ ...place, activeLow: false });
  expect(soundSettings({}, "")).toEqual({ device: "default", bufferMs: 80, stallMs: 1000 });
});

it.each([2, "2", "gpiochip2", "/dev/gpiochip2"])("knows the chip %j", (chip) => {
  expect(outputLineSettings({ chip, line: 0 }, "").chip).toBe("/dev/gpiochip2");
});

it.each([
  ["KEY_F13", 183],
  [" space ", 57],
  ["btn_0", 256],
  ["1", 2],
  [1, 1],
])("knows the key %j", (key, code) => expect(evdev(key).key).toBe(code));

it.each([
  [
    () => evdev("KEY_VOLUMUP"),
    'button.key is "KEY_VOLUMUP", but must be a code from 1 to 767, or a name such as "KEY_VOLUMEUP"',
  ],
  [() => evdev(768), "button.key is 768"],
  [() => buttonSettings({ line: 1 }, "button"), 'button.type is missing, but must be one of "gpio", "evdev"'],
  [() => buttonSettings({ type: "gpio", line: 1, debounce: 5 }, "button"), 'did you mean "button.debounceMs"?'],
  [() => buttonSettings({ type: "gpio", line: 1, bias: "up" }, "button"), '"pull-up"'],
  [() => soundSettings({ device: "hw\0" }, "speaker"), "without control characters"],
])("names the key, the value and what is allowed (%#)", (check, message) => expect(check).toThrow(message));
