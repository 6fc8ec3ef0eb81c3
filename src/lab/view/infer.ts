// Guesses the states of the parties that kept no trace, as if every message arrived.

import { Indicator, QueuePosition } from "../../../assembly/abi.js";
import type { Party, Recording, Sent } from "./recording.js";
import { isFromWitness, roleOf } from "./roles.js";

/** T203 and T1: how long others believe in a radio that has gone quiet. */
const PATIENCE_MS = 4000;
const HOLDING = ["pending-granted", "has-permission"];
const EXPIRING = ["pending-request", ...HOLDING];

class Guess {
  /** The parties that are not just listening, and when each last showed it. */
  private readonly active = new Map<Party, { state: string; since: number }>();
  private readonly onNetwork = new Set<Party>();
  private readonly guessed: Party[];

  constructor(private readonly recording: Recording) {
    this.guessed = recording.parties.filter((party) => party.changes.length === 0);
    for (const { from, to } of recording.sent) {
      if (from.isServer) for (const party of to.keys()) this.onNetwork.add(party);
    }
  }

  message(sent: Sent): void {
    const { time, from, flat } = sent;
    const role = roleOf(sent);
    // A talker goes on whatever a witness says, unless its Floor Release shows otherwise.
    const addressees = this.recording
      .addressees(sent)
      .filter((party) => !(isFromWitness(role) && this.stateOf(party) === "has-permission"));
    const each = (state?: string): void => addressees.forEach((party) => this.set(party, time, state));
    switch (flat.type) {
      case "Floor Request":
        if (role === "challenge") this.begin(from, time);
        else if (this.stateOf(from) !== "has-permission") this.set(from, time, "pending-request");
        break;
      case "Floor Granted":
        if (!from.isServer) this.set(from, time, "pending-granted");
        for (const party of addressees) {
          // A queued radio has yet to accept, which its speech will show.
          if (this.stateOf(party) !== "queued" || party.speech.length === 0) this.begin(party, time);
        }
        break;
      case "Floor Taken":
        if (!from.isServer) this.begin(from, time);
        else if (!((flat.floorIndicator ?? 0) & Indicator.DualFloor)) this.endTurn(addressees, time);
        break;
      case "Floor Idle":
        this.endTurn(addressees, time);
        break;
      case "Floor Queue Position Info":
        each(flat.queuePosition === QueuePosition.NotQueued ? undefined : "queued");
        break;
      case "Floor Deny":
        each();
        break;
      case "Floor Release":
        if (role !== "not-talking") this.set(from, time);
    }
  }

  /** On the network, speech without a grant gives no permission. */
  speech(party: Party, from: number, to: number): void {
    const state = this.stateOf(party);
    if (!this.onNetwork.has(party) || state === "queued" || state === "has-permission") this.begin(party, from, to);
  }

  /** Ends the states that nothing has confirmed for too long. */
  expire(now: number): void {
    const overdue = [...this.active].filter(([party, { state, since }]) => {
      const isSilentCapture = state === "has-permission" && party.speech.length === 0;
      return EXPIRING.includes(state) && !isSilentCapture && since + PATIENCE_MS < now;
    });
    for (const [party, { since }] of overdue) {
      this.active.delete(party);
      this.publish(since);
    }
  }

  publish(time: number): void {
    const talkers = [...this.active].filter(([, { state }]) => HOLDING.includes(state)).map(([party]) => party);
    for (const party of this.guessed) {
      const isTaken = talkers.some((talker) => party.isServer || talker.call === party.call);
      const listening = isTaken || this.onNetwork.has(party) ? "has-no-permission" : "silence";
      const state = party.isServer ? (isTaken ? "floor-taken" : "floor-idle") : (this.stateOf(party) ?? listening);
      party.enter(Math.max(time, party.changes.at(-1)?.time ?? time), state);
    }
  }

  private stateOf(party: Party): string | undefined {
    return this.active.get(party)?.state;
  }

  private set(party: Party, since: number, state?: string): void {
    if (state) this.active.set(party, { state, since });
    else this.active.delete(party);
  }

  private begin(talker: Party, time: number, until: number = time): void {
    for (const [party, { state }] of this.active) {
      if (state === "pending-granted" && party.call === talker.call) this.set(party, time);
    }
    this.set(talker, Math.max(until, this.active.get(talker)?.since ?? until), "has-permission");
  }

  private endTurn(parties: Party[], time: number): void {
    for (const party of parties) if (this.stateOf(party) === "has-permission") this.set(party, time);
  }
}

/** Fills in `changes` where there are none, and returns those parties. */
export function inferStates(recording: Recording, start: number, end: number): Set<Party> {
  const inferred = new Set(recording.parties.filter((party) => party.changes.length === 0));
  if (inferred.size === 0) return inferred;
  const guess = new Guess(recording);
  const steps = [
    ...recording.sent.map((sent) => ({ time: sent.time, take: () => guess.message(sent) })),
    ...recording.parties.flatMap((party) =>
      party.speech.map(([time, to]) => ({ time, take: () => guess.speech(party, time, to) })),
    ),
  ];
  guess.publish(start);
  for (const { time, take } of steps.sort((a, b) => a.time - b.time)) {
    guess.expire(time);
    take();
    guess.publish(time);
  }
  guess.expire(end);
  return inferred;
}
