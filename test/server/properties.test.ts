import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { Indicator, QueuePosition } from "../../assembly/abi.js";
import type { FloorMessage, ServerConfig } from "../../src/core/index.js";
import type { Peer } from "../../src/core/server-inputs.js";
import { flatten } from "../../src/lab/trace/flat.js";
import { fuzzRuns } from "../support/seed.js";
import { type Channel, Network, type Observer, call } from "./network.js";

/** Works out who holds the floor and who waits from the packets at the server's port alone, and judges by that. */
class Referee implements Observer {
  readonly waiting = new Set<string>();
  readonly faults: string[] = [];
  readonly seen = new Set<string>();
  private holders: { user: string; peer: Peer; ssrc?: number }[] = [];
  private lastIdle?: number;

  constructor(private readonly mostTalkers: number) {}

  heard(from: Peer, message: FloorMessage) {
    const user = `${from} ${flatten(message).trackInfo?.references}`;
    if (message.type !== "Floor Release") return;
    this.waiting.delete(user);
    for (const holder of this.holders) if (holder.user === user) holder.ssrc = undefined;
  }

  sent(peer: Peer, message: FloorMessage) {
    const { type, trackInfo, floorIndicator = 0, grantedSsrc: ssrc, queuePosition, sequenceNumber } = flatten(message);
    const user = `${peer} ${trackInfo?.references}`;
    const dual = (floorIndicator & Indicator.DualFloor) !== 0;
    this.seen.add(`${type}${dual ? ", dual" : ""}, ${trackInfo?.references.length ?? 0} deep`);
    if (type === "Floor Queue Position Info" && queuePosition !== QueuePosition.NotQueued) this.waiting.add(user);
    if (["Floor Granted", "Floor Deny", "Queued Floor Requests"].includes(type)) this.waiting.delete(user);
    if (type === "Floor Idle" && dual) this.holders.splice(1);
    else if (type === "Floor Idle" && peer === this.holders[0]?.peer && sequenceNumber !== this.lastIdle) {
      this.holders.shift();
      this.lastIdle = sequenceNumber;
    }
    if (type !== "Floor Granted" || this.holders.some((holder) => holder.user === user && holder.ssrc)) return;
    this.holders = [...(dual ? this.holders : []), { user, peer, ssrc }];
    if (this.holders.length > this.mostTalkers) this.faults.push(`${this.holders.length} talkers`);
  }

  forwarded(from: Peer, ssrc: number) {
    const granted = this.holders.some((holder) => holder.peer === from && holder.ssrc === ssrc);
    if (!granted) this.faults.push(`${ssrc} was forwarded without a grant`);
  }
}

const PRIORITIES = [1, 1, 3, 8, 1, 8, 2];
const ACTIONS = ["ptt-down", "ptt-up", "cancel-request", "ask-queue-position", "accept-grant"] as const;
const action = fc.record({
  wait: fc.oneof(fc.nat(30), fc.nat(2500)),
  radio: fc.integer({ min: 1, max: PRIORITIES.length }),
  does: fc.constantFrom(
    ...ACTIONS,
    "ptt-down",
    "ptt-down",
    "ptt-up",
    "emergency",
    "normal",
    "stray",
    "revoke",
    "cancel",
  ),
});
const scenario = fc.record({
  actions: fc.array(action, { minLength: 20, maxLength: 60 }),
  loss: fc.constantFrom(0, 0.1, 0.3, 0.5),
  jitter: fc.constantFrom(0, 50, 600),
  dice: fc.noShrink(fc.integer({ min: 1, max: 2 ** 31 - 2 })),
  /** How many actions come before the second group joins. */
  switchAfter: fc.nat(10),
  hears: fc.constantFrom("both", "overriding", "overridden"),
  config: fc.record<ServerConfig>(
    {
      onPreemption: fc.constantFrom("revoke", "dual-floor"),
      ackRequired: fc.boolean(),
      combinedAck: fc.constantFrom("at-once", "first", "all"),
      queueCapacity: fc.constantFrom(1, 2, 10),
      shortTrackLength: fc.boolean(),
      audioCutIn: fc.constantFrom(false, false, false, true),
    },
    { noNullPrototype: true },
  ),
});
type Scenario = typeof scenario extends fc.Arbitrary<infer T> ? T : never;

