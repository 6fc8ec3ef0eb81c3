import type { Random } from "./random.js";
import type { Fading } from "./scenario.js";

interface Link {
  random: Random;
  isFaded: boolean;
  until: number;
}

/** Each link's fades come from its own stream, and are drawn only when asked for, so traffic cannot change them. */
export class Fades {
  private readonly links = new Map<number, Link>();

  constructor(
    private readonly fading: Fading,
    private readonly size: number,
    private readonly start: number,
    private readonly random: Random,
  ) {}

  /** Whether the link is faded, and until when that holds. `now` must never go back. */
  at(now: number, from: number, to: number): Readonly<Omit<Link, "random">> {
    const number = this.fading.independent || from < to ? from * this.size + to : to * this.size + from;
    const link = this.links.get(number) ?? this.open(number);
    while (link.until <= now) {
      link.isFaded = !link.isFaded;
      this.extend(link);
    }
    return link;
  }

  /** A link is as likely to be faded at the start as at any other time. */
  private open(number: number): Link {
    const { length, between } = this.fading;
    const random = this.random.branch(number);
    const link = { random, isFaded: random.chance(length / (length + between)), until: this.start };
    this.extend(link);
    this.links.set(number, link);
    return link;
  }

  private extend(link: Link): void {
    link.until += link.random.exponential(link.isFaded ? this.fading.length : this.fading.between);
  }
}
