// What call control asks of the floor control server.

import { FieldId, MessageType, RevokeCause } from "../../abi";
import { CallSetting, CallState, PolicyOutcome } from "../../server-abi";
import { CANCEL_NOTIFICATION } from "../../wire/field";
import { writeNumber } from "../../wire/writer";
import { Call } from "../call/call";
import { Claim } from "../call/claim";
import { Member } from "../call/member";
import { reply, sendFloorState } from "../call/messages";
import { Timer } from "../call/settings";
import { enqueue, isBarred } from "./admission";
import { endDual, forgetRevokedOverrider, revokeOverrider } from "./dual";
import { enterIdle, enterPendingRevoke, enterTaken } from "./general";

export function hold(call: Call): void {
  call.isHeld = true;
  if (call.state != CallState.Idle) return;
  call.timers.stop(Timer.T7);
  call.enter(CallState.Initialising);
}

/** Grants the best of the collected requests, or goes idle (6.3.4.8). */
export function proceed(call: Call): void {
  call.isHeld = false;
  if (call.state == CallState.Initialising) enterIdle(call);
}

/** 6.3.4.2.2, 6.3.5.2.2. The call's first member may talk while the others are still being invited. */
export function joinRequesting(call: Call, user: Claim): void {
  call.server.policy.judge(user, call.setting(CallSetting.CallKind));
  if (isBarred(call, user)) return sendFloorState(call, user);
  const mayWait = user.mayQueue && user.outcome != PolicyOutcome.Reject;
  if (call.state == CallState.Idle) enterTaken(call, user, false);
  else if (call.state == CallState.Initialising || mayWait) enqueue(call, user);
  else sendFloorState(call, user);
}

/** The member is no longer in the call's list, so it is sent nothing. */
export function leave(call: Call, member: Member): void {
  if (call.overrider.holder == member) {
    if (call.isDual) endDual(call);
    forgetRevokedOverrider(call);
  }
  if (call.talker.holder == member) enterIdle(call);
}

export function notifyCancelled(call: Call, user: Claim): void {
  const end = writeNumber(call.outbox.fields, FieldId.QueuedRequestsPurpose, CANCEL_NOTIFICATION);
  reply(call, user, MessageType.QueuedRequests, end);
}

/** `ssrc` 0 stands for every talker. Returns false if there is none to stop. */
export function revoke(call: Call, ssrc: u32): bool {
  const overrider = call.isDual && (ssrc == 0 || ssrc == call.overrider.audioSsrc);
  const talker = call.talker.holder != null && (ssrc == 0 || ssrc == call.talker.audioSsrc);
  if (overrider) revokeOverrider(call, RevokeCause.ByAnotherClient);
  if (talker && call.state == CallState.Taken) enterPendingRevoke(call, RevokeCause.ByAnotherClient);
  return overrider || talker;
}
