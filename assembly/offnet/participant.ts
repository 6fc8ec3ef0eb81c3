// The off-network floor participant (7.2.3): one function a state. A trigger without a case is ignored.

import { CallKind, DenyCause, FieldId, Output, Setting, State } from "../abi";
import { requestedRank } from "../floor/rank";
import { Session } from "../session/session";
import { On, isHeard } from "../session/trigger";
import {
  fallSilent,
  follow,
  forgetArbitrator,
  grantSender,
  handOver,
  hearGrantToOther,
  hearMedia,
  hearTaken,
  isArbitrator,
  isCandidate,
  listen,
  request,
  takeFloor,
  trustedForMe,
} from "./actions";
import {
  sendDeny,
  sendGranted,
  sendPositionInfo,
  sendPositionRequest,
  sendRelease,
  sendRequest,
  sendTaken,
} from "./messages";
import { adoptQueue, dequeueSender, findSender, queueOrDeny } from "./queueing";

/** 7.2.3.2 */
export function startCall(radio: Session): void {
  if (radio.isOriginator) {
    radio.grantee.set(radio.ssrc, radio.rank, radio.me.bytes, radio.me.length);
    sendGranted(radio);
    takeFloor(radio);
  } else if (radio.setting(Setting.CallKind) == CallKind.Group) {
    fallSilent(radio);
  } else {
    listen(radio);
  }
}

/** 7.2.3.2, once T230 has expired. */
function startStop(radio: Session, on: On, sender: u32): void {
  switch (on) {
    case On.PttDown:
      return request(radio);
    case On.Media:
      hearMedia(radio, sender);
      return listen(radio);
    case On.Taken:
      hearTaken(radio, sender);
      return listen(radio);
    case On.Granted:
      if (!hearGrantToOther(radio, sender)) return;
      radio.hasArbitrator = false;
      return listen(radio);
  }
}

/** 7.2.3.3 */
function silence(radio: Session, on: On, sender: u32): void {
  switch (on) {
    case On.Request:
      if (radio.setting(Setting.CallKind) == CallKind.Private) grantSender(radio);
      return;
    case On.T230:
      radio.tell(Output.Inactive, 0);
      return radio.enter(State.StartStop, 0);
    default:
      return startStop(radio, on, sender);
  }
}

/** 7.2.3.4 */
function hasNoPermission(radio: Session, on: On, sender: u32): void {
  switch (on) {
    case On.PttDown:
      return request(radio);
    case On.Media:
      hearMedia(radio, sender);
      return;
    case On.Granted:
      hearGrantToOther(radio, sender);
      return;
    case On.Release:
      if (isArbitrator(radio, sender) || isCandidate(radio, sender)) fallSilent(radio);
      return;
    case On.T203:
      return fallSilent(radio);
  }
}

/** 7.2.3.5 */
function hasPermission(radio: Session, on: On): void {
  switch (on) {
    case On.MediaSent:
      radio.turn.mediaPasses = true;
      if (!radio.timers.isRunning(Setting.T207)) radio.startIfStopped(Setting.T206);
      return;
    case On.T206:
      radio.tell(Output.TimeWarning, radio.setting(Setting.T207));
      return radio.start(Setting.T207);
    case On.T207:
      radio.tell(Output.TimeOver, 0);
      return handOver(radio);
    case On.PttUp:
      return handOver(radio);
    case On.Request:
      if (requestedRank(radio.message) <= radio.rank) return queueOrDeny(radio, findSender(radio));
      radio.tell(Output.Overridden, 0);
      return grantSender(radio);
    case On.PositionRequest:
      return sendPositionInfo(radio, findSender(radio));
    case On.Release:
      return dequeueSender(radio);
  }
}

