// The STM32F405's image in QEMU as it is. registers.test.ts has the parts of the chip that QEMU lacks.

import { connect } from "node:net";
import { join } from "node:path";
import { beforeAll, expect, it, onTestFinished } from "vitest";
import { EmulatedBoard } from "../../src/lab/board/emulated.js";
import { Command, Sabotage } from "../../src/lab/board/protocol.js";
import { scratchFolder } from "../support/cli.js";
import { firmwareImage, firmwareTools } from "../support/firmware.js";
import { describeWith } from "../support/needs.js";
import { ENGINE, next, record, rtp, startBoard, transmit } from "./support/board.js";

describeWith(firmwareTools, "the firmware on the STM32F405", () => {
  let image: string;
  beforeAll(async () => void (image = await firmwareImage("stm32f405")));

  it("keys the transmit pin by its own timers, on a clock that agrees with the host's, and unkeys it", async () => {
    const board = await startBoard({ image });
    await board.configure({ ...ENGINE, standard: true, timers: { T201: 100 } });
    await board.input({ in: "call-start" });
    const times = [];
    board.on("event", ({ event }, time) => event === "send" && times.push(time));
    const pressedAt = performance.now();
    await board.press();
    await transmit(board, true);
    await board.report(); // the pin can be seen before the frames
    expect(times[3] - times[0]).toBeGreaterThanOrEqual(300);
    expect(times[3] - times[0]).toBeLessThanOrEqual(performance.now() - pressedAt + 1);
    expect(await board.readTransmitPin()).toBe(true);
    await Promise.all([board.release(), transmit(board, false)]);
    expect(await board.readTransmitPin()).toBe(false);
  });

  it("takes each edge of the button's line, and the alarm, as an interrupt", async () => {
    const path = join(scratchFolder(), "qtest");
    const qtest = ["-accel", "tcg", "-qtest", `unix:${path},server=on,wait=off`, "-qtest-log", "none"];
    const board = await startBoard({ image, args: [...qtest, "-trace", "memory_region_ops_write"] });
    const wires = connect(path).on("error", () => {});
    onTestFinished(() => void wires.destroy());
    const written = (address: number) =>
      next(board.qemu, "log", (line) => line.includes(`addr 0x${address.toString(16)} `));
    const chip = "/machine/unattached/device[0]";
    const changes = record(board, "button");

    // The level cannot change in QEMU, so each edge is a press that is over before it is read.
    for (const level of [1, 0]) {
      wires.write(`set_irq_in ${chip}/syscfg unnamed-gpio-in 0 ${level}\n`);
      await Promise.all([written(0x40013c14), next(board, "button", (down) => !down)]); // EXTI_PR is cleared
      await board.buttonReady();
    }
    expect(changes).toEqual([true, false, true, false]);

    wires.write(["1", "0"].map((level) => `set_irq_in ${chip}/armv7m unnamed-gpio-in 28 ${level}\n`).join(""));
    await written(0x40000010); // TIM2_SR is cleared
    await board.report();
  });

  it.each([
    ["a trap", Sabotage.Read, 0xfff0, "trap"],
    ["a fault", Sabotage.Fault, 0, "fault"],
    ["a stack overflow", Sabotage.StackOverflow, 1000, "fault"],
    ["a hang", Sabotage.Hang, 0, "hang"],
  ])("turns transmit off after %s, restarts, and talks again", async (_, code, value, cause) => {
    const board = await startBoard({ image });
    async function talk() {
      await board.configure(ENGINE);
      await board.input({ in: "call-start", originator: true });
      await transmit(board, true);
    }
    await board.enterTestMode();
    await talk();
    const started = next(board, "started");
    const log = record(board.qemu, "log");
    await expect(board.command(Command.Sabotage, { code, value })).rejects.toThrow("the board restarted");
    expect(await started).toBe(cause);
    await board.readTransmitPin();
    // PA1 is cleared before the reset, and not only by the new start, which begins at the RCC.
    expect(log.find((line) => /^RCC|value 0x00020000/.test(line))).toMatch(/^GPIOA.*0x018/);
    await talk();
  });

  it("carries long packets of any bytes both ways, within its stack", async () => {
    const board = await startBoard({ image });
    await board.configure(ENGINE);
    await board.input({ in: "call-start" });
    const played = record(board, "speech");
    const packets = [(_, index) => index, () => 0xc0].map((byte) =>
      Uint8Array.of(...rtp(2), ...Uint8Array.from({ length: 1400 }, byte)),
    );
    await Promise.all(packets.map((packet) => board.hearRtp(packet)));
    expect(played).toEqual(packets);
    expect((await board.report()).StackUsed).toBeLessThanOrEqual(768);
  });

  it("says that its button cannot be held in QEMU", async () => {
    await expect(EmulatedBoard.start({ image, held: true })).rejects.toThrow("no pin for the button");
  });
});
