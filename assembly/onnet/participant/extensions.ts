// What the on-network participant does beyond 6.2.4, with the standard's messages only.

import { DenyCause, Output, Setting, State } from "../../abi";
import { Session } from "../../session/session";
import { On } from "../../session/trigger";
import {
  acknowledge,
  enter,
  hasDualBit,
  hearGranted,
  hearPositionInfo,
  isPreemptive,
  releaseFloor,
  request,
  takeFloor,
} from "./actions";

/** Runs before the standard's transitions. Returns true if it replaces them. */
export function extend(radio: Session, on: On): bool {
  const state = radio.state;
  if (on == On.T207) {
    // Out of coverage no Floor Revoke arrives, and a stuck button must not transmit for ever.
    radio.tell(Output.TimeOver, 0);
    releaseFloor(radio, radio.overriding);
  } else if (on == On.Revoke && state != State.HasPermission && state != State.PendingRelease) {
    // The server thinks that we talk, and repeats itself until we release.
    if (state != State.HasNoPermission) radio.tell(Output.Denied, DenyCause.Cancelled);
    releaseFloor(radio, hasDualBit(radio));
  } else if (on == On.Granted && radio.pttHeld && (state == State.Queued || state == State.HasNoPermission)) {
    hearGranted(radio);
    takeFloor(radio);
  } else if (on == On.Granted && state == State.HasNoPermission) {
    // We gave up on this request. Without an answer the floor would stay blocked until T1.
    acknowledge(radio);
    releaseFloor(radio, hasDualBit(radio));
  } else if (on == On.PositionInfo && state == State.HasNoPermission && radio.pttHeld) {
    // Two pressed at once: the other's Floor Taken came first, and seemed to end our request.
    enter(radio, State.Queued);
    hearPositionInfo(radio);
  } else if (on == On.PttDown && state == State.PendingRelease) {
    // A quick second press.
    request(radio);
  } else if (state == State.Queued && radio.pttHeld && (on == On.PttDown || on == On.CallType)) {
    // An emergency does not wait in the queue.
    if (!isPreemptive(radio) || radio.timers.isRunning(Setting.T132)) return false;
    request(radio);
  } else {
    return false;
  }
  return true;
}
