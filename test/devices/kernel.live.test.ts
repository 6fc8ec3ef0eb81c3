import { afterAll, afterEach, beforeAll, describe, expect, it, vi } from "vitest";
import { describeWith, tool } from "../support/needs.js";
import { Machine, linuxGuest } from "./guest/machine.js";

const [F13, F14] = [183, 184];
const POWER_LINE = 3; // The board's device tree makes this line a gpio-keys button.
const LABEL = "9030000.pl061";
/** Each version of the GPIO interface, and a Linux on which it is used. */
const INTERFACES = [
  [2, "6.1"],
  [1, "5.9"],
];
const keypad = { type: "evdev", device: "/dev/input/event0", key: "KEY_F13" };

describeWith([linuxGuest, tool("qemu-system-aarch64"), tool("cpio")], "on a real Linux kernel", () => {
  let machine: Machine;
  const call = (...request) => machine.call(...request);
  const shell = (command) => call("shell", command);
  const expectNext = async (event) => expect(await machine.next("ptt")).toEqual(event);

  const inBackground = (command) => shell(`${command} >/dev/null 2>&1 & echo $!`);
  const until = (condition) => vi.waitUntil(condition, { timeout: 40_000, interval: 100 });
  const chipDriver = (action) => shell(`echo ${LABEL} >/sys/bus/amba/drivers/pl061_gpio/${action}`);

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

    describe.each(INTERFACES)("with version %i of the GPIO interface", (_, release) => {
      beforeAll(() => call("actAsLinux", release));
      afterAll(() => call("actAsLinux", "6.1"));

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
          await expect(open({ chip: "pl06" })).rejects.toThrow(
            `no GPIO chip has the label or path "pl06"; this machine has /dev/gpiochip0 (label "${LABEL}")`,
          );
          await expect(open({ chip: "/dev/null" })).rejects.toThrow("/dev/null is not a GPIO chip");
          await call("become", 1000);
          await expect(open({ chip: LABEL })).rejects.toThrow(/permission denied; add this user/);
          await expect(open({}).finally(() => call("become", 0))).rejects.toThrow(/permission denied; add this user/);
        });
      });

      describe("an output line", () => {
        it.each([
          [false, "low", "high"],
          [true, "high", "low"],
        ])(
          "field fault, keyed at start-up: with activeLow %s the driver is only told %s",
          async (activeLow, off, on) => {
            await shell("cd /sys/kernel/tracing; echo >trace; echo 1 >events/gpio/gpio_value/enable");
            await call("output", "tx", { line: 5, activeLow });
            const levels = (await shell("cat /sys/kernel/tracing/trace")).match(/(?<=gpio_value: \d+ set )\d/g);
            expect(levels).toEqual([activeLow ? "1" : "0"]);
            expect(await machine.pin(5)).toBe(off);
            await call("set", "tx", true);
            expect(await machine.pin(5)).toBe(on);
            await call("closeAll");
            expect(await machine.pin(5)).toBe(off);
          },
        );
      });
    });

    it("before Linux 5.5 a button works with the board's bias, and one that was asked for is refused", async () => {
      await call("actAsLinux", "4.19");
      await call("button", "ptt", { type: "gpio", line: 1 });
      expect(await call("biasOf", 1)).toBe("as-is");
      await expect(call("button", "other", { type: "gpio", line: 0, bias: "pull-up" })).rejects.toThrow("Linux 5.5");
      await call("actAsLinux", "6.1");
    });

    // Node is slow to start again in the 32-bit emulation, and these do not depend on the word size.
    if (architecture === "arm64")
      describe("an output line, when the program ends", () => {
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

      it("is found by its name when it returns under another number, and among others of that name", async () => {
        await openKeypad({ device: "keypad" });
        await call("check", "ptt");
        await call("unplugKeypad");
        await expectNext("cannot read keypad: no such device; reconnect it");
        await expect(call("check", "ptt")).rejects.toThrow("no such device");
        const reopen = () => call("button", "ptt", { ...keypad, device: "keypad" });
        await call("plugKeypad", [F13], "pedal");
        await expect(reopen()).rejects.toThrow('no input device is named "keypad"');
        await call("plugKeypad", [F14]);
        await expect(reopen()).rejects.toThrow("keypad has no key KEY_F13");
        await call("plugKeypad", [F13]);
        await reopen();
        await call("type", [[F13, 1]]);
        await expectNext("down");
        await call("plugKeypad", [F13]);
        await expect(reopen()).rejects.toThrow("is the name of /dev/input/event2 and /dev/input/event3");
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

    describe("the kernel's loopback card", () => {
      const card = { bufferMs: 500, stallMs: 10_000 };
      const [output, input] = ["hw:0,0,0", "hw:0,1,0"].map((device) => ({ device, ...card }));
      const stateOf = (stream) => shell(`head -1 /proc/asound/card0/${stream}/sub0/status`);
      const hearsSound = () => until(() => call("heard", "microphone"));

      /** Unbinding waits until the card's users have gone, so it runs in the background. */
      const unplug = () => inBackground("(echo snd_aloop.0 >/sys/bus/platform/drivers/snd_aloop/unbind)");
      async function replug() {
        await until(async () => !(await shell("ls /sys/bus/platform/drivers/snd_aloop")).includes("snd_aloop.0"));
        await shell("echo snd_aloop.0 >/sys/bus/platform/drivers/snd_aloop/bind");
      }

      it("carries sound, can be busy and can be unplugged", async () => {
        await call("speaker", "speaker", output);
        await call("hum", "speaker");
        await call("microphone", "microphone", input);
        await call("want", "microphone", true);
        await hearsSound();
        await expect(call("microphone", "other", input)).rejects.toThrow(/busy; stop the/);
        await unplug();
        expect(await machine.next("microphone")).toMatch(/^the microphone "hw:0,1,0" failed: .*that it is connected/);
        expect(await machine.next("speaker")).toMatch(/^the speaker "hw:0,0,0" failed: .*that it is connected/);
        await replug();
      });

      // The rest do not depend on the word size.
      if (architecture !== "arm64") return;

      it("is found missing by a check, though both its devices rest", async () => {
        await call("speaker", "speaker", output);
        await call("microphone", "microphone", { ...input, whilePressed: true });
        for (const name of ["speaker", "microphone"]) await call("check", name);
        await unplug();
        await until(async () => !(await shell("ls /dev/snd")).includes("pcm"));
        for (const name of ["speaker", "microphone"]) await expect(call("check", name)).rejects.toThrow("has gone");
        await call("closeAll");
        await replug();
      });

      it.each([
        [false, "state: XRUN\n"],
        [true, "closed\n"],
      ])("stops while the speaker rests, and clips nothing after it (closeAtRest %s)", async (closeAtRest, state) => {
        const pid = await inBackground("arecord -D hw:0,1,0 -t raw -f S16_LE -r 16000 -B 8000000 -F 100000 /tmp/heard");
        await until(async () => (await stateOf("pcm1c")) === "state: RUNNING\n");
        await call("speaker", "speaker", { ...output, closeAtRest });
        for (const values of [
          [1, 2, 3],
          [4, 5, 6],
        ]) {
          await call("play", "speaker", values);
          await until(async () => (await stateOf("pcm0p")) === state);
        }
        await until(async () => (await call("countSamples", "/tmp/heard"))[6] === 320);
        await shell(`kill -9 ${pid}`);
        expect(await call("countSamples", "/tmp/heard")).toEqual({ 1: 320, 2: 320, 3: 320, 4: 320, 5: 320, 6: 320 });
      });

      it("is open only while a microphone with whilePressed is wanted", async () => {
        await call("speaker", "speaker", output);
        await call("hum", "speaker");
        await call("microphone", "microphone", { ...input, whilePressed: true });
        await until(async () => (await stateOf("pcm1c")) === "closed\n");
        expect([await call("isLive", "microphone"), await call("heard", "microphone")]).toEqual([false, false]);
        await call("want", "microphone", true);
        await hearsSound();
        expect([await call("isLive", "microphone"), await stateOf("pcm1c")]).toEqual([true, "state: RUNNING\n"]);
        await call("want", "microphone", false);
        await until(async () => (await stateOf("pcm1c")) === "closed\n");
      });

      // Whoever opens one end of the loop first fixes the rate of the other.
      it.each([
        ["microphone", "aplay -D hw:0,0,0 /dev/zero", "pcm0p", "hw:0,1,0"],
        ["speaker", "arecord -D hw:0,1,0 /dev/null", "pcm1c", "hw:0,0,0"],
      ])("at 48 kHz is refused as a %s, unless plughw converts it", async (role, otherEnd, stream, device) => {
        const pid = await inBackground(`${otherEnd} -t raw -f S16_LE -r 48000`);
        await until(async () => (await stateOf(stream)) === "state: RUNNING\n");
        await expect(call(role, role, { device, ...card })).rejects.toThrow(
          'it runs at 48000 Hz, and not at 16000; name it "plughw:',
        );
        await call(role, role, { device: `plug${device}`, ...card });
        await call("check", role);
        await shell(`kill -9 ${pid}`);
      });
    });

    // Last of all, because the chip never gets its first number back.
    if (architecture !== "arm") return;

    describe.each(INTERFACES)("a GPIO chip that goes away, with version %i of the interface,", (_, release) => {
      beforeAll(() => call("actAsLinux", release));
      const [button, output] = [
        { type: "gpio", chip: LABEL, line: 0 },
        { chip: LABEL, line: 5 },
      ];

      it("while the button is down gives a release and then the failure, and its outputs still close", async () => {
        await machine.drive(0, 1);
        await call("output", "tx", output);
        await call("button", "ptt", button);
        await machine.drive(0, 0);
        await expectNext("down");
        await chipDriver("unbind");
        await expectNext("up");
        await expectNext(expect.stringContaining(`cannot read line 0 of ${LABEL}: no such device`));
        await expect(call("set", "tx", true)).rejects.toThrow(`cannot set line 5 of ${LABEL}: no such device`);
        await call("closeAll");
        await chipDriver("bind");
      });

      it("while the button is up is found by a check, and by its label when it has another number", async () => {
        const before = await shell("ls /dev/gpiochip*");
        await machine.drive(0, 1);
        await call("output", "tx", output);
        await call("button", "ptt", button);
        for (const name of ["ptt", "tx"]) await call("check", name);
        await chipDriver("unbind");
        for (const name of ["ptt", "tx"]) await expect(call("check", name)).rejects.toThrow("no such device");
        await expect(call("button", "ptt", button)).rejects.toThrow("this machine has no GPIO chip");
        await chipDriver("bind");
        expect(await shell("ls /dev/gpiochip*")).not.toBe(before);
        await expect(call("check", "tx")).rejects.toThrow("no such device");
        await call("button", "ptt", button);
        await machine.drive(0, 0);
        await expectNext("down");
      });
    });
  });
});
