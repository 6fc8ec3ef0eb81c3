import type { Agenda } from "./agenda.js";
import type { Fades } from "./fades.js";
import type { Random } from "./random.js";
import type { InRange } from "./range.js";
import type { Conditions } from "./scenario.js";

const CLEAN: Required<Conditions> = { delay: 5, period: 0, jitter: 0, loss: 0, burst: 1, duplicates: 0 };

/** The air between `size` radios, numbered from 0. Each link loses, delays and repeats packets by itself. */
export class Channel {
  private conditions = CLEAN;
  /** By link. */
  private readonly isCut: Uint8Array;
  private readonly lostLast: Uint8Array;
  private readonly start: number;

  constructor(
    private readonly size: number,
    private readonly agenda: Agenda,
    private readonly random: Random,
    private readonly inRange: InRange = () => true,
    private readonly fades?: Fades,
  ) {
    this.start = agenda.now;
    this.isCut = new Uint8Array(size * size);
    this.lostLast = new Uint8Array(size * size);
  }

  /** What `conditions` leaves out stays as it was. */
  change(conditions: Conditions): void {
    this.conditions = { ...this.conditions, ...conditions };
  }

  /** Cuts one direction only. */
  cut(senders: number[], receivers: number[]): void {
    for (const from of senders) for (const to of receivers) this.isCut[from * this.size + to] = 1;
  }

  heal(): void {
    this.isCut.fill(0);
  }

  reaches(from: number, to: number): boolean {
    if (from === to || this.isCut[from * this.size + to] || !this.inRange(from, to)) return false;
    return !this.fades?.at(this.agenda.now, from, to).isFaded;
  }

  /** When a fade next begins or ends on a link from this radio; Infinity if none does. */
  nextFade(from: number): number {
    const { fades, agenda } = this;
    let next = Infinity;
    for (let to = 0; fades && to < this.size; to++) {
      if (to !== from) next = Math.min(next, fades.at(agenda.now, from, to).until);
    }
    return next;
  }

  /** Calls `arrive` whenever a copy of the packet reaches a radio. */
  broadcast(from: number, arrive: (to: number) => void): void {
    const { agenda, random } = this;
    const { delay, period, jitter, duplicates } = this.conditions;
    const soonest = delay + (period && period - ((agenda.now - this.start) % period));
    const onTime: number[] = [];
    for (let to = 0; to < this.size; to++) {
      if (!this.reaches(from, to) || this.loses(from * this.size + to)) continue;
      const late = random.upTo(jitter);
      if (late) agenda.after(soonest + late, () => arrive(to));
      else onTime.push(to);
      if (random.chance(duplicates)) agenda.after(soonest + late + 1 + random.upTo(delay + jitter), () => arrive(to));
    }
    agenda.after(soonest, () => onTime.forEach((to) => arrive(to)));
  }

  /** Gilbert's two-state model: `loss` of all packets are lost, in runs of `burst` on average. */
  private loses(link: number): boolean {
    const { loss, burst } = this.conditions;
    // Independent loss has runs of 1 / (1 - loss), and no model with this share of loss is asked for shorter ones.
    if (burst * (1 - loss) <= 1) return this.random.chance(loss);
    const lost = this.random.chance(this.lostLast[link] ? 1 - 1 / burst : loss / (1 - loss) / burst);
    this.lostLast[link] = Number(lost);
    return lost;
  }
}
