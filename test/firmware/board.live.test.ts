import { beforeAll, expect, it } from "vitest";
import { Command } from "../../src/lab/board/protocol.js";
import { readRtp } from "../../src/media/rtp.js";
import { loadRadioCore } from "../../src/modules.js";
import { firmwareTools, freshFirmware } from "../support/firmware.js";
import { describeWith } from "../support/needs.js";
import { ENGINE, next, record, rtp, startBoard, transmit } from "./support/board.js";

const core = await loadRadioCore();
const event = (board, name: string) => next(board, "event", ({ event }) => event === name);
const hear = (board, type, ssrc, fields = []) =>
  board.input({ in: "datagram", datagram: core.encode({ type, ssrc, fields }) });
const sent = (events) => events.flatMap(({ datagram }) => (datagram ? core.decode(datagram) : []));

async function inCall(config = {}, call = {}, options = {}) {
  const board = await startBoard(options);
  await board.configure({ ...ENGINE, ...config });
  await board.input({ in: "call-start", ...call });
  return board;
}

describeWith(firmwareTools, "the firmware in real time", () => {
  beforeAll(freshFirmware);

  it("keys the transmit pin on the very first press, by its own timer, and unkeys it on release", async () => {
    const board = await inCall({ standard: true, timers: { T201: 100 } });
    const times = [];
    board.on("event", ({ event }, time) => event === "send" && times.push(time));
    const events = record(board, "event");
    expect(await board.readTransmitPin()).toBe(false);

    await board.press();
    await transmit(board, true);
    expect(await board.readTransmitPin()).toBe(true);
    await Promise.all([board.release(), event(board, "stop-transmitting"), transmit(board, false)]);
    await board.report();

    expect(await board.readTransmitPin()).toBe(false);
    expect(sent(events).map(({ type }) => type.slice(6))).toEqual([
      "Request",
      "Request",
      "Request",
      "Taken",
      "Release",
    ]);
    expect(times[3] - times[0]).toBeGreaterThanOrEqual(300);
  });

  it("keeps a clock that agrees with the host's", async () => {
    const board = await startBoard();
    async function read() {
      const before = performance.now();
      const { time } = await board.command(Command.Report);
      return { before, time, after: performance.now() };
    }
    const first = await read();
    let last = first;
    while (last.time - first.time < 600) {
      const reading = await read();
      expect(reading.time).toBeGreaterThanOrEqual(last.time);
      last = reading;
    }
    expect(last.time - first.time).toBeLessThanOrEqual(last.after - first.before + 1);
    expect(last.time - first.time).toBeGreaterThanOrEqual((last.before - first.after) / 2);
  });

  it("takes the button and its deadlines as interrupts, and sleeps in between", async () => {
    const board = await inCall({}, {}, { args: ["-trace", "nvic_acknowledge_irq"] });
    const log = record(board.qemu, "log");
    await board.press();
    await transmit(board, true);
    const taken = (exception) => log.filter((line) => line.includes(`IRQ: ${exception} now active`)).length;
    expect(taken(16 + 30)).toBe(1);
    expect(taken(16 + 19)).toBeGreaterThan(0);
    expect(taken(16 + 19)).toBeLessThan(20);
  });

  it("acts on a press that is over before it is read, and then finds the release", async () => {
    const board = await inCall();
    const changes = record(board, "button");
    await Promise.all([board.bounce(true, false, true, false), next(board, "button", (down) => !down)]);
    await board.buttonReady();
    expect(changes).toEqual([true, false]);
  });

  it("does not transmit for a button that is down from the start, until it is released and pressed", async () => {
    const board = await inCall({ timers: { T201: 1 } }, {}, { held: true });
    const changes = record(board, "button");
    const events = record(board, "event");
    expect(await board.report()).toMatchObject({ ContactClosed: 1, ButtonReady: 0 });
    await board.bounce(false, true);
    await board.release();
    await board.buttonReady();
    expect([changes, events, board.transmitting]).toEqual([[], [], false]);
    await board.press();
    await transmit(board, true);
  });

  it("says why a press fails before it is configured", async () => {
    const board = await startBoard();
    const [denied] = await Promise.all([event(board, "denied"), board.press()]);
    expect(denied).toMatchObject({ reason: "not in a call" });
    await expect(board.input({ in: "call-start" })).rejects.toThrow("not configured");
    await expect(board.configure({ ...ENGINE, queueCapacity: 9 })).rejects.toThrow(/queueCapacity.*8/);
    await expect(board.command(Command.Configure, { code: 9, payload: Uint8Array.of(1) })).rejects.toThrow("range");
  });

  it("unkeys a stuck button at the time limit even without speech, and the next press works", async () => {
    const board = await inCall({ standard: true, timers: { T201: 1, T206: 50, T207: 50 } });
    const levels = record(board, "transmit");
    await Promise.all([event(board, "time-over"), next(board, "transmit", (on) => !on), board.press()]);
    await Promise.all([next(board, "button"), board.release()]);
    await Promise.all([next(board, "transmit"), board.press()]);
    expect(levels.slice(0, 3)).toEqual([true, false, true]);
  });

  it("gives back a floor that it came by after the button was let go, unless speech follows", async () => {
    const board = await inCall({ timers: { T201: 1000, T233: 50, T902: 60_000, T903: 60_000 }, counters: { C201: 1 } });
    const denied = event(board, "denied");
    await Promise.all([event(board, "send"), board.press()]);
    await hear(board, "Floor Queue Position Info", 2, [
      { id: 6, userId: ENGINE.userId },
      { id: 3, queuePosition: 1 },
    ]);
    await Promise.all([next(board, "button"), board.release()]);
    await hear(board, "Floor Release", 2);
    expect(await denied).toMatchObject({ reason: "the grant was not accepted in time" });
    expect(await board.readTransmitPin()).toBe(false);
  });

  it("sends speech only while it has the floor, as one stream under its own SSRC", async () => {
    const board = await inCall();
    const packets = record(board, "rtp");
    expect(await board.speak(rtp(99, 7))).toBe(false);
    await Promise.all([event(board, "go-ahead"), board.press()]);
    expect([await board.speak(rtp(99, 0xffff)), await board.speak(rtp(99, 20))]).toEqual([true, true]);
    expect(await board.speak(rtp(99).subarray(0, 11))).toBe(false);
    await Promise.all([event(board, "stop-transmitting"), board.release()]);
    expect(await board.speak(rtp(99))).toBe(false);

    const { payload } = readRtp(rtp(99));
    expect(packets.map(readRtp)).toMatchObject([
      { ssrc: ENGINE.ssrc, sequence: 0xffff, marker: true, payload },
      { ssrc: ENGINE.ssrc, sequence: 0, marker: false, payload },
    ]);
  });

  it("plays only the talker's RTP", async () => {
    const board = await inCall({ standard: true });
    const played = record(board, "speech");
    const floorMessage = core.encode({ type: "Floor Idle", ssrc: 2, fields: [] });
    for (const packet of [rtp(2), rtp(3), floorMessage, rtp(2, 101)]) await board.hearRtp(packet);
    expect(played).toEqual([rtp(2), rtp(2, 101)]);
  });

  it("obeys a server, and carries the press over when coverage is lost", async () => {
    const board = await inCall({}, { onNetwork: true });
    const packets = record(board, "rtp");
    await Promise.all([event(board, "send"), board.press()]);
    await hear(board, "Floor Granted", 500, [{ id: 14, ssrc: 777 }]);
    await transmit(board, true);
    await board.speak(rtp(0));

    const levels = record(board, "transmit");
    await Promise.all([
      event(board, "go-ahead"),
      next(board, "transmit", (on) => on),
      board.input({ in: "call-start" }),
    ]);
    await board.speak(rtp(0));
    expect(levels).toEqual([false, true]);
    expect(packets.map(readRtp)).toMatchObject([{ ssrc: 777 }, { ssrc: ENGINE.ssrc }]);
  });

  it("chooses a new SSRC when another radio has its own", async () => {
    const board = await inCall();
    await hear(board, "Floor Request", ENGINE.ssrc, [{ id: 6, userId: "sip:ladder-2@example.org" }]);
    const { Ssrc } = await board.report();
    const [request] = await Promise.all([event(board, "send"), board.press()]);
    expect(Ssrc).not.toBe(ENGINE.ssrc);
    expect(sent([request])).toMatchObject([{ ssrc: Ssrc }]);
  });

  it("unkeys when it is configured anew", async () => {
    const board = await inCall({}, { originator: true });
    await transmit(board, true);
    await board.configure(ENGINE);
    expect(await board.readTransmitPin()).toBe(false);
  });
});
