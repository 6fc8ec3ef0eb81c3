// The line has no flow control, so the bytes that the board has not answered must fit its buffer.

import { type Frame, encodeFrame } from "./framing.js";
import { Link } from "./protocol.js";

/** No command has this type. The board refuses it, and that answer shows that it has read all that came before. */
const PROBE = { type: 0, code: 0, value: 0, payload: new Uint8Array() };
/** Probes follow after 100, 300, 700, 1,500 and 3,100 ms without room. */
const FIRST_PROBE_MS = 100;
const PROBES = 5;
/** For those, and a few more after a restart. A probe usually takes 18 bytes. */
const ROOM_FOR_PROBES = 160;

export class SendWindow {
  /** In the order of sending. There are fewer than there are tags, as the shortest frame takes 18 bytes. */
  private readonly unanswered: { tag: number; size: number }[] = [];
  private tag = 0;
  private timer: NodeJS.Timeout | undefined;

  /** `gaveUp`: the board has answered no probe, and what was sent is forgotten. */
  constructor(
    private readonly write: (bytes: Uint8Array) => void,
    private readonly gaveUp: () => void,
  ) {}

  /** Returns the frame's tag. If there is no room, it probes in case an answer was lost, until `stopProbing`. */
  send(frame: Omit<Frame, "tag">): number | undefined {
    const tag = this.sendWithin(Link.BufferSize - ROOM_FOR_PROBES, frame);
    if (tag === undefined && !this.timer) this.probeLater(frame.time, 0);
    return tag;
  }

  /** Frees the frame's room. Returns the tags of the frames before it, which will never be answered. */
  answered(tag: number): number[] {
    const index = this.unanswered.findIndex((frame) => frame.tag === tag);
    if (index < 0) return [];
    this.stopProbing();
    const freed = this.unanswered.splice(0, index + 1);
    return freed.slice(0, index).map((frame) => frame.tag);
  }

  stopProbing(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
  }

  /** Escapes can make a frame longer than any buffer. It goes alone, and the board reads it as it comes. */
  private sendWithin(room: number, frame: Omit<Frame, "tag">): number | undefined {
    const tag = (this.tag + 1) & 0xff;
    const bytes = encodeFrame({ ...frame, tag });
    const taken = this.unanswered.reduce((sum, { size }) => sum + size, 0);
    if (taken > 0 && taken + bytes.length > room) return undefined;
    this.unanswered.push({ tag, size: bytes.length });
    this.tag = tag;
    this.write(bytes);
    return tag;
  }

  private probeLater(time: number, probes: number): void {
    this.timer = setTimeout(
      () => {
        if (probes === PROBES) return this.forget();
        this.probeLater(time, probes + 1);
        this.sendWithin(Link.BufferSize, { ...PROBE, time });
      },
      FIRST_PROBE_MS * 2 ** probes,
    );
  }

  /** After 6.3 s, which is longer than any watchdog allows, the board has read its buffer or lost it in a reset. */
  private forget(): void {
    this.stopProbing();
    this.unanswered.length = 0;
    this.gaveUp();
  }
}