/** Loses, duplicates and reorders. */
function badChannel({ loss, jitter, dice }: Scenario): Channel {
  let state = dice;
  const roll = () => (state = (state * 48271) % (2 ** 31 - 1)) / 2 ** 31;
  return () => Array.from({ length: roll() < loss ? 0 : roll() < 0.1 ? 2 : 1 }, () => 5 + Math.floor(roll() * jitter));
}

/** Radios 1 to 4 are at the controlling server, 5 and 6 one function away, and 7 two. */
function play(given: Scenario) {
  const config = { ...given.config, preemptivePriority: 7, timers: { T2: 8000, T12: 5000 } };
  const referee = new Referee(config.onPreemption === "dual-floor" ? 2 : 1);
  const network = new Network();
  const [top, middle, bottom] = [
    network.addServer(config, referee),
    network.addServer(config),
    network.addServer(config),
  ];
  const homes = [top, top, top, top, middle, middle, bottom];
  const radios = homes.map((home, index) =>
    home.addRadio(index + 1, PRIORITIES[index], { queueing: index !== 1, hears: index % 2 ? "both" : given.hears }),
  );
  middle.adopt(bottom, 200);
  network.channel = badChannel(given);

  for (const [index, { wait, radio, does }] of given.actions.entries()) {
    const [handset, home] = [radios[radio - 1], homes[radio - 1]];
    if (index === given.switchAfter) top.adopt(middle, 100);
    if (does === "stray") handset.sendMedia();
    else if (does === "revoke") home.handle({ in: "revoke", call });
    else if (does === "cancel") home.handle({ in: "cancel", call, ssrc: radio });
    else if (does === "emergency" || does === "normal") handset.handle({ in: "call-type", callType: does });
    else handset.handle({ in: does });
    network.run(wait);
    const { state, queue } = top.status;
    if (state === "idle" && queue.length > 0) referee.faults.push("a request waits for an idle floor");
    if (referee.waiting.size > queue.length) referee.faults.push("a request left the queue, and nobody was told");
  }

  network.run(1000);
  network.channel = () => [5];
  for (const handset of radios) handset.handle({ in: "ptt-up" });
  network.run(60_000);
  return { referee, network, radios, top };
}

describe("a call of real radios, over three servers and a bad network", { timeout: 0 }, () => {
  it("never has too many talkers, forwards nothing without a grant, and strands no queued request", () => {
    const seen = new Set<string>();
    const property = fc.property(scenario, (given) => {
      const { referee, top } = play(given);
      for (const kind of referee.seen) seen.add(kind);
      expect(referee.faults).toEqual([]);
      expect([...referee.waiting]).toEqual([]);
      expect(top.status).toMatchObject({ state: "idle", talkers: [], queue: [] });
    });
    fc.assert(property, fuzzRuns(120));
    for (const kind of ["Floor Granted, dual", "Floor Revoke", "Floor Queue Position Info", "Floor Deny"]) {
      expect([...seen]).toEqual(expect.arrayContaining([0, 1, 2].map((depth) => `${kind}, ${depth} deep`)));
    }
  });

  it("lets any radio be heard by all the others, once the network has healed", () => {
    const property = fc.property(scenario, fc.nat(PRIORITIES.length - 1), (given, chosen) => {
      const { network, radios } = play(given);
      expect(radios.map(({ radio }) => radio.state)).toEqual(radios.map(() => "has-no-permission"));
      for (const { played } of radios) played.clear();
      radios[chosen].handle({ in: "ptt-down" });
      network.run(1000);
      expect(radios.map(({ played }) => [...played])).toEqual(
        radios.map((_, index) => (index === chosen ? [] : [chosen + 1])),
      );
    });
    fc.assert(property, fuzzRuns(60));
  });

  it("has a referee that sees a packet forwarded without a grant, and a second talker", () => {
    const referee = new Referee(1);
    const granted = (ssrc: number, floorIndicator: number): FloorMessage => ({
      type: "Floor Granted",
      ackRequired: false,
      ssrc: 9,
      fields: [
        { id: 14, ssrc },
        { id: 13, floorIndicator },
      ],
    });
    referee.sent(1, granted(1, Indicator.Normal));
    referee.forwarded(2, 2);
    referee.sent(2, granted(2, Indicator.DualFloor));
    expect(referee.faults).toEqual(["2 was forwarded without a grant", "2 talkers"]);
  });
});
