// The exports of build/server.wasm. A Server, a Call and a Member are each the address of memory that the host set aside.

import { CallType, Limit, MessageType, SettingLimit, Status } from "./abi";
import { NO_TIMER } from "./floor/timers";
import { Call, Server } from "./onnet/call/call";
import { Claim } from "./onnet/call/claim";
import { checkInput, expire, isIn, isRunning, takeInput, takeMessage, watchAbsentees } from "./onnet/call/dispatch";
import { Member } from "./onnet/call/member";
import { Seats } from "./onnet/call/seats";
import { DEFAULTS, DEFAULTS_SIZE, checkCallSetting, checkMemberSetting } from "./onnet/call/settings";
import {
  CallInput,
  CallSetting,
  CallState,
  ClaimIndex,
  MemberSetting,
  PolicyOutcome,
  ServerLimit,
  ServerStatus,
} from "./server-abi";
import { clearWords, copyBytes, roundUpToWord } from "./wire/bytes";
import { Message, decodeFirst } from "./wire/message";

export * from "./codec";

/** Sets up ServerLimit.Size bytes as a server whose policy has no rules. */
export function serverInit(server: Server): void {
  server.outbox.clear();
  server.policy.length = 0;
}

/**
 * Adds a rule to the policy. The three priorities are the least that match. Bit n of `callTypes` stands for CallType n,
 * and of `callKinds` for CallKind n. The participant type is copied; an empty one matches all.
 */
export function serverAddRule(
  server: Server,
  level: u32,
  outcome: PolicyOutcome,
  priority: u32,
  userPriority: u32,
  groupPriority: u32,
  callTypes: u32,
  callKinds: u32,
  participantType: usize,
  length: usize,
): i32 {
  const policy = server.policy;
  if (level >= u32(ServerLimit.Levels) || u32(outcome) > u32(PolicyOutcome.Override)) return Status.OutOfRange;
  if ((priority | userPriority | groupPriority) > u32(SettingLimit.Priority)) return Status.OutOfRange;
  if ((callTypes | callKinds) > 7 || length > usize(ServerLimit.ParticipantType)) return Status.OutOfRange;
  if (policy.length == ServerLimit.Rules) return ServerStatus.PolicyFull;
  const rule = policy.at(policy.length++);
  rule.level = u8(level);
  rule.outcome = u8(outcome);
  rule.leastPriority = u8(priority);
  rule.leastUserPriority = u8(userPriority);
  rule.leastGroupPriority = u8(groupPriority);
  rule.callTypes = u8(callTypes);
  rule.callKinds = u8(callKinds);
  rule.typeLength = u8(length);
  copyBytes(rule.participantType, participantType, length);
  return Status.Ok;
}

/** The address of the next CallOutputRecord of the server's last input, or 0. It holds until this is called again. */
export function serverOutput(server: Server): usize {
  return server.outbox.next(server.output) ? server.output : 0;
}

/** The bytes that a call needs, without its members; or Status.OutOfRange. The capacity is at least 1. */
export function callSize(queueCapacity: u32): isize {
  return queueCapacity - 1 >= u32(Limit.QueueCapacity) ? Status.OutOfRange : Call.size(queueCapacity);
}

/** Sets up a call with the default settings. It starts with CallInput.Start or CallInput.Attach. */
export function callInit(call: Call, server: Server, queueCapacity: u32, ssrc: u32): Status {
  if (callSize(queueCapacity) < 0) return Status.OutOfRange;
  clearWords(changetype<usize>(call), Call.size(0));
  copyBytes(call.settings, DEFAULTS, DEFAULTS_SIZE);
  call.server = server;
  call.ssrc = ssrc;
  call.queue.init(queueCapacity);
  return Status.Ok;
}

/** Allowed at any time. A running timer keeps its deadline. */
export function callSet(call: Call, key: CallSetting, value: u32): Status {
  const status = checkCallSetting(key, value);
  if (status == Status.Ok) store<u32>(call.settings + (key << 2), value);
  return status;
}

/** The further bytes that a call needs for 2 to ServerLimit.Talkers talkers at once; or Status.OutOfRange. */
export function seatsSize(maxTalkers: u32): isize {
  return maxTalkers < 2 || maxTalkers > u32(ServerLimit.Talkers) ? Status.OutOfRange : Seats.size(maxTalkers);
}

