// A radio as seen from outside, and the rule for refusals, which holds for each of its inputs.

import { CallType, MessageType, Output, State } from "../../../assembly/abi.js";
import { type Reaction, Violation } from "./bench.js";
import type { Member } from "./casts.js";
import { type Packet, callTypeIn, rankOf } from "./packet.js";

/** What the radio's user and speaker have been told, what the user does, and what the radio has heard. */
export interface Outside {
  state: State;
  /** Each radio has a clock of its own, so the timers of different radios fire in any order. */
  now: number;
  held: boolean;
  callType: CallType;
  playing: number;
  /** The SSRC that the user was told, and the radio that the user ID named. */
  talker: number;
  talkerName: number | undefined;
  talkerCallType: CallType;
  goAheadAt: number | undefined;
  /** It gave way to a rival's answer, and its button is still down. */
  yielded: boolean;
  /** A grant waits for its user. */
  isOffered: boolean;
  /** When it last heard another talker, while it talks itself. */
  rivalHeardAt: number | undefined;
  /** For each radio, the rank in its last Floor Request or Floor Taken to arrive, until it gives the floor up. */
  shown: readonly number[];
}

export function beforeCall(now: number, { callType = CallType.Normal }: Member): Outside {
  const told = { playing: 0, talker: 0, talkerName: undefined, talkerCallType: CallType.Normal, goAheadAt: undefined };
  return {
    state: State.StartStop,
    now,
    held: false,
    callType,
    ...told,
    yielded: false,
    isOffered: false,
    rivalHeardAt: undefined,
    shown: [0, 0, 0],
  };
}

function noteRank(outside: Outside, { from, type, rank }: Packet) {
  if (type === MessageType.Request || type === MessageType.Taken) outside.shown = outside.shown.with(from, rank);
  if (type === MessageType.Release || type === MessageType.Granted) outside.shown = outside.shown.with(from, 0);
}

/** A radio that holds a queue may tell anyone their place in it. A witness may not answer even an urgent radio's probe. */
function checkRefusals({ state, callType, shown }: Outside, member: Member, sent: Packet[], heard?: Packet) {
  const isTalking = state === State.HasPermission;
  if (heard?.type === MessageType.QueuePositionRequest && (isTalking || state === State.PendingGranted)) return;
  for (const { type, user } of sent) {
    if (type !== MessageType.Deny && type !== MessageType.QueuePositionInfo) continue;
    const refused = shown[user!]!;
    if (callTypeIn(refused) === CallType.Normal) continue;
    if (!isTalking) throw new Violation("a radio that is not talking refuses an urgent request");
    if (rankOf(callType, member.priority) < refused) throw new Violation("a lower talker refuses an urgent request");
  }
}

/** Brings `outside` up to date with one call of the core, in which the radio may have `heard` a packet. */
export function follow(outside: Outside, member: Member, { outputs, sent }: Reaction, heard?: Packet) {
  if (heard) noteRank(outside, heard);
  const isTalk = heard?.type === MessageType.None || heard?.type === MessageType.Taken;
  if (isTalk && outside.state === State.HasPermission && !member.standard) outside.rivalHeardAt = outside.now;
  if (!outputs.length) return;
  if (!member.standard) checkRefusals(outside, member, sent, heard);
  for (const { kind, value, name } of outputs) {
    if (kind === Output.State) [outside.state, outside.isOffered, outside.rivalHeardAt] = [value, false, undefined];
    // After T230 of silence, what a radio once showed says nothing of its next turn.
    if (kind === Output.Inactive) outside.shown = [0, 0, 0];
    if (kind === Output.GrantOffered) outside.isOffered = true;
    if (kind === Output.Play) outside.playing = value;
    if (kind === Output.StopPlaying) outside.playing = 0;
    if (kind === Output.Talker) [outside.talker, outside.talkerName] = [value, name];
    if (kind === Output.TalkerCallType) outside.talkerCallType = value;
    if (kind === Output.TalkerFinished) {
      [outside.talker, outside.talkerName, outside.talkerCallType] = [0, undefined, CallType.Normal];
    }
    if (kind === Output.GoAhead) [outside.goAheadAt, outside.yielded] = [outside.now, false];
    if (kind === Output.StopTransmitting) outside.goAheadAt = undefined;
  }
  if (outputs[0]!.kind === Output.Overridden) outside.yielded = outside.held && outside.state !== State.PendingGranted;
}
