// Call control, and the choice between the floor control server and the non-controlling function.

import { CallType, FieldId, MessageType, RevokeCause, Status } from "../../abi";
import {
  CallInput,
  CallOutput,
  CallSetting,
  CallState,
  MemberFlag,
  MemberSetting,
  ServerStatus,
} from "../../server-abi";
import { clientLeaves, hearClient, relayMedia, revokeSeat } from "../noncontrolling/clients";
import { releaseFor } from "../noncontrolling/relay";
import { attach, handOverNext, hearServer } from "../noncontrolling/upstream";
import { notifyCancelled, notifyNext } from "../server/cancellation";
import { hold, joinRequesting, leave, proceed, revoke } from "../server/control";
import { expireDual } from "../server/dual";
import { enterIdle, expireGeneral } from "../server/general";
import { arrange, expireSeats } from "../server/multi-talker";
import { hearMedia, hearMessage } from "../server/participant";
import { Call } from "./call";
import { Claim } from "./claim";
import { expireMediaT8, noteMessage } from "./intruders";
import { hearMediaFlow } from "./media-flow";
import { Member } from "./member";
import { sendFloorState } from "./messages";
import { hasMalformed, readImplicitRequest, readSender } from "./request";
import { Timer } from "./settings";

export function isRunning(call: Call): bool {
  return call.state != CallState.StartStop && call.state != CallState.Releasing;
}

export function isIn(call: Call, member: Member | null): bool {
  return member != null && member.call == changetype<usize>(call);
}

export function expire(call: Call, timer: Timer): void {
  if (timer == Timer.MediaT8) return expireMediaT8(call);
  if (timer == Timer.HandOver) return handOverNext(call);
  if (timer == Timer.Notify) return notifyNext(call);
  const seats = call.seats;
  if (seats && timer == Timer.Seats) return expireSeats(call, seats);
  if (seats && timer == Timer.Arrange) return arrange(call, seats);
  if (timer == Timer.Invite && call.has(CallSetting.HasAbsentees)) call.tell(CallOutput.Invite, null, 0);
  expireGeneral(call, timer);
  expireDual(call, timer);
}

/** Keeps the timer going for as long as someone is absent. */
export function watchAbsentees(call: Call): void {
  if (!call.has(CallSetting.HasAbsentees) || !isRunning(call)) call.timers.stop(Timer.Invite);
  else if (!call.timers.isRunning(Timer.Invite)) call.start(Timer.Invite);
}

function dispatch(call: Call): void {
  if (call.upstream) hearClient(call);
  else hearMessage(call);
}

export function takeMessage(call: Call, member: Member): void {
  // Between servers Track Info is not optional: without it the message would count for the wrong user, or for all.
  const isServer = member == call.upstream || member.is(MemberFlag.NonControlling);
  if (isServer && hasMalformed(call.message, FieldId.TrackInfo)) return;
  if (member == call.upstream) return hearServer(call, member);
  readSender(call, member);
  if (call.message.type == MessageType.MediaFlowControl) return hearMediaFlow(call, call.asker);
  noteMessage(call, member);
  dispatch(call);
}

/** 6.3.4.6.2, 6.3.6.4.2 */
function release(call: Call): void {
  if (!call.isDual) call.overrider.holder = null;
  call.unseat(call.overrider);
  call.unseat(call.talker);
  const seats = call.seats;
  while (seats && seats.length) call.unseat(seats.at(--seats.length).user);
  call.queue.length = 0;
  call.timers.running = 0;
  call.enter(CallState.Releasing);
}

function admit(call: Call, member: Member): void {
  member.call = changetype<usize>(call);
  member.awaited = MessageType.None;
  member.acksToPass = member.revokeCause = 0;
  member.hasReleased = member.talkedTooLong = member.isPaused = false;
  member.releasedAt = call.now;
}

/** 6.3.5.2.2, 6.5.5.2.2 */
function join(call: Call, member: Member, requests: bool, callType: CallType): void {
  admit(call, member);
  call.add(member);
  const isListenedTo = call.has(CallSetting.AmbientListening) && member.is(MemberFlag.ListenedTo);
  if (!requests && !isListenedTo) {
    call.asker.reset(member, 0);
    return sendFloorState(call, call.asker);
  }
  readImplicitRequest(call, member, callType);
  if (call.upstream) hearClient(call);
  else joinRequesting(call, call.asker);
}

function part(call: Call, member: Member): void {
  member.call = 0;
  call.remove(member);
  if (call.upstream) clientLeaves(call, member);
  call.queue.dropMember(member);
  if (!call.upstream) leave(call, member);
}

