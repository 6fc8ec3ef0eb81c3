import type { RadioEvent } from "../../core/radio-events.js";
import type { RadioInput } from "../../core/radio-inputs.js";
import type { Outcome } from "../../core/radio.js";
import type { Call, Observer } from "./simulate.js";
import type { Station } from "./station.js";

/** What the users of one short call were told, to be asked about afterwards. */
export class History implements Observer {
  readonly entries: { t: number; station: Station; event: RadioEvent }[] = [];
  stations: readonly Station[] = [];
  /** For each listener, when it first played a packet of each SSRC. */
  private readonly played = new Map<string, Map<number | undefined, number>>();
  private end = 0;

  handled({ now: t }: Call, station: Station, input: RadioInput, { events, muted }: Outcome): void {
    if (input.in === "media" && !muted) {
      const times = this.played.get(station.name) ?? new Map<number | undefined, number>();
      if (!times.has(input.ssrc)) this.played.set(station.name, times.set(input.ssrc, t));
    }
    for (const event of events) if (event.event !== "send") this.entries.push({ t, station, event });
  }

  ended({ stations, now }: Call): void {
    this.end = now;
    this.stations = stations;
  }

  ssrcOf(name: string): number | undefined {
    return this.stations.find((station) => station.name === name)?.radio.ssrc;
  }

  /** When the radio was first told something with these values; Infinity if never. */
  first(name: string, values: Partial<RadioEvent>): number {
    const matches = (event: Record<string, unknown>): boolean =>
      Object.entries(values).every(([key, value]) => event[key] === value);
    return this.entries.find(({ station, event }) => station.name === name && matches(event))?.t ?? Infinity;
  }

  /** When the listener first played a packet of the talker's; Infinity if never. */
  firstPlayed(listener: string, talker: string): number {
    return this.played.get(listener)?.get(this.ssrcOf(talker)) ?? Infinity;
  }

  /** The names of those with permission, from each change on. */
  get talkers(): { t: number; names: string[] }[] {
    const changes = [{ t: -Infinity, names: [] as string[] }];
    for (const { t, station, event } of this.entries) {
      if (event.event !== "go-ahead" && event.event !== "stop-transmitting") continue;
      const others = changes.at(-1)?.names.filter((name) => name !== station.name) ?? [];
      changes.push({ t, names: event.event === "go-ahead" ? [...others, station.name] : others });
    }
    return changes;
  }

  /** For how long two or more had permission. */
  get doubleTalk(): number {
    const lengths = this.talkers.map(({ t, names }, index, all) =>
      names.length > 1 ? (all[index + 1]?.t ?? this.end) - t : 0,
    );
    return lengths.reduce((sum, length) => sum + length);
  }

  /** Since when exactly one radio has had permission, up to the end; Infinity if it ends otherwise. */
  get settledAt(): number {
    const last = this.talkers.at(-1);
    return last?.names.length === 1 ? last.t : Infinity;
  }
}
