// Tells whom a datagram is from. All calls share the ports, so it takes the source address and the SSRC together.
// Failing that, either will do for a leg that may change the other, if no second such leg has it too.

import { InputError } from "../core/errors.js";
import { type Address, formatAddress } from "../net/address.js";
import { type Leg, type Origin, type Packet, TRAFFIC, type Traffic } from "./leg.js";

const keyOf = (ssrc: number | undefined, from?: Address): string => `${ssrc} ${from?.port} ${from?.host}`;
const hostKeyOf = (ssrc: number | undefined, at?: Address): string => `${ssrc} ${at?.host}`;
const placeKeyOf = (at?: Address): string => `${at?.port} ${at?.host}`;
const origin = (leg: Leg | undefined, side: Traffic): Origin | undefined => leg && { leg, side };
const forEachTraffic = <T>(create: () => T): Record<Traffic, T> => ({ speech: create(), floor: create() });

/** Legs by a key that several may share. A shared key finds none of them. */
class Index {
  private readonly legs = new Map<string, Set<Leg>>();

  get(key: string): Leg | undefined {
    const all = this.legs.get(key);
    return all?.size === 1 ? all.values().next().value : undefined;
  }

  add(key: string, leg: Leg): void {
    this.legs.set(key, (this.legs.get(key) ?? new Set()).add(leg));
  }

  delete(key: string, leg: Leg): void {
    this.legs.get(key)?.delete(leg);
    if (this.legs.get(key)?.size === 0) this.legs.delete(key);
  }
}

export class Legs {
  /** By SSRC and address. An address that is yet to be learned, or an SSRC that is not known, is left out of the key. */
  private readonly known = forEachTraffic(() => new Index());
  /** By floor control's SSRC, which reports carry: with the speech port, or with the host while a port is in doubt. */
  private readonly reporting = new Index();
  /** By a granted SSRC: with the speech port, or with the host while that is yet to be learned. */
  private readonly talking = new Index();
  private readonly byAddress = forEachTraffic(() => new Index());
  private readonly bySsrc = forEachTraffic(() => new Index());

  /** Refuses a leg whose packets could not be told from another's. It may take the place of `old`. */
  check(leg: Leg, old?: Leg): void {
    for (const traffic of TRAFFIC) {
      const key = this.keyFor(leg, traffic);
      const mayBeAnywhere = leg.roams === "allowed" || leg.unlearned.has(traffic);
      const roamer = mayBeAnywhere ? this.bySsrc[traffic].get(`${leg.ssrcs[traffic]}`) : undefined;
      const rivals = [key && this.known[traffic].get(key), roamer?.roams === "allowed" && roamer];
      const other = rivals.find((found) => found && found !== old);
      if (!other) continue;
      const from = mayBeAnywhere ? "an address yet to be learned" : formatAddress(leg.to[traffic] as Address);
      throw new InputError(`call "${other.call}" has a peer with the same SSRC at ${from}; give each its own "ssrc"`);
    }
  }

  add(leg: Leg): void {
    for (const [index, key] of this.entriesOf(leg)) index.add(key, leg);
  }

  remove(leg: Leg): void {
    for (const [index, key] of this.entriesOf(leg)) index.delete(key, leg);
  }

  /** For any change to a leg's SSRCs or addresses. */
  change(leg: Leg, edit: () => void): void {
    this.remove(leg);
    edit();
    this.add(leg);
  }

  /** A client may take its SSRC from the Floor Granted. A function may serve many of our calls from one port. */
  noteTalker(leg: Leg, ssrc: number): void {
    if (leg.talkers.at(-1) === ssrc) return;
    const earlier = leg.relays ? leg.talkers.filter((other) => other !== ssrc).slice(-2) : [];
    this.change(leg, () => (leg.talkers = [...earlier, ssrc]));
  }

  identify(packet: Packet): Origin | undefined {
    const found = this.identifyByBoth(packet) ?? this.identifyByAddress(packet) ?? this.identifyBySsrc(packet);
    // For a peer that has the spare port for floor control, our main port is for speech alone.
    const isForSpeech = found?.leg.usesSparePort && packet.port === undefined && packet.isReport;
    return isForSpeech ? { ...found, ...this.identify({ ...packet, port: "speech" }) } : found;
  }

