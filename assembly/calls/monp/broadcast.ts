// A broadcast call (10.3): one function a state. A trigger without a case is ignored.

import { MonpCallType, MonpCause, MonpOutput, MonpSetting, MonpState, MonpType } from "../../monp-abi";
import { Control } from "./control";
import { On } from "./trigger";

function join(broadcast: Control): void {
  broadcast.enterCall();
  broadcast.useSdp(broadcast.call.sdp);
  broadcast.start(MonpSetting.Tfb1);
  broadcast.startFloor(broadcast.isOriginator);
}

function announce(broadcast: Control): void {
  broadcast.send(MonpType.Broadcast);
  broadcast.start(MonpSetting.Tfb2);
}

function offer(broadcast: Control): void {
  const mustAnswer = broadcast.has(MonpSetting.MustAnswer);
  broadcast.keepHeardCall();
  broadcast.tellHeard(MonpOutput.Incoming, u32(mustAnswer));
  if (!mustAnswer) return join(broadcast);
  broadcast.enter(MonpState.Ringing);
  broadcast.start(MonpSetting.Tfb3);
}

export function finish(broadcast: Control, cause: MonpCause): void {
  broadcast.end(cause);
  broadcast.enter(MonpState.Idle);
}

function decline(broadcast: Control, cause: MonpCause): void {
  broadcast.end(cause);
  broadcast.enter(MonpState.Ignoring);
  broadcast.start(MonpSetting.Tfb1);
}

/** B1 */
export function startStop(broadcast: Control, on: On): void {
  switch (on) {
    case On.UserCalls:
      broadcast.originate();
      broadcast.call.callType = MonpCallType.Broadcast;
      broadcast.send(MonpType.Broadcast);
      join(broadcast);
      return broadcast.start(MonpSetting.Tfb2);
    case On.Broadcast:
      return offer(broadcast);
  }
}

/** B2, at the originator, whose broadcast nobody else can end. */
function sending(broadcast: Control, on: On): void {
  switch (on) {
    case On.Tfb2:
      return announce(broadcast);
    case On.UserLeaves:
      broadcast.send(MonpType.BroadcastEnd);
      return finish(broadcast, MonpCause.Left);
    case On.Tfb1:
      return finish(broadcast, MonpCause.Expired);
  }
}

/** B2 */
function listening(broadcast: Control, on: On): void {
  switch (on) {
    case On.UserLeaves:
      broadcast.end(MonpCause.Left);
      return broadcast.become(MonpState.Ignoring);
    case On.BroadcastEnd:
      return finish(broadcast, MonpCause.Released);
    case On.Tfb1:
      return finish(broadcast, MonpCause.Expired);
  }
}

/** B3 */
function ringing(broadcast: Control, on: On): void {
  switch (on) {
    case On.UserAccepts:
      return join(broadcast);
    case On.UserLeaves:
      return decline(broadcast, MonpCause.Left);
    case On.Tfb3:
      return decline(broadcast, MonpCause.NoAnswer);
    case On.BroadcastEnd:
      return finish(broadcast, MonpCause.Released);
  }
}

/** B4 */
function ignoring(broadcast: Control, on: On): void {
  switch (on) {
    case On.Broadcast:
      if (broadcast.hearsOwnCallId) broadcast.start(MonpSetting.Tfb1);
      return;
    case On.BroadcastEnd:
    case On.Tfb1:
      return broadcast.enter(MonpState.Idle);
  }
}

export function handle(broadcast: Control, on: On): void {
  if (broadcast.state == MonpState.Idle) startStop(broadcast, on);
  else if (broadcast.state == MonpState.Ringing) ringing(broadcast, on);
  else if (broadcast.state == MonpState.Ignoring) ignoring(broadcast, on);
  else if (broadcast.isOriginator) sending(broadcast, on);
  else listening(broadcast, on);
}
