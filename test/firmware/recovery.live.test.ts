import { randomBytes } from "node:crypto";
import { beforeAll, expect, it } from "vitest";
import { encodeFrame } from "../../src/lab/board/framing.js";
import { Command, Link, Notice, Sabotage } from "../../src/lab/board/protocol.js";
import { firmwareTools, freshFirmware } from "../support/firmware.js";
import { describeWith } from "../support/needs.js";
import { ENGINE, next, record, startBoard, transmit } from "./support/board.js";

const frame = (type: number, details = {}) =>
  encodeFrame({ type, tag: 0, code: 0, time: 0, value: 0, payload: new Uint8Array(), ...details });

/** In test mode, with the transmitter keyed. */
async function talkingBoard() {
  const board = await startBoard();
  await board.enterTestMode();
  await board.configure(ENGINE);
  await board.input({ in: "call-start", originator: true });
  await transmit(board, true);
  return board;
}

async function sabotage(board, code: Sabotage, value = 0) {
  const started = next(board, "started");
  await expect(board.command(Command.Sabotage, { code, value })).rejects.toThrow("the board restarted");
  return started;
}

describeWith(firmwareTools, "the firmware", () => {
  beforeAll(freshFirmware);

  it.each([
    ["a trap", Sabotage.Read, 0xfff0, "trap"],
    ["a fault", Sabotage.Fault, 0, "fault"],
    ["a stack overflow", Sabotage.StackOverflow, 1000, "fault"],
    ["a hang", Sabotage.Hang, 0, "hang"],
    ["a hang with interrupts off", Sabotage.HangWithoutInterrupts, 0, "reset"],
  ])("turns transmit off after %s, restarts, and talks again", async (_, code, value, cause) => {
    const board = await talkingBoard();
    const unkeyed = next(board.qemu, "log", (line) => line.endsWith("setting output 0 to 0"));
    expect(await sabotage(board, code, value)).toBe(cause);
    // Unless the watchdog had to reset the chip, the firmware itself drove the pin low first.
    if (cause !== "reset") await unkeyed;
    expect(await board.readTransmitPin()).toBe(false);
    expect(board.transmitting).toBe(false);

    await board.buttonReady();
    await board.configure(ENGINE);
    await board.input({ in: "call-start" });
    await board.press();
    await transmit(board, true);
    await expect(board.command(Command.Sabotage, { code })).rejects.toThrow("locked");
  });

  it("checks the core's bounds at the exact end of its memory, and across the wrap of an address", async () => {
    const board = await talkingBoard();
    const { MemorySize } = await board.report();
    const { code } = await board.command(Command.Sabotage, { code: Sabotage.Read, value: MemorySize - 4 });
    expect(code).toBeLessThan(0); // the core read the word, and found no packet in it
    for (const address of [MemorySize - 3, MemorySize, 0xfffffffe]) {
      expect(await sabotage(board, Sabotage.Read, address)).toBe("trap");
      await board.buttonReady();
      await board.enterTestMode();
      await board.configure(ENGINE);
    }
  });

  it("does not transmit for a button that is held through a restart", async () => {
    const board = await talkingBoard();
    await Promise.all([next(board, "button"), board.press()]);
    await sabotage(board, Sabotage.Fault);
    const changes = record(board, "button");
    await board.configure(ENGINE);
    await board.input({ in: "call-start" });
    expect(await board.report()).toMatchObject({ ContactClosed: 1, ButtonReady: 0 });
    expect(changes).toEqual([]);
  });

  it("keeps test mode locked without the switch, and without the key", async () => {
    const board = await startBoard();
    await expect(board.command(Command.TestMode, { value: Link.TestKey })).rejects.toThrow("locked");
    await board.qemu.setKey("up", true);
    await expect(board.command(Command.TestMode, { value: 0 })).rejects.toThrow("locked");
    await expect(board.command(Command.Sabotage, { code: Sabotage.Fault })).rejects.toThrow("locked");
    expect((await board.command(Command.Report, { time: 0xf0000000 })).time).toBeLessThan(0xf0000000);
  });

  it("takes frames inside radio traffic for traffic, even with the test switch closed", async () => {
    const board = await startBoard();
    await board.configure(ENGINE);
    await board.qemu.setKey("up", true);
    const disguised = frame(Command.TestMode, { value: Link.TestKey });
    await board.input({ in: "datagram", datagram: disguised });
    await board.hearRtp(disguised);
    await expect(board.command(Command.Sabotage, { code: Sabotage.Fault })).rejects.toThrow("locked");
  });

  it("drops noise, cut, damaged and overlong frames and its own echo, and takes the next frame", async () => {
    const board = await startBoard();
    await board.configure(ENGINE);
    const start = frame(Command.Input, { code: 1, value: 1 });
    const events = record(board, "event");
    const junk = [
      randomBytes(3000).filter((byte) => byte !== 0xc0),
      start.subarray(0, -3),
      start.map((byte, index) => (index === 6 ? byte ^ 1 : byte)),
      frame(Command.Datagram, { payload: new Uint8Array(Link.LongestPayload + 1) }),
      Uint8Array.of(0xdb),
      frame(Notice.Done),
    ];
    for (const bytes of junk) {
      board.qemu.uart.write(bytes);
      await board.report();
    }
    expect([events, await board.report()]).toMatchObject([[], { BadFrames: junk.length - 1 }]);
    await expect(board.command(60)).rejects.toThrow("does not know the command");
    board.qemu.uart.write(start);
    await transmit(board, true);
  });
});
