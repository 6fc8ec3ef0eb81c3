import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { expect, it } from "vitest";
import * as evdev from "../../src/handset/devices/evdev-abi.js";
import * as gpio from "../../src/handset/devices/gpio-abi.js";
import { KEY_CODES } from "../../src/handset/devices/keys.js";
import { FIONREAD, O_CLOEXEC } from "../../src/handset/devices/system.js";
import { describeWith, tool } from "../support/needs.js";

const ARM_HEADERS = "/usr/arm-linux-gnueabihf/include";
const armHeaders = { name: "libc6-dev-armhf-cross", present: existsSync(`${ARM_HEADERS}/linux/gpio.h`) };

/** Pairs of a C expression and our value for it. `members` gives C's names where ours differ. */
const layout = (type, ours, members = {}) =>
  Object.entries(ours).map(([name, value]) => [
    name === "size" ? `sizeof(struct ${type})` : `offsetof(struct ${type}, ${members[name] ?? name})`,
    value,
  ]);

function facts(architecture) {
  const size = evdev.eventSize(architecture);
  const tail = size - evdev.EVENT_TAIL.size;
  const { type, code, value } = evdev.EVENT_TAIL;
  return [
    ...layout("gpiochip_info", gpio.CHIP_INFO),
    ...layout("gpio_v2_line_info", gpio.LINE_INFO),
    ...layout("gpio_v2_line_values", gpio.LINE_VALUES),
    ...layout("gpio_v2_line_event", gpio.LINE_EVENT),
    ...layout("gpio_v2_line_request", gpio.LINE_REQUEST, {
      flags: "config.flags",
      attributeCount: "config.num_attrs",
      attributeId: "config.attrs[0].attr.id",
      attributeValues: "config.attrs[0].attr.values",
      attributeMask: "config.attrs[0].mask",
      lineCount: "num_lines",
    }),
    ...layout("input_event", { size, type: tail + type, code: tail + code, value: tail + value }),
    ...Object.entries(gpio.FLAG).map(([name, flag]) => [`GPIO_V2_LINE_FLAG_${name}`, flag]),
    ...["EV_SYN", "EV_KEY", "SYN_REPORT", "SYN_DROPPED", "KEY_MAX"].map((name) => [name, evdev[name]]),
    ...KEY_CODES,
    ...Object.entries({
      GPIO_MAX_NAME_SIZE: gpio.NAME_SIZE,
      GPIO_V2_LINE_ATTR_ID_OUTPUT_VALUES: gpio.ATTRIBUTE_OUTPUT_VALUES,
      GPIO_V2_LINE_EVENT_RISING_EDGE: gpio.RISING_EDGE,
      GPIO_GET_CHIPINFO_IOCTL: gpio.GET_CHIP_INFO,
      GPIO_V2_GET_LINEINFO_IOCTL: gpio.GET_LINE_INFO,
      GPIO_V2_GET_LINE_IOCTL: gpio.GET_LINE,
      GPIO_V2_LINE_GET_VALUES_IOCTL: gpio.GET_VALUES,
      GPIO_V2_LINE_SET_VALUES_IOCTL: gpio.SET_VALUES,
      "EVIOCGKEY(KEY_CNT / 8)": evdev.GET_KEYS_DOWN,
      "EVIOCGBIT(EV_KEY, KEY_CNT / 8)": evdev.GET_KEYS_PRESENT,
      EVIOCGRAB: evdev.GRAB,
      FIONREAD,
      O_CLOEXEC,
    }),
  ];
}

function complaints(pairs, flags) {
  const source = [
    ...["fcntl", "stddef", "sys/ioctl", "linux/gpio", "linux/input"].map((header) => `#include <${header}.h>`),
    ...pairs.map(([expression, value]) => `_Static_assert(${expression} == ${value}u, "${expression}");`),
  ];
  return spawnSync("clang", ["-fsyntax-only", "-xc", ...flags, "-"], { input: source.join("\n"), encoding: "utf8" })
    .stderr;
}

describeWith([tool("clang"), armHeaders], "our layouts and numbers match the kernel's headers", () => {
  const arm = ["--target=arm-linux-gnueabihf", "-nostdlibinc", "-isystem", ARM_HEADERS];

  it.each([
    ["this machine", process.arch, []],
    ["32-bit ARM", "arm", arm],
    ["32-bit ARM with a 64-bit time_t", "arm", [...arm, "-D_TIME_BITS=64", "-D_FILE_OFFSET_BITS=64"]],
  ])("on %s", (_, architecture, flags) => expect(complaints(facts(architecture), flags)).toBe(""));

  it("and the layout of another word size does not", () => {
    expect(complaints(facts("arm64"), arm)).toContain("sizeof(struct input_event)");
  });
});
