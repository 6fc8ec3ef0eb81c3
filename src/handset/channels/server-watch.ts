// Finds out whether the server can be reached, with messages that the standard has it answer and that change nothing.

import type { FloorMessage, FloorMessageType } from "../../core/codec.js";
import type { RadioState } from "../../core/radio-events.js";
import { Alarm, type Clock } from "../clock.js";
import { type Holder, Tenure } from "./tenure.js";

/**
 * Idle: a Floor Release that asks for a Floor Ack (6.3.5.3.7, 6.3.5.4.5).
 * Talking: the Floor Request again, which brings the Floor Granted again (6.3.4.4.8).
 */
export type Probe = "idle" | "talking";
const ANSWERS: Record<Probe, FloorMessageType> = { idle: "Floor Ack", talking: "Floor Granted" };
const ANSWERS_TO_A_PRESS: FloorMessageType[] = ["Floor Granted", "Floor Deny", "Floor Queue Position Info"];

/** With the 120 ms that a direct floor takes, a press has its answer within 1.5 s. */
const PRESS_PATIENCE_MS = 1200;
const TALKING_INTERVAL_MS = 1000;
/** Until the server has answered one, a turn's first probe comes early, but after its first speech. */
const FIRST_TALKING_MS = 500;
const LOST_INTERVAL_MS = 2000;
const RETURNING_INTERVAL_MS = 1000;
const TRIES = 5;
const RETRY_MS = 300;
const UNANSWERED: Record<Probe, string> = {
  idle: "the server has not answered yet; it is out of reach or ignores checks, and a press will show which",
  talking: "the server does not confirm this turn; it is out of reach or ignores checks",
};
/** How many probes in a row a lost server must answer: more if it was lost soon after its last return. */
const PROOF = { steady: 4, flapping: 10 };
const FLAPPING_MS = 60_000;
/** A lost server that may be ignoring probes gets a real request, after this many of them. */
const PROBES_PER_KNOCK = 4;

export interface Watched {
  decode(datagram: Uint8Array): FloorMessage[];
  /** The time between probes while idle. With 0, only a lost server is probed. */
  intervalMs(): number;
  /** The radio must send nothing, and end no turn, beyond what the standard has it do. */
  keepsToStandard(): boolean;
  holder(): Holder;
  /** False while its port for speech is known to be closed. */
  takesSpeech(): boolean;
  alert(message: string): void;
  /** Undefined while the radio is not in a call on the server. */
  state(): RadioState | undefined;
  hearsTalker(): boolean;
  /** There is a direct group to go to, and so reason to give up early and to come back with care. */
  hasFallback(): boolean;
  send(probe: Probe): void;
  /** Asks for the floor and withdraws the request, which any server answers. */
  knock(): void;
  askQueuePosition(): void;
  lookUpAgain(): void;
}

export class ServerWatch {
  /** Why the server counts as lost. */
  fault: string | undefined;
  readonly tenure = new Tenure();
  private readonly alarm: Alarm;
  /** Silence proves something only of a server that has answered such a probe before. */
  private readonly answered = new Set<Probe>();
  /** Those that have had their tries, and have never been answered. */
  private readonly ignored = new Set<Probe>();
  /** When the server was given up for ignoring a kind of probe that it has never answered. */
  private presumedLostAt = -Infinity;
  private hasBeenHeard = false;
  private asked: Probe | undefined;
  private tries = 0;
  private probesWhileLost = 0;
  private answersInARow = 0;
  private answersNeeded = PROOF.steady;
  private returnedAt = -Infinity;

  constructor(
    private readonly clock: Clock,
    private readonly server: Watched,
  ) {
    this.alarm = new Alarm(clock);
  }

  get isSilent(): boolean {
    return this.ignored.has("idle") && !this.hasBeenHeard && !this.fault && this.server.state() !== undefined;
  }

  /** Call when the call on the server starts or ends, and when its state changes. */
  restart(): void {
    const state = this.server.state();
    [this.asked, this.tries] = [undefined, 0];
    this.tenure.restart(this.clock.now());
    if (state === undefined) {
      this.fault = undefined;
      this.alarm.close();
    } else if (state === "has-permission") {
      this.probeIn(this.answered.has("talking") ? this.interval() : FIRST_TALKING_MS);
    } else if (state !== "pending-request") {
      this.probeIn(this.answered.size === 0 && !this.hasBeenHeard ? 0 : this.interval());
    } else if (this.server.hasFallback()) {
      this.alarm.set(PRESS_PATIENCE_MS, () => this.lose("the server did not answer a press"));
    } else {
      this.alarm.close();
    }
  }

  /** Call before the core takes the datagram, so that a go-ahead never comes from a server that counts as lost. */
  hear(datagram: Uint8Array): void {
    for (const message of this.server.decode(datagram)) {
      const { type } = message;
      this.hasBeenHeard = true;
      this.followFloor(message);
      if (this.clock.now() - this.presumedLostAt < TALKING_INTERVAL_MS) this.acquit();
      if (this.asked && type === ANSWERS[this.asked]) this.countAnswer(this.asked);
      else if (this.provesReturn(type)) this.restore();
    }
  }

