// What call control asks of the floor control server.

import { RevokeCause } from "../../abi";
import { CallSetting, CallState, PolicyOutcome } from "../../server-abi";
import { Call } from "../call/call";
import { Claim } from "../call/claim";
import { Member } from "../call/member";
import { sendFloorState } from "../call/messages";
import { Seats } from "../call/seats";
import { Timer } from "../call/settings";
import { enqueue, isBarred } from "./admission";
import { endDual, forgetRevokedOverrider, revokeOverrider } from "./dual";
import { enterIdle, enterPendingRevoke, enterTaken } from "./general";
import { arrange, finish, revokeOne, seatOrQueue } from "./multi-talker";

export function hold(call: Call): void {
  call.isHeld = true;
  if (call.state != CallState.Idle) return;
  call.timers.stop(Timer.T7);
  call.enter(CallState.Initialising);
}

/** Grants the best of the collected requests, or goes idle (6.3.4.8). */
export function proceed(call: Call): void {
  call.isHeld = false;
  if (call.state != CallState.Initialising) return;
  const seats = call.seats;
  if (seats) arrange(call, seats);
  else enterIdle(call);
}

/** 6.3.4.2.2, 6.3.5.2.2. The call's first member may talk while the others are still being invited. */
export function joinRequesting(call: Call, user: Claim): void {
  call.server.policy.judge(user, call.setting(CallSetting.CallKind));
  if (isBarred(call, user)) return sendFloorState(call, user);
  const seats = call.seats;
  if (seats && call.state != CallState.Initialising) {
    if (seats.length) sendFloorState(call, user); // its Floor Granted would not say who else talks
    seatOrQueue(call, seats, user);
    return;
  }
  const mayWait = user.mayQueue && user.outcome != PolicyOutcome.Reject;
  if (call.state == CallState.Idle) enterTaken(call, user, false);
  else if (call.state == CallState.Initialising || mayWait) enqueue(call, user);
  else sendFloorState(call, user);
}

/** The member is no longer in the call's list, so it is sent nothing. */
export function leave(call: Call, member: Member): void {
  const seats = call.seats;
  if (seats) {
    const seat = seats.heldBy(member);
    if (seat) finish(call, seats, seat);
  }
  if (call.overrider.holder == member) {
    if (call.isDual) endDual(call);
    forgetRevokedOverrider(call);
  }
  if (call.talker.holder == member) enterIdle(call);
}

function revokeSeats(call: Call, seats: Seats, ssrc: u32): bool {
  for (let index = 0; index < seats.length; index++) {
    const seat = seats.at(index);
    if (ssrc == 0 || ssrc == seat.user.audioSsrc) revokeOne(call, seat, RevokeCause.ByAnotherClient);
  }
  return ssrc == 0 ? seats.length > 0 : seats.hasSsrc(ssrc);
}

/** `ssrc` 0 stands for every talker. Returns false if there is none to stop. */
export function revoke(call: Call, ssrc: u32): bool {
  const seats = call.seats;
  if (seats) return revokeSeats(call, seats, ssrc);
  const overrider = call.isDual && (ssrc == 0 || ssrc == call.overrider.audioSsrc);
  const talker = call.talker.holder != null && (ssrc == 0 || ssrc == call.talker.audioSsrc);
  if (overrider) revokeOverrider(call, RevokeCause.ByAnotherClient);
  if (talker && call.state == CallState.Taken) enterPendingRevoke(call, RevokeCause.ByAnotherClient);
  return overrider || talker;
}
