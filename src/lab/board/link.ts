import type { Duplex } from "node:stream";
import { InputError } from "../../core/errors.js";
import { Deframer, type Frame, encodeFrame } from "./framing.js";
import { Command, Link, Notice } from "./protocol.js";

export type Details = Partial<Pick<Frame, "code" | "time" | "value" | "payload">>;

/** A command was not carried out, or not answered: noise spoiled a frame, or the board restarted or is gone. */
export class LinkError extends InputError {
  override name = "LinkError";
}

interface Waiting {
  tag: number;
  resolve(done: Frame): void;
  reject(error: LinkError): void;
  timer: NodeJS.Timeout;
}

const ANSWER_MS = 10_000;
/** Below the number of tags. A flood from the network must not pile up in front of the UART without end. */
const MOST_WAITING = 200;

/** Commands to a board, which answers them in order. Nothing is sent twice. */
export class BoardLink {
  private readonly deframer = new Deframer();
  private readonly waiting: Waiting[] = [];
  private tag = 0;
  private ended: string | undefined;

  /** `notice` gets every frame but the answers. */
  constructor(
    private readonly line: Duplex,
    notice: (frame: Frame) => void,
  ) {
    line.on("data", (bytes: Buffer) => {
      for (const frame of this.deframer.take(bytes)) {
        if (frame.type === Notice.Started) this.fail(this.waiting.length, "the board restarted");
        if (frame.type === Notice.Done) this.answer(frame);
        else notice(frame);
      }
    });
  }

  /** How many commands have no answer yet. */
  get backlog(): number {
    return this.waiting.length;
  }

  /** Resolves to the command's Notice.Done. Too long a payload is cut to a length that the board still refuses. */
  request(type: Command, details: Details = {}, patienceMs: number = ANSWER_MS): Promise<Frame> {
    if (this.ended) return Promise.reject(new LinkError(this.ended));
    if (this.backlog === MOST_WAITING) return Promise.reject(new LinkError("the board is not keeping up"));
    const { code = 0, time = 0, value = 0, payload = new Uint8Array() } = details;
    const tag = (this.tag = (this.tag + 1) & 0xff);
    this.line.write(encodeFrame({ type, tag, code, time, value, payload: payload.subarray(0, Link.LongestPayload) }));
    return new Promise((resolve, reject) => {
      const giveUp = (): void => this.fail(this.indexOf(tag) + 1, "the board does not answer");
      this.waiting.push({ tag, resolve, reject, timer: setTimeout(giveUp, patienceMs) });
    });
  }

  /** Fails every command, now and later, with `reason`. */
  end(reason: string): void {
    this.ended ??= reason;
    this.fail(this.waiting.length, reason);
  }

  private indexOf(tag: number): number {
    return this.waiting.findIndex((waiting) => waiting.tag === tag);
  }

  private answer(done: Frame): void {
    const index = this.indexOf(done.tag);
    if (index < 0) return;
    this.fail(index, "a frame was lost on the link");
    const waiting = this.waiting.shift();
    clearTimeout(waiting?.timer);
    waiting?.resolve(done);
  }

  private fail(count: number, reason: string): void {
    for (const { timer, reject } of this.waiting.splice(0, count)) {
      clearTimeout(timer);
      reject(new LinkError(reason));
    }
  }
}
