import type { RadioInput } from "../../core/radio-inputs.js";
import type { Outcome } from "../../core/radio.js";
import type { CallStep } from "../trace/call-machines.js";
import type { Call, Observer } from "./simulate.js";
import type { Station } from "./station.js";

/** Counts turns and talk time over any number of trials. Times are in milliseconds. */
export class TalkMeter implements Observer {
  /** Presses that got a go-ahead. Another go-ahead in the same press is no new turn. */
  turns = 0;
  /** While any radio had permission. */
  talkTime = 0;
  /** While some live radio was in range of two with permission, itself included. */
  doubleTalkTime = 0;
  private readonly talkers = new Set<Station>();
  private readonly served = new Set<Station>();
  private last = { time: 0, hasTalk: false, hasDoubleTalk: false };

  handled(call: Call, station: Station, input: RadioInput, { events }: Outcome): void {
    if (input.in === "ptt-up" && !station.calls) this.served.delete(station);
    for (const { event } of events) {
      if (event === "go-ahead") this.startTalking(station);
      if (event === "stop-transmitting") this.talkers.delete(station);
      if (event === "go-ahead" || event === "stop-transmitting") this.linksChanged(call);
    }
  }

  /** On a merge, call control lets go and presses again by itself, which is no new turn. */
  handledCall(_: Call, station: Station, { input }: CallStep): void {
    if (input.in === "ptt-up") this.served.delete(station);
  }

  linksChanged({ stations, channel, now }: Call): void {
    const { time, hasTalk, hasDoubleTalk } = this.last;
    if (hasTalk) this.talkTime += now - time;
    if (hasDoubleTalk) this.doubleTalkTime += now - time;
    const talkers = [...this.talkers];
    const hearsTwo = ({ index, isUp }: Station): boolean =>
      isUp && talkers.filter((talker) => talker.index === index || channel.reaches(talker.index, index)).length > 1;
    this.last = {
      time: now,
      hasTalk: talkers.length > 0,
      hasDoubleTalk: talkers.length > 1 && stations.some(hearsTwo),
    };
  }

  ended(call: Call): void {
    this.talkers.clear();
    this.served.clear();
    this.linksChanged(call);
  }

  private startTalking(station: Station): void {
    if (!this.served.has(station)) this.turns++;
    this.served.add(station);
    this.talkers.add(station);
  }
}