/** Makes a call that has not started a multi-talker call. */
export function callSetSeats(call: Call, seats: Seats, maxTalkers: u32): i32 {
  if (seatsSize(maxTalkers) < 0) return Status.OutOfRange;
  if (call.state != CallState.StartStop) return ServerStatus.WrongState;
  seats.init(maxTalkers);
  call.seats = seats;
  return Status.Ok;
}

/** The bytes that a member needs, or Status.OutOfRange. */
export function memberSize(userIdLength: usize, typeLength: usize): isize {
  if (userIdLength > usize(Limit.UserId) || typeLength > usize(ServerLimit.ParticipantType)) return Status.OutOfRange;
  return Member.textOffset + roundUpToWord(userIdLength + typeLength);
}

/** Sets up a member that has negotiated nothing, in no call. `reference` is a random number. The texts are copied. */
export function memberInit(
  member: Member,
  audioSsrc: u32,
  reference: u32,
  userId: usize,
  userIdLength: usize,
  participantType: usize,
  typeLength: usize,
): Status {
  if (memberSize(userIdLength, typeLength) < 0) return Status.OutOfRange;
  clearWords(changetype<usize>(member), Member.textOffset);
  member.reference = reference;
  member.userIdLength = u8(userIdLength);
  member.typeLength = u8(typeLength);
  copyBytes(member.userId, userId, userIdLength);
  copyBytes(member.participantType, participantType, typeLength);
  memberSet(member, MemberSetting.MaxCallType, CallType.Emergency);
  return memberSet(member, MemberSetting.AudioSsrc, audioSsrc);
}

/** Allowed at any time. A request that is granted or queued keeps its priority. */
export function memberSet(member: Member, key: MemberSetting, value: u32): Status {
  const status = checkMemberSetting(key, value);
  if (status == Status.Ok) store<u32>(member.settingAddress(key), value);
  return status;
}

/** Sets the functional alias for Floor Taken; a length of 0 removes it. The text is not copied, so keep it in place. */
export function memberSetAlias(member: Member, alias: usize, length: usize): Status {
  if (length > usize(Limit.UserId)) return Status.OutOfRange;
  member.alias = alias;
  member.aliasLength = u8(length);
  return Status.Ok;
}

/** Starts on an input. Returns true if a timer was due, and fired instead. */
function timerFires(call: Call, now: u32): bool {
  call.server.now = now;
  const timer = call.timers.expire(now);
  if (timer == NO_TIMER) return false;
  expire(call, timer);
  watchAbsentees(call);
  return true;
}

/** Returns a Status or a ServerStatus. `member` is 0 where the input has none. */
export function callInput(call: Call, now: u32, input: CallInput, member: Member | null, value: u32): i32 {
  call.outbox.clear();
  const status = checkInput(call, input, member, value);
  if (status != Status.Ok) return status;
  return timerFires(call, now) ? Status.TimerFired : takeInput(call, input, changetype<Member>(member), value);
}

/**
 * Takes the first message in what is left of a datagram from `member`. Returns how many bytes it used, which is none
 * if a timer fired instead; or a fault, if any part of the datagram is malformed.
 */
export function callReceive(call: Call, now: u32, member: Member | null, datagram: usize, length: usize): i32 {
  call.outbox.clear();
  if (!isIn(call, member)) return ServerStatus.NotMember;
  if (timerFires(call, now)) return Status.TimerFired;
  const used = decodeFirst(call.message, changetype<Message>(call.outbox.free), datagram, length);
  if (used > 0 && call.message.type != MessageType.None && isRunning(call))
    takeMessage(call, changetype<Member>(member));
  return used;
}

/** The milliseconds until the call needs a CallInput.Tick, or -1 if no timer runs. */
export function callWait(call: Call, now: u32): i32 {
  return call.timers.wait(now);
}

/** The address of the ClaimRecord for a ClaimIndex, or for a place in the queue from 0; or 0 if there is none. */
export function callClaim(call: Call, index: i32): Claim | null {
  if (index == ClaimIndex.Talker) return call.talker.holder ? call.talker : null;
  if (index == ClaimIndex.Overriding) return call.isDual ? call.overrider : null;
  const seats = call.seats;
  const place = u32(ClaimIndex.MultiTalker - index);
  if (seats && place < u32(seats.length)) return seats.at(place).user;
  return u32(index) < u32(call.queue.length) ? call.queue.at(index) : null;
}
