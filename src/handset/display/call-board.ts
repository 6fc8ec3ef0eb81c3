import { isSameTalker } from "../../core/talker-list.js";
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
        this.talkers = event.multiTalker
          ? this.talkers.filter((talker) => !isSameTalker(talker, event))
          : this.talkersBut(event.ssrc);
        break;
      case "talker": {
        const { functionalAlias, location, multiTalker } = event;
        const details = { ...(functionalAlias && { functionalAlias }), ...(location && { location }) };
        const talker = { ...this.named(event.ssrc, event.userId), ...details };
        const known = multiTalker ? undefined : this.talkers.find(({ ssrc }) => ssrc === event.ssrc);
        const others = multiTalker ? this.talkers : this.talkersBut(event.ssrc).slice(-1);
        this.talkers = [...others, { ...known, ...talker }];
        return { ...event, ...talker };
      }
      case "talker-call-type": {
        const last = this.talkers.at(-1);
        if (!last) break;
        const talker = this.named(last.ssrc, event.userId ?? last.userId);
        const changed = { ...last, ...talker, callType: event.callType } as Talker;
        if (event.callType === "normal") delete changed.callType;
        this.talkers = [...this.talkers.slice(0, -1), changed];
        return talker.userId === undefined ? event : { ...event, userId: talker.userId };
      }
    }
    return event;
  }

  forgetName(ssrc: number): void {
    this.names.delete(ssrc);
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
