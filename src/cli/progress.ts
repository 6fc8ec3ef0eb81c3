// One line on a terminal that tells how far a long job is. It uses no timer, so it works inside a busy loop too.

import { printable } from "../core/printable.js";
import type { Input } from "../input/open.js";

const QUIET_MS = 2000;
const REDRAW_MS = 200;
const WIPE = "\r\x1b[K";
const MIB = 1 << 20;

export interface Terminal {
  isTTY?: boolean;
  columns?: number;
  write(text: string): unknown;
}

export interface Progress {
  /** A fraction from 0 to 1, or words where the end is unknown. It is cheap to call often. */
  update(done: number | string): void;
  end(): void;
}

let showing: Terminal | undefined;

/** Makes way for other output. `print` and `warn` call it. */
export function wipeProgress(): void {
  showing?.write(WIPE);
  showing = undefined;
}

function inWords(done: number, elapsedMs: number): string {
  const percent = `${Math.floor(100 * Math.min(done, 1))} %`;
  if (done < 0.01 || done >= 1) return percent;
  const seconds = Math.ceil((elapsedMs * (1 - done)) / done / 1000);
  return `${percent}, about ${seconds < 120 ? `${seconds} s` : `${Math.round(seconds / 60)} min`} left`;
}

/** Shows nothing in the first two seconds, nor ever in a file or a pipe. */
export function startProgress(
  label: string,
  terminal: Terminal = process.stderr,
  now: () => number = () => performance.now(),
): Progress {
  const started = now();
  let due = started + QUIET_MS;
  const canDraw = terminal.isTTY && process.env.TERM !== "dumb";
  return {
    update(done: number | string): void {
      if (!canDraw || now() < due) return;
      due = now() + REDRAW_MS;
      const line = printable(`${label}: ${typeof done === "string" ? done : inWords(done, now() - started)}`);
      // A line that wraps could not be wiped. Its end tells the most.
      terminal.write(WIPE + line.slice(1 - (terminal.columns || 80)));
      showing = terminal;
    },
    end: wipeProgress,
  };
}

/** The same input, which shows how much of it has been read. */
export function withProgress<T extends Input>(input: T): T {
  async function* chunks(): AsyncGenerator<Buffer> {
    const progress = startProgress(`Reading ${input.name}`);
    try {
      for await (const chunk of input.chunks) {
        const { read, size } = input.extent;
        // Someone who types, or watches a live capture, is not waiting for an end.
        if (size || read >= MIB) progress.update(size ? read / size : `${Math.floor(read / MIB)} MiB`);
        yield chunk;
      }
    } finally {
      progress.end();
    }
  }
  return { ...input, chunks: chunks() };
}

/** Counts the seconds of work that cannot tell how far it is. */
export async function whileWaiting<T>(label: string, work: Promise<T>): Promise<T> {
  const progress = startProgress(label);
  let seconds = 0;
  const timer = setInterval(() => progress.update(`${++seconds} s`), 1000);
  try {
    return await work;
  } finally {
    clearInterval(timer);
    progress.end();
  }
}
