// The extensions of a radio that has the floor, or hands it over. Each returns true if it replaces the standard.

import { DenyCause, FieldId, Output, Setting, State } from "../../abi";
import { NOT_FOUND } from "../../floor/queue";
import { requestedRank } from "../../floor/rank";
import { Session } from "../../session/session";
import { On } from "../../session/trigger";
import { follow, grantSender, handOver, listen, request, setArbitrator } from "../actions";
import { sendPositionInfo, sendRequest } from "../messages";
import { adoptQueue, findSender, queueOrDeny } from "../queueing";
import { answersRequest, following, tellPosition, turnTo } from "./following";

/** A rival that has not answered so many challenges cannot hear us. */
const QUICK_CHALLENGES: u32 = 32;

/** Asks a rival for the floor. By the standard's own rules it grants a higher rank, and denies or queues any other. */
function challenge(radio: Session): void {
  const interval = radio.setting(Setting.T201);
  sendRequest(radio);
  radio.startFor(Setting.T201, ++radio.transmissions < QUICK_CHALLENGES ? (interval + 3) >> 2 : interval << 1);
}

/** The rival denied or queued our challenge. */
function yieldTo(radio: Session, rival: u32, isQueued: bool): void {
  radio.tell(Output.Overridden, 0);
  radio.hasClaim = true;
  setArbitrator(radio, rival);
  follow(radio, isQueued ? State.Queued : State.HasNoPermission);
  radio.start(Setting.T203);
  tellPosition(radio, radio.message.queuePosition);
}

function hearRequest(radio: Session, sender: u32, isRival: bool): bool {
  const rank = requestedRank(radio.message);
  // Equals would deny each other and both yield, so the SSRC decides, as it does between requesters.
  if (rank + u32(isRival && sender > radio.ssrc) > radio.rank) {
    radio.tell(Output.Overridden, 0);
    grantSender(radio);
    // A requester ends our turn. A rival may have yielded too.
    radio.hasClaim = isRival;
    radio.pttHeld = radio.pttHeld && isRival;
    return true;
  }
  // A queued radio whose rank has risen is queued anew.
  const index = findSender(radio);
  const hasRisen = index != NOT_FOUND && rank > u32(radio.queue.at(index).rank);
  if (hasRisen) radio.queue.remove(index);
  queueOrDeny(radio, hasRisen ? NOT_FOUND : index);
  return true;
}

/** In has permission, T901 runs while a rival is heard, and T201 repeats the challenge. */
export function talking(radio: Session, on: On, sender: u32): bool {
  const timers = radio.timers;
  const hasRival = timers.isRunning(Setting.T901);
  const isRival = hasRival && sender == radio.rival;
  if (on == On.Media || on == On.Taken) {
    radio.rival = sender;
    radio.start(Setting.T901);
    if (!hasRival) {
      radio.transmissions = 0;
      challenge(radio);
    }
  } else if (on == On.T201) {
    if (hasRival) challenge(radio);
  } else if (on == On.Request) {
    return hearRequest(radio, sender, isRival);
  } else if (on == On.Deny || on == On.PositionInfo) {
    if (isRival && answersRequest(radio)) yieldTo(radio, sender, on == On.PositionInfo);
  } else if (isRival && (on == On.Granted || on == On.Release)) {
    // It has stopped, and what it denies while it hands over says nothing of rank.
    timers.stop(Setting.T901);
    if (radio.queue.length == 0 && radio.isMe(FieldId.UserId)) adoptQueue(radio);
  } else if (on == On.MediaSent || on == On.PttDown || on == On.AcceptGrant) {
    radio.lastSentAt = radio.turn.now;
    timers.stop(Setting.T233);
  } else if (on == On.T233) {
    radio.tell(Output.Denied, DenyCause.GrantExpired);
    handOver(radio);
    return true;
  } else if (on == On.T207) {
    // A stuck button must not accept a later grant.
    radio.pttHeld = false;
  }
  return radio.state != State.HasPermission;
}

export function handingOver(radio: Session, on: On, sender: u32): bool {
  const granted = u32(radio.grantee.rank);
  if (on == On.Request && requestedRank(radio.message) > granted) {
    grantSender(radio);
  } else if (on == On.PttDown && radio.rank > granted) {
    request(radio);
  } else if (on == On.PositionRequest) {
    sendPositionInfo(radio, findSender(radio));
  } else if (on == On.Media || on == On.Taken) {
    // Whoever talks has the floor, and we have none left to give.
    turnTo(radio, sender);
    listen(radio);
    return following(radio, on, sender);
  } else {
    return false;
  }
  return true;
}