  lose(cause: string): void {
    if (this.server.state() === undefined) return;
    this.answersInARow = 0;
    if (this.fault) return;
    this.fault = cause;
    this.answersNeeded = this.clock.now() - this.returnedAt < FLAPPING_MS ? PROOF.flapping : PROOF.steady;
    this.server.lookUpAgain();
    this.probeIn(LOST_INTERVAL_MS);
  }

  close(): void {
    this.alarm.close();
  }

  /** If early news was true after all, the server repeats it (T7) or revokes. A probe before that would win the floor. */
  private followFloor(message: FloorMessage): void {
    const hasFloor = this.server.state() === "has-permission" && !this.server.keepsToStandard();
    const isInDoubt = this.tenure.hear(message, hasFloor ? this.server.holder() : undefined, this.clock.now());
    if (isInDoubt) this.probeIn(2 * TALKING_INTERVAL_MS + RETRY_MS);
  }

  /** It has answered the release at once, so it was there all along. A later answer to such a probe still counts. */
  private acquit(): void {
    this.presumedLostAt = -Infinity;
    this.ignored.add("talking");
    this.fault = undefined;
  }

  /** That the server is heard does not show that it hears us. Only if it ignores probes must that do. */
  private provesReturn(type: FloorMessageType): boolean {
    const answersPress = this.server.state() === "pending-request" && ANSWERS_TO_A_PRESS.includes(type);
    return answersPress || !this.answered.has("idle");
  }

  private restore(): void {
    if (!this.server.takesSpeech()) return;
    if (this.fault) this.returnedAt = this.clock.now();
    this.fault = undefined;
  }

  private countAnswer(probe: Probe): void {
    this.answered.add(probe);
    this.asked = undefined;
    if (++this.answersInARow >= this.answersNeeded || !this.server.hasFallback()) this.restore();
    this.probeIn(this.interval());
  }

  private interval(): number {
    if (this.fault) return this.answersInARow > 0 ? RETURNING_INTERVAL_MS : LOST_INTERVAL_MS;
    return this.server.state() === "has-permission" ? TALKING_INTERVAL_MS : this.server.intervalMs();
  }

  private probeIn(delayMs: number): void {
    this.tries = 0;
    const isWanted = this.fault || this.server.intervalMs() > 0;
    if (isWanted && !this.server.keepsToStandard()) this.alarm.set(delayMs, () => this.probe());
    else this.alarm.close();
  }

  /** A talker who is heard shows that the server lives, and an answer would only announce that talker again. */
  private chooseProbe(): Probe | undefined {
    const state = this.server.state();
    if (state === "has-permission") return "talking";
    return state === "has-no-permission" && (this.fault || !this.server.hearsTalker()) ? "idle" : undefined;
  }

  private probe(): void {
    const probe = this.chooseProbe();
    if (this.fault && this.answersInARow === 0) this.server.lookUpAgain();
    if (probe && this.tries < TRIES) return this.send(probe);
    if (probe) this.judgeSilence(probe);
    else if (this.isStrandedInQueue()) this.server.askQueuePosition();
    this.probeIn(this.interval());
  }

  /** No other probe is harmless to a talker. So a server that answers idle ones is presumed to answer these, too. */
  private judgeSilence(probe: Probe): void {
    const isPresumed = !this.answered.has(probe) && this.answered.has("idle");
    if (isPresumed) this.presumedLostAt = this.clock.now();
    if (isPresumed || this.answered.has(probe)) return this.lose("the server has stopped answering");
    this.ignored.add(probe);
    if (probe === "talking" || !this.hasBeenHeard) this.server.alert(UNANSWERED[probe]);
  }

  private isOnTrial(probe: Probe): boolean {
    return !this.fault && !this.ignored.has(probe) && (probe === "talking" || !this.hasBeenHeard);
  }

  private send(probe: Probe): void {
    this.asked = probe;
    this.tries++;
    const expectsAnswer = this.answered.has(probe) && (!this.fault || this.answersInARow > 0);
    if (expectsAnswer || this.isOnTrial(probe)) this.alarm.set(RETRY_MS, () => this.probe());
    else if (this.isTimeToKnock(probe)) this.alarm.set(RETRY_MS, () => this.knock());
    else this.probeIn(this.interval());
    this.server.send(probe);
  }

  private isTimeToKnock(probe: Probe): boolean {
    const mayIgnoreProbes = probe === "idle" && !this.answered.has(probe);
    if (!this.fault || !mayIgnoreProbes || !this.server.hasFallback()) return false;
    return ++this.probesWhileLost % PROBES_PER_KNOCK === 0;
  }

  private knock(): void {
    this.probeIn(this.interval());
    this.server.knock();
  }

  /** A Floor Release would cost our place. The core asks instead, and reports "no answer" after T104. */
  private isStrandedInQueue(): boolean {
    return this.server.state() === "queued" && !this.server.hearsTalker() && this.answered.has("idle");
  }
}
