import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { expect, it } from "vitest";
import * as evdev from "../../src/handset/devices/evdev-abi.js";
import * as chip from "../../src/handset/devices/gpio-abi.js";
import * as v1 from "../../src/handset/devices/gpio-v1.js";
import * as v2 from "../../src/handset/devices/gpio-v2.js";
import { KEY_CODES } from "../../src/handset/devices/keys.js";
import { AF_UNIX, FIONBIO, FIONREAD, MSG_DONTWAIT, O_CLOEXEC, SOCK_DGRAM } from "../../src/handset/devices/system.js";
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
    ...layout("gpiochip_info", chip.CHIP_INFO),
    ...layout("gpio_v2_line_info", v2.LINE_INFO),
    ...layout("gpio_v2_line_values", v2.LINE_VALUES),
    ...layout("gpio_v2_line_event", v2.LINE_EVENT),
    ...layout("gpio_v2_line_request", v2.LINE_REQUEST, {
      flags: "config.flags",
      attributeCount: "config.num_attrs",
      attributeId: "config.attrs[0].attr.id",
      attributeValues: "config.attrs[0].attr.values",
      attributeMask: "config.attrs[0].mask",
      lineCount: "num_lines",
    }),
    ...layout("gpioline_info", v1.LINE_INFO, { offset: "line_offset" }),
    ...layout("gpiohandle_request", v1.HANDLE_REQUEST, {
      offsets: "lineoffsets",
      values: "default_values",
      consumer: "consumer_label",
    }),
    ...layout("gpiohandle_data", v1.HANDLE_DATA),
    ...layout("gpioevent_request", v1.EVENT_REQUEST, {
      offset: "lineoffset",
      flags: "handleflags",
      edges: "eventflags",
      consumer: "consumer_label",
    }),
    ...layout("gpioevent_data", v1.EVENT),
    ...Object.entries(v1.FLAG).map(([name, flag]) => [`GPIOHANDLE_REQUEST_${name}`, flag]),
    ...layout("input_event", { size, type: tail + type, code: tail + code, value: tail + value }),
    ...Object.entries(v2.FLAG).map(([name, flag]) => [`GPIO_V2_LINE_FLAG_${name}`, flag]),
    ...["EV_SYN", "EV_KEY", "SYN_REPORT", "SYN_DROPPED", "KEY_MAX"].map((name) => [name, evdev[name]]),
    ...KEY_CODES,
    ...Object.entries({
      GPIO_MAX_NAME_SIZE: chip.NAME_SIZE,
      GPIO_V2_LINE_ATTR_ID_OUTPUT_VALUES: v2.ATTRIBUTE_OUTPUT_VALUES,
      GPIO_V2_LINE_EVENT_RISING_EDGE: chip.RISING_EDGE,
      GPIO_GET_CHIPINFO_IOCTL: chip.GET_CHIP_INFO,
      GPIO_V2_GET_LINEINFO_IOCTL: v2.GET_LINE_INFO,
      GPIO_V2_GET_LINE_IOCTL: v2.GET_LINE,
      GPIO_V2_LINE_GET_VALUES_IOCTL: v2.GET_VALUES,
      GPIO_V2_LINE_SET_VALUES_IOCTL: v2.SET_VALUES,
      GPIOEVENT_REQUEST_BOTH_EDGES: v1.BOTH_EDGES,
      GPIOEVENT_EVENT_RISING_EDGE: chip.RISING_EDGE,
      GPIO_GET_LINEINFO_IOCTL: v1.GET_LINE_INFO,
      GPIO_GET_LINEHANDLE_IOCTL: v1.GET_HANDLE,
      GPIO_GET_LINEEVENT_IOCTL: v1.GET_EVENTS,
      GPIOHANDLE_GET_LINE_VALUES_IOCTL: v1.GET_VALUES,
      GPIOHANDLE_SET_LINE_VALUES_IOCTL: v1.SET_VALUES,
      "EVIOCGKEY(KEY_CNT / 8)": evdev.GET_KEYS_DOWN,
      "EVIOCGBIT(EV_KEY, KEY_CNT / 8)": evdev.GET_KEYS_PRESENT,
      EVIOCGRAB: evdev.GRAB,
      FIONREAD,
      FIONBIO,
      O_CLOEXEC,
      AF_UNIX,
      SOCK_DGRAM,
      MSG_DONTWAIT,
    }),
  ];
}

function complaints(pairs, flags) {
  const source = [
    ...["fcntl", "stddef", "sys/ioctl", "sys/socket", "linux/gpio", "linux/input"].map(
      (header) => `#include <${header}.h>`,
    ),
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
