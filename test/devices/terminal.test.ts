import { PassThrough } from "node:stream";
import { setImmediate } from "node:timers/promises";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { openTerminal } from "../../src/handset/controls/terminal.js";

function open(isTTY, hasCalls = false) {
  const said = [];
  const input = Object.assign(new PassThrough(), { isTTY, setRawMode: vi.fn() });
  const ended = new Promise((resolve) => input.once("close", resolve)).then(() => setImmediate());
  const listener = {
    hasCalls,
    command: (word) => said.push(word),
    select: (channel) => said.push(`select ${channel}`),
    order: (order, words) => said.push([order, ...words]),
    mistake: (message) => said.push(message),
    end: (error) => said.push(error?.message ?? "end"),
  };
  const terminal = openTerminal(listener, input);
  let now = 0;
  const clock = vi.spyOn(performance, "now").mockImplementation(() => now);
  onTestFinished(() => clock.mockRestore());
  async function type(keys, afterMs = 1000) {
    now += afterMs;
    input.write(keys);
    await setImmediate();
  }
  return { terminal, input, said, type, ended };
}

describe("keys", () => {
  it("toggle with the space bar, and Ctrl-C releases before it quits", async () => {
    const { said, type } = open(true);
    for (const key of " E acp z\x03") await type(key);
    expect(said).toEqual(["down", "emergency", "up", "accept", "cancel", "position", "down", "up", "quit"]);
  });

  it("call, answer and hang up, with call control", async () => {
    const { said, type } = open(true, true);
    for (const key of "l22yrhbz") await type(key);
    expect(said.map(String)).toEqual([
      "call,2",
      "select 2",
      "answer",
      "reject",
      "hang-up",
      "broadcast",
      "cancel-alert",
    ]);
  });

  it("choose a mode or a channel", async () => {
    const { said, type } = open(true);
    for (const key of "ux20") await type(key);
    expect(said).toEqual(["auto", "next", "select 2"]);
  });

  it("leave the button up when the space bar is held and repeats", async () => {
    const { said, type } = open(true);
    for (const afterMs of [1000, 500, 30, 30, 30]) await type(" ", afterMs);
    expect(said).toEqual(["down", "up"]);
  });

  it("do not take arrow, function or Alt keys for commands", async () => {
    const { said, type } = open(true);
    await type("\x1b[A\x1b[C\x1b[E\x1bOP\x1bOQ\x1b[1;5C\x1b[[E\x1be");
    expect(said).toEqual([]);
  });

  it("field fault, PTT is dead after a talk time-out: once unlatched, the next key is a press", async () => {
    const { terminal, said, type } = open(true);
    await type(" ");
    terminal.unlatch();
    await type(" ");
    expect(said).toEqual(["down", "up", "down"]);
  });

  it("restore the terminal on closing, and say no more", async () => {
    const { terminal, input, said, type, ended } = open(true);
    await type(" ");
    terminal.close();
    await ended;
    expect([input.setRawMode.mock.calls, said]).toEqual([[[true], [false]], ["down"]]);
  });
});

describe("lines", () => {
  const script = "# a drill\ndown\n DOWN \n\nemergency # now\nup\ncancel\nposition\ndown\nquit";

  it.each([
    ["plain", Buffer.from(script)],
    ["CRLF and a byte-order mark", Buffer.from(`\ufeff${script.replaceAll("\n", "\r\n")}`)],
    ["UTF-16", Buffer.from(`\ufeff${script}`, "utf16le")],
  ])("are commands, saved as %s", async (_, bytes) => {
    const { input, said, ended } = open(false);
    input.end(bytes);
    await ended;
    expect(said).toEqual(["down", "emergency", "up", "cancel", "position", "down", "up", "quit", "end"]);
  });

  it("select a channel by its name", async () => {
    const { input, said, ended } = open(false);
    input.end("channel  Fire Ground 2 # east side\nchannel\n");
    await ended;
    expect(said).toEqual(["select fire ground 2", expect.stringContaining('did you mean "channel NAME"'), "end"]);
  });

  it("go on after a mistake, and release at the end of the input", async () => {
    const { input, said, ended } = open(false);
    input.end("\ndwon\ndown\n");
    await ended;
    expect(said).toEqual(['standard input:2: unknown command; did you mean "down"?', "down", "up", "end"]);
  });

  it("release and then report an input that fails", async () => {
    const { input, said, type, ended } = open(false);
    await type("down\n");
    input.destroy(Object.assign(new Error(), { errno: -5 }));
    await ended;
    expect(said).toEqual(["down", "up", "cannot read standard input: i/o error"]);
  });
});

describe("a line with words after its command", () => {
  it("keeps their case", async () => {
    const { said, type } = open(false);
    await type("Clear-Queue sip:A@b  sip:C@d # both\npause\n");
    expect(said).toEqual([["clear-queue", "sip:A@b", "sip:C@d"], ["pause"]]);
  });
});
