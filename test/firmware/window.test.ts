import { Duplex } from "node:stream";
import fc from "fast-check";
import { afterEach, beforeEach, expect, it, vi } from "vitest";
import { Deframer, type Frame, encodeFrame } from "../../src/lab/board/framing.js";
import { BoardLink } from "../../src/lab/board/link.js";
import { Command, Link, Notice } from "../../src/lab/board/protocol.js";

const BYTES_PER_MS = Math.floor(Link.Baud / 10 / 1000);
const BUFFER = 2048;

/** A board on a real line: bytes arrive at the line's speed, and those that find its buffer full are gone. */
class UartBoard {
  overruns = 0;
  /** The value of each command that it carried out. */
  readonly obeyed: number[] = [];
  readonly link: BoardLink;
  losesAnswer: (command: Frame) => boolean = () => false;
  unplugged = false;
  /** Milliseconds for which it reads nothing. A command's code adds to them. */
  busy = 0;
  private readonly wire: number[] = [];
  private buffer: number[] = [];
  private deframer = new Deframer();
  private readonly line = new Duplex({
    read() {},
    write: (bytes, _, done) => {
      if (!this.unplugged) this.wire.push(...bytes);
      done();
    },
  });

  constructor() {
    this.link = new BoardLink(this.line, () => {});
  }

  /** What is still on the wire reaches the new buffer. */
  restart(busy: number) {
    [this.buffer, this.deframer, this.busy] = [[], new Deframer(), busy];
    this.tell(Notice.Started, 0);
  }

  async run(milliseconds: number) {
    for (; milliseconds > 0; milliseconds--) {
      for (const byte of this.wire.splice(0, BYTES_PER_MS)) {
        if (this.buffer.length < BUFFER) this.buffer.push(byte);
        else this.overruns++;
      }
      if (this.busy) this.busy--;
      while (!this.busy && this.buffer.length) this.readToFrameEnd();
      vi.advanceTimersByTime(1);
    }
    for (let turns = 0; turns < 3; turns++) await Promise.resolve();
  }

  private readToFrameEnd() {
    const bytes = this.buffer.splice(0, this.buffer.indexOf(0xc0) + 1 || Infinity);
    for (const command of this.deframer.take(Uint8Array.from(bytes))) {
      if (command.type in Command) this.obeyed.push(command.value);
      this.busy = command.code;
      if (!this.losesAnswer(command)) this.tell(Notice.Done, command.tag, command.value);
    }
  }

  private tell(type: Notice, tag: number, value = 0) {
    this.line.emit("data", encodeFrame({ type, tag, code: 0, time: 0, value, payload: new Uint8Array() }));
  }
}

/** Sends commands whose values count up. Each one's place in `results` gets its answer's value, or its error. */
function sender(board: UartBoard) {
  const results: (number | string | undefined)[] = [];
  function send(size: number, { fill = 0, busy = 0, patience = undefined as number | undefined } = {}) {
    const value = results.push(undefined) - 1;
    board.link.request(Command.Rtp, { code: busy, value, payload: new Uint8Array(size).fill(fill) }, patience).then(
      (done) => (results[value] = done.value),
      (error) => (results[value] = error.message),
    );
  }
  return { results, send };
}

const LOST = "a frame was lost on the link";
const SILENT = "the board does not answer";
const RESTARTED = "the board restarted";

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

it.each([
  ["long packets", 1400, 0],
  ["packets that double when they are escaped", 500, 0xc0],
  ["empty commands", 0, 0],
])("does not overrun a busy board with %s", async (_, size, fill) => {
  const board = new UartBoard();
  const { results, send } = sender(board);
  board.busy = 300;
  for (let count = 0; count < 150; count++) send(size, { fill, busy: count % 50 ? 0 : 60 });
  await board.run(4000);
  expect(board.overruns).toBe(0);
  expect(results).toEqual([...results.keys()]);
  expect(vi.getTimerCount()).toBe(0);
});

