import type { Duplex } from "node:stream";
import { InputError } from "../../core/errors.js";
import { Deframer, type Frame } from "./framing.js";
import { Command, Link, Notice } from "./protocol.js";
import { SendWindow } from "./window.js";

export type Details = Partial<Pick<Frame, "code" | "time" | "value" | "payload">>;

/** A command was not carried out, or not answered: noise spoiled a frame, or the board restarted or is gone. */
export class LinkError extends InputError {
  override name = "LinkError";
}

interface Waiting {
  command: Omit<Frame, "tag">;
  /** Once it has been sent. */
  tag?: number;
  resolve(done: Frame): void;
  reject(error: LinkError): void;
  timer: NodeJS.Timeout;
}

const ANSWER_MS = 10_000;
/** Below the number of tags. A flood from the network must not pile up in front of the UART without end. */
const MOST_WAITING = 200;

/** Commands to a board, which answers them in order. Each waits for room in the board's buffer. None is sent twice. */
export class BoardLink {
  private readonly deframer = new Deframer();
  private readonly window: SendWindow;
  private readonly waiting: Waiting[] = [];
  private ended: string | undefined;

  /** `notice` gets every frame but the answers. */
  constructor(line: Duplex, notice: (frame: Frame) => void) {
    this.window = new SendWindow(
      (bytes) => line.write(bytes),
      () => this.giveUpOnSent(),
    );
    line.on("data", (bytes: Buffer) => {
      for (const frame of this.deframer.take(bytes)) {
        if (frame.type === Notice.Started) this.restarted();
        if (frame.type === Notice.Done) this.answer(frame);
        else notice(frame);
      }
    });
  }

  /** How many commands have no answer yet, whether or not they have been sent. */
  get backlog(): number {
    return this.waiting.length;
  }

  /** Resolves to the command's Notice.Done. Too long a payload is cut to a length that the board still refuses. */
  request(type: Command, details: Details = {}, patienceMs: number = ANSWER_MS): Promise<Frame> {
    if (this.ended) return Promise.reject(new LinkError(this.ended));
    if (this.backlog === MOST_WAITING) return Promise.reject(new LinkError("the board is not keeping up"));
    const { code = 0, time = 0, value = 0, payload = new Uint8Array() } = details;
    // A copy, as the caller may reuse its bytes before their turn comes.
    const command = { type, code, time, value, payload: Uint8Array.from(payload.subarray(0, Link.LongestPayload)) };
    return new Promise((resolve, reject) => {
      const giveUp = (): void => {
        this.fail(this.waiting.indexOf(waiting) + 1, "the board does not answer");
        this.sendWhatFits();
      };
      const waiting = { command, resolve, reject, timer: setTimeout(giveUp, patienceMs) };
      this.waiting.push(waiting);
      this.sendWhatFits();
    });
  }

  /** Fails every command, now and later, with `reason`. */
  end(reason: string): void {
    this.ended ??= reason;
    this.fail(this.waiting.length, reason);
    this.window.stopProbing();
  }

  private sendWhatFits(): void {
    for (const waiting of this.waiting) {
      waiting.tag ??= this.window.send(waiting.command);
      if (waiting.tag === undefined) return;
    }
    this.window.stopProbing();
  }

  private answer(done: Frame): void {
    const passed = this.window.answered(done.tag);
    this.fail(this.countSent(passed), "a frame was lost on the link");
    if (this.waiting[0]?.tag === done.tag) {
      const waiting = this.waiting.shift();
      clearTimeout(waiting?.timer);
      waiting?.resolve(done);
    }
    this.sendWhatFits();
  }

  /** What was on its way still takes room in the new buffer, so the window stays as it is. */
  private restarted(): void {
    this.fail(this.waiting.length, "the board restarted");
    this.window.stopProbing();
  }

  private giveUpOnSent(): void {
    this.fail(this.waiting.filter(({ tag }) => tag !== undefined).length, "the board does not answer");
    this.sendWhatFits();
  }

  private countSent(tags: number[]): number {
    return this.waiting.filter(({ tag }) => tag !== undefined && tags.includes(tag)).length;
  }

  private fail(count: number, reason: string): void {
    for (const { timer, reject } of this.waiting.splice(0, count)) {
      clearTimeout(timer);
      reject(new LinkError(reason));
    }
  }
}
