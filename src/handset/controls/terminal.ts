import type { Readable } from "node:stream";
import type { InputError } from "../../core/errors.js";
import { hint } from "../../core/schema.js";
import { splitLines } from "../../input/text.js";
import { beforeProcessEnds } from "../devices/last-act.js";
import { deviceFault } from "../devices/system.js";

// prettier-ignore
const COMMANDS = [
  "down", "up", "emergency", "normal", "accept", "cancel", "position", "on-network", "off-network", "auto",
  "next", "quit",
] as const;
/** The words after one keep their case. */
// prettier-ignore
const ORDERS = [
  "pause", "resume", "ambient", "ambient-end", "clear-queue", "location",
  "call", "answer", "reject", "hang-up", "broadcast", "cancel-alert",
] as const;
export type TerminalOrder = (typeof ORDERS)[number];
export type TerminalCommand = (typeof COMMANDS)[number];

export interface TerminalListener {
  /** "down" and "up" alternate, and "up" comes before "quit" if the button is down. */
  command(command: TerminalCommand): void;
  /** A channel's name, or its place in the list. */
  select(channel: string): void;
  order?(order: TerminalOrder, words: string[]): void;
  /** Whether the keys of CALL_KEYS_HELP count. */
  hasCalls?: boolean;
  /** A line that starts with "{". */
  signal?(json: string, place: string): void;
  /** A line was not a command. Reading goes on. */
  mistake(message: string): void;
  /** The input has ended or failed, and is closed. If the button was down, "up" has been reported. */
  end(error?: InputError): void;
}

export interface Terminal {
  /** True for single keys, false for lines from a pipe or a file. */
  readonly interactive: boolean;
  /** Call when the radio ends a press by itself (denied, overridden, time over), so that the next key is a press. */
  unlatch(): void;
  /** Restores the terminal and reports nothing further. */
  close(): void;
}

type Input = Readable & { isTTY?: boolean; setRawMode?(raw: boolean): unknown };

export const TERMINAL_KEYS_HELP =
  "space: talk or stop, e: emergency, n: normal, a: accept, c: cancel, p: position, s: server, d: direct, " +
  "u: auto, x: next channel, 1 to 9: that channel, q: quit";

export const CALL_KEYS_HELP =
  "l and 1 to 9: call that contact, y: answer, r: reject, h: hang up, b: broadcast, z: cancel the alert";

const ORDER_KEYS = new Map<string, TerminalOrder>([
  ["y", "answer"],
  ["r", "reject"],
  ["h", "hang-up"],
  ["b", "broadcast"],
  ["z", "cancel-alert"],
]);

const KEYS = new Map<string, TerminalCommand>([
  [" ", "down"],
  ["e", "emergency"],
  ["n", "normal"],
  ["a", "accept"],
  ["c", "cancel"],
  ["p", "position"],
  ["s", "on-network"],
  ["d", "off-network"],
  ["u", "auto"],
  ["x", "next"],
  ["q", "quit"],
  ["\x03", "quit"], // Raw mode turns Ctrl-C and Ctrl-D into plain bytes.
  ["\x04", "quit"],
]);

/** An arrow or function key arrives as ESC and letters, which must not pass for commands. */
const ESCAPE_SEQUENCE = /\x1b(?:\[\[?[0-?]*[ -/]*[@-~]|O.|[ -~])/g;

/** The same key again within this time is the keyboard's autorepeat. */
const REPEAT_MS = 150;

class TerminalReader implements Terminal {
  readonly interactive: boolean;
  private readonly forget = beforeProcessEnds(() => this.close());
  private down = false;
  private closed = false;
  private lastKey = { key: "", at: 0 };

  constructor(
    private readonly listener: TerminalListener,
    private readonly input: Input,
  ) {
    this.interactive = input.isTTY === true;
    if (this.interactive) input.setRawMode?.(true);
    (this.interactive ? this.readKeys() : this.readLines()).then(
      () => this.finish(),
      (error: unknown) => this.finish(error),
    );
  }

  unlatch(): void {
    if (this.interactive) this.act("up");
  }

  close(): void {
    if (this.closed) return;
    this.closed = true;
    this.forget();
    if (this.interactive && !this.input.destroyed) this.input.setRawMode?.(false);
    this.input.destroy();
  }

  private async readKeys(): Promise<void> {
    for await (const chunk of this.input) {
      for (const key of String(chunk).replace(ESCAPE_SEQUENCE, "").toLowerCase()) {
        const at = performance.now();
        const repeated = key === this.lastKey.key && at - this.lastKey.at < REPEAT_MS;
        const dials = this.listener.hasCalls === true && this.lastKey.key === "l";
        this.lastKey = { key, at };
        const command = KEYS.get(key);
        // A repeat may end a press, since that is the safe way to be wrong, but it starts nothing.
        if (command === "down" && this.down) this.act("up");
        else if (command && !repeated) this.act(command);
        else if (!repeated && !this.closed) this.takeOtherKey(key, dials);
      }
    }
  }

  private takeOtherKey(key: string, dials: boolean): void {
    const order = this.listener.hasCalls && ORDER_KEYS.get(key);
    if (order) this.listener.order?.(order, []);
    else if (/[1-9]/.test(key) && dials) this.listener.order?.("call", [key]);
    else if (/[1-9]/.test(key)) this.listener.select(key);
  }

  private async readLines(): Promise<void> {
    for await (const { number, text } of splitLines(this.input, "standard input")) {
      const word = text.replace(/#.*/s, "").trim().toLowerCase();
      const command = COMMANDS.find((known) => known === word);
      const channel = /^channel\s+(.+)/s.exec(word)?.[1];
      const [first = "", ...rest] = text.replace(/#.*/s, "").trim().split(/\s+/);
      const order = ORDERS.find((known) => known === first.toLowerCase());
      if (command) this.act(command);
      else if (order) this.listener.order?.(order, rest);
      else if (word.startsWith("{") && this.listener.signal) this.listener.signal(text, `standard input:${number}`);
      else if (channel) this.listener.select(channel);
      else if (word) {
        const spell = (known: string): string => `"${known.replace("channel", "channel NAME")}"`;
        const advice = hint(first, [...COMMANDS, "channel", ...ORDERS], spell);
        this.listener.mistake(`standard input:${number}: unknown command${advice}`);
      }
      if (this.closed) return;
    }
  }

  private act(command: TerminalCommand): void {
    if (command === "quit") this.act("up");
    if (this.closed) return;
    if (command === "down" || command === "up") {
      if (this.down === (command === "down")) return;
      this.down = !this.down;
    }
    this.listener.command(command);
  }

  private finish(error?: unknown): void {
    if (this.closed) {
      if (error && (error as NodeJS.ErrnoException).code !== "ERR_STREAM_PREMATURE_CLOSE") throw error;
      return;
    }
    this.act("up");
    this.close();
    this.listener.end(error ? deviceFault("read standard input", error) : undefined);
  }
}

/** A terminal reports no key-up, so there the space bar toggles. From a pipe, each line is a command. */
export function openTerminal(listener: TerminalListener, input: Input = process.stdin): Terminal {
  return new TerminalReader(listener, input);
}
