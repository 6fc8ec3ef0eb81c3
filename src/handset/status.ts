import type { CallTypeName } from "../core/radio-config.js";
import type { RadioState } from "../core/radio-events.js";
import type { HandsetEvent, Mode } from "./events.js";

/** What a display shows. */
export interface HandsetStatus {
  mode: Mode;
  state: RadioState;
  callType: CallTypeName;
  /** The others who talk: two on a dual floor. `userId` comes from the wire. */
  talkers: { ssrc: number; userId?: string }[];
  /** While queued, if the arbitrator has told it. */
  queuePosition?: number;
  /** The milliseconds left to talk or, while queued, to accept a grant. */
  timeLeft?: number;
}

const MOST_NAMES = 256;

/** Works out the status from the events. */
export class StatusBoard {
  private endsAt: number | undefined;
  private readonly names = new Map<number, string>();
  private readonly status: HandsetStatus;

  constructor(mode: Mode, callType: CallTypeName) {
    this.status = { mode, state: "start-stop", callType, talkers: [] };
  }

  read(now: number): HandsetStatus {
    return { ...this.status, timeLeft: this.endsAt === undefined ? undefined : Math.max(0, this.endsAt - now) };
  }

  /** Returns the event, with the talker's name if only an earlier one had it. */
  follow(event: HandsetEvent, now: number): HandsetEvent {
    const { status } = this;
    if ("timeLeft" in event) this.endsAt = now + event.timeLeft;
    switch (event.event) {
      case "state":
        status.state = event.state;
        status.queuePosition = this.endsAt = undefined;
        break;
      case "mode":
        status.mode = event.mode;
        break;
      case "call-type":
        status.callType = event.callType;
        break;
      case "queued":
        status.queuePosition = event.position ?? undefined;
        break;
      case "not-queued":
      case "grant-offered":
        status.queuePosition = undefined;
        break;
      case "talker-finished":
        status.talkers = this.talkersBut(event.ssrc);
        break;
      case "talker": {
        const talker = this.named(event.ssrc, event.userId);
        status.talkers = [...this.talkersBut(event.ssrc).slice(-1), talker];
        return { ...event, ...talker };
      }
    }
    return event;
  }

  private talkersBut(ssrc: number): HandsetStatus["talkers"] {
    return this.status.talkers.filter((talker) => talker.ssrc !== ssrc);
  }

  /** Speech carries no name, so a radio that missed the Floor Taken has only its memory. SSRC 0 is nobody's. */
  private named(ssrc: number, userId = this.names.get(ssrc)): { ssrc: number; userId?: string } {
    if (userId === undefined) return { ssrc };
    this.names.delete(ssrc);
    if (ssrc !== 0) this.names.set(ssrc, userId);
    const [oldest = 0] = this.names.keys();
    if (this.names.size > MOST_NAMES) this.names.delete(oldest);
    return { ssrc, userId };
  }
}
