import { formatAddress } from "../net/address.js";
import type { Packet, Traffic } from "./leg.js";

export interface StrangerEvent {
  event: "stranger";
  traffic: Traffic;
  address: string;
  ssrc: number;
}

const ROUND_MS = 10_000;
const MOST_A_ROUND = 16;

/** Tells of packets that are no member's: of each sender once a round, and of few, so that a flood fills no log. */
export class Strangers {
  private readonly told = new Set<string>();
  private roundEndsAt = -Infinity;

  news({ traffic, from, ssrc }: Packet, now: number): StrangerEvent | undefined {
    if (now >= this.roundEndsAt) {
      this.told.clear();
      this.roundEndsAt = now + ROUND_MS;
    }
    if (this.told.size === MOST_A_ROUND) return undefined;
    const address = formatAddress(from);
    const key = `${ssrc} ${address}`;
    if (this.told.has(key)) return undefined;
    this.told.add(key);
    return { event: "stranger", traffic, address, ssrc };
  }
}
