// A multi-talker call of real radios on a bad network, with T9, cancellations and media flow control.

import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { QueuePosition, QueuePurpose } from "../../assembly/abi.js";
import type { FloorMessage, ServerConfig } from "../../src/core/index.js";
import type { Peer } from "../../src/core/server-inputs.js";
import { flatten } from "../../src/lab/trace/flat.js";
import { loadServerCore } from "../../src/modules.js";
import { fuzzRuns } from "../support/seed.js";
import { Network, type Observer, call } from "./network.js";

/** Judges by the packets at the server's port alone. */
class Referee implements Observer {
  readonly talkers = new Map<Peer, number | undefined>();
  readonly waiting = new Set<Peer>();
  readonly faults: string[] = [];
  readonly seen = new Set<string>();

  constructor(private readonly maxTalkers: number) {}

  heard(from: Peer, { type }: FloorMessage) {
    if (type === "Floor Release") this.waiting.delete(from);
  }

  sent(to: Peer, message: FloorMessage) {
    const { type, grantedSsrc, ssrcs, queuePosition, purpose, rejectCause } = flatten(message);
    this.seen.add(`${type} ${rejectCause ?? purpose ?? ssrcs?.length ?? ""}`.trim());
    if (type === "Floor Queue Position Info" && queuePosition !== QueuePosition.NotQueued) this.waiting.add(to);
    if (type === "Floor Granted" || type === "Floor Deny" || purpose === QueuePurpose.Notification)
      this.waiting.delete(to);
    if (type === "Floor Granted") this.talkers.set(to, grantedSsrc);
    if (type === "Floor Release Multi Talker" && this.talkers.get(to) === grantedSsrc) this.talkers.delete(to);
    if (this.talkers.size > this.maxTalkers) this.faults.push(`${this.talkers.size} talkers`);
    if (type === "Floor Idle" && this.talkers.size > 0) this.faults.push("Floor Idle while someone talks");
    if (type === "Floor Taken" && `${ssrcs}` !== `${[...this.talkers.values()]}`) this.faults.push("a wrong list");
  }

  forwarded(from: Peer, ssrc: number) {
    if (this.talkers.get(from) !== ssrc) this.faults.push(`${ssrc} was forwarded without a grant`);
  }
}

const PRIORITIES = [1, 1, 3, 8, 1, 8, 2];
const PRESSES = ["ptt-down", "ptt-down", "ptt-down", "ptt-down", "ptt-up", "ptt-up", "cancel-request"] as const;
const OTHERS = ["accept-grant", "emergency", "normal", "stray", "revoke", "cancel-queued", "pause", "resume"] as const;
/** It may not talk beside others. */
const LONER = 5;

const scenario = fc.record({
  actions: fc.array(
    fc.record({
      wait: fc.oneof(fc.nat(30), fc.nat(1500)),
      radio: fc.integer({ min: 1, max: PRIORITIES.length }),
      does: fc.oneof({ weight: 2, arbitrary: fc.constantFrom(...PRESSES) }, fc.constantFrom(...OTHERS)),
    }),
    { minLength: 30, maxLength: 70 },
  ),
  loss: fc.constantFrom(0, 0.1, 0.3, 0.5),
  jitter: fc.constantFrom(0, 50, 600),
  dice: fc.noShrink(fc.integer({ min: 1, max: 2 ** 31 - 2 })),
  maxTalkers: fc.integer({ min: 2, max: 4 }),
  config: fc.record<ServerConfig>(
    {
      onPreemption: fc.constantFrom("revoke", "dual-floor"),
      ackRequired: fc.boolean(),
      queueCapacity: fc.constantFrom(1, 2, 10),
      timers: fc.constantFrom({ T2: 8000 }, { T2: 3000, T9: 5000 }),
    },
    { noNullPrototype: true },
  ),
});
type Scenario = typeof scenario extends fc.Arbitrary<infer T> ? T : never;

