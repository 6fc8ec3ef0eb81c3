import type { CallEvent } from "../events.js";
import type { HandsetStatus, Talker } from "./status.js";

const MOST_NAMES = 256;

/** Works out one call's share of the status from its events. */
export class CallBoard {
  talkers: Talker[] = [];
  private queuePosition: number | undefined;
  private endsAt: number | undefined;
  private readonly names = new Map<number, string>();

  ownTurn(now: number): Pick<HandsetStatus, "queuePosition" | "timeLeft"> {
    const { queuePosition, endsAt } = this;
    return { queuePosition, timeLeft: endsAt === undefined ? undefined : Math.max(0, endsAt - now) };
  }

  /** Returns the event, with the talker's name if only an earlier one had it. */
  follow(event: CallEvent, now: number): CallEvent {
    if ("timeLeft" in event) this.endsAt = now + event.timeLeft;
    switch (event.event) {
      case "state":
        this.queuePosition = this.endsAt = undefined;
        break;
      case "queued":
        this.queuePosition = event.position ?? undefined;
        break;
      case "not-queued":
      case "grant-offered":
        this.queuePosition = undefined;
        break;
      case "talker-finished":
        this.talkers = this.talkersBut(event.ssrc);
        break;
      case "talker": {
        const talker = this.named(event.ssrc, event.userId);
        const known = this.talkers.find(({ ssrc }) => ssrc === event.ssrc);
        this.talkers = [...this.talkersBut(event.ssrc).slice(-1), { ...known, ...talker }];
        return { ...event, ...talker };
      }
      case "talker-call-type": {
        const last = this.talkers.at(-1);
        if (!last) break;
        const talker = this.named(last.ssrc, event.userId ?? last.userId);
        const urgency = event.callType === "normal" ? {} : { callType: event.callType };
        this.talkers = [...this.talkersBut(last.ssrc), { ...talker, ...urgency }];
        return talker.userId === undefined ? event : { ...event, userId: talker.userId };
      }
    }
    return event;
  }

  private talkersBut(ssrc: number): Talker[] {
    return this.talkers.filter((talker) => talker.ssrc !== ssrc);
  }

  /** Speech carries no name, so a radio that missed the Floor Taken has only its memory. SSRC 0 is nobody's. */
  private named(ssrc: number, userId = this.names.get(ssrc)): Talker {
    if (userId === undefined) return { ssrc };
    this.names.delete(ssrc);
    if (ssrc !== 0) this.names.set(ssrc, userId);
    const [oldest = 0] = this.names.keys();
    if (this.names.size > MOST_NAMES) this.names.delete(oldest);
    return { ssrc, userId };
  }
}
