// The states of one radio, each kept once, and the checks that need no other radio.

import { CallType, Input, MessageType, Output, State, Status } from "../../../assembly/abi.js";
import { type Bench, type Packet, type Reaction, Violation } from "./bench.js";

/** T206 and T207, by default. */
const TALK_LIMIT = 30_000;
/** Lets a talker count as quiet (T901) without any timer firing. */
const PAUSE = 100;
/** Close to the wrap, so that most paths cross it. */
const START = 2 ** 32 - 150;

export type Move = "press" | "release" | "accept" | "emergency" | "speak" | "timer" | "pause";

/** What the radio's user and speaker have been told, and what the user does. */
export interface Outside {
  state: State;
  /** Each radio has a clock of its own, so the timers of different radios fire in any order. */
  now: number;
  held: boolean;
  emergency: boolean;
  playing: number;
  goAheadAt: number | undefined;
  /** It gave way to a rival's answer, and its button is still down. */
  yielded: boolean;
}

export interface RadioState extends Outside {
  id: number;
  radio: number;
  memory: Uint8Array;
  moves: Move[];
  steps: Map<Move | Packet, { next: RadioState; sent: Packet[] }>;
}

export const typeOf = ({ datagram }: Packet) => (datagram ? datagram[0]! & 0x0f : MessageType.None);

export function follow(outside: Outside, { outputs }: Reaction) {
  for (const { kind, value } of outputs) {
    if (kind === Output.State) outside.state = value;
    if (kind === Output.Play) outside.playing = value;
    if (kind === Output.StopPlaying) outside.playing = 0;
    if (kind === Output.GoAhead) [outside.goAheadAt, outside.yielded] = [outside.now, false];
    if (kind === Output.StopTransmitting) outside.goAheadAt = undefined;
  }
  if (outputs[0]?.kind === Output.Overridden) outside.yielded = outside.held && outside.state !== State.PendingGranted;
}

export function outsideOf({ state, now, held, emergency, playing, goAheadAt, yielded }: Outside): Outside {
  return { state, now, held, emergency, playing, goAheadAt, yielded };
}

export class RadioStates {
  private readonly states = new Map<string, RadioState>();
  private readonly packets = new Map<string, Packet>();

  constructor(private readonly bench: Bench) {}

  start(radio: number) {
    const idle = { state: State.StartStop, held: false, emergency: false, playing: 0, yielded: false };
    const outside = { ...idle, now: START, goAheadAt: undefined };
    follow(outside, this.bench.input(radio, START, Input.CallStart));
    return this.keep(radio, outside);
  }

  step(from: RadioState, move: Move | Packet) {
    const known = from.steps.get(move);
    if (known) return known;
    const outside = outsideOf(from);
    this.bench.restore(from.radio, from.memory);
    const reaction = this.make(from.radio, outside, move);
    // Another timer of the same millisecond goes first, and is a move of its own.
    if (reaction.status === Status.TimerFired && move !== "timer") throw new Error("a timer was left due");
    follow(outside, reaction);
    checkGain(from, outside, move, reaction);
    const sent = move === "speak" ? [{ from: from.radio }] : reaction.sent;
    const step = { next: this.keep(from.radio, outside), sent: sent.map((packet) => this.unique(packet)) };
    from.steps.set(move, step);
    return step;
  }

  private make(radio: number, outside: Outside, move: Move | Packet) {
    const input = (kind: Input, value?: number) => this.bench.input(radio, outside.now, kind, value);
    switch (move) {
      case "press":
      case "release":
        [outside.held, outside.yielded] = [move === "press", false];
        return input(outside.held ? Input.PttDown : Input.PttUp);
      case "accept":
        return input(Input.AcceptGrant);
      case "emergency":
        outside.emergency = true;
        return input(Input.CallType, CallType.Emergency);
      case "speak":
        return input(Input.MediaSent);
      case "timer":
      case "pause":
        outside.now += move === "pause" ? PAUSE : this.bench.wait(radio, outside.now);
        return input(Input.Tick);
      default:
        return this.bench.hear(radio, outside.now, move);
    }
  }

  private keep(radio: number, outside: Outside) {
    const memory = this.bench.snapshot(radio);
    const key = `${radio} ${Object.values(outsideOf(outside))} ${Buffer.from(memory)
      .toString("latin1")
      .replace(/\0{9,}/g, (run) => `\0(${run.length})`)}`;
    let state = this.states.get(key);
    if (!state) {
      const wait = this.bench.wait(radio, outside.now);
      state = {
        ...outside,
        id: this.states.size,
        radio,
        memory,
        moves: movesOf(radio, outside, wait),
        steps: new Map(),
      };
      this.check(radio, outside, wait);
      this.states.set(key, state);
    }
    return state;
  }

  private check(radio: number, { state, now, goAheadAt }: Outside, wait: number) {
    const mayTalk = goAheadAt !== undefined;
    if (mayTalk && !this.bench.cast[radio]!.standard && now + wait > goAheadAt + TALK_LIMIT) {
      throw new Violation("a radio keeps permission past the time limit");
    }
    if (wait === 0) return;
    const sends = this.bench.input(radio, now, Input.MediaSent).status === Status.Ok;
    if (sends !== mayTalk || mayTalk !== (state === State.HasPermission)) {
      throw new Violation(sends ? "a radio transmits without permission" : "the go-ahead disagrees with the state");
    }
  }

  private unique(packet: Packet) {
    const key = `${packet.from} ${packet.datagram}`;
    if (!this.packets.has(key)) this.packets.set(key, packet);
    return this.packets.get(key)!;
  }
}

/** Permission comes with a Floor Taken, a Floor Granted, or the acceptance of one. It never just lapses to a rival. */
function checkGain(before: Outside, after: Outside, move: Move | Packet, { outputs, sent }: Reaction) {
  const [had, has] = [before.state === State.HasPermission, after.state === State.HasPermission];
  const heard = typeof move === "string" ? undefined : typeOf(move);
  const accepts = before.state === State.Queued && (move === "press" || move === "accept");
  const takes = sent.some((packet) => typeOf(packet) === MessageType.Taken);
  if (has && !had && !(takes || accepts || heard === MessageType.Granted)) {
    throw new Violation("a radio gains permission from nowhere");
  }
  if (had && !has && heard !== undefined && !outputs.some(({ kind }) => kind === Output.Overridden)) {
    throw new Violation("a radio yields without telling its user");
  }
}

function movesOf(radio: number, { state, held, emergency }: Outside, wait: number): Move[] {
  if (wait === 0) return ["timer"];
  const moves: Move[] = [held ? "release" : "press"];
  if (state === State.HasPermission) moves.push("speak");
  if (state === State.Queued && !held) moves.push("accept");
  if (radio === 0 && !emergency) moves.push("emergency");
  if (wait < Infinity) moves.push("timer");
  if (wait > PAUSE && (state === State.HasNoPermission || state === State.Queued)) moves.push("pause");
  return moves;
}