  private identifyByBoth(packet: Packet): Origin | undefined {
    const { traffic, ssrc, from, isReport, port } = packet;
    const leg = this.find(traffic, ssrc, from);
    if (traffic === "speech") return origin(leg, traffic);
    if (isReport && port !== "floor") return this.identifyReport(packet, leg);
    const neighbour = leg ? undefined : this.reporting.get(hostKeyOf(ssrc, from));
    return origin(neighbour?.guessed ? neighbour : leg, traffic);
  }

  private identifyByAddress({ traffic, from, isReport, port }: Packet): Origin | undefined {
    const sides = isReport && port !== "floor" ? (["floor", "speech"] as const) : [traffic];
    for (const side of sides) {
      const leg = this.byAddress[side].get(placeKeyOf(from));
      if (leg) return { leg, side, hasNewSsrc: !isReport && !(leg.relays && side === "speech") };
    }
    return undefined;
  }

  private identifyBySsrc({ traffic, ssrc, isReport, port }: Packet): Origin | undefined {
    const leg = this.bySsrc[traffic].get(`${ssrc}`);
    return leg && { leg, side: isReport && port === "speech" ? "speech" : traffic, hasMoved: true };
  }

  /** Where our one port takes both kinds, the latest report stands for floor control until other packets tell. */
  private identifyReport({ ssrc, from, port }: Packet, byFloor: Leg | undefined): Origin | undefined {
    if (byFloor && port === undefined) return origin(byFloor, "floor");
    const settled = this.reporting.get(keyOf(ssrc, from));
    if (settled) return origin(settled, "speech");
    const leg = this.find("speech", ssrc, from) ?? this.reporting.get(hostKeyOf(ssrc, from)) ?? byFloor;
    if (leg?.guessed) return origin(leg, "floor");
    return origin(leg, leg === byFloor && !leg?.unlearned.has("speech") ? "floor" : "speech");
  }

  private find(traffic: Traffic, ssrc: number, from: Address): Leg | undefined {
    const known = this.known[traffic];
    const key = keyOf(ssrc, from);
    const leg = known.get(key) ?? (traffic === "floor" ? known.get(keyOf(undefined, from)) : this.talking.get(key));
    if (leg) return leg;
    // Once either port is learned, the other must be on the same host.
    const learner = known.get(keyOf(ssrc));
    if (learner?.unlearned.size === TRAFFIC.length || learner?.to[traffic]?.host === from.host) return learner;
    return traffic === "speech" ? this.talking.get(hostKeyOf(ssrc, from)) : undefined;
  }

  private keyFor({ ssrcs, to, unlearned }: Leg, traffic: Traffic): string | undefined {
    if (traffic === "speech" && ssrcs.speech === undefined) return undefined;
    return keyOf(ssrcs[traffic], unlearned.has(traffic) ? undefined : to[traffic]);
  }

  private *entriesOf(leg: Leg): Generator<[Index, string]> {
    const { ssrcs, to, unlearned } = leg;
    const hasSpeechPort = !unlearned.has("speech");
    for (const traffic of TRAFFIC) {
      const key = this.keyFor(leg, traffic);
      if (key) yield [this.known[traffic], key];
      if (leg.roams) yield [this.bySsrc[traffic], `${ssrcs[traffic]}`];
      const takesAnySsrc = leg.anySsrc || (leg.relays && traffic === "speech" && hasSpeechPort);
      if (takesAnySsrc && to[traffic]) yield [this.byAddress[traffic], placeKeyOf(to[traffic])];
    }
    if (hasSpeechPort) yield [this.reporting, keyOf(ssrcs.floor, to.speech)];
    const isInDoubt = leg.guessed || (!hasSpeechPort && !unlearned.has("floor"));
    if (isInDoubt) yield [this.reporting, hostKeyOf(ssrcs.floor, to.floor)];
    for (const ssrc of leg.talkers) yield [this.talking, (hasSpeechPort ? keyOf : hostKeyOf)(ssrc, to.speech)];
  }
}
