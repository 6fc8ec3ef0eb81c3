// What the off-network participant does beyond 7.2.3, with the standard's messages only. docs/extensions.md says why.

import { Output, Setting, State } from "../../abi";
import { Session } from "../../session/session";
import { On, isHeard } from "../../session/trigger";
import { request } from "../actions";
import { handingOver, talking } from "./arbitrating";
import { following, isWaiting } from "./following";

/** Runs before the standard's transitions. Returns true if it replaces them. */
export function extend(radio: Session, on: On, sender: u32): bool {
  if (isHeard(on)) {
    if (sender == radio.ssrc) return hearOwnSsrc(radio, on);
    if (isLateMedia(radio, on, sender)) return true;
  }
  if (on == On.PttUp || on == On.CancelRequest) radio.hasClaim = false;
  if (radio.state == State.HasPermission) return talking(radio, on, sender);
  return radio.state == State.PendingGranted ? handingOver(radio, on, sender) : following(radio, on, sender);
}

/** Runs after every transition, the standard's or ours, that started in the state `before`. */
export function settle(radio: Session, on: On, before: State): void {
  const state = radio.state;
  if (state == State.HasPermission) {
    radio.hasClaim = false;
    // A queued user may have let go long ago, and must not block the floor.
    if (before == State.PendingRequest && !radio.pttHeld) radio.start(Setting.T233);
  } else if (state == State.PendingRequest) {
    // An emergency outlasts a Floor Deny.
    if (radio.callType && (on == On.PttDown || on == On.CallType)) radio.hasClaim = true;
  } else if (isWaiting(radio)) {
    radio.startIfStopped(Setting.T902);
  } else if (state == State.Silence && radio.hasClaim) {
    request(radio);
  }
}

/** Media with our SSRC, too long after our last to be its echo, is another radio's. */
function hearOwnSsrc(radio: Session, on: On): bool {
  const now = radio.turn.now;
  if (on == On.Media && now - radio.lastSentAt > radio.setting(Setting.T903)) {
    radio.lastSentAt = now;
    radio.tell(Output.SsrcCollision, 0);
  }
  return false;
}

/** Notes who gave the floor up. For T901, or until it asks again, its media has only been overtaken by that news. */
export function isLateMedia(radio: Session, on: On, sender: u32): bool {
  const now = radio.turn.now;
  if (on == On.Release || (on == On.Granted && radio.message.ssrcField(sender) != sender)) {
    radio.formerTalker = sender;
    radio.gaveUpAt = now;
  }
  if (sender != radio.formerTalker) return false;
  if (on == On.Request || on == On.Taken) radio.gaveUpAt = now - radio.setting(Setting.T901);
  // A talker waits half as long, since this may be double talk after all.
  return (
    on == On.Media && now - radio.gaveUpAt < radio.setting(Setting.T901) >> u32(radio.state == State.HasPermission)
  );
}
