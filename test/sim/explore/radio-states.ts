// The states of one radio, each kept once, and the checks that need no other radio.

import { Input, MessageType, Output, State, Status } from "../../../assembly/abi.js";
import { type Bench, type Reaction, Violation } from "./bench.js";
import type { Member } from "./casts.js";
import { type Outside, beforeCall, follow } from "./outside.js";
import { type Packet, mediaOf } from "./packet.js";

/** T206 and T207, by default. */
const TALK_LIMIT = 30_000;
/** Lets a talker count as quiet (T901) without any timer firing. */
const PAUSE = 100;
/** Close to the wrap, so that most paths cross it. */
const START = 2 ** 32 - 150;

export type Move = "press" | "release" | "accept" | "raise" | "speak" | "timer" | "pause";

export interface RadioState {
  outside: Outside;
  id: number;
  radio: number;
  memory: Uint8Array;
  moves: Move[];
  steps: Map<Move | Packet, { next: RadioState; sent: Packet[] }>;
}

export class RadioStates {
  private readonly states = new Map<string, RadioState>();
  private readonly packets = new Map<string, Packet>();

  constructor(private readonly bench: Bench) {}

  start(radio: number) {
    const member = this.bench.cast[radio]!;
    const outside = beforeCall(START, member);
    follow(outside, member, this.bench.input(radio, START, Input.CallStart));
    if (member.callType) follow(outside, member, this.bench.input(radio, START, Input.CallType, member.callType));
    return this.keep(radio, outside);
  }

  step(from: RadioState, move: Move | Packet) {
    const known = from.steps.get(move);
    if (known) return known;
    const outside = { ...from.outside };
    this.bench.restore(from.radio, from.memory);
    const reaction = this.make(from.radio, outside, move);
    // Another timer of the same millisecond goes first, and is a move of its own.
    if (reaction.status === Status.TimerFired && move !== "timer") throw new Error("a timer was left due");
    follow(outside, this.bench.cast[from.radio]!, reaction, typeof move === "string" ? undefined : move);
    checkGain(from.outside, outside, move, reaction);
    const sent = move === "speak" ? [mediaOf(from.radio)] : reaction.sent;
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
      case "raise":
        outside.callType = this.bench.cast[radio]!.raises!;
        return input(Input.CallType, outside.callType);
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
    const key = `${radio} ${Object.values(outside)} ${Buffer.from(memory)
      .toString("latin1")
      .replace(/\0{9,}/g, (run) => `\0(${run.length})`)}`;
    let state = this.states.get(key);
    if (!state) {
      const wait = this.bench.wait(radio, outside.now);
      state = {
        outside,
        id: this.states.size,
        radio,
        memory,
        moves: movesOf(this.bench.cast[radio]!, outside, wait),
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
  const heard = typeof move === "string" ? undefined : move.type;
  const accepts = before.state === State.Queued && (move === "press" || move === "accept");
  const takes = sent.some(({ type }) => type === MessageType.Taken);
  if (has && !had && !(takes || accepts || heard === MessageType.Granted)) {
    throw new Violation("a radio gains permission from nowhere");
  }
  if (had && !has && heard !== undefined && !outputs.some(({ kind }) => kind === Output.Overridden)) {
    throw new Violation("a radio yields without telling its user");
  }
}

function movesOf({ raises }: Member, { state, held, callType }: Outside, wait: number): Move[] {
  if (wait === 0) return ["timer"];
  const moves: Move[] = [held ? "release" : "press"];
  if (state === State.HasPermission) moves.push("speak");
  if (state === State.Queued && !held) moves.push("accept");
  if (raises && callType !== raises) moves.push("raise");
  if (wait < Infinity) moves.push("timer");
  if (wait > PAUSE && (state === State.HasNoPermission || state === State.Queued)) moves.push("pause");
  return moves;
}
