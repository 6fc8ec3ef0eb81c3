import type { CallStep } from "../trace/call-machines.js";
import type { Call, Observer } from "./simulate.js";
import type { Station } from "./station.js";
import { type Spread, Tally } from "./tally.js";

/** Totals over all trials. Times are in milliseconds. */
export interface CallReport {
  messages: number;
  made: number;
  /** How often a radio entered another's call from none, and how often from a call that lost a merge. */
  joined: number;
  merged: number;
  alerts: number;
  /** From the raising of an alert until another radio lists it, for each radio that did. */
  alertTime: Spread;
  upgrades: number;
  /** From an upgrade until another radio's call has that type, for each radio whose call got it. */
  upgradeTime: Spread;
}

/** Measures call control over any number of trials, one after the other. */
export class CallMeter implements Observer {
  private readonly totals = { messages: 0, made: 0, joined: 0, merged: 0, alerts: 0, upgrades: 0 };
  private readonly alertTime = new Tally();
  private readonly upgradeTime = new Tally();
  private readonly inCall = new Set<Station>();
  private readonly calls = new Set<string | undefined>();
  /** Who has asked for a higher type, and not yet got it. */
  private readonly asking = new Set<Station>();
  /** By user ID. */
  private readonly alertedAt = new Map<string, number>();
  private readonly upgrades = new Map<string, { at: number; knowing: Set<Station> }>();

  get report(): CallReport {
    return { ...this.totals, alertTime: this.alertTime.spread, upgradeTime: this.upgradeTime.spread };
  }

  handledCall({ now }: Call, station: Station, { input, events }: CallStep): void {
    const { userId } = station.config;
    if (input.in === "call" && input.callType) this.asking.add(station);
    for (const event of events) {
      if (event.event === "send") this.totals.messages++;
      if (event.event === "ended") this.inCall.delete(station);
      if (event.event === "started") this.enter(station);
      if (event.event === "state" && event.state === "alerting") {
        this.totals.alerts++;
        this.alertedAt.set(userId, now);
      }
      if (event.event === "alert" && event.first) this.alertTime.add(now - (this.alertedAt.get(event.userId) ?? now));
      if (event.event === "call-type" && event.callType !== "normal")
        this.learnOfUpgrade(now, station, event.changerId);
      if (event.event === "call-type" && event.callType === "normal") this.forgetUpgrade(station);
    }
  }

  poweredOff(_: Call, station: Station): void {
    this.inCall.delete(station);
  }

  ended(): void {
    for (const known of [this.inCall, this.calls, this.asking, this.alertedAt, this.upgrades]) known.clear();
  }

  private enter(station: Station): void {
    const call = station.calls?.call;
    if (!this.calls.has(call)) this.totals.made++;
    else this.totals[this.inCall.has(station) ? "merged" : "joined"]++;
    this.calls.add(call);
    this.inCall.add(station);
  }

  /** Its own upgrade is over, so a later emergency in this user's name is not timed from it. */
  private forgetUpgrade({ config }: Station): void {
    this.upgrades.delete(config.userId);
  }

  private learnOfUpgrade(now: number, station: Station, changerId: string): void {
    if (changerId === station.config.userId && this.asking.delete(station)) {
      this.totals.upgrades++;
      this.upgrades.set(changerId, { at: now, knowing: new Set([station]) });
    }
    const upgrade = this.upgrades.get(changerId);
    if (!upgrade || upgrade.knowing.has(station)) return;
    upgrade.knowing.add(station);
    this.upgradeTime.add(now - upgrade.at);
  }
}
