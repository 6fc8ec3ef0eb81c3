/** A seeded generator (a Weyl sequence through MurmurHash3's finaliser), the same on every platform. */
export class Random {
  private state: number;

  /** Neighbouring seeds and streams give unrelated numbers. */
  constructor(seed: number, stream: number = 0) {
    this.state = mix(mix(seed) + stream);
  }

  uint32(): number {
    this.state = (this.state + 0x9e3779b9) | 0;
    return mix(this.state) >>> 0;
  }

  /** A whole number from 0 to `max`, both included. */
  upTo(max: number): number {
    return max && Math.floor((this.uint32() / 2 ** 32) * (max + 1));
  }

  /** Whole, and exponentially distributed but for the rounding. */
  exponential(mean: number): number {
    return Math.round(-mean * Math.log((this.uint32() + 1) / 2 ** 32));
  }

  /** One of many unrelated generators. Making it draws nothing from this one. */
  branch(number: number): Random {
    return new Random(this.state, number);
  }

  chance(probability: number): boolean {
    return probability > 0 && this.uint32() < probability * 2 ** 32;
  }
}

function mix(word: number): number {
  word = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  word = Math.imul(word ^ (word >>> 13), 0xc2b2ae35);
  return word ^ (word >>> 16);
}
