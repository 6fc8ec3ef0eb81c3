// The on-network floor participant (6.2.4): one function a state. A trigger without a case is ignored.

import { DenyCause, FieldId, Output, QueuePurpose, Setting, Start, State } from "../../abi";
import { Session } from "../../session/session";
import { On } from "../../session/trigger";
import {
  acknowledge,
  awaitAnswer,
  endMedia,
  enter,
  hasDualBit,
  hasMultiTalkerBit,
  hearGranted,
  hearIdle,
  hearMedia,
  hearPositionInfo,
  hearRevoke,
  hearTaken,
  hearTerms,
  isPreemptive,
  namesUs,
  release,
  releaseFloor,
  request,
  sendPositionRequest,
  sendRelease,
  sendRequest,
  startTalkTime,
  takeFloor,
  tellTalkerList,
  warningTime,
} from "./actions";

/** 6.2.4.2 */
export function startCall(radio: Session, flags: u32): void {
  radio.talkLimit = radio.configuredLimit;
  radio.audioSsrc = radio.ssrc;
  radio.awaitsTerms = true;
  radio.isAmbient = (flags & Start.Ambient) != 0;
  if (flags & Start.Granted) takeFloor(radio);
  else if (flags & Start.ImplicitRequest) awaitAnswer(radio);
  else if (radio.isAmbient) awaitAmbientGrant(radio);
  else enter(radio, State.HasNoPermission);
}

/** We have asked for nothing, so T101 does not run. Our extension asks once, in case the grant came before the call. */
function awaitAmbientGrant(radio: Session): void {
  enter(radio, State.PendingRequest);
  if (radio.isExtended) sendRequest(radio);
}

function fail(radio: Session, cause: DenyCause): void {
  radio.tell(Output.Denied, cause);
  enter(radio, State.HasNoPermission);
}

function hearDeny(radio: Session): void {
  acknowledge(radio);
  radio.tellCause(Output.Denied);
  enter(radio, State.HasNoPermission);
}

/** 6.2.4.3 */
function hasNoPermission(radio: Session, on: On): void {
  switch (on) {
    case On.PttDown:
      return request(radio);
    case On.Taken:
      return hearTaken(radio);
    case On.Idle:
      return hearIdle(radio);
  }
}

/** 6.2.4.4 */
function pendingRequest(radio: Session, on: On): void {
  switch (on) {
    case On.Granted:
      hearGranted(radio);
      return takeFloor(radio);
    case On.Deny:
      return hearDeny(radio);
    case On.PositionInfo:
      enter(radio, State.Queued);
      return hearPositionInfo(radio);
    case On.Taken:
      hearTaken(radio);
      if (!isPreemptive(radio) && !radio.isMultiTalker) fail(radio, DenyCause.FloorTaken);
      return;
    case On.T101:
      return radio.mayRepeat(Setting.T101, Setting.C101) ? sendRequest(radio) : fail(radio, DenyCause.NoAnswer);
    case On.PttUp:
      return release(radio);
  }
}

/** 6.2.4.5 */
function hasPermission(radio: Session, on: On): void {
  switch (on) {
    case On.MediaSent:
      radio.turn.mediaPasses = true;
      if (!radio.timers.isRunning(Setting.T207)) startTalkTime(radio);
      return;
    case On.T206:
      return radio.tell(Output.TimeWarning, warningTime(radio));
    case On.T207:
      return radio.start(Setting.T207); // keeps the warning from coming again
    case On.PttUp:
      return releaseFloor(radio, radio.overriding);
    case On.Revoke:
      return hearRevoke(radio);
    case On.Granted:
      return radio.awaitsTerms ? hearTerms(radio) : acknowledge(radio);
    case On.Taken:
      if (hasMultiTalkerBit(radio)) return hearTaken(radio);
      if (!hasDualBit(radio)) return;
      if (!radio.dualFloor) radio.tell(Output.Overridden, 1);
      hearTaken(radio);
      radio.dualFloor = true;
      return;
    case On.Idle:
      if (!radio.overriding && !(radio.dualFloor && hasDualBit(radio))) return;
      radio.overriding = radio.dualFloor = false;
      return hearIdle(radio);
  }
}

/** 6.2.4.6 */
function pendingRelease(radio: Session, on: On): void {
  switch (on) {
    case On.T100:
      return radio.mayRepeat(Setting.T100, Setting.C100) ? sendRelease(radio) : enter(radio, State.HasNoPermission);
    case On.Idle:
      hearIdle(radio);
      if (!radio.isBroadcast) return enter(radio, State.HasNoPermission);
      radio.tell(Output.Inactive, 0);
      return radio.enter(State.Releasing, 0);
    case On.Taken:
      hearTaken(radio);
      return enter(radio, State.HasNoPermission);
    case On.Granted:
      return acknowledge(radio);
    case On.ReleaseMultiTalker:
      if (namesUs(radio)) enter(radio, State.HasNoPermission); // no Floor Idle comes while others talk
      return;
    case On.PttDown:
      return radio.tell(Output.Denied, DenyCause.StillReleasing);
  }
}

/** 6.2.4.9 */
function queued(radio: Session, on: On): void {
  const isGranted = radio.timers.isRunning(Setting.T132);
  switch (on) {
    case On.Taken:
      return hearTaken(radio);
    case On.PositionInfo:
      return hearPositionInfo(radio);
    case On.AskQueuePosition:
      if (isGranted) return;
      sendPositionRequest(radio);
      return radio.startRepeating(Setting.T104);
    case On.T104:
      if (radio.mayRepeat(Setting.T104, Setting.C104)) return sendPositionRequest(radio);
      radio.tell(Output.Denied, DenyCause.NoAnswer);
      return release(radio);
    case On.Granted:
      hearGranted(radio);
      radio.timers.stop(Setting.T103);
      radio.timers.stop(Setting.T104);
      return radio.offerGrant(Setting.T132);
    case On.AcceptGrant:
    case On.PttDown:
      if (isGranted) takeFloor(radio);
      return;
    case On.T132:
      sendRelease(radio);
      return fail(radio, DenyCause.GrantExpired);
    case On.Deny:
      return hearDeny(radio);
    case On.Idle:
      hearIdle(radio);
      return fail(radio, DenyCause.Cancelled);
    case On.QueuedRequests:
      if (radio.message.number(FieldId.QueuedRequestsPurpose) != QueuePurpose.Notification) return;
      acknowledge(radio);
      return fail(radio, DenyCause.Cancelled);
    case On.CancelRequest:
      return release(radio);
  }
}

export function handle(radio: Session, on: On, sender: u32): void {
  const state = radio.state;
  // Media is handled alike in every state, except that a talker hears it only on a shared floor.
  if (on == On.T103) return endMedia(radio);
  if (on == On.Media) {
    if (state != State.HasPermission || radio.sharesFloor) hearMedia(radio, sender);
    return;
  }
  if (on == On.ReleaseMultiTalker) tellTalkerList(radio);
  switch (state) {
    case State.HasNoPermission:
      return hasNoPermission(radio, on);
    case State.PendingRequest:
      return pendingRequest(radio, on);
    case State.HasPermission:
      return hasPermission(radio, on);
    case State.PendingRelease:
      return pendingRelease(radio, on);
    case State.Queued:
      return queued(radio, on);
  }
}
