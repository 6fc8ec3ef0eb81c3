import { onTestFinished } from "vitest";
import { EmulatedBoard, type EmulatorOptions } from "../../../src/lab/board/emulated.js";
import { writeRtp } from "../../../src/media/rtp.js";

export const ENGINE = { userId: "sip:engine-1@example.org", ssrc: 1, priority: 1 };

/** A board that is stopped when the running test ends. */
export async function startBoard(options?: EmulatorOptions) {
  const board = await EmulatedBoard.start(options);
  onTestFinished(() => board.close());
  return board;
}

/** The first argument of the next `name` event that passes `test`. */
export function next(board, name: string, test = (value) => value !== undefined) {
  return new Promise((resolve) => {
    board.on(name, function listener(value) {
      if (!test(value)) return;
      board.off(name, listener);
      resolve(value);
    });
  });
}

/** The first arguments of all `name` events from now on. */
export function record(board, name: string) {
  const values = [];
  board.on(name, (value) => values.push(value));
  return values;
}

export const transmit = (board, on: boolean) =>
  board.transmitting === on ? Promise.resolve(on) : next(board, "transmit", (value) => value === on);

/** The payload holds the bytes that the link must escape. */
export const rtp = (ssrc: number, sequence = 100) =>
  writeRtp({
    marker: false,
    payloadType: 97,
    sequence,
    timestamp: 320,
    ssrc,
    payload: Uint8Array.of(0xc0, 0xdb, 0xdc),
  });