function reportPreEmption(call: Call, member: Member): void {
  const ssrc = member.setting(MemberSetting.AudioSsrc);
  if (call.talker.holder) call.tell(CallOutput.ReceiverPreEmpted, call.talker.holder, ssrc);
  if (call.isDual) call.tell(CallOutput.ReceiverPreEmpted, call.overrider.holder, ssrc);
  const seats = call.seats;
  for (let index = 0; seats && index < seats.length; index++) {
    call.tell(CallOutput.ReceiverPreEmpted, seats.at(index).user.holder, ssrc);
  }
  if (call.has(CallSetting.ReleaseOnPreEmption)) release(call);
}

function cancel(call: Call, member: Member): bool {
  const index = call.queue.findMember(member);
  if (index < 0) return false;
  notifyCancelled(call, call.queue.at(index), null);
  if (call.upstream) releaseFor(call, call.queue.at(index));
  call.queue.remove(index);
  return true;
}

function revokeClient(call: Call, seat: Claim, ssrc: u32): bool {
  return (ssrc == 0 || ssrc == seat.audioSsrc) && revokeSeat(call, seat, RevokeCause.ByAnotherClient);
}

function revokeAny(call: Call, ssrc: u32): bool {
  if (!call.upstream) return revoke(call, ssrc);
  const overrider = revokeClient(call, call.overrider, ssrc);
  return revokeClient(call, call.talker, ssrc) || overrider;
}

/** Status.Ok, or why the input cannot be taken in this state. */
export function checkInput(call: Call, input: CallInput, member: Member | null, value: u32): i32 {
  if (u32(input) > u32(CallInput.Media)) return Status.UnknownInput;
  const hasCallType = input == CallInput.JoinRequesting || input == CallInput.Request;
  if (hasCallType && value > u32(CallType.Emergency)) return Status.OutOfRange;
  switch (input) {
    case CallInput.Tick:
    case CallInput.Release:
      return Status.Ok;
    case CallInput.Start:
      return call.state == CallState.StartStop ? Status.Ok : ServerStatus.WrongState;
    case CallInput.Hold:
    case CallInput.Proceed:
      return call.upstream || call.state == CallState.Releasing ? ServerStatus.WrongState : Status.Ok;
    case CallInput.Attach:
      if (!member) return ServerStatus.NotMember;
      if (member.call) return ServerStatus.Duplicate;
      return call.upstream || call.seats || call.state == CallState.Releasing ? ServerStatus.WrongState : Status.Ok;
    case CallInput.Join:
    case CallInput.JoinRequesting:
      if (!member) return ServerStatus.NotMember;
      if (member.call || call.find(member.reference)) return ServerStatus.Duplicate;
      if (call.seats && member.is(MemberFlag.NonControlling)) return ServerStatus.WrongState;
      return isRunning(call) ? Status.Ok : ServerStatus.WrongState;
    case CallInput.Revoke:
      if (!member) return Status.Ok;
      if (!isIn(call, member)) return ServerStatus.NotMember;
      return member.is(MemberFlag.Authorised) ? Status.Ok : ServerStatus.NotAuthorised;
  }
  if (!isIn(call, member) || (member == call.upstream && input != CallInput.Media)) return ServerStatus.NotMember;
  return input == CallInput.Request && !isRunning(call) ? ServerStatus.WrongState : Status.Ok;
}

/** Takes an input that checkInput has passed. */
export function takeInput(call: Call, input: CallInput, member: Member, value: u32): i32 {
  switch (input) {
    case CallInput.Media:
      if (!isRunning(call)) return Status.Muted;
      return (call.upstream ? relayMedia(call, member, value) : hearMedia(call, member, value))
        ? Status.Ok
        : Status.Muted;
    case CallInput.Cancel:
      return cancel(call, member) ? Status.Ok : ServerStatus.WrongState;
    case CallInput.Revoke:
      return revokeAny(call, value) ? Status.Ok : ServerStatus.WrongState;
    case CallInput.Start:
      enterIdle(call); // 6.3.4.2.2
      break;
    case CallInput.Attach:
      admit(call, member);
      attach(call, member);
      break;
    case CallInput.Release:
      release(call);
      break;
    case CallInput.Hold:
      hold(call);
      break;
    case CallInput.Proceed:
      proceed(call);
      break;
    case CallInput.Join:
    case CallInput.JoinRequesting:
      join(call, member, input == CallInput.JoinRequesting, input == CallInput.Join ? CallType.Normal : value);
      break;
    case CallInput.Leave:
    case CallInput.PreEmpted:
      part(call, member);
      if (input == CallInput.PreEmpted) reportPreEmption(call, member);
      break;
    case CallInput.Request:
      readImplicitRequest(call, member, value);
      dispatch(call);
      break;
  }
  watchAbsentees(call);
  return Status.Ok;
}
