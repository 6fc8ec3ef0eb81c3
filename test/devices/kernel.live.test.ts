import { afterAll, afterEach, beforeAll, describe, expect, it } from "vitest";
import { describeWith, tool } from "../support/needs.js";
import { Machine, linuxGuest } from "./guest/machine.js";

const [F13, F14] = [183, 184];
const POWER_LINE = 3; // The board's device tree makes this line a gpio-keys button.
const keypad = { type: "evdev", device: "/dev/input/event0", key: "KEY_F13" };

describeWith([linuxGuest, tool("qemu-system-aarch64"), tool("cpio")], "on a real Linux kernel", () => {
  let machine: Machine;
  const call = (...request) => machine.call(...request);
  const shell = (command) => call("shell", command);
  const expectNext = async (event) => expect(await machine.next("ptt")).toEqual(event);

  async function expectSilence() {
    await call("sleep", 100);
    expect(machine.take("ptt")).toEqual([]);
  }

  beforeAll(() => (machine = new Machine()).boot());
  afterAll(() => machine?.stop());

  describe.each(["arm64", "arm"])("Node for %s", (architecture) => {
    const start = async () => expect(await machine.startAgent(architecture)).toBe(architecture);
    beforeAll(start, 180_000);
    afterAll(async () => expect(await machine.endAgent()).toBe("exit 0"));
    afterEach(async () => {
      await call("closeAll");
      expect(machine.take("ptt")).toEqual([]);
    });

    describe("a GPIO button", () => {
      it.each([
        ["a switch to ground", {}, 0],
        ["a switch to the supply", { activeLow: false }, 1],
      ])("field fault, works inverted: follows %s", async (_, settings, pressed) => {
        await machine.drive(0, 1 - pressed);
        await call("button", "ptt", { type: "gpio", line: 0, ...settings });
        expect(await call("isDown", "ptt")).toBe(false);
        await machine.drive(0, pressed);
        await expectNext("down");
        expect(await call("isDown", "ptt")).toBe(true);
        await machine.drive(0, 1 - pressed);
        await expectNext("up");
      });

      it.each([
        [{}, "pull-up"],
        [{ activeLow: false }, "pull-down"],
        [{ bias: "disabled" }, "disabled"],
        [{ bias: "as-is" }, "as-is"],
      ])("field fault, lacks a pull-up: with %j the kernel has the bias %s", async (settings, bias) => {
        await call("button", "ptt", { type: "gpio", line: 1, ...settings });
        expect(await call("biasOf", 1)).toBe(bias);
      });

      it("field fault, the first press after start-up sticks: a held button counts only after a release", async () => {
        await machine.drive(0, 0);
        await call("button", "ptt", { type: "gpio", line: 0, debounceMs: 0 });
        expect(await call("isDown", "ptt")).toBe(true);
        await machine.drive(0, 1);
        expect(await call("isDown", "ptt")).toBe(false);
        await expectSilence();
        await machine.drive(0, 0);
        await expectNext("down");
      });

      it("field fault, debouncing swallows a release: a release among the bounces is found", async () => {
        await machine.drive(0, 1);
        await call("button", "ptt", { type: "gpio", line: 0, debounceMs: 200 });
        await machine.drive(0, 0);
        await expectNext("down");
        await machine.drive(0, 1);
        await expectNext("up");
      });

      it("says how to mend a busy line, a wrong line, a wrong chip and a lack of permission", async () => {
        const open = (settings) => call("button", "other", { type: "gpio", line: 0, ...settings });
        await call("button", "ptt", { type: "gpio", line: 0 });
        await expect(open({})).rejects.toThrow(/line 0 of \/dev\/gpiochip0: .*busy.*"mcptt" holds it/);
        await expect(open({ line: 17 })).rejects.toThrow("(9030000.pl061) has lines 0 to 7, and no line 17");
        await expect(open({ chip: 4 })).rejects.toThrow(/gpiochip4: no such file.*this machine has \/dev\/gpiochip0/);
        await expect(open({ chip: "/dev/null" })).rejects.toThrow("/dev/null is not a GPIO chip");
        await call("become", 1000);
        await expect(open({}).finally(() => call("become", 0))).rejects.toThrow(/permission denied; add this user/);
      });
    });

    describe("an output line", () => {
      it.each([
        [false, "low", "high"],
        [true, "high", "low"],
      ])("field fault, keyed at start-up: with activeLow %s the driver is only told %s", async (activeLow, off, on) => {
        await shell("cd /sys/kernel/tracing; echo >trace; echo 1 >events/gpio/gpio_value/enable");
        await call("output", "tx", { line: 5, activeLow });
        const levels = (await shell("cat /sys/kernel/tracing/trace")).match(/(?<=gpio_value: \d+ set )\d/g);
        expect(levels).toEqual([activeLow ? "1" : "0"]);
        expect(await machine.pin(5)).toBe(off);
        await call("set", "tx", true);
        expect(await machine.pin(5)).toBe(on);
        await call("closeAll");
        expect(await machine.pin(5)).toBe(off);
      });

      // Node is slow to start again in the 32-bit emulation, and these do not depend on the word size.
      if (architecture !== "arm64") return;

      it.each([
        ["crash", "", "exit 1"],
        ["kill", "SIGTERM", "exit 143"],
      ])(
        "field fault, the program stops and the radio stays keyed: %s %s turns it off",
        async (action, signal, exit) => {
          await call("output", "tx", { line: 5, activeLow: true });
          await call("button", "ptt", { type: "gpio", line: 0 }); // An open button must not hold up the exit.
          await call("set", "tx", true);
          await call(action, signal);
          expect(await machine.next("init")).toBe(exit);
          expect(await machine.pin(5)).toBe("high");
          await start();
        },
      );

      it("is left on by SIGKILL on this chip, until the next start", async () => {
        await call("output", "tx", { line: 5 });
        await call("set", "tx", true);
        await call("kill", "SIGKILL");
        expect(await machine.next("init")).toBe("exit 137");
        expect(await machine.pin(5)).toBe("high");
        await start();
        await call("output", "tx", { line: 5 });
        expect(await machine.pin(5)).toBe("low");
      });
    });

    describe("an evdev button", () => {
      async function openKeypad(settings = {}) {
        await call("plugKeypad", [F13, F14]);
        await call("button", "ptt", { ...keypad, debounceMs: 0, ...settings });
      }

      it("follows a pin through the gpio-keys driver, which holds the line", async () => {
        await machine.drive(POWER_LINE, 0);
        await shell("insmod /modules/gpio_keys.ko");
        await expect(call("button", "other", { type: "gpio", line: POWER_LINE })).rejects.toThrow(
          "use an evdev button",
        );
        await call("button", "ptt", { ...keypad, key: "power" });
        await machine.drive(POWER_LINE, 1);
        await expectNext("down");
        await machine.drive(POWER_LINE, 0);
        await expectNext("up");
        await shell("rmmod gpio_keys");
        await expectNext(expect.stringContaining("no such device"));
      });

      it("ignores autorepeat and other keys", async () => {
        await openKeypad();
        await call("type", [
          [F14, 1],
          [F13, 1],
          [F13, 2],
          [F14, 0],
          [F13, 2],
          [F13, 0],
        ]);
        await expectNext("down");
        await expectNext("up");
        await expectSilence();
      });

      it("does not count a key that is down at start-up", async () => {
        await call("plugKeypad", [F13]);
        await call("type", [[F13, 1]]);
        await call("button", "ptt", { ...keypad, debounceMs: 0 });
        expect(await call("isDown", "ptt")).toBe(true);
        await call("type", [
          [F13, 2],
          [F13, 0],
        ]);
        await expectSilence();
        await call("type", [[F13, 1]]);
        await expectNext("down");
      });

      it("finds a press and a release that the kernel dropped", async () => {
        const flood = Array.from({ length: 80 }, (_, index) => [F14, 1 - (index % 2)]);
        await openKeypad();
        await call("type", [[F13, 1], ...flood]);
        await expectNext("down");
        await call("type", [[F13, 0], ...flood]);
        await expectNext("up");
      });

      it("reports a release and then the failure when it is unplugged while down", async () => {
        await openKeypad();
        await call("type", [[F13, 1]]);
        await expectNext("down");
        await call("unplugKeypad");
        await expectNext("up");
        await expectNext("cannot read /dev/input/event0: no such device; reconnect it");
      });

      it("finds a release that another reader's grab hides", async () => {
        await openKeypad();
        await call("type", [[F13, 1]]);
        await expectNext("down");
        await call("button", "other", { ...keypad, key: F14, grab: true });
        await call("type", [[F13, 0]]);
        await expectNext("up");
      });

      it("says how to mend a wrong key, a grabbed device and a wrong device", async () => {
        const open = (settings) => call("button", "other", { ...keypad, ...settings });
        await openKeypad({ grab: true });
        await expect(open({ key: "space" })).rejects.toThrow("has no key KEY_SPACE; it has KEY_F13, KEY_F14");
        await expect(open({})).rejects.toThrow("another reader has grabbed it");
        await expect(open({ device: "/dev/gpiochip0" })).rejects.toThrow("is not an evdev device");
      });
    });

    it("sound crosses the kernel's loopback card, which can be busy and can be unplugged", async () => {
      const card = { bufferMs: 500, stallMs: 10_000 };
      await call("playTone", "speaker", { device: "hw:0,0,0", ...card });
      await call("microphone", "microphone", { device: "hw:0,1,0", ...card });
      expect(await machine.next("microphone")).toBe("tone");
      await expect(call("microphone", "other", { device: "hw:0,1,0", ...card })).rejects.toThrow(/busy; stop the/);
      // Unbinding waits until the card's users have gone, so it runs in the background.
      await shell(
        "cd /sys/bus/platform/drivers/snd_aloop; (echo snd_aloop.0 >unbind; echo snd_aloop.0 >bind) >/dev/null 2>&1 &",
      );
      expect(await machine.next("microphone")).toMatch(
        /^the microphone "hw:0,1,0" failed: .*check that it is connected/,
      );
      expect(await machine.next("speaker")).toMatch(/^the speaker "hw:0,0,0" failed: .*check that it is connected/);
    });

    // Last of all, because the other tests need the chip.
    if (architecture !== "arm") return;

    it("a GPIO chip that vanishes gives a release and then the failure, and its outputs still close", async () => {
      await machine.drive(0, 1);
      await call("output", "tx", { line: 5 });
      await call("button", "ptt", { type: "gpio", line: 0 });
      await machine.drive(0, 0);
      await expectNext("down");
      await shell("echo 9030000.pl061 >/sys/bus/amba/drivers/pl061_gpio/unbind");
      await expectNext("up");
      await expectNext(expect.stringContaining("cannot read line 0 of /dev/gpiochip0: no such device"));
      await expect(call("set", "tx", true)).rejects.toThrow("cannot set line 5 of /dev/gpiochip0: no such device");
    });
  });
});
