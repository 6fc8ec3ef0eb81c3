import type { RadioEvent } from "../../core/radio-events.js";
import type { Agenda } from "./agenda.js";
import type { Random } from "./random.js";
import type { Habits } from "./scenario.js";
import type { Station } from "./station.js";

/** Someone on a working shift, who presses now and then, and heeds what the radio says. */
export class User {
  private state: "idle" | "waiting" | "talking" | "letting-go" = "idle";
  private talkTime = 0;

  /** Counts the changes of state, each of which drops what the user meant to do next. */
  private step = 0;

  constructor(
    private readonly station: Station,
    private readonly habits: Habits,
    private readonly agenda: Agenda,
    private readonly random: Random,
  ) {}

  /** Each press takes the same two draws whatever comes of it, so that modes compare fairly. */
  rest(): void {
    const { idle, shortestTalk, longestTalk } = this.habits;
    this.talkTime = shortestTalk + this.random.upTo(longestTalk - shortestTalk);
    this.enter("idle", this.random.exponential(idle), () => this.press());
  }

  /** A user who is letting go does so even after a new go-ahead: it comes too late to be noticed. */
  hear({ event }: RadioEvent): void {
    if (this.state === "idle" || this.state === "letting-go") return;
    if (event === "denied" || event === "overridden") {
      this.enter("letting-go", this.habits.reaction, () => this.release());
    } else if (event === "go-ahead" && this.state === "waiting") {
      this.enter("talking", this.talkTime, () => this.release());
    } else if (event === "grant-offered") {
      // Later in this millisecond, when the radio has finished with its present input.
      this.agenda.after(0, () => this.station.take({ in: "accept-grant" }));
    }
  }

  private press(): void {
    this.enter("waiting", this.habits.patience, () => this.giveUp());
    this.station.take({ in: "ptt-down" });
  }

  private release(): void {
    this.rest();
    this.station.take({ in: "ptt-up" });
  }

  private giveUp(): void {
    this.release();
    this.station.take({ in: "cancel-request" });
  }

  private enter(state: User["state"], time: number, next: () => void): void {
    const step = ++this.step;
    this.state = state;
    this.agenda.after(time, () => {
      if (this.step === step) next();
    });
  }
}
