import { beforeAll, expect, it, onTestFinished } from "vitest";
import { type HandsetEvent, startHandset } from "../../src/index.js";
import { EmulatedBoard } from "../../src/lab/board/emulated.js";
import { connectModem } from "../../src/lab/board/modem.js";
import { speechSource } from "../../src/lab/hil/speech.js";
import { readRtp } from "../../src/media/rtp.js";
import { firmwareTools, freshFirmware } from "../support/firmware.js";
import { describeWith } from "../support/needs.js";
import { freePorts } from "../support/udp.js";

const BOARD = { ssrc: 1, userId: "sip:engine-1@example.org" };
const NODE = { ssrc: 2, userId: "sip:command@example.org" };
/** So long that on a busy machine too a request is answered, rather than taken for an idle floor. */
const timers = { T201: 500, T205: 500 };

const soon = (read: () => unknown) => expect.poll(read, { timeout: 20_000 });

describeWith(firmwareTools, "the emulated board and a Node radio in one call", () => {
  beforeAll(freshFirmware);

  it("take the floor from each other, and hear each other", async () => {
    const [boardPort, nodePort] = await freePorts(2);
    const board = await EmulatedBoard.start();
    onTestFinished(() => board.close());
    const [listen, peer] = [boardPort, nodePort].map((port) => ({ host: "127.0.0.1", port }));
    const modem = await connectModem(board, { radio: { ...BOARD, timers }, channel: { listen, to: [peer] } });
    const speech = speechSource();
    const microphone = setInterval(() => board.speak(speech(BOARD.ssrc)).catch(() => undefined), 20);
    onTestFinished(() => (clearInterval(microphone), modem.close()));
    const boardTold: object[] = [];
    const boardHeard: number[] = [];
    board.on("event", (event) => boardTold.push(event)).on("speech", (packet) => boardHeard.push(readRtp(packet).ssrc));

    const nodeTold: HandsetEvent[] = [];
    const network = { listen: `${nodePort}`, peers: [`${boardPort}`] };
    const node = await startHandset(
      { ...NODE, ...network, priority: 5, timers, microphone: "none", speaker: "none" },
      { onEvent: (event) => nodeTold.push(event) },
    );
    onTestFinished(() => node.close());
    const nodePlayed = () => nodeTold.filter((told) => told.event === "play" && told.ssrc === BOARD.ssrc).length;
    const floor = async () => ({ pin: await board.readTransmitPin(), node: node.status.state });

    await board.press();
    await soon(floor).toEqual({ pin: true, node: "has-no-permission" });
    await soon(nodePlayed).toBe(1);
    expect(nodeTold).toContainEqual(expect.objectContaining({ event: "talker", ...BOARD }));

    // The Node radio has the higher priority.
    node.press();
    await soon(floor).toEqual({ pin: false, node: "has-permission" });
    await soon(() => boardHeard.length).toBeGreaterThan(5);
    expect(new Set(boardHeard)).toEqual(new Set([NODE.ssrc]));
    expect(boardTold).toContainEqual({ event: "overridden", mayContinue: false });

    // An emergency outranks any priority.
    await board.release();
    await board.buttonReady();
    await board.input({ in: "call-type", callType: "emergency" });
    await board.press();
    await soon(floor).toEqual({ pin: true, node: "has-no-permission" });
    await soon(nodePlayed).toBe(2);
    expect(nodeTold).toContainEqual(expect.objectContaining({ event: "overridden", mayContinue: false }));

    node.release();
    await board.release();
    await soon(floor).toEqual({ pin: false, node: "silence" });
  });
});