/** 7.2.3.6 */
function pendingRequest(radio: Session, on: On, sender: u32): void {
  switch (on) {
    case On.T201:
      if (radio.mayRepeat(Setting.T201, Setting.C201)) return sendRequest(radio);
      sendTaken(radio);
      return takeFloor(radio);
    case On.Media:
      if (hearMedia(radio, sender)) radio.transmissions = 1;
      return;
    case On.Request: {
      const rival = requestedRank(radio.message);
      if (rival > radio.rank || (rival == radio.rank && sender > radio.ssrc)) radio.startRepeating(Setting.T201);
      return;
    }
    case On.Taken:
      hearTaken(radio, sender);
      return radio.startRepeating(Setting.T201);
    case On.Granted:
      if (hearGrantToOther(radio, sender)) return radio.startRepeating(Setting.T201);
      if (!trustedForMe(radio)) return;
      adoptQueue(radio);
      return takeFloor(radio);
    case On.Deny:
      if (!trustedForMe(radio)) return;
      radio.tellCause(Output.Denied);
      return listen(radio);
    case On.PositionInfo:
      if (!trustedForMe(radio)) return;
      follow(radio, State.Queued);
      radio.startIfStopped(Setting.T203);
      return radio.tell(Output.Queued, radio.message.queuePosition);
    case On.T203:
      return forgetArbitrator(radio);
    case On.PttUp:
      sendRelease(radio);
      return fallSilent(radio);
  }
}

/** 7.2.3.7 */
function pendingGranted(radio: Session, on: On, sender: u32): void {
  switch (on) {
    case On.Media:
      if (!isCandidate(radio, sender)) return;
      hearMedia(radio, sender);
      return listen(radio);
    case On.T205:
      if (radio.mayRepeat(Setting.T205, Setting.C205)) return sendGranted(radio);
      return radio.queue.length ? radio.start(Setting.T233) : fallSilent(radio);
    case On.T233:
      return handOver(radio);
    case On.Release:
      return isCandidate(radio, sender) ? handOver(radio) : dequeueSender(radio);
    case On.Request:
      if (!isCandidate(radio, sender)) sendDeny(radio, DenyCause.FloorTaken);
      return;
    case On.PttDown:
      return radio.tell(Output.Denied, DenyCause.StillReleasing);
  }
}

/** 7.2.3.8 */
function queued(radio: Session, on: On, sender: u32): void {
  switch (on) {
    case On.Media:
      hearMedia(radio, sender);
      return;
    case On.Granted:
      if (hearGrantToOther(radio, sender) || !trustedForMe(radio)) return;
      radio.timers.stop(Setting.T203);
      radio.timers.stop(Setting.T204);
      adoptQueue(radio);
      return radio.offerGrant(Setting.T233);
    case On.AcceptGrant:
    case On.PttDown:
      if (radio.timers.isRunning(Setting.T233)) takeFloor(radio);
      return;
    case On.T233:
      radio.tell(Output.Denied, DenyCause.GrantExpired);
      return fallSilent(radio);
    case On.Deny:
      if (!trustedForMe(radio)) return;
      radio.tellCause(Output.Denied);
      return listen(radio);
    case On.CancelRequest:
      sendRelease(radio);
      follow(radio, State.HasNoPermission);
      return radio.startIfStopped(Setting.T203);
    case On.AskQueuePosition:
      sendPositionRequest(radio);
      return radio.startRepeating(Setting.T204);
    case On.T204:
      if (radio.mayRepeat(Setting.T204, Setting.C204)) return sendPositionRequest(radio);
      radio.tell(Output.Denied, DenyCause.NoAnswer);
      return fallSilent(radio);
    case On.PositionInfo:
      if (!trustedForMe(radio)) return;
      radio.timers.stop(Setting.T204);
      return radio.tell(Output.Queued, radio.message.queuePosition);
    case On.T203:
      forgetArbitrator(radio);
      return request(radio);
  }
}

/** Multicast brings our own packets back. One of these kinds with someone else's name in it is not ours. */
function hearOwnSsrc(radio: Session, on: On): void {
  const namesSender = on == On.Request || on == On.Taken || on == On.Release || on == On.PositionRequest;
  if (namesSender && radio.message.has(FieldId.UserId) && !radio.isMe(FieldId.UserId)) {
    radio.tell(Output.SsrcCollision, 0);
  }
}

/** `sender` is the SSRC of the media or the message. */
export function handle(radio: Session, on: On, sender: u32): void {
  if (isHeard(on) && sender == radio.ssrc) return hearOwnSsrc(radio, on);
  switch (radio.state) {
    case State.StartStop:
      return startStop(radio, on, sender);
    case State.Silence:
      return silence(radio, on, sender);
    case State.HasNoPermission:
      return hasNoPermission(radio, on, sender);
    case State.PendingRequest:
      return pendingRequest(radio, on, sender);
    case State.HasPermission:
      return hasPermission(radio, on);
    case State.PendingGranted:
      return pendingGranted(radio, on, sender);
    case State.Queued:
      return queued(radio, on, sender);
  }
}