function play({ actions, loss, jitter, dice, maxTalkers, config }: Scenario) {
  const referee = new Referee(maxTalkers);
  const network = new Network();
  const server = network.addServer({ ...config, maxTalkers, preemptivePriority: 7 }, referee);
  const radios = PRIORITIES.map((priority, index) => {
    const joining = { queueing: index % 4 !== 1, authorised: index < 4, multiTalker: index + 1 !== LONER };
    return server.addRadio(index + 1, priority, joining, { location: { latitude: index, longitude: 0 } });
  });
  const roll = () => (dice = (dice * 48271) % (2 ** 31 - 1)) / 2 ** 31;
  network.channel = () =>
    Array.from({ length: roll() < loss ? 0 : roll() < 0.1 ? 2 : 1 }, () => 5 + Math.floor(roll() * jitter));

  for (const { wait, radio, does } of actions) {
    const handset = radios[radio - 1];
    if (does === "stray") handset.sendMedia();
    else if (does === "revoke") server.handle({ in: "revoke", call, talker: radio });
    else if (does === "pause" || does === "resume") handset.handle({ in: "media-flow", paused: does === "pause" });
    else if (does === "emergency" || does === "normal") handset.handle({ in: "call-type", callType: does });
    else handset.handle({ in: does });
    network.run(wait);
    const { talkers, queue } = server.status;
    const couldTalk = queue.some(({ member }) => member !== LONER || talkers.length === 0);
    if (talkers.length < maxTalkers && couldTalk) referee.faults.push("a request waits beside a free place");
    if ([...referee.waiting].some((peer) => !queue.some(({ member }) => member === peer))) {
      referee.faults.push("a request left the queue, and nobody was told");
    }
  }

  network.run(1000);
  network.channel = () => [5];
  for (const handset of radios) {
    handset.handle({ in: "ptt-up" });
    handset.handle({ in: "media-flow", paused: false });
  }
  network.run(60_000);
  return { referee, network, radios, server };
}

describe("a multi-talker call on a bad network", { timeout: 0 }, () => {
  it("never has too many talkers, forwards nothing without a grant, and strands no request", () => {
    const seen = new Set<string>();
    const property = fc.property(scenario, (given) => {
      const { referee, server, radios } = play(given);
      for (const kind of referee.seen) seen.add(kind);
      expect([...referee.faults, ...referee.waiting]).toEqual([]);
      expect(server.status).toMatchObject({ state: "idle", talkers: [], queue: [] });
      expect(radios.map(({ radio }) => radio.state)).toEqual(radios.map(() => "has-no-permission"));
    });
    fc.assert(property, fuzzRuns(120));
    const kinds = ["Floor Taken 4", "Floor Revoke 4", "Floor Deny 4", "Floor Deny 7", "Queued Floor Requests 2"];
    expect([...seen]).toEqual(expect.arrayContaining(kinds));
  });

  it("lets two be heard at once by all the others, once the network has healed", () => {
    const property = fc.property(scenario, (given) => {
      const { network, radios } = play(given);
      for (const { played } of radios) played.clear();
      for (const handset of radios.slice(0, 2)) handset.handle({ in: "ptt-down" });
      network.run(1000);
      const expected = radios.map((_, index) => [1, 2].filter((ssrc) => ssrc !== index + 1));
      expect(radios.map(({ played }) => [...played].sort())).toEqual(expected);
    });
    fc.assert(property, fuzzRuns(40));
  });
});

describe("the settings", async () => {
  const core = await loadServerCore();

  it("refuse what a multi-talker call cannot do", () => {
    const server = core.createServer({ maxTalkers: 2 });
    expect(() => server.handle(0, { in: "call-start", call, audioCutIn: true })).toThrow('both "audioCutIn" and');
    server.handle(0, { in: "call-start", call });
    const joining = { in: "join", call, ssrc: 1, userId: "a", nonControlling: true } as const;
    expect(() => server.handle(0, joining)).toThrow("no non-controlling function");
    expect(() => server.handle(0, { in: "switch", call, upstream: {} })).toThrow("no non-controlling function");
  });

  it("give a member an alias, and take it away", () => {
    const server = core.createServer();
    server.handle(0, { in: "call-start", call });
    server.handle(0, { in: "join", call, ssrc: 1, userId: "a", implicitRequest: true, functionalAlias: "driver" });
    const greeting = (ssrc: number) => {
      const [{ datagram }] = server.handle(0, { in: "join", call, ssrc, userId: "b" }).events as {
        datagram: Uint8Array;
      }[];
      return flatten(core.decode(datagram)[0]).functionalAlias;
    };
    expect(greeting(2)).toBe("driver");
    server.handle(0, { in: "update", call, ssrc: 1, functionalAlias: "" });
    expect(greeting(3)).toBeUndefined();
  });
});
