// The on-network participant with our extensions: one function a state, and in it one named rule a trigger.
// A trigger without a case takes the standard's transition (6.2.4). docs/embedding/floor.md lists the rules.

import { DenyCause, FieldId, Output, RevokeCause, Setting, State } from "../../abi";
import { Session } from "../../session/session";
import { On } from "../../session/trigger";
import {
  acknowledge,
  enter,
  hasDualBit,
  hearGranted,
  hearPositionInfo,
  isPreemptive,
  namesUs,
  releaseFloor,
  request,
  sendRelease,
  takeFloor,
} from "./actions";
import { beginExchange, repeatEarly, timeAnswer, timeGreeting } from "./early-repeats";
import { handle as standard } from "./states";

/** Out of coverage no Floor Revoke arrives, and a stuck button must not transmit for ever. */
function stopAtTimeLimit(radio: Session): void {
  radio.tell(Output.TimeOver, 0);
  releaseFloor(radio, radio.overriding);
}

/** The server thinks that we talk, and repeats itself until we release. */
function obeyUnexpectedRevoke(radio: Session): void {
  if (radio.state != State.HasNoPermission) radio.tell(Output.Denied, DenyCause.Cancelled);
  releaseFloor(radio, hasDualBit(radio));
}

/** Our release overtook our last media, and until the next one the server discards our requests (6.3.5). */
function releaseAgainIfOvertaken(radio: Session): void {
  if (radio.message.number(FieldId.RejectCause) == RevokeCause.NoPermission) sendRelease(radio);
}

/** A user who holds the button is already waiting to talk. */
function acceptGrant(radio: Session): void {
  hearGranted(radio);
  takeFloor(radio);
}

/** We gave up on this request. Without an answer the floor would stay blocked until T1. */
function declineGrant(radio: Session): void {
  acknowledge(radio);
  releaseFloor(radio, hasDualBit(radio));
}

/** Two pressed at once: the other's Floor Taken came first, and seemed to end our request. */
function takeLatePlace(radio: Session): void {
  enter(radio, State.Queued);
  hearPositionInfo(radio);
}

/** An emergency does not wait in the queue. */
function mayLeaveQueue(radio: Session): bool {
  return radio.pttHeld && isPreemptive(radio) && !radio.timers.isRunning(Setting.T132);
}

function hasNoPermission(radio: Session, on: On, sender: u32): void {
  switch (on) {
    case On.Granted:
      return radio.pttHeld ? acceptGrant(radio) : declineGrant(radio);
    case On.PositionInfo:
      if (radio.pttHeld) takeLatePlace(radio);
      return;
    case On.Revoke:
      return obeyUnexpectedRevoke(radio);
    case On.Idle:
    case On.Taken:
      timeGreeting(radio);
  }
  standard(radio, on, sender);
}

function pendingRequest(radio: Session, on: On, sender: u32): void {
  switch (on) {
    case On.EarlyRepeatDue:
      return repeatEarly(radio);
    case On.Revoke:
      return obeyUnexpectedRevoke(radio);
    case On.Granted:
      timeAnswer(radio);
  }
  standard(radio, on, sender);
}

function pendingRelease(radio: Session, on: On, sender: u32): void {
  switch (on) {
    case On.EarlyRepeatDue:
      return repeatEarly(radio);
    case On.PttDown:
      return request(radio); // a quick second press
    case On.Revoke:
      return releaseAgainIfOvertaken(radio);
    case On.ReleaseMultiTalker:
      if (namesUs(radio)) timeAnswer(radio);
      break;
    case On.Idle:
    case On.Taken:
      timeAnswer(radio);
  }
  standard(radio, on, sender);
}

function queued(radio: Session, on: On, sender: u32): void {
  switch (on) {
    case On.Granted:
      return radio.pttHeld ? acceptGrant(radio) : standard(radio, on, sender);
    case On.PttDown:
    case On.CallType:
      return mayLeaveQueue(radio) ? request(radio) : standard(radio, on, sender);
    case On.Revoke:
      return obeyUnexpectedRevoke(radio);
  }
  standard(radio, on, sender);
}

export function handle(radio: Session, on: On, sender: u32): void {
  const before = radio.state;
  if (before == State.HasNoPermission) hasNoPermission(radio, on, sender);
  else if (before == State.PendingRequest) pendingRequest(radio, on, sender);
  else if (before == State.PendingRelease) pendingRelease(radio, on, sender);
  else if (before == State.Queued) queued(radio, on, sender);
  else if (on == On.T207) stopAtTimeLimit(radio);
  else standard(radio, on, sender);

  const state = radio.state;
  if (state != before && (state == State.PendingRequest || state == State.PendingRelease)) beginExchange(radio);
}