it("sends as much as fits without waiting for an answer", async () => {
  const board = new UartBoard();
  const { send } = sender(board);
  board.losesAnswer = () => true;
  for (let count = 0; count < 10; count++) send(400);
  await board.run(50);
  expect(board.obeyed).toEqual([0, 1, 2, 3]);
});

it("sends a frame that is longer than the buffer alone", async () => {
  const board = new UartBoard();
  const { results, send } = sender(board);
  send(0);
  send(1500, { fill: 0xc0, busy: 50 });
  send(1500);
  await board.run(200);
  expect([results, board.overruns]).toEqual([[0, 1, 2], 0]);
});

it("finds out soon that the only answer it waits for was lost", async () => {
  const board = new UartBoard();
  const { results, send } = sender(board);
  board.losesAnswer = ({ type, value }) => type === Command.Rtp && value === 0;
  send(1400);
  send(1400);
  await board.run(150);
  expect(results).toEqual([LOST, 1]);
});

it("keeps the room of a command that it has given up on, and never sends one that was still waiting", async () => {
  const board = new UartBoard();
  const { results, send } = sender(board);
  board.busy = 900;
  send(1400, { patience: 20 });
  send(1400, { patience: 40 });
  send(1400);
  await board.run(1000);
  expect([results, board.obeyed, board.overruns]).toEqual([[SILENT, SILENT, 2], [0, 2], 0]);
});

it("counts what was on its way during a restart, and drops what was not yet sent", async () => {
  const board = new UartBoard();
  const { results, send } = sender(board);
  send(1400);
  send(1400);
  await board.run(1);
  board.restart(80);
  send(1400);
  await board.run(200);
  expect([results, board.obeyed, board.overruns]).toEqual([[RESTARTED, RESTARTED, 2], [2], 0]);
});

it("has room again soon after a hang in which its probes were lost too", async () => {
  const board = new UartBoard();
  const { results, send } = sender(board);
  board.busy = Infinity;
  for (let count = 0; count < 150; count++) send(0);
  await board.run(3800);
  board.restart(0);
  send(100);
  await board.run(150);
  expect([results.at(-1), board.overruns]).toEqual([150, 0]);
});

it("works again after the cable was out for long", async () => {
  const board = new UartBoard();
  const { results, send } = sender(board);
  board.unplugged = true;
  send(1400);
  send(1400);
  await board.run(5000);
  board.unplugged = false;
  await board.run(1500);
  expect(results).toEqual([SILENT, 1]);
});

it("leaves no timer running when it ends", async () => {
  const board = new UartBoard();
  const { send } = sender(board);
  send(1400);
  send(1400);
  board.link.end("closed");
  expect(vi.getTimerCount()).toBe(0);
});

it("never overruns, reorders or mixes up answers, through any losses and restarts", async () => {
  const step = fc.record({
    size: fc.nat(900),
    fill: fc.constantFrom(0, 0xc0, 0xdb),
    busy: fc.nat(150),
    patience: fc.constantFrom(30, 10_000),
    pause: fc.constantFrom(0, 0, 0, 3, 120),
    loses: fc.boolean(),
    restarts: fc.nat(9).map((roll) => roll === 0),
  });
  const property = fc.asyncProperty(fc.array(step, { maxLength: 25, size: "max" }), async (steps) => {
    const board = new UartBoard();
    const { results, send } = sender(board);
    board.losesAnswer = ({ type, value }) => type === Command.Rtp && steps[value]?.loses;
    for (const { size, pause, restarts, ...how } of steps) {
      send(size, how);
      await board.run(pause);
      if (restarts) board.restart(how.busy);
    }
    send(0);
    for (let tries = 0; board.link.backlog && tries < 100; tries++) await board.run(100);
    expect(board.overruns).toBe(0);
    expect(board.obeyed).toEqual([...new Set(board.obeyed)].sort((one, other) => one - other));
    expect(results.filter((result, value) => typeof result !== "string" && result !== value)).toEqual([]);
    expect(results.at(-1)).toBe(steps.length);
  });
  await fc.assert(property, { numRuns: 60 });
});
