import { FRAME_SAMPLES } from "../../media/pcm.js";
import { type ToneName, tone } from "../../media/tones.js";
import type { HandsetEvent } from "../events.js";

/** Each of these tells of the user's own press, and replaces any tone that is sounding. */
const ANSWERS: Partial<Record<HandsetEvent["event"], ToneName>> = {
  "go-ahead": "go-ahead",
  "grant-offered": "go-ahead",
  denied: "denied",
  "time-over": "denied",
  queued: "queued",
  overridden: "overridden",
  revoked: "overridden",
  "time-warning": "time-running-out",
};

/** The alarm covers the first words of a mayday, so it does not come again for each of its turns. */
const ALARM_INTERVAL_MS = 10_000;

/** What the user is told by ear. */
export class Tones {
  private sounding: Int16Array = new Int16Array(0);
  /** News of the radio itself waits for the tone that is sounding. Only the latest counts, as a rule. */
  private next: ToneName | undefined;
  private alarmedAt = -Infinity;

  get isSounding(): boolean {
    return this.sounding.length > 0 || this.next !== undefined;
  }

  follow(event: HandsetEvent, now: number): void {
    const answer = ANSWERS[event.event];
    if (answer) this.sounding = tone(answer);
    if (event.event === "alert" && event.first) this.announce("alarm");
    if (event.event === "ringing") this.announce("ring");
    if (event.event === "ringback") this.announce("ringback");
    if (event.event === "call-started" && event.kind === "private") this.announce("connected");
    if (event.event === "call-ended" && event.kind === "private") this.announce("disconnected");
    if (event.event !== "talker-call-type" || event.callType === "normal") return;
    if (now - this.alarmedAt < ALARM_INTERVAL_MS) return;
    this.alarmedAt = now;
    this.announce("emergency");
  }

  announce(name: ToneName): void {
    const isOutweighed = this.next === "alarm" || (name === "selected" && this.next === "disconnected");
    if (!isOutweighed) this.next = name;
  }

  /** The next 20 ms, or less. */
  pull(): Int16Array {
    if (this.sounding.length === 0 && this.next) [this.sounding, this.next] = [tone(this.next), undefined];
    const frame = this.sounding.subarray(0, FRAME_SAMPLES);
    this.sounding = this.sounding.subarray(FRAME_SAMPLES);
    return frame;
  }
}
