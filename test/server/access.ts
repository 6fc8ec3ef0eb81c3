// How long it takes to get an idle floor and to give it back, for real radios and a real server on a simulated link.

import type { ServerConfig } from "../../src/core/index.js";
import { Random } from "../../src/lab/sim/random.js";
import { type Channel, type Handset, Network } from "./network.js";

/** Each way, and for each packet alone. Times are in milliseconds. */
export interface Link {
  delay: number;
  /** The most that is added to the delay. */
  jitter?: number;
  loss?: number;
}

export interface Setup extends Link {
  /** The radios use only the standard's transitions. */
  standard?: boolean;
  /** Whether the radios hear the Floor Idle with which the server answers a join (6.3.5.2.2). */
  greets?: boolean;
  originator?: boolean;
  queueing?: boolean;
  grantDelay?: number;
  server?: ServerConfig;
}

/** A little longer than C101 transmissions of a request take. */
const PATIENCE = 3500;

export function channelOf({ delay, jitter = 0, loss = 0 }: Link, random: Random): Channel {
  return () => (random.chance(loss) ? [] : [delay + random.upTo(jitter)]);
}

/** A call that has just started, with three radios. The last may pre-empt. */
export function startCall(setup: Setup, random: Random) {
  const { standard = false, greets = true, originator = false, queueing = true } = setup;
  const network = new Network();
  const server = network.addServer({ preemptivePriority: 7, ...setup.server });
  server.grantDelay = setup.grantDelay ?? 0;
  network.channel = greets ? channelOf(setup, random) : () => [];
  const radios = [1, 1, 8].map((priority, index) => server.addRadio(index + 1, priority, { queueing }, { standard }));
  if (originator) {
    radios[0].handle({ in: "call-release" });
    radios[0].handle({ in: "call-start", onNetwork: true, originator });
  }
  network.channel = channelOf(setup, random);
  return { network, server, radios };
}

export type Call = ReturnType<typeof startCall>;

/** Frees its memory, which thousands of calls would otherwise pile up. */
export function endCall({ server, radios }: Call) {
  for (const { radio } of radios) radio.close();
  server.end();
}

/** In milliseconds, or Infinity if it never came. */
export interface Turn {
  /** From the press to the go-ahead. */
  access: number;
  /** From letting go until the server's floor is idle. A turn without a go-ahead has none. */
  release?: number;
}

export function takeTurn({ network, server }: Call, handset: Handset): Turn {
  handset.handle({ in: "ptt-down" });
  const access = network.runUntil(() => handset.radio.state === "has-permission", PATIENCE);
  network.run(500);
  handset.handle({ in: "ptt-up" });
  const release = network.runUntil(() => server.status.state === "idle", 2 * PATIENCE);
  return access === Infinity ? { access } : { access, release };
}

/** The radios of each call press at random, 0.2 to 3 s after the floor fell idle. */
export function measureTurns(setup: Setup, calls: number, turnsInCall: number, seed = 1): Turn[] {
  const random = new Random(seed);
  return Array.from({ length: calls }).flatMap(() => {
    const call = startCall(setup, random);
    const turns = Array.from({ length: turnsInCall }, () => {
      call.network.run(200 + random.upTo(2800));
      return takeTurn(call, call.radios[random.upTo(call.radios.length - 1)]);
    });
    endCall(call);
    return turns;
  });
}

/** In rising order. */
export function timesOf(turns: Turn[], kind: keyof Turn): number[] {
  return turns.flatMap((turn) => turn[kind] ?? []).sort((one, other) => (one === other ? 0 : one - other));
}

export const percentile = (times: number[], share: number) => times[Math.ceil(share * times.length) - 1];

export const shareWithin = (times: number[], limit: number) =>
  times.filter((time) => time <= limit).length / times.length;
