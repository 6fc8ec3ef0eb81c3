import type { WriteStream } from "node:tty";
import { printable } from "../core/printable.js";

const ERASE_LINE = "\r\x1b[2K";
/** Without wrapping, a long line stays one line, whatever the width of its characters. */
const unwrapped = (text: string): string => `\x1b[?7l\x1b[7m ${text} \x1b[0m\x1b[?7h`;
const MOST_UNREAD_BYTES = 1 << 20;

/** Lines that scroll, and on a terminal one status line below them. It never waits for its reader. */
export class Screen {
  private status = "";

  constructor(private readonly output: WriteStream = process.stdout) {}

  print(line: string): void {
    if (this.output.writableLength > MOST_UNREAD_BYTES) return;
    this.output.write(`${this.status && ERASE_LINE}${printable(line)}\n${this.status}`);
  }

  /** An empty text removes the status line. */
  show(text: string): void {
    const status = text && unwrapped(printable(text));
    if (!this.output.isTTY || process.env.TERM === "dumb" || status === this.status) return;
    this.status = status;
    this.output.write(ERASE_LINE + status);
  }
}
