// The built images against models of their chips, for all that QEMU would let pass.

import { expect, it } from "vitest";
import { Status } from "../../assembly/abi.js";
import { Deframer, encodeFrame } from "../../src/lab/board/framing.js";
import { Command, Link, Notice, Refusal } from "../../src/lab/board/protocol.js";
import { firmwareImage, firmwareTools } from "../support/firmware.js";
import { describeWith } from "../support/needs.js";
import { onBus } from "./support/bus.js";
import { Lm3s6965 } from "./support/lm3s6965.js";
import { Stm32f405 } from "./support/stm32f405.js";

const BUILD = { timeout: 120_000 };

describeWith(firmwareTools, "the LM3S6965's image", () => {
  it("waits after every change of a clock, and starts with the transmit pin's port", BUILD, async () => {
    const chip = new Lm3s6965();
    const bus = await onBus(await firmwareImage("lm3s6965evb"), chip);
    expect(await bus.runUntil(() => chip.hasSpoken)).toBe(true);
    expect(chip.faults).toEqual([]);
    expect([[...chip.used][0], chip.used.size]).toEqual(["port F", 6]);
  });
});

describeWith(firmwareTools, "the STM32F405's image", () => {
  const [BUTTON, TRANSMIT, TEST_SWITCH] = [0, 1, 2];

  async function start(chip: Stm32f405) {
    const bus = await onBus(await firmwareImage("stm32f405"), chip);
    async function notice(type: Notice) {
      const find = () => new Deframer().take(Uint8Array.from(chip.sent)).find((frame) => frame.type === type);
      chip.sent.length = 0;
      expect(await bus.runUntil(find)).toBe(true);
      return find()!;
    }
    async function command(type: Command, value: number) {
      bus.qemu.uart.write(encodeFrame({ type, tag: 0, code: 0, time: 0, value, payload: new Uint8Array() }));
      return (await notice(Notice.Done)).code;
    }
    return { ...bus, notice, command };
  }

  it("drives the transmit line off first, and sets up the chip by the manual's rules", BUILD, async () => {
    const chip = new Stm32f405();
    const { runUntil } = await start(chip);
    await runUntil(() => chip.transmitLevels.length);
    expect(chip.writes).toEqual([0x40023830, 0x40020018, 0x4002000c, 0x40020000]);
    expect(await runUntil(() => chip.alarms.length === 2)).toBe(true);

    expect(chip.faults).toEqual([]);
    expect(chip.transmitLevels).toEqual([0]);
    expect(chip.clocks).toMatchObject({ processor: 168, apb1: 42, apb2: 84 });
    expect(chip.watchesCrystal).toBe(true);
    expect(Math.abs(chip.baud / Link.Baud - 1)).toBeLessThan(0.005);
    expect([BUTTON, TRANSMIT, TEST_SWITCH, 9, 10, 13, 14].map((pin) => chip.pin(pin))).toEqual([
      { mode: "input", pull: "down" },
      { mode: "output", pull: "none" },
      { mode: "input", pull: "up" },
      { mode: "alternate", pull: "up", use: 7 },
      { mode: "alternate", pull: "up", use: 7 },
      { mode: "alternate", pull: "up", use: 0 }, // the debugger's two
      { mode: "alternate", pull: "down", use: 0 },
    ]);
    expect(chip.alarms).toEqual([10, 10]);

    // The oscillator runs at 17 to 47 kHz. The watchdog must leave SysTick its second to notice a hang.
    expect(chip.watchdogPeriods.length).toBeGreaterThan(2);
    expect(Math.min(...chip.watchdogPeriods) / 47_000).toBeGreaterThan(1.1);
    expect(Math.max(...chip.watchdogPeriods) / 17_000).toBeLessThan(4);
  });

  it.each(["crystal", "pll"] as const)(
    "waits for the watchdog, unkeyed, if the %s never starts",
    BUILD,
    async (part) => {
      const chip = new Stm32f405(part);
      const { runUntil } = await start(chip);
      expect(await runUntil(() => chip.clocks.processor !== 16 || chip.sent.length, 100)).toBe(false);
      expect(chip).toMatchObject({ faults: [], transmitLevels: [0], watchdogRuns: true });
      expect(chip.watchdogPeriods).toHaveLength(1);
    },
  );

  it("reads the button's pin, and allows test mode only while the switch is closed", BUILD, async () => {
    const chip = new Stm32f405();
    const { notice, command } = await start(chip);
    await notice(Notice.Started);
    expect(await command(Command.TestMode, Link.TestKey)).toBe(Refusal.Locked);
    chip.driven.set(TEST_SWITCH, 0);
    expect(await command(Command.TestMode, Link.TestKey)).toBe(Status.Ok);

    chip.driven.set(BUTTON, 1);
    expect(await notice(Notice.Button)).toMatchObject({ code: 1 });
    chip.driven.delete(BUTTON);
    expect(await notice(Notice.Button)).toMatchObject({ code: 0 });
    expect(chip.faults).toEqual([]);
  });
});
